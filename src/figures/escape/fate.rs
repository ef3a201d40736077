//! Follows one point under a built-in formula, and tells how its orbit ends.

use fearless_simd::Level;
use glam::DVec2;

use super::keys::Escape;
use crate::error::{Error, Result};
use crate::formula::decimal;
use crate::limits;
use crate::math::big;
use crate::math::complex_exp::ComplexExp;
use crate::math::fixed_point_orbit::FixedPointOrbit;
use crate::scene::Sampling;

/// This many steps are taken where the scene sets no limit.
const DEFAULT_STEPS: u32 = 1_000_000;

/// The fewest and the most points that are kept where the scene gives no `samples`.
const PRINTED_POINTS: (usize, usize) = (12, 1000);

const MAX_POINTS: u64 = 10_000_000;

/// An escaped point is shown until it is this far out.
const PLAINLY_GONE: f64 = 50.0;

/// How a sequence ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// It passes the escape radius.
    Escapes {
        /// The first step that is past it.
        count: u32,
    },
    /// It lands on a cycle, or is drawn to one.
    Repeats {
        /// The cycle's length, which is 1 for a fixed point.
        period: u32,
    },
    /// Neither happened within the iteration limit.
    Undecided,
}

/// The orbit of one point of an escape-time scene.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sequence {
    /// Its first points, from z_0, as real and imaginary parts: the scene's `samples` steps if it
    /// gives any, and else up to 1,000.
    pub points: Vec<[f64; 2]>,
    /// How it ends.
    pub fate: Fate,
    /// The steps that it took to find that out.
    pub steps: u32,
}

impl Sequence {
    pub(crate) fn of(escape: &Escape, sampling: &Sampling, point: &str) -> Result<Self> {
        let unusable = |why: String| {
            Error::input(format!("the point is not usable: {why}"))
                .help("write one such as -0.75+0.1i")
        };
        let digits = big::PLAIN_DIGITS + point.len();
        let value = decimal::evaluate(point, digits).map_err(unusable)?;
        let parts = [&value.re, &value.im];
        if parts.iter().any(|part| big::to_f64(part).abs() > limits::ESCAPE_VIEW) {
            return Err(unusable(format!("it is past the limit of {:e}", limits::ESCAPE_VIEW)));
        }
        let depth = parts.map(|part| (-big::magnitude(part)).clamp(0, limits::DEPTH) as usize);
        let bits = 4 * (digits + depth[0].max(depth[1]));
        let map = escape
            .map()
            .ok_or_else(|| Error::input("only a built-in formula's points can be followed"))?;
        let orbit = || FixedPointOrbit::new(map, &value, escape.julia.as_ref(), bits, Level::new());

        let (fate, steps) = decide(
            orbit(),
            escape.iterations.map_or(DEFAULT_STEPS, |limit| limit.min(u32::MAX.into()) as u32),
            bits,
        );
        let usual = (steps as usize).clamp(PRINTED_POINTS.0, PRINTED_POINTS.1)
            + if matches!(fate, Fate::Escapes { .. }) { PRINTED_POINTS.0 } else { 0 };
        let wanted = sampling.samples.map_or(usual, |samples| samples.min(MAX_POINTS) as usize);
        let mut orbit = orbit();
        let mut points = Vec::new();
        loop {
            let z = orbit.point().in_units(0) + 0.0;
            points.push(z.into());
            if points.len() > wanted
                || z.length() > PLAINLY_GONE && orbit.headroom().mantissa.x < 0.0
            {
                return Ok(Self { points, fate, steps });
            }
            orbit.step();
        }
    }
}

/// Returns the orbit's fate, and the steps that it took to find. Each point is compared with the
/// one at the last power of two (Brent's method).
fn decide(mut orbit: FixedPointOrbit, limit: u32, bits: usize) -> (Fate, u32) {
    let mut earlier = (0, orbit.snapshot(), orbit.point().in_units(0));
    let mut multiplier = ComplexExp::ONE;
    for step in 0..=limit {
        let point = orbit.point();
        if orbit.headroom().mantissa.x < 0.0 {
            return (Fate::Escapes { count: step }, step);
        }
        let gap = point.in_units(0).distance(earlier.2);
        let derivative = multiplier.in_units(0);
        // A point that crawls past a parabolic one also barely moves, but its multiplier is as
        // near to 1 as the root of the gap, so Newton's method would find no cycle there.
        let is_drawn_in = gap < 1e-12
            && derivative.length() < 1.0
            && gap < 1e-4 * derivative.distance_squared(DVec2::X);
        if step > earlier.0 && (is_drawn_in || orbit.is_near(&earlier.1, -(bits as i32))) {
            return (Fate::Repeats { period: min_period(orbit, step - earlier.0) }, step);
        }
        if step.is_power_of_two() {
            earlier = (step, orbit.snapshot(), point.in_units(0));
            multiplier = ComplexExp::ONE;
        }
        let creases = orbit.step().map(|crease| crease.mantissa.x);
        multiplier = orbit.map.derivative(point, creases.into()).apply(multiplier);
    }
    (Fate::Undecided, limit)
}

/// Returns the true period, which divides `multiple`. An orbit that spirals in comes back closer
/// after several turns than after one.
fn min_period(mut orbit: FixedPointOrbit, multiple: u32) -> u32 {
    let first = orbit.point().in_units(0);
    let returns = |period: &u32| {
        orbit.step();
        multiple.is_multiple_of(*period) && orbit.point().in_units(0).distance(first) < 1e-8
    };
    (1..multiple).find(returns).unwrap_or(multiple)
}
