//! From each lane's point to its counter and its tint.

use fearless_simd::prelude::*;

use crate::figures::affine::cpu::counters::{BAND, BAND_BITS};
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::Tint;
use crate::film::tile::Tile;
use crate::film::tone::TINTS;

#[derive(Clone, Copy)]
pub struct Locator<S: Simd> {
    /// The tile, in cell coordinates.
    left: f32,
    right: f32,
    top: f32,
    bottom: f32,
    width: i32,
    /// A spare counter for each lane.
    spares: S::i32s,
    pub is_tinted: bool,
    tint_scale: f32,
}

impl<S: Simd> Locator<S> {
    #[inline(always)]
    pub fn new(simd: S, walk: &Walk, tile: &Tile, spare: u32) -> Self {
        let window = walk.grid.window();
        Self {
            left: window.min.x as f32,
            right: window.max.x as f32,
            top: window.min.y as f32 + tile.rows.start as f32,
            bottom: window.min.y as f32 + tile.rows.end as f32,
            width: tile.width as i32,
            spares: S::i32s::from_fn(simd, |lane| spare as i32 + lane as i32),
            is_tinted: walk.tint != Tint::None,
            tint_scale: walk.tint.scale(walk.samples),
        }
    }

    /// As [`Counters::place`](crate::figures::affine::cpu::counters::Counters::place) finds them, or
    /// else spare ones.
    #[inline(always)]
    pub fn cells(&self, x: S::f32s, y: S::f32s) -> S::u32s {
        let Self { left, right, top, bottom, width, spares, .. } = *self;
        let is_inside = x.simd_ge(left) & x.simd_lt(right) & y.simd_ge(top) & y.simd_lt(bottom);
        let row = y.floor().to_int::<S::i32s>() - top as i32;
        let column = x.floor().to_int::<S::i32s>() - left as i32;
        let cell = (row & -(BAND as i32)) * (width - 1) + row + (column << BAND_BITS);
        is_inside.select(cell, spares).bitcast()
    }

    /// [`tint::scaled`](crate::figures::affine::tint::scaled) for each lane.
    #[inline(always)]
    pub fn tints(&self, value: S::f32s) -> S::u32s {
        ((value + 0.5) * self.tint_scale).min((TINTS - 1) as f32).to_int::<S::i32s>().bitcast()
    }
}
