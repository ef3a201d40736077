//! Decimal numbers of any length, so that typed digits stay exact.

use dashu_float::DBig;
use dashu_int::IBig;

pub type Big = DBig;

/// This many digits are carried where the result is bound for an `f64`.
pub const PLAIN_DIGITS: usize = 40;

/// Rounds `value` to `digits`, and sets it to work with that many.
pub fn with_digits(value: Big, digits: usize) -> Big {
    value.with_precision(digits).value()
}

/// Returns the shortest decimal that reads back as `value`, or zero if that is not finite.
pub fn from_f64(value: f64) -> Big {
    with_digits(format!("{value:e}").parse().unwrap_or(Big::ZERO), PLAIN_DIGITS)
}

/// Returns the nearest `f64`: infinite or zero past its range.
pub fn to_f64(value: &Big) -> f64 {
    let repr = value.repr();
    format!("{}e{}", repr.significand(), repr.exponent()).parse().unwrap_or(f64::NAN)
}

pub fn is_zero(value: &Big) -> bool {
    value.repr().significand().is_zero()
}

/// Returns the power of ten of the leading digit: 2 for 345, and 0 for zero.
pub fn magnitude(value: &Big) -> isize {
    if is_zero(value) { 0 } else { value.repr().exponent() + value.repr().digits() as isize - 1 }
}

pub fn power_of_ten(exponent: isize) -> Big {
    with_digits(Big::from_parts(IBig::ONE, exponent), PLAIN_DIGITS)
}

/// Rounds `value` to the nearest multiple of 10^`exponent`.
pub fn round_to(value: &Big, exponent: isize) -> Big {
    let digits = value.precision().max(PLAIN_DIGITS);
    with_digits((value.clone() >> exponent).round() << exponent, digits)
}

/// Writes every digit of `value`, with an exponent where that is shorter.
pub fn to_text(value: &Big) -> String {
    if is_zero(value) {
        return "0".to_owned();
    }
    let signed = value.repr().significand().to_string();
    let (sign, digits) = signed.split_at(usize::from(signed.starts_with('-')));
    let power = magnitude(value);
    let with_point = |whole: usize| match digits.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{sign}{whole}.{fraction}"),
        _ => format!("{sign}{digits:0<whole$}"),
    };
    match power {
        0..=6 => with_point(power as usize + 1),
        -4..=-1 => format!("{sign}0.{}{digits}", "0".repeat((-power - 1) as usize)),
        _ => format!("{}e{power}", with_point(1)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_keeps_every_digit() {
        for text in
            ["0", "-12.5", "1200", "0.00123", "-1.5e-9", "4e-1000", "1.000000000000000000001"]
        {
            assert_eq!(to_text(&text.parse().unwrap()), text);
        }
        assert_eq!(to_text(&round_to(&from_f64(-0.123456), -3)), "-0.123");
        assert_eq!(to_text(&round_to(&from_f64(1e-30), -3)), "0");
    }
}
