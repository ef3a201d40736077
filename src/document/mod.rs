//! The public [`Scene`]: a scene's settings, joined with the figure that one family reads from it.

mod assemble;
pub mod compatibility;
#[cfg(feature = "viewer")]
pub mod controls;
mod edits;
mod frames;
pub mod kinds;
mod migration;
pub mod presets;
mod reference;
pub mod scene;
pub mod unchecked;
