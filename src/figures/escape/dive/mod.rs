//! Zoom movies from an exponential map.
//!
//! All frames of a zoom show the same plane, so it is drawn only once, on circles round the target.
//! On such a map a zoom is a mere shift along the rows, and each frame is resampled from it.

mod colors;
mod engine;
pub mod figure;
mod geometry;
mod gpu;
mod resample;
mod strips;
