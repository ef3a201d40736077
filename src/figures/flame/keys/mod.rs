//! Reading `[flame]` and `[attractor]`, and their keys in `[color]`.

pub mod attractor;
pub mod declared;
pub mod flame;
mod genome;
mod layers;
pub mod look;
pub mod xform;
