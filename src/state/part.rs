//! One of the equal shares of a picture.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::limits;

/// The Kth of N equal shares of a picture: a range of its orbit's steps, or else of its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    number: u32,
    count: u32,
}

impl Part {
    /// All of the picture.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Makes part `number`, from 1, of `count`.
    pub fn new(number: u32, count: u32) -> Result<Self> {
        if count > limits::PARTS {
            return Err(Error::input(format!(
                "{count} parts are past the limit of {}",
                limits::PARTS
            )));
        }
        if !(1..=count).contains(&number) {
            let error = Error::input(format!("there is no part {number} of {count}"));
            return Err(error.help("parts are numbered from 1, as in 1/8 to 8/8"));
        }
        Ok(Self { number, count })
    }

    /// Returns its number, from 1.
    pub fn number(self) -> u32 {
        self.number
    }

    /// Returns how many parts make the whole.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Returns this share of `total` things. Equal fractions give equal ends, so unlike splits fit
    /// together.
    pub(crate) fn of(self, total: u64) -> Range<u64> {
        let end =
            |parts: u32| (u128::from(total) * u128::from(parts) / u128::from(self.count)) as u64;
        end(self.number - 1)..end(self.number)
    }
}

impl FromStr for Part {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(number, count)| number.trim().parse().ok().zip(count.trim().parse().ok()));
        let (number, count) = numbers.ok_or_else(|| {
            Error::input(format!("`{text}` is not a part")).help("write K/N, as in 3/8")
        })?;
        Self::new(number, count)
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
