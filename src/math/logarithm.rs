//! A logarithm for loops that should become vector code.

/// Returns the base-2 logarithm to within 2e-6. Unlike the system's, it turns into vector code and
/// is alike on every machine.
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
