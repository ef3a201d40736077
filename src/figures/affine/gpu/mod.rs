//! The chaos game on a GPU: the host side of `shaders/affine/`.

mod drain;
pub mod histogram;
pub mod hits;
pub mod reduce;
mod throws;
pub mod tone;
pub mod walk;
