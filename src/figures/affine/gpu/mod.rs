//! The chaos game on a GPU: the host side of `shaders/affine/`.

pub mod histogram;
pub mod hits;
pub mod reduce;
mod throws;
