//! Numbers as other programs write them.

use std::fmt::Display;

use crate::error::{Place, Result};
use crate::formula::decimal;
use crate::limits;
use crate::math::big::{self, Big};
use crate::scene::Node;

/// A plain number with all its digits.
#[derive(Clone)]
pub struct Decimal {
    pub exact: Big,
    /// This is where it was read, or the place of the number that it was worked out from.
    pub place: Place,
}

impl Decimal {
    pub fn new(exact: Big, place: &Place) -> Self {
        Self { exact, place: place.clone() }
    }

    pub fn near(value: f64) -> Self {
        Self { exact: big::from_f64(value), place: Place::unknown() }
    }

    /// Makes a number of a `value` that is worked out from this one, which is to blame if it is
    /// wrong.
    pub fn derived(&self, value: f64) -> Self {
        Self::new(big::from_f64(value), &self.place)
    }

    pub fn zero() -> Self {
        Self::near(0.0)
    }

    /// Reads `word`, which is a slice of `file`, in any spelling from `.5` to `−1.00E+014`.
    pub fn read(file: &Place, word: &str) -> Result<Self> {
        Self::read_at(&file.of(word), word)
    }

    /// Reads a `word` that stands at `place`.
    pub fn read_at(place: &Place, word: &str) -> Result<Self> {
        Self::parse(word, place).map_err(|why| place.error(why))
    }

    pub fn parse(word: &str, place: &Place) -> std::result::Result<Self, String> {
        let text = word.trim().replace(['−', '–'], "-");
        let shown: String = word.trim().chars().take(40).collect();
        let limit = limits::DIGITS;
        if text.len() > limit {
            return Err(format!("`{shown}…` is longer than the limit of {limit} characters"));
        }
        // Rust's grammar for floats keeps out expressions, and the digit keeps out `inf` and `nan`.
        if text.parse::<f64>().is_err() || !text.contains(|letter: char| letter.is_ascii_digit()) {
            return Err(format!("`{shown}` is not a number"));
        }
        let value = decimal::evaluate(&text, text.len().max(big::PLAIN_DIGITS))
            .map_err(|why| format!("`{shown}` is not a usable number: {why}"))?;
        Ok(Self::new(value.re, place))
    }

    pub fn value(&self) -> f64 {
        big::to_f64(&self.exact)
    }

    pub fn is_zero(&self) -> bool {
        big::is_zero(&self.exact)
    }

    /// Divides a view's `height` by this magnification.
    pub fn divides(&self, height: u8) -> Result<Self> {
        if self.exact <= Big::ZERO {
            return Err(self.place.error("the magnification must be more than 0"));
        }
        let divisor = big::with_digits(self.exact.clone(), big::PLAIN_DIGITS);
        Ok(Self::new(big::from_f64(height.into()) / divisor, &self.place))
    }

    /// Returns the value, and refuses one that f64 cannot hold.
    pub fn finite(&self) -> Result<f64> {
        match self.value() {
            value if value.is_finite() => Ok(value),
            _ => Err(self.place.error("this number is past the limit of 1.8e308")),
        }
    }
}

/// Returns [`Decimal::finite`] of each number.
pub fn finite_values<const N: usize>(numbers: [Decimal; N]) -> Result<[f64; N]> {
    let mut values = [0.0; N];
    for (value, number) in values.iter_mut().zip(numbers) {
        *value = number.finite()?;
    }
    Ok(values)
}

impl Display for Decimal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&big::to_text(&self.exact))
    }
}

impl From<Decimal> for Node {
    /// A long number becomes a text, of which other programs' TOML readers keep every digit.
    fn from(number: Decimal) -> Self {
        let text = big::to_text(&number.exact);
        let is_short = text.len() <= 17 && big::magnitude(&number.exact).abs() < 300;
        let node = if is_short { Self::number(text) } else { text.into() };
        node.at(&number.place)
    }
}
