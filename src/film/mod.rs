//! Where a picture is recorded: named planes of raw numbers, and how they become pixels.

pub mod fading;
pub mod field;
pub mod framing;
pub mod grid;
pub mod kernel;
pub mod paint;
pub mod pixels;
pub mod plane;
pub mod pool;
pub mod tile;
pub mod tone;
pub mod vector;
