//! `render.adaptive`: one sample for each pixel, and then one for each cell of the pixels that differ
//! from their neighbours. The other cells are interpolated, so the Field is as any other.

mod batch;
pub mod contrast;
pub mod engine;
mod jitter;
mod mosaic;
pub mod record;
