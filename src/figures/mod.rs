//! The families of figures. Each has one folder, and this is the only list of them.
//!
//! A folder has up to three layers. Its own files read, plan and draw the figure, and know nothing
//! of the other two. Its `api` holds public functions on scenes, and its `editor` adds to the
//! viewer.

pub mod affine;
pub mod buddhabrot;
pub mod construct;
#[cfg(feature = "viewer")]
pub mod editors;
pub mod engine;
pub mod escape;
pub mod family;
pub mod flame;
pub mod plan;
pub mod planning_notes;
pub mod shared_scan;

pub static FAMILIES: &[&family::Family] =
    &[&affine::FAMILY, &flame::FAMILY, &escape::FAMILY, &buddhabrot::FAMILY, &construct::FAMILY];
