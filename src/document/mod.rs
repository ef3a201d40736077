//! The public [`Scene`]: a scene's settings, joined with the figure that one family reads from it.

mod assemble;
pub mod compatibility;
#[cfg(feature = "viewer")]
pub mod controls;
pub mod kinds;
pub mod link;
pub mod presets;
pub mod scene;
pub mod unchecked;
mod workload;
