//! Driving a figure's engine through tiles and slices, and painting what it draws.
//!
//! Whatever may take long is a future. `blocking` has the public methods that run one to its end.

mod auto_keyframes;
mod blocking;
pub mod counts;
pub mod fill;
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
