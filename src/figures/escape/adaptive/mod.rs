//! Adaptive supersampling, for `render.adaptive` and for the default picture.
//!
//! The first pass draws the centre of each pixel. The second draws a sample for each cell of the
//! pixels that differ from their neighbours. The other cells are interpolated, so the Field is as
//! any other. Only the centres and the samples are held: cells are made as they are painted or
//! read. The second pass follows the first down the tile, so that a checkpoint has rows to save.
//!
//! The default picture is planned on its pixels, so its first pass is exactly the picture of one
//! cell for each. Its cells are shifted so that the last one of each pixel is that centre.

pub mod contrast;
pub mod cpu;
mod fill;
pub mod gpu;
mod interpolate;
pub mod pattern;
pub mod plan;
