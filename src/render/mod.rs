//! Choosing a back end, and driving it through tiles and slices.

pub mod device;
pub mod info;
pub mod job;
mod overlay;
pub mod picture;
mod plan;
pub mod renderer;
mod text;
