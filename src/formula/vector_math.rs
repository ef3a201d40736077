//! Elementary functions of sixteen f32 at a time, to about 2e-7.
//!
//! They use only operations that round alike on every CPU and at every vector width. The
//! coefficients are minimax fits.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E, PI, TAU};

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

use crate::math::stream::{self, GOLDEN};

/// Past this, an f32 holds an angle to no better than a degree.
const VAGUE_ANGLE: f32 = 131_072.0;

#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: f32x16<S>, rising: [f32; N]) -> f32x16<S> {
    let mut sum = f32x16::splat(x.simd, rising[N - 1]);
    for coefficient in rising[..N - 1].iter().rev() {
        sum = sum * x + *coefficient;
    }
    sum
}

/// The instructions for a minimum and a maximum differ on NaN from one CPU to another, so this and
/// [`greater`] are spelled out. They keep a NaN only in `a`.
#[inline(always)]
fn lesser<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    b.simd_lt(a).select(b, a)
}

#[inline(always)]
fn greater<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    b.simd_gt(a).select(b, a)
}

#[inline(always)]
pub fn min<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    b.simd_eq(b).select(lesser(a, b), b)
}

#[inline(always)]
pub fn max<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    b.simd_eq(b).select(greater(a, b), b)
}

/// Reduces an angle to a share of a turn. A huge one would round to a whole number of turns, and
/// have no sine. It gets a scrambled phase instead, as in effect it has in f64.
#[inline(always)]
pub fn phase<S: Simd>(angle: f32x16<S>) -> f32x16<S> {
    let turns = angle * (1.0 / TAU);
    let scrambled = (angle.bitcast::<u32x16<S>>() * GOLDEN).bitcast::<i32x16<S>>();
    let scrambled = scrambled.to_float::<f32x16<S>>() * (1.0 / 4_294_967_296.0);
    angle.abs().simd_gt(VAGUE_ANGLE).select(scrambled, turns - turns.round_ties_even())
}

/// Returns the sine of at most a quarter of a turn either way.
#[inline(always)]
fn sin_near_zero<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    turns * polynomial(turns * turns, [TAU, -41.341_682, 81.602_486, -76.581_4, 39.761_616])
}

#[inline(always)]
pub fn sin_of_phase<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let size = turns.abs();
    sin_near_zero(lesser(size, -size + 0.5).copysign(turns))
}

#[inline(always)]
pub fn cos_of_phase<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    sin_near_zero(-turns.abs() + 0.25)
}

#[inline(always)]
pub fn atan2<S: Simd>(y: f32x16<S>, x: f32x16<S>) -> f32x16<S> {
    const FIT: [f32; 8] = [
        1.0,
        -0.333_320_95,
        0.199_713_74,
        -0.140_294_13,
        0.099_427_395,
        -0.059_904_426,
        0.024_556_912,
        -0.004_780_394_5,
    ];
    let across = x.abs();
    let up = y.abs();
    let is_steep = up.simd_gt(across);
    let longer = greater(is_steep.select(up, across), f32x16::splat(x.simd, f32::MIN_POSITIVE));
    let slope = is_steep.select(across, up) / longer;
    let angle = slope * polynomial(slope * slope, FIT);
    let angle = is_steep.select(-angle + FRAC_PI_2, angle);
    let angle = x.simd_lt(0.0).select(-angle + PI, angle);
    y.simd_lt(0.0).select(-angle, angle)
}

#[inline(always)]
pub fn exp<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    const FIT: [f32; 6] =
        [1.0, 0.693_146_94, 0.240_221_2, 0.055_507_135, 0.009_675_541, 0.001_327_646_7];
    // At the two ends, the exponent's bits make 0 and infinity.
    let octaves = greater(x * LOG2_E, f32x16::splat(x.simd, -127.0));
    let octaves = lesser(octaves, f32x16::splat(x.simd, 128.0));
    let whole = octaves.round_ties_even();
    let power = ((whole.to_int::<i32x16<S>>() + 127) << 23).bitcast::<f32x16<S>>();
    power * polynomial(octaves - whole, FIT)
}

#[inline(always)]
pub fn ln<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    // x is 2^octaves times a mantissa between 1/√2 and √2.
    let bits = x.bitcast::<i32x16<S>>();
    let octaves = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = (bits - (octaves << 23)).bitcast::<f32x16<S>>();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let near_one = ratio * polynomial(ratio * ratio, [2.000_000_2, 0.666_521_3, 0.413_003_12]);
    let value = octaves.to_float::<f32x16<S>>() * LN_2 + near_one;
    let not_positive = x
        .simd_eq(0.0)
        .select(f32x16::splat(x.simd, f32::NEG_INFINITY), f32x16::splat(x.simd, f32::NAN));
    x.simd_gt(0.0).select(x.simd_lt(f32::INFINITY).select(value, x), not_positive)
}

/// The twin of [`stream::draw`].
#[inline(always)]
pub fn random<S: Simd>(state: u32x16<S>, index: u32) -> f32x16<S> {
    let bits = stream::mix_lanes(state + stream::draw_offset(index));
    (bits >> 8).bitcast::<i32x16<S>>().to_float::<f32x16<S>>() * (1.0 / 16_777_216.0)
}
