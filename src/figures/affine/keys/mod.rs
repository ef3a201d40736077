//! The scene keys of `[ifs]` and `[game]`.

pub mod choices;
pub mod declared;
pub mod system;
pub mod transform;
mod weights;
