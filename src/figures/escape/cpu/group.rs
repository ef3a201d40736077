//! The state of cells that follow a reference orbit in step.

use fearless_simd::prelude::*;
use glam::UVec2;

use super::lanes::{LANES, Lanes, Stored};
use crate::figures::escape::plan::iteration::Iteration;
use crate::figures::escape::plan::reference::ReferenceSet;
use crate::math::complex_exp::power_of_two;

/// Some cells of a block, at the same step.
#[derive(Clone, Debug)]
pub struct Group {
    pub live: u8,
    pub count: u64,
    pub step: usize,
    /// `delta` and `dz_dc` are in units of 2^scale. Both are zero in lanes that are not live.
    pub scale: i32,
    pub delta: Stored,
    /// How far z moves for a step of one cell.
    pub dz_dc: Stored,
    /// The square of the derivative along the orbit, with an exponent for each lane.
    pub shrink: [f64; LANES],
    pub shrink_exponents: [i32; LANES],
    pub tints: [f64; LANES],
    /// The least logarithm of |z|^2 so far.
    pub nearest: [f32; LANES],
}

impl Group {
    /// The cells of a block, less those that are plainly interior.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        plan: &Iteration,
        reference: &ReferenceSet,
        corner: UVec2,
        lanes: u8,
    ) -> Self {
        let offsets = Lanes::offsets(simd, plan, corner);
        let c =
            offsets * power_of_two(plan.lattice.cell.exponent) + Lanes::splat(simd, plan.center);
        Self {
            live: lanes
                & if plan.skips_main_body() { !c.in_main_body().to_bitmask() as u8 } else { !0 },
            count: plan.first_count().into(),
            step: reference.first,
            scale: plan.lattice.cell.exponent,
            delta: offsets.store(),
            dz_dc: Lanes::splat(simd, plan.lattice.cell.mantissa).store(),
            shrink: [1.0; LANES],
            shrink_exponents: [0; LANES],
            tints: [plan.tint.map_or(0.0, |tint| tint.first()); LANES],
            nearest: [f32::MAX; LANES],
        }
    }

    /// Moves `lanes` to a group of their own.
    pub fn split_off(&mut self, lanes: u8) -> Self {
        self.live &= !lanes;
        Self { live: lanes, ..self.clone() }
    }
}
