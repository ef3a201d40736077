//! Numbers and geometry that know nothing of scenes or devices.

pub mod affine;
pub mod alias;
pub mod big;
pub mod bounds;
pub mod choice;
pub mod complex_exp;
pub mod dice;
pub mod digits;
pub mod elementary;
pub mod expr;
pub mod fixed_point_orbit;
pub mod logarithm;
pub mod outline;
pub mod power_map;
pub mod srgb;
pub mod stream;
