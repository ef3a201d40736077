//! The scene keys of `[ifs]` and `[game]`.

pub mod choices;
pub mod declared;
pub mod migration;
mod rules;
pub mod space;
pub mod system;
pub mod transform;
mod weights;
