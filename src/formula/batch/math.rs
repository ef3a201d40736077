//! Elementary functions of eight f64 at a time, to within about two last digits.
//!
//! They use only operations that round alike on every CPU and at every vector width. The
//! coefficients are Chebyshev fits. A rare argument, such as a subnormal one, goes to the scalar
//! definition, and takes no other lane with it.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LOG2_E, PI, SQRT_2, TAU};

use fearless_simd::{f64x8, mask64x8, prelude::*, u64x8};

use crate::formula::operation::{Binary, Unary, VAGUE_ANGLE};

/// ln 2 in two parts, of which the first has so few digits that its multiples are exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

/// Adding this to a small number rounds it, and leaves its biased exponent in the lowest bits.
const ROUNDER: f64 = (3u64 << 51) as f64 + 1023.0;

/// The odd and the even powers are summed apart, which halves the wait for the result.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: f64x8<S>, rising: [f64; N]) -> f64x8<S> {
    let square = x * x;
    let mut sums = [f64x8::splat(x.simd, rising[N - 1]); 2];
    sums[N % 2] = f64x8::splat(x.simd, rising[N - 2]);
    for power in (1..N - 2).rev() {
        sums[power % 2] = sums[power % 2] * square + rising[power];
    }
    (sums[1] + sums[0] * x) * x + rising[0]
}

/// Returns `usual`, but with the `exact` function of the `operands` in the `rare` lanes.
#[inline(always)]
fn patched<S: Simd>(
    usual: f64x8<S>,
    rare: mask64x8<S>,
    [a, b]: [f64x8<S>; 2],
    exact: fn(f64, f64) -> f64,
) -> f64x8<S> {
    #[cold]
    fn patch(values: &mut [f64; 8], rare: u64, [a, b]: [[f64; 8]; 2], exact: fn(f64, f64) -> f64) {
        for lane in (0..values.len()).filter(|lane| rare >> lane & 1 == 1) {
            values[lane] = exact(a[lane], b[lane]);
        }
    }
    if !rare.any_true() {
        return usual;
    }
    let mut values = usual.to_array();
    patch(&mut values, rare.to_bitmask(), [a.to_array(), b.to_array()], exact);
    f64x8::load_array(usual.simd, values)
}

#[inline(always)]
pub fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    const FIT: [f64; 10] = [
        0.5000000000000001,
        0.16666666666666669,
        0.0416666666666238,
        0.00833333333332984,
        0.0013888888917375846,
        0.00019841269863867344,
        2.480152104427419e-5,
        2.755726739413311e-6,
        2.762020804486119e-7,
        2.510083982963181e-8,
    ];
    // Past this size, the result overflows or underflows all the same.
    let most = f64x8::splat(x.simd, 750.0);
    let x = x.abs().simd_gt(most).select(most.copysign(x), x);
    let octaves = (x * LOG2_E + ROUNDER) - ROUNDER;
    let rest = x - octaves * LN_2[0] - octaves * LN_2[1];
    let near_one = rest * rest * polynomial(rest, FIT) + rest + 1.0;
    // The power of 2 is applied in halves, since it may be out of range itself.
    let half = octaves * 0.5 + ROUNDER;
    let other = octaves - (half - ROUNDER) + ROUNDER;
    near_one
        * (half.bitcast::<u64x8<S>>() << 52).bitcast::<f64x8<S>>()
        * (other.bitcast::<u64x8<S>>() << 52).bitcast::<f64x8<S>>()
}

#[inline(always)]
pub fn ln<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    const FIT: [f64; 7] = [
        0.666666666666667,
        0.39999999999899444,
        0.2857142862600327,
        0.22222211130259878,
        0.18182889455674947,
        0.15331710618210773,
        0.14616585424888623,
    ];
    const LEAST: u64 = FRAC_1_SQRT_2.to_bits();
    // x is 2^octaves times a mantissa between 1/√2 and √2.
    let bits = x.bitcast::<u64x8<S>>() + (1f64.to_bits() - LEAST);
    let octaves = ((bits >> 52) | (ROUNDER - 1023.0).to_bits()).bitcast::<f64x8<S>>() - ROUNDER;
    let excess = ((bits & ((1 << 52) - 1)) + LEAST).bitcast::<f64x8<S>>() - 1.0;
    // The logarithm is twice the atanh of this ratio. Its leading term is the exact `excess`.
    let ratio = excess / (excess + 2.0);
    let square = ratio * ratio;
    let shortfall = ratio * (excess - square * polynomial(square, FIT));
    let value = octaves * LN_2[0] + (excess - (shortfall - octaves * LN_2[1]));
    let value = x.simd_lt(f64::INFINITY).select(value, x);
    patched(value, x.simd_lt(f64::MIN_POSITIVE), [x; 2], |x, _| Unary::Ln.apply(x))
}

#[inline(always)]
pub fn phase<S: Simd>(angle: f64x8<S>) -> f64x8<S> {
    let turns = angle / TAU;
    let is_vague = angle.abs().simd_gt(VAGUE_ANGLE);
    patched(turns - turns.round_ties_even(), is_vague, [angle; 2], |a, _| Unary::Phase.apply(a))
}

/// Returns how far a phase is from the nearest half turn, and whether that is an odd one.
#[inline(always)]
fn folded<S: Simd>(turns: f64x8<S>) -> (f64x8<S>, mask64x8<S>) {
    let size = turns.abs();
    let is_behind = size.simd_gt(0.25);
    (is_behind.select(-size + 0.5, size), is_behind)
}

#[inline(always)]
pub fn sin_of_phase<S: Simd>(turns: f64x8<S>) -> f64x8<S> {
    const FIT: [f64; 9] = [
        TAU,
        -41.341702240399755,
        81.60524927607362,
        -76.70585975282492,
        42.058693925428685,
        -15.0946416761179,
        3.8199280942271643,
        -0.7177337921413454,
        0.10089695501646812,
    ];
    let (near, _) = folded(turns);
    let size = near * polynomial(near * near, FIT);
    size.simd_gt(1.0).select(f64x8::splat(turns.simd, 1.0), size).copysign(turns)
}

#[inline(always)]
pub fn cos_of_phase<S: Simd>(turns: f64x8<S>) -> f64x8<S> {
    const FIT: [f64; 9] = [
        1.0,
        -19.739208802178716,
        64.93939402266777,
        -85.45681720652034,
        60.24464134967237,
        -26.4262553864964,
        7.903488624557531,
        -1.7134856385866277,
        0.2730491551892733,
    ];
    let (near, is_behind) = folded(turns);
    let size = polynomial(near * near, FIT);
    is_behind.select(-size, size)
}

#[inline(always)]
pub fn atan2<S: Simd>(y: f64x8<S>, x: f64x8<S>) -> f64x8<S> {
    const FIT: [f64; 11] = [
        -0.3333333333333333,
        0.19999999999995516,
        -0.14285714284665682,
        0.11111111015187018,
        -0.0909090457530649,
        0.07692183125376892,
        -0.06664510525508936,
        0.05858140904866328,
        -0.050854078345894844,
        0.03923044778479309,
        -0.019175404711104935,
    ];
    let is_steep = y.abs().simd_gt(x.abs());
    let longer = is_steep.select(y, x).abs();
    let shorter = is_steep.select(x, y).abs();
    // Past a sixteenth of a turn, the angle is measured from the diagonal.
    let is_slanted = shorter.simd_gt(longer * (SQRT_2 - 1.0));
    let slope =
        is_slanted.select(shorter - longer, shorter) / is_slanted.select(shorter + longer, longer);
    let square = slope * slope;
    let angle = slope * square * polynomial(square, FIT) + slope;
    let angle = is_slanted.select(angle + FRAC_PI_4, angle);
    let angle = is_steep.select(-angle + FRAC_PI_2, angle);
    let angle = x.simd_lt(0.0).select(-angle + PI, angle);
    let is_extreme = longer.simd_lt(1e-300) | longer.simd_gt(1e300);
    let angle = y.simd_lt(0.0).select(-angle, angle);
    patched(angle, is_extreme, [y, x], |y, x| Binary::Atan2.apply(y, x))
}
