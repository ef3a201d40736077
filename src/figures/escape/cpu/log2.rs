//! A base-2 logarithm. Unlike the system's, it turns into vector code and is alike on every machine.

use crate::math::complex_exp::{exponent_of, power_of_two};

/// Good to 2e-6.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    let exponent =
        (value.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((value.to_bits() as i32 - (exponent << 23)) as u32);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    exponent as f32
        + 2.0 * std::f32::consts::LOG2_E * ratio * (1.0 + square * (1.0 / 3.0 + square * 0.2))
}

/// [`log2`] of any normal f64.
#[inline(always)]
pub fn log2_f64(norm: f64) -> f32 {
    let exponent = exponent_of(norm);
    exponent as f32 + log2((norm * power_of_two(-exponent)) as f32)
}
