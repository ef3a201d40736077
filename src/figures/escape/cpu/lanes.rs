//! A block of neighbouring cells that are iterated together, one in each lane.

use std::ops::{Add, Mul};

use fearless_simd::{f64x8, mask64x8, prelude::*};
use glam::{DVec2, UVec2, uvec2};

use crate::figures::escape::plan::iteration::Iteration;

pub const LANES: usize = 8;

/// A block's columns and rows. Blocks lie on a grid of the whole image and are the same for every
/// vector width, so that neither tiles nor CPUs change which cells are rounded together.
pub const BLOCK: UVec2 = uvec2(4, 2);

/// A derivative this large puts the cell on the set, and must not grow on to infinity.
const HUGE: f64 = 1e100;

/// A complex number in each lane, as stored between slices.
pub type Stored = [[f64; LANES]; 2];

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd> {
    pub x: f64x8<S>,
    pub y: f64x8<S>,
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: DVec2) -> Self {
        Self { x: f64x8::splat(simd, value.x), y: f64x8::splat(simd, value.y) }
    }

    #[inline(always)]
    pub fn load(simd: S, [x, y]: &Stored) -> Self {
        Self { x: f64x8::load_array_ref(simd, x), y: f64x8::load_array_ref(simd, y) }
    }

    #[inline(always)]
    pub fn store(self) -> Stored {
        [self.x.into(), self.y.into()]
    }

    /// The offsets of a block's cells from the reference point, in units of 2 to the exponent of a cell.
    #[inline(always)]
    pub fn offsets(simd: S, plan: &Iteration, corner: UVec2) -> Self {
        let basis = plan.lattice.basis();
        let first = plan.lattice.origin() + corner.as_dvec2();
        let mut columns = f64x8::from_fn(simd, |lane| f64::from(place(lane).x)) + first.x;
        let mut rows = f64x8::from_fn(simd, |lane| f64::from(place(lane).y)) + first.y;
        if let Some(rings) = &plan.lattice.rings {
            let on_ring = |lane: usize| {
                let cell = (corner + place(lane)).min(plan.lattice.cells - 1);
                rings.directions[cell.x as usize] * rings.radii[cell.y as usize]
            };
            columns = f64x8::from_fn(simd, |lane| on_ring(lane).x);
            rows = f64x8::from_fn(simd, |lane| on_ring(lane).y);
        } else if let Some(points) = &plan.lattice.points {
            let listed = |lane: usize| {
                let cell = corner + place(lane);
                points[(cell.y * plan.lattice.cells.x + cell.x) as usize].as_dvec2()
                    + plan.lattice.origin()
            };
            columns = f64x8::from_fn(simd, |lane| listed(lane).x);
            rows = f64x8::from_fn(simd, |lane| listed(lane).y);
        }
        Self {
            x: columns * basis.x_axis.x + rows * basis.y_axis.x,
            y: columns * basis.x_axis.y + rows * basis.y_axis.y,
        }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f64x8<S> {
        self.x * other.x + self.y * other.y
    }

    #[inline(always)]
    pub fn norm(self) -> f64x8<S> {
        self.dot(self)
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { y: -self.y, ..self }
    }

    /// These values in the lanes of `mask`, and `other`'s elsewhere.
    #[inline(always)]
    pub fn or(self, mask: mask64x8<S>, other: Self) -> Self {
        Self { x: mask.select(self.x, other.x), y: mask.select(self.y, other.y) }
    }

    #[inline(always)]
    pub fn capped(self) -> Self {
        Self { x: self.x.max(-HUGE).min(HUGE), y: self.y.max(-HUGE).min(HUGE) }
    }

    /// The lanes where this parameter is surely in the main cardioid or the period-2 bulb.
    #[inline(always)]
    pub fn in_main_body(self) -> mask64x8<S> {
        const MARGIN: f64 = 1e-14;
        let x = self.x - 0.25;
        let yy = self.y * self.y;
        let q = x * x + yy;
        (q * (q + x)).simd_lt(yy * 0.25 - MARGIN)
            | ((self.x + 1.0) * (self.x + 1.0) + yy).simd_lt(0.0625 - MARGIN)
    }
}

impl<S: Simd> Add for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl<S: Simd> Mul for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { x: self.x * other.x - self.y * other.y, y: self.x * other.y + self.y * other.x }
    }
}

impl<S: Simd> Mul<f64> for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

/// A lane's column and row within its block.
#[inline(always)]
pub fn place(lane: usize) -> UVec2 {
    uvec2(lane as u32 % BLOCK.x, lane as u32 / BLOCK.x)
}

/// The lanes whose bits are set.
#[inline(always)]
pub fn each(lanes: u8) -> impl Iterator<Item = usize> {
    (0..LANES).filter(move |lane| lanes >> lane & 1 == 1)
}
