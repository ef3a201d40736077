//! A map as a walker holds it.

use bytemuck::{Pod, Zeroable};
use glam::DAffine2;

use crate::math::affine;

/// A point is held within this many cells, so that no f32 overflows in a shader.
pub const FAR: f64 = 1e25;

/// An affine map in f32, with what it does to an address.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Map {
    /// a, b, c, d.
    pub linear: [f32; 4],
    pub offset: [f32; 2],
    pub leading: f32,
    pub decay: f32,
}

impl Map {
    pub fn new(map: &DAffine2, leading: f32, decay: f32) -> Self {
        let [a, b, c, d, e, f] = affine::to_row(map).map(single);
        Self { linear: [a, b, c, d], offset: [e, f], leading, decay }
    }
}

/// Subnormal numbers are slow on some CPUs, and far below a cell.
pub fn single(value: f64) -> f32 {
    if value.abs() < 1e-30 { 0.0 } else { value as f32 }
}
