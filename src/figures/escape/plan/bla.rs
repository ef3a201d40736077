//! Bilinear approximation (BLA): skipping many iterations at once.
//!
//! A cell's offset d from the reference orbit Z steps as d -> 2 Z d + d^2 + dc. While d is far
//! smaller than Z, the square can be dropped, and any run of steps is then one map d -> A d + B dc,
//! which holds while |d| is below some radius r. A run x followed by a run y makes
//!
//! ```text
//! A = Ay Ax,   B = Ay Bx + By,   r = min(rx, (ry - |Bx| max|dc|) / |Ax|)
//! ```
//!
//! Other powers work alike. A fold makes some steps mirrors, so A may conjugate d, and B has a
//! second part for the conjugate of dc. No skip lets an offset cross a crease.
//!
//! Zhuoran proposed it in 2021. Claude Heiland-Allen describes it in "Deep zoom theory and practice
//! (again)", <https://mathr.co.uk/blog/2022-02-21_deep_zoom_theory_and_practice_again.html>.

use rayon::prelude::*;

use super::compressed::Step;
use crate::figures::escape::tint::{Tint, log_norm, nearer};
use crate::math::complex_exp::{ComplexExp, ZERO_EXPONENT};
use crate::math::power_map::{Fold, PowerMap, Similarity};

/// The shortest skip has this many steps. Shorter ones would save less than they cost to look up,
/// and to store.
const SHORTEST: usize = 8;

/// A reference that has more of the shortest skips than this gets longer ones.
const MAX_LEAVES: usize = 1 << 20;

/// The square of d is dropped while it is this much smaller than 2 Z d: the rounding of an f32.
const TOLERANCE: f64 = 1.0 / (1 << 24) as f64;

/// What a view's skips depend on, apart from its reference.
#[derive(Clone, Copy)]
pub struct BlaBuilder {
    pub map: PowerMap,
    pub escape_radius: f64,
    pub largest_dc: ComplexExp,
    pub tint: Option<Tint>,
    pub has_inside: bool,
    pub near_enough: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct BlaStep {
    pub a: Similarity,
    /// The factors of dc and of its conjugate.
    pub b: [ComplexExp; 2],
    /// It holds while both parts of d are below 2^`size`.
    pub size: i32,
    /// What its points do to a [`Tint`], and the least [`log_norm`] among them.
    pub tint: f32,
    pub nearest: f32,
}

impl BlaStep {
    pub const NEVER: Self = Self {
        a: Similarity { factor: ComplexExp::ZERO, is_mirror: false },
        b: [ComplexExp::ZERO; 2],
        size: ZERO_EXPONENT,
        tint: 0.0,
        nearest: 0.0,
    };
}

/// A skip, and the radius within which it holds.
type Run = (BlaStep, ComplexExp);

impl BlaBuilder {
    #[inline(always)]
    fn single(&self, step: Step) -> Option<Run> {
        let map = self.map;
        let z = step.z();
        let headroom = step.headroom();
        let a = map.derivative(z, step.crease_signs());
        // No pixel may escape within a skip.
        let mut radius = (z.abs() * (TOLERANCE / f64::from(map.power - 1)))
            .min(headroom * (0.25 / self.escape_radius));
        let is_after_power = map.fold == Fold::Celtic && z != ComplexExp::ZERO;
        let gain = if is_after_power { a.factor.abs().recip() * 0.5 } else { ComplexExp::ONE };
        for crease in &step.creases()[..map.creases()] {
            radius = radius.min(crease.abs() * gain);
        }
        let tint = self.tint.map_or(0.0, |tint| tint.of_point(z) as f32);
        let nearest = if self.has_inside { log_norm(z) } else { 0.0 };
        let skip = BlaStep { a, b: [ComplexExp::ONE, ComplexExp::ZERO], size: 0, tint, nearest };
        (radius.mantissa.x > 0.0).then_some((skip, radius))
    }

    /// Joins two runs, of which the `second` has this many `steps`.
    #[inline(always)]
    fn then(&self, (first, own): Run, (second, later): Run, steps: usize) -> Option<Run> {
        let is_folded = self.map.fold != Fold::None;
        let Similarity { factor, is_mirror } = second.a;
        let [plain, mirrored] = first.b;
        let b_size = if is_folded { plain.abs() + mirrored.abs() } else { plain.abs() };
        let room = later + b_size * self.largest_dc * -1.0;
        if room.mantissa.x <= 0.0 {
            return None;
        }
        let [plain, mirrored] = if is_mirror { [mirrored.conj(), plain.conj()] } else { first.b };
        let skip = BlaStep {
            a: Similarity {
                factor: second.a.apply(first.a.factor),
                is_mirror: first.a.is_mirror != is_mirror,
            },
            b: [
                factor * plain + second.b[0],
                if is_folded { factor * mirrored + second.b[1] } else { mirrored },
            ],
            size: 0,
            tint: (self.tint).map_or(0.0, |tint| {
                tint.after(first.tint.into(), steps, second.tint.into()) as f32
            }),
            nearest: nearer(first.nearest, second.nearest, self.near_enough),
        };
        Some((skip, own.min(room * first.a.factor.abs().recip())))
    }
}

/// A binary tree of skips, laid out in order: the one of 2^k times the shortest length that begins
/// at step 1 + j * shortest is at 2 j + 2^k - 1. Step 0, where Z = 0, could never be skipped.
#[derive(Debug, Default)]
pub struct BlaTable {
    pub skips: Vec<BlaStep>,
    /// The shortest skip has 2 to this power of steps.
    pub shift: u32,
}

impl BlaTable {
    /// Builds the table. No skip runs past one of the `ends`. `step` reads the reference, with a
    /// state of its own.
    pub fn new<State: Default>(
        ends: [usize; 2],
        builder: BlaBuilder,
        step: impl Fn(usize, &mut State) -> Step + Sync,
    ) -> Self {
        let shortest = ends[1].div_ceil(MAX_LEAVES).next_power_of_two().max(SHORTEST);
        let leaf = |state: &mut State, leaf: usize| {
            let mut single = |index: usize| {
                if ends.contains(&index) { None } else { builder.single(step(index, state)) }
            };
            let first = single(leaf * shortest + 1)?;
            (leaf * shortest + 2..=(leaf + 1) * shortest)
                .try_fold(first, |run, index| builder.then(run, single(index)?, 1))
        };
        let leaves = (0..ends[1] / shortest).into_par_iter().with_min_len(1024);
        let mut runs: Vec<Option<Run>> = leaves.map_init(State::default, leaf).collect();
        let mut skips = vec![BlaStep::NEVER; 2 * runs.len()];
        let mut span = 1;
        while !runs.is_empty() {
            for (slot, run) in skips[span - 1..].iter_mut().step_by(2 * span).zip(&runs) {
                let Some((skip, radius)) = *run else { continue };
                *slot =
                    BlaStep { size: (radius * std::f64::consts::FRAC_1_SQRT_2).exponent, ..skip };
            }
            let pairs = runs.as_chunks().0.par_iter().with_min_len(4096);
            runs = pairs.map(|[a, b]| builder.then((*a)?, (*b)?, span * shortest)).collect();
            span *= 2;
        }
        Self { skips, shift: shortest.ilog2() }
    }

    /// Returns the shortest skip that begins at `step`, if any does.
    #[inline(always)]
    pub fn shortest_at(&self, step: usize) -> Option<&BlaStep> {
        let is_start = step & ((1 << self.shift) - 1) == 1;
        if is_start { self.skips.get(2 * (step >> self.shift)) } else { None }
    }

    /// Returns the longest skip from `step`, and its length, for an offset whose parts are below
    /// 2^`size`.
    #[inline(always)]
    pub fn longest(&self, step: usize, size: i32) -> Option<(&BlaStep, usize)> {
        self.shortest_at(step)?;
        let leaf = step >> self.shift;
        let mut span = 1;
        let mut found = None;
        while let Some(skip) = (self.skips.get(2 * leaf + span - 1))
            .filter(|skip| leaf & (span - 1) == 0 && size <= skip.size)
        {
            found = Some((skip, span << self.shift));
            span *= 2;
        }
        found
    }
}
