//! Numbers as other programs write them.

use std::fmt::Display;

use crate::error::{Place, Result};
use crate::formula::decimal;
use crate::limits;
use crate::math::big::{self, Big};
use crate::scene::write::quoted;

/// A plain number with all its digits. It displays as TOML.
#[derive(Clone)]
pub struct Decimal {
    pub exact: Big,
}

impl Decimal {
    pub fn of(exact: &Big) -> Self {
        Self { exact: exact.clone() }
    }

    pub fn near(value: f64) -> Self {
        Self { exact: big::from_f64(value) }
    }

    pub fn zero() -> Self {
        Self::near(0.0)
    }

    /// Reads `word`, which is a slice of `file`, in any spelling from `.5` to `−1.00E+014`.
    pub fn read(file: &Place, word: &str) -> Result<Self> {
        Self::parse(word).map_err(|why| file.of(word).error(why))
    }

    pub fn parse(word: &str) -> std::result::Result<Self, String> {
        let text = word.trim().replace(['−', '–'], "-");
        let shown: String = word.trim().chars().take(40).collect();
        if text.len() > limits::DIGITS {
            return Err(format!(
                "`{shown}…` is longer than the limit of {} characters",
                limits::DIGITS
            ));
        }
        // Rust's grammar for floats keeps out expressions, and the digit keeps out `inf` and `nan`.
        if text.parse::<f64>().is_err() || !text.contains(|letter: char| letter.is_ascii_digit()) {
            return Err(format!("`{shown}` is not a number"));
        }
        let value = decimal::evaluate(&text, text.len().max(big::PLAIN_DIGITS));
        value
            .map(|value| Self { exact: value.re })
            .map_err(|why| format!("`{shown}` is not a usable number: {why}"))
    }

    pub fn value(&self) -> f64 {
        big::to_f64(&self.exact)
    }

    pub fn is_zero(&self) -> bool {
        big::is_zero(&self.exact)
    }

    /// `height` divided by this magnification, which was read at `place`.
    pub fn divides(&self, height: u8, place: &Place) -> Result<Big> {
        if self.exact <= Big::ZERO {
            return Err(place.error("the magnification must be more than 0"));
        }
        Ok(big::from_f64(height.into()) / big::with_digits(self.exact.clone(), big::PLAIN_DIGITS))
    }

    /// As a number that f64 can hold, which was read at `place`.
    pub fn finite(&self, place: &Place) -> Result<f64> {
        Some(self.value())
            .filter(|value| value.is_finite())
            .ok_or_else(|| place.error("this number is past the limit of 1.8e308"))
    }
}

/// The height of a view that is 4 high at a `zoom` of 1, or with none. The zoom was read at `place`.
pub fn height_at(zoom: Option<Decimal>, place: &Place) -> Result<Big> {
    zoom.map_or(Ok(big::from_f64(4.0)), |zoom| zoom.divides(4, place))
}

impl Display for Decimal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = big::to_text(&self.exact);
        let is_short = text.len() <= 17 && big::magnitude(&self.exact).abs() < 300;
        f.write_str(&if is_short { text } else { quoted(&text) })
    }
}
