//! Choosing a back end, and driving it through tiles and slices.

mod curves;
pub mod device;
pub mod fill;
pub mod info;
pub mod job;
#[cfg(feature = "viewer")]
mod live;
pub mod measures;
pub mod overlay;
pub mod picture;
mod plan;
pub mod renderer;
mod steady;
mod stored;
pub mod text;
