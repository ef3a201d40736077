//! Choosing a back end, and driving it through tiles and slices.

pub mod device;
pub mod info;
pub mod job;
pub mod measures;
pub mod overlay;
pub mod picture;
mod plan;
pub mod renderer;
pub mod text;
