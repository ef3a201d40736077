//! Iterates cells by perturbation, as `shaders/escape/perturb.wgsl` does.
//!
//! Each cell is iterated as an offset d from a reference orbit Z. When its point Z + d comes nearer
//! to 0 than to Z, the offset no longer holds enough digits. The cell is then *rebased*: d becomes
//! Z + d, and it starts the reference again from Z = 0. So one reference serves the whole picture.
//! Zhuoran proposed it in 2021. Claude Heiland-Allen describes it in "Deep zoom theory and practice
//! (again)", <https://mathr.co.uk/blog/2022-02-21_deep_zoom_theory_and_practice_again.html>.
//!
//! Neighbouring cells follow the reference in step, sharing one place on it and one exponent, so
//! no lane has to gather. Where they cannot agree, the group splits in two.

use fearless_simd::{f64x8, mask64x8, prelude::*};
use glam::{DVec2, UVec2};

use super::lanes::{LANES, Lanes, Stored, change, derivative_at, each};
use super::outcome::{Outcome, log2_f64};
use crate::figures::escape::plan::bla::BlaStep;
use crate::figures::escape::plan::compressed::Step;
use crate::figures::escape::plan::iteration::{Iteration, TAIL};
use crate::figures::escape::plan::reference::{ReferenceSet, Windows};
use crate::figures::escape::tint::nearer;
use crate::math::complex_exp::{ComplexExp, exponent_of, power_of_two};
use crate::math::power_map::{Fold, PowerMap};

/// Offsets above 2 to this power need no exponent, even if they are squared within a run.
const PLAIN_SIZE: i32 = -120;

/// A run takes at most this many plain steps before sizes and interior points are checked.
const RUN: usize = 64;

/// An f64 has digits to spare, so a lane asks to rebase only once |z|^2 is this much of |d|^2...
const NEEDS_REBASE: f64 = 1.0 / (1 << 12) as f64;
/// ...and goes along with another's rebase until |z|^2 is this many times |d|^2.
const BEARS_REBASE: f64 = (1u64 << 32) as f64;

/// For a higher power, it asks once the square of Z to that power is this many bits above that of
/// z.
const RAISED_GAP_BITS: i32 = 24;

/// Lanes cannot share an exponent if their offsets, raised to the power, differ by this many bits.
const SPREAD_BITS: i32 = 200;

/// A higher power could underflow, so its run ends where |d|^2 or |z|^(2 power) is below 2 to
/// these.
const MIN_OFFSET: i32 = -400;
const MIN_POWER: i32 = -600;

/// Some cells of a block, at the same step.
#[derive(Clone, Debug)]
pub struct Group {
    live: u8,
    count: u64,
    step: usize,
    /// `delta` and `dz_dc` are in units of 2^scale. Both are zero in lanes that are not live.
    scale: i32,
    delta: Stored,
    /// How far z moves for a step of one cell.
    dz_dc: Stored,
    /// The square of the derivative along the orbit, with an exponent for each lane.
    shrink: [f64; LANES],
    shrink_exponents: [i32; LANES],
    tints: [f64; LANES],
    /// The least logarithm of |z|^2 so far.
    nearest: [f32; LANES],
}

impl Group {
    /// Returns the cells of a block, less those that are plainly interior.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        plan: &Iteration,
        reference: &ReferenceSet,
        corner: UVec2,
        lanes: u8,
    ) -> Self {
        let offsets = Lanes::offsets(simd, plan, corner);
        let c = offsets.in_plane(simd, plan);
        let skipped = if plan.skips_main_body() { c.in_main_body().to_bitmask() as u8 } else { 0 };
        Self {
            live: lanes & !skipped,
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
    fn split_off(&mut self, lanes: u8) -> Self {
        self.live &= !lanes;
        Self { live: lanes, ..self.clone() }
    }
}

/// The work on one block. A plain one is z^2 + c, and notes nothing along the way.
pub struct PerturbedBlock<'a, S: Simd, const IS_PLAIN: bool> {
    simd: S,
    plan: &'a Iteration,
    reference: &'a ReferenceSet,
    outcome: &'a mut Outcome,
    /// What each step adds to an offset and to a derivative, in units of 2^`dc_scale`.
    dc: Lanes<S>,
    dz_dc_step: Lanes<S>,
    dc_scale: i32,
}

impl<'a, S: Simd, const IS_PLAIN: bool> PerturbedBlock<'a, S, IS_PLAIN> {
    #[inline(always)]
    pub fn new(
        simd: S,
        plan: &'a Iteration,
        reference: &'a ReferenceSet,
        corner: UVec2,
        outcome: &'a mut Outcome,
    ) -> Self {
        let cell = if plan.julia.is_some() { ComplexExp::ZERO } else { plan.lattice.cell };
        let dc = Lanes::offsets(simd, plan, corner) * f64::from(u8::from(plan.julia.is_none()));
        Self {
            simd,
            plan,
            reference,
            outcome,
            dc,
            dz_dc_step: Lanes::splat(simd, cell.mantissa),
            dc_scale: cell.exponent,
        }
    }

    /// Iterates `groups` until none is left, or for about `budget` steps. Returns the steps taken.
    #[inline(always)]
    pub fn follow(&mut self, groups: &mut Vec<Group>, windows: &mut Windows, budget: u64) -> u64 {
        let mut taken = 0;
        while let Some(mut group) = groups.pop() {
            loop {
                self.retire(&mut group);
                if group.live == 0 {
                    break;
                }
                if taken >= budget {
                    groups.push(group);
                    return taken;
                }
                let size = self.normalize(&mut group, groups);
                taken += 4;
                if let Some((skip, length)) = self.reference.bla.longest(group.step, size) {
                    self.skip(&mut group, skip, length);
                    continue;
                }
                let plain_steps =
                    if size > PLAIN_SIZE { self.plain_run(&mut group, windows) } else { 0 };
                taken += plain_steps as u64;
                if plain_steps == 0 {
                    let here = self.reference.step(group.step, windows);
                    self.careful_step(&here, &mut group, groups);
                }
            }
        }
        taken
    }

    #[inline(always)]
    fn map(&self) -> PowerMap {
        if IS_PLAIN { PowerMap::QUADRATIC } else { self.plan.map }
    }

    /// Returns the |z|^2 below which a lane asks to rebase. A higher power would raise any gap
    /// between |Z| and |z|, until the next d cancelled Z.
    #[inline(always)]
    fn min_norm(&self, center: Lanes<S>, offset_norm: f64x8<S>) -> f64x8<S> {
        match self.map().power {
            2 => offset_norm * NEEDS_REBASE,
            power => center.norm() * power_of_two(-RAISED_GAP_BITS / power as i32),
        }
    }

    #[inline(always)]
    fn mask(&self, lanes: u8) -> mask64x8<S> {
        mask64x8::from_bitmask(self.simd, lanes.into())
    }

    /// Returns the live lanes that have not yet escaped.
    #[inline(always)]
    fn inside(&self, group: &Group) -> u8 {
        (0..LANES).fold(0, |lanes, lane| lanes | u8::from(self.outcome.counts[lane] < 0) << lane)
            & group.live
    }

    /// Drops the lanes that are interior or past the limit.
    #[inline(always)]
    fn retire(&mut self, group: &mut Group) {
        let threshold = self.plan.interior.unwrap_or(i32::MIN);
        let mut interior = 0;
        for lane in 0..LANES {
            let shift = exponent_of(group.shrink[lane]);
            let exponent =
                if shift == -1023 { -1 << 30 } else { group.shrink_exponents[lane] + shift };
            group.shrink[lane] *= power_of_two(-shift);
            group.shrink_exponents[lane] = exponent.clamp(-1 << 30, 1 << 30);
            interior |= u8::from(exponent < threshold) << lane;
        }
        if !IS_PLAIN && self.plan.has_inside {
            each(self.inside(group))
                .for_each(|lane| self.outcome.fractions[lane] = group.nearest[lane]);
        }
        group.live &= !(interior & self.inside(group));
        if group.count > self.plan.limit {
            self.outcome.undecided |= self.inside(group);
            group.live &=
                if group.count > self.plan.limit + TAIL { 0 } else { !self.inside(group) };
        }
    }

    /// Brings the largest offset near 1. Returns a power of two that all the offsets are below.
    #[inline(always)]
    fn normalize(&self, group: &mut Group, groups: &mut Vec<Group>) -> i32 {
        let zero = Lanes::splat(self.simd, DVec2::ZERO);
        let delta = Lanes::load(self.simd, &group.delta).or(self.mask(group.live), zero);
        let sizes = delta.x.abs().max(delta.y.abs());
        let largest = sizes.reduce_max();
        let min_size = largest * power_of_two(-SPREAD_BITS / self.map().power as i32);
        let dwarfed = (sizes.simd_lt(min_size) & sizes.simd_gt(0.0)).to_bitmask() as u8;
        if dwarfed != 0 {
            groups.push(group.split_off(dwarfed));
        }
        let live = self.mask(group.live);
        let dz_dc = Lanes::load(self.simd, &group.dz_dc).or(live, zero);
        // The reference's own cell has no offset, and only its derivative to keep in range.
        let shift = exponent_of(if largest > 0.0 {
            largest
        } else {
            dz_dc.x.abs().max(dz_dc.y.abs()).reduce_max()
        });
        // A large scale would cost the high powers of Z their range.
        let shift = if IS_PLAIN || largest > 0.0 { shift } else { shift.min(-group.scale) };
        group.delta = (delta.or(live, zero) * power_of_two(-shift)).store();
        group.dz_dc = (dz_dc * power_of_two(-shift)).capped().store();
        group.scale = (group.scale + shift).clamp(ComplexExp::ZERO.exponent, 1 << 20);
        if let Some(orbit) = self.reference.ends.iter().position(|end| *end == group.step) {
            group.step = self.reference.repeats[orbit];
        }
        if largest > 0.0 { group.scale + 1 } else { ComplexExp::ZERO.exponent + 1 }
    }

    /// Takes `length` steps at once: d becomes `moved` + `b` dc. `moved` and `derivative` are in
    /// units of 2^`exponent`.
    #[inline(always)]
    fn advance(
        &self,
        group: &mut Group,
        [moved, derivative]: [Lanes<S>; 2],
        exponent: i32,
        [b, b_of_conjugate]: [ComplexExp; 2],
        length: usize,
    ) {
        let largest_b = if IS_PLAIN { b.exponent } else { b.exponent.max(b_of_conjugate.exponent) };
        let own = group.scale + exponent;
        let added = self.dc_scale + largest_b;
        let scale = own.max(added);
        let own = power_of_two(own - scale);
        let unit = scale - self.dc_scale;
        let b = Lanes::splat(self.simd, b.in_units(unit));
        let mut delta = moved * own + b * self.dc;
        if !IS_PLAIN {
            delta = delta + Lanes::splat(self.simd, b_of_conjugate.in_units(unit)) * self.dc.conj();
        }
        group.delta = delta.store();
        group.dz_dc =
            (derivative * Lanes::load(self.simd, &group.dz_dc) * own + b * self.dz_dc_step).store();
        group.shrink = (f64x8::load_array(self.simd, group.shrink) * derivative.norm()).into();
        group.shrink_exponents.iter_mut().for_each(|shrink| *shrink += 2 * exponent);
        group.scale = scale;
        group.step += length;
        group.count += length as u64;
    }

    #[inline(always)]
    fn skip(&self, group: &mut Group, skip: &BlaStep, length: usize) {
        let a = Lanes::splat(self.simd, skip.a.factor.mantissa);
        let delta = Lanes::load(self.simd, &group.delta);
        let moved = a * if !IS_PLAIN && skip.a.is_mirror { delta.conj() } else { delta };
        self.advance(group, [moved, a], skip.a.factor.exponent, skip.b, length);
        if !IS_PLAIN {
            group.nearest =
                group.nearest.map(|nearest| nearer(nearest, skip.nearest, self.plan.near_enough()));
            if let Some(tint) = self.plan.tint {
                group.tints = group.tints.map(|value| tint.after(value, length, skip.tint.into()));
            }
        }
    }

    /// Takes one step at any size, with all that can happen in one: escapes, rebasing and splits.
    #[inline(always)]
    fn careful_step(&mut self, here: &Step, group: &mut Group, groups: &mut Vec<Group>) {
        let frame = here.z().exponent.max(group.scale);
        let map = self.map();
        let delta = Lanes::load(self.simd, &group.delta);
        let unit = power_of_two(group.scale - frame);
        let center = Lanes::splat(self.simd, here.z().in_units(frame));
        let offset = delta * unit;
        let z = center + offset;
        let a = center + center + offset;

        let headroom = here.headroom().in_units(frame + group.scale).x;
        let escaped = a.dot(delta).simd_gt(headroom).to_bitmask() as u8;
        for lane in each(escaped & self.inside(group)) {
            self.outcome.counts[lane] = group.count as i64;
        }
        let mut tints = group.tints;
        if !IS_PLAIN && let Some(tint) = self.plan.tint {
            let before = f64x8::load_array(self.simd, tints);
            tints = tint.after_step(before, [z.x, z.y], power_of_two(frame)).into();
        }
        let norm = z.norm();
        self.finish_far(group, norm * power_of_two(2 * frame), &tints);

        let has_ended = self.reference.ends.contains(&group.step);
        let needs_rebase =
            norm.simd_lt(self.min_norm(center, offset.norm())).to_bitmask() as u8 & group.live;
        // A single step adds dc once, and its conjugate not at all.
        let b = [ComplexExp::ONE, ComplexExp::ZERO];
        if IS_PLAIN && !has_ended && needs_rebase == 0 {
            return self.advance(group, [a * delta, z + z], frame, b, 1);
        }
        if !IS_PLAIN && !has_ended && needs_rebase == 0 {
            // Zero stays zero, however high the power.
            let exponent =
                frame.saturating_mul(map.power as i32 - 1).max(ComplexExp::ZERO.exponent);
            let of_creases = group.scale + if map.fold == Fold::Celtic { exponent } else { 0 };
            let creases = here
                .creases()
                .map(|crease| crease.in_units(of_creases.max(crease.exponent - 1000)).x);
            let moved =
                change(self.simd, map, here.z().in_units(frame), (delta, unit), creases.into());
            group.tints = tints;
            if self.plan.has_inside {
                for lane in 0..LANES {
                    let log_norm = log2_f64(norm[lane].max(1e-300)) + 2.0 * frame as f32;
                    group.nearest[lane] =
                        nearer(group.nearest[lane], log_norm, self.plan.near_enough());
                }
            }
            return self.advance(group, [moved, derivative_at(map.power, z)], exponent, b, 1);
        }
        let refusing = norm.simd_gt(offset.norm() * BEARS_REBASE).to_bitmask() as u8 & group.live;
        if !has_ended && refusing != 0 {
            groups.push(group.split_off(refusing));
        }
        group.dz_dc = (Lanes::load(self.simd, &group.dz_dc) * unit).store();
        group.delta = z.store();
        group.scale = frame;
        group.step = 0;
    }

    /// Records and drops the lanes that have escaped and are far away. `norm` is |z|^2, and `tints`
    /// take this z in.
    #[inline(always)]
    fn finish_far(&mut self, group: &mut Group, norm: f64x8<S>, tints: &[f64; LANES]) {
        let far = norm.simd_gt(self.plan.far).to_bitmask() as u8 & group.live & !self.inside(group);
        for lane in each(far) {
            let dz_dc =
                (Lanes::load(self.simd, &group.dz_dc) * power_of_two(group.scale)).norm()[lane];
            let tail = (group.count - self.outcome.counts[lane] as u64) as f32;
            if IS_PLAIN {
                self.outcome.smooth(lane, tail, norm[lane] as f32, dz_dc as f32);
                continue;
            }
            let power = self.plan.map.power;
            self.outcome.smooth_power(lane, tail, norm[lane], dz_dc, power);
            // The further past the radius z has leapt, the less its own step counts.
            let leap = f64::from(log2_f64(norm[lane]) / log2_f64(self.plan.far));
            let excess = f64::from(log2_f64(leap) / log2_f64(power.into())).min(1.0);
            self.outcome.tints[lane] =
                (tints[lane] + excess * (group.tints[lane] - tints[lane])) as f32;
        }
        group.live &= !far;
    }

    /// Steps in plain f64 until anything happens, or a skip might hold. Returns the steps taken.
    #[inline(always)]
    fn plain_run(&self, group: &mut Group, windows: &mut Windows) -> usize {
        let simd = self.simd;
        let plan = self.plan;
        let reference = self.reference;
        let map = self.map();
        let live = self.mask(group.live);
        let inside = self.mask(self.inside(group));
        let zero = Lanes::splat(simd, DVec2::ZERO);
        let dc = self.dc.or(live, zero) * power_of_two(self.dc_scale);
        let dz_dc_step = self.dz_dc_step * power_of_two(self.dc_scale);
        let mut delta = Lanes::load(simd, &group.delta) * power_of_two(group.scale);
        let mut dz_dc = Lanes::load(simd, &group.dz_dc) * power_of_two(group.scale);
        let mut shrink = f64x8::load_array(simd, group.shrink);
        let mut tints = f64x8::load_array(simd, group.tints);
        let mut nearest = f64x8::splat(simd, f64::MAX);
        let near_enough = power_of_two(plan.near_enough() as i32);
        let min_base = power_of_two(MIN_POWER / map.power as i32);
        let end = reference.ends[usize::from(group.step > reference.ends[0])];
        let mut step = group.step;
        for here in reference.steps(step, RUN.min(end - step), windows) {
            let center = Lanes::splat(simd, here.z().in_units(0));
            let z = center + delta;
            let a = center + z;
            let norm = z.norm();
            let offset_norm = delta.norm();
            let mut stops = a.dot(delta).simd_gt(here.headroom().in_units(0).x) & inside
                | norm.simd_gt(plan.far) & live
                | norm.simd_lt(self.min_norm(center, offset_norm));
            if !IS_PLAIN {
                let is_small =
                    offset_norm.simd_lt(power_of_two(MIN_OFFSET)) & offset_norm.simd_gt(0.0);
                stops |= (is_small | norm.simd_lt(min_base)) & live;
            }
            if stops.any_true() {
                break;
            }
            if let Some(skip) = reference.bla.shortest_at(step)
                && step > group.step
                && offset_norm.simd_lt(power_of_two(2 * skip.size)).all_true()
            {
                break;
            }
            if IS_PLAIN {
                if plan.planes.has_distance {
                    dz_dc = (z + z) * dz_dc + dz_dc_step;
                }
                shrink *= norm * 4.0;
                delta = a * delta + dc;
            } else {
                let derivative = derivative_at(map.power, z);
                let creases = here.creases().map(|crease| crease.in_units(0).x);
                if plan.planes.has_distance {
                    dz_dc = derivative * dz_dc + dz_dc_step;
                }
                if let Some(tint) = plan.tint {
                    tints = tint.after_step(tints, [z.x, z.y], 1.0);
                }
                nearest = nearest.simd_lt(near_enough).select(nearest, nearest.min(norm));
                shrink *= derivative.norm();
                delta = change(simd, map, here.z().in_units(0), (delta, 1.0), creases.into()) + dc;
            }
            step += 1;
        }
        let taken = step - group.step;
        if taken > 0 {
            group.delta = delta.store();
            group.dz_dc = dz_dc.store();
            group.shrink = shrink.into();
            group.scale = 0;
            group.step = step;
            group.count += taken as u64;
            group.tints = tints.into();
            if !IS_PLAIN && plan.has_inside {
                for lane in 0..LANES {
                    let log_norm = log2_f64(nearest[lane].max(1e-300));
                    group.nearest[lane] = nearer(group.nearest[lane], log_norm, plan.near_enough());
                }
            }
        }
        taken
    }
}
