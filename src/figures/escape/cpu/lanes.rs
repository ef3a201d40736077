//! A block of neighbouring cells that are iterated together, one in each lane.

use std::ops::{Add, Mul};

use fearless_simd::{f64x8, mask64x8, prelude::*};
use glam::{DVec2, UVec2, dvec2, uvec2};

use crate::figures::escape::plan::iteration::Iteration;
use crate::math::complex_exp::{complex_product, power_of_two};
use crate::math::power_map::{Fold, PowerMap};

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

    /// Returns the offsets of a block's cells from the reference point, in units of 2 to the
    /// exponent of a cell.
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

    /// Returns the points of the plane at these [offsets](Self::offsets).
    #[inline(always)]
    pub fn in_plane(self, simd: S, plan: &Iteration) -> Self {
        self * power_of_two(plan.lattice.cell.exponent) + Self::splat(simd, plan.center)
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

    /// Returns these values in the lanes of `mask`, and `other`'s elsewhere.
    #[inline(always)]
    pub fn or(self, mask: mask64x8<S>, other: Self) -> Self {
        Self { x: mask.select(self.x, other.x), y: mask.select(self.y, other.y) }
    }

    #[inline(always)]
    pub fn capped(self) -> Self {
        Self { x: self.x.max(-HUGE).min(HUGE), y: self.y.max(-HUGE).min(HUGE) }
    }

    /// Returns the lanes where this parameter is surely in the main cardioid or the period-2 bulb.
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

/// Returns a lane's column and row within its block.
#[inline(always)]
pub fn place(lane: usize) -> UVec2 {
    uvec2(lane as u32 % BLOCK.x, lane as u32 / BLOCK.x)
}

/// Returns the lanes of the block at `corner` that are among a picture's `cells`.
#[inline(always)]
pub fn lanes_within(corner: UVec2, cells: UVec2) -> u8 {
    if (corner + BLOCK).cmple(cells).all() {
        return u8::MAX;
    }
    (0..LANES)
        .fold(0, |lanes, lane| lanes | u8::from((corner + place(lane)).cmplt(cells).all()) << lane)
}

/// Returns the lanes whose bits are set.
#[inline(always)]
pub fn each(lanes: u8) -> impl Iterator<Item = usize> {
    (0..LANES).filter(move |lane| lanes >> lane & 1 == 1)
}

/// Returns |`crease` + `offset`| - |`crease`|, without cancelling.
#[inline(always)]
fn folded<S: Simd>(crease: f64, offset: f64x8<S>) -> f64x8<S> {
    let size = crease.abs();
    let outward = offset * 1f64.copysign(crease);
    outward.simd_ge(-size).select(outward, -outward - 2.0 * size)
}

/// Returns f(Z + d) - f(Z), for Z = `center` and d = `delta` times `unit`, as
/// `shaders/escape/step.wgsl` does. The result is in the units of `delta` times those of Z to one
/// less than the power. Each crease is in the units of what it folds.
#[inline(always)]
pub fn change<S: Simd>(
    simd: S,
    map: PowerMap,
    center: DVec2,
    (delta, unit): (Lanes<S>, f64),
    creases: DVec2,
) -> Lanes<S> {
    let (center, delta) = match map.fold {
        Fold::BurningShip => {
            (center.abs(), Lanes { x: folded(creases.x, delta.x), y: folded(creases.y, delta.y) })
        }
        Fold::Tricorn => (dvec2(center.x, -center.y), delta.conj()),
        Fold::None | Fold::Celtic => (center, delta),
    };
    // z^p - Z^p is d times the sum of every z^k Z^(p - 1 - k).
    let z = Lanes::splat(simd, center) + delta * unit;
    let mut sum = z + Lanes::splat(simd, center);
    let mut power = center;
    for _ in 2..map.power {
        power = complex_product(power, center);
        sum = sum * z + Lanes::splat(simd, power);
    }
    let change = sum * delta;
    if map.fold == Fold::Celtic {
        Lanes { x: folded(creases.x, change.x), ..change }
    } else {
        change
    }
}

/// Returns the derivative of z^`power`. A fold does not change its size.
#[inline(always)]
pub fn derivative_at<S: Simd>(power: u32, z: Lanes<S>) -> Lanes<S> {
    let mut product = z;
    for _ in 2..power {
        product = product * z;
    }
    product * f64::from(power)
}
