//! Four maps from a table, one in each lane.

use fearless_simd::{f32x4, prelude::*};

use crate::figures::affine::plan::map::Map;

/// a to f. Loading the maps whole and transposing them beats fetching each coefficient alone.
#[inline(always)]
pub fn gather<S: Simd>(simd: S, maps: &[Map], chosen: &[u32; 4]) -> [f32x4<S>; 6] {
    let rows: [&[[f32; 4]; 2]; 4] = chosen.map(|map| bytemuck::cast_ref(&maps[map as usize]));
    let ([a, b, c, d], [e, f, ..]) = (transposed(simd, rows, 0), transposed(simd, rows, 1));
    [a, b, c, d, e, f]
}

#[inline(always)]
fn transposed<S: Simd>(simd: S, rows: [&[[f32; 4]; 2]; 4], half: usize) -> [f32x4<S>; 4] {
    let first =
        f32x4::load_array(simd, rows[0][half]).interleave(f32x4::load_array(simd, rows[2][half]));
    let second =
        f32x4::load_array(simd, rows[1][half]).interleave(f32x4::load_array(simd, rows[3][half]));
    let (low, high) = (first.0.interleave(second.0), first.1.interleave(second.1));
    [low.0, low.1, high.0, high.1]
}
