//! Reading `[flame]` and `[attractor]`, and their keys in `[color]`.

pub mod attractor;
pub mod declared;
pub mod flame;
pub mod look;
pub mod xform;
