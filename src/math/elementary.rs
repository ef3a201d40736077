//! Functions of an f64 for loops that should become vector code. Unlike the system's, they do that,
//! and are alike on every machine.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// Returns x (1 + s/3 + s^2/5 + ...), to about 1e-12 of x where `s` is within 0.04 of 0.
#[inline(always)]
fn odd_series(x: f64, s: f64) -> f64 {
    let square = s * s;
    let low = 1.0 + s * (1.0 / 3.0) + square * (1.0 / 5.0 + s * (1.0 / 7.0));
    let high = 1.0 / 9.0 + s * (1.0 / 11.0) + square * (1.0 / 13.0 + s * (1.0 / 15.0));
    x * (low + square * square * high)
}

/// Returns the natural logarithm of a `value` that is at least 1.
#[inline(always)]
pub fn ln(value: f64) -> f64 {
    /// Whole numbers lie in the lowest bits of this, which spares a conversion that AVX2 lacks.
    const WHOLE: f64 = (1u64 << 52) as f64;
    let exponent = value.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) >> 52;
    let mantissa = f64::from_bits(value.to_bits().wrapping_sub(exponent << 52));
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let exponent = f64::from_bits(WHOLE.to_bits() | exponent) - WHOLE;
    exponent * LN_2 + odd_series(2.0 * ratio, ratio * ratio)
}

/// Returns the arc tangent. Halving the angle three times brings it within reach of the series.
#[inline(always)]
pub fn atan(value: f64) -> f64 {
    let halved = |slope: f64| slope / (1.0 + (1.0 + slope * slope).sqrt());
    let slope = halved(halved(halved(value)));
    odd_series(8.0 * slope, -slope * slope)
}

/// Returns the cube root of a `value` in the range of f32, above 0. A third of its exponent is
/// right to 6%, and three of Halley's steps do the rest.
#[inline(always)]
pub fn cbrt(value: f64) -> f64 {
    let guess = f32::from_bits((value as f32).to_bits() / 3 + (1f32.to_bits() / 3) * 2);
    let step = |root: f64| {
        let cube = root * root * root;
        root * (cube + 2.0 * value) / (2.0 * cube + value)
    };
    step(step(step(guess.into())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_library() {
        for value in (-300..400).map(|step| 1.07f64.powi(step)) {
            let pairs = [
                (ln(1.0 + value), libm::log1p(value)),
                (atan(-value), libm::atan(-value)),
                (cbrt(value) / libm::cbrt(value), 1.0),
            ];
            assert!(pairs.iter().all(|(own, it)| (own - it).abs() < 1e-11), "{value}: {pairs:?}");
        }
    }
}
