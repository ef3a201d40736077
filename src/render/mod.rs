//! Driving a figure's engine through tiles and slices, and painting what it draws.

mod auto_keyframes;
mod curves;
pub mod fill;
mod filtering;
pub mod gauge;
pub mod job;
pub mod lettering;
#[cfg(feature = "viewer")]
mod live;
pub mod overlay;
pub mod picture;
pub mod preview;
pub mod renderer;
pub mod report;
pub mod resolver;
pub mod stored;
mod texture;
pub mod tiles;
