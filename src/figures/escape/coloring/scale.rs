//! What `color.period` is measured along, which lets a scene have another program's colours.
//!
//! A cell's value is its `measure` plus the `shift`. Any `ranges` replace that by the number of its
//! range, bands round it down, and the `transfer` bends it. The period is in units of the result.

use crate::error::Result;
use crate::scene::reader::{Reader, Table};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Measure {
    /// The smooth count, but the whole one for bands.
    #[default]
    Count,
    /// The smooth count for bands too. They then lie where another escape radius would put them.
    Smooth,
    /// How much the count would rise over the picture's width, at the cell's slope.
    Steepness,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Transfer {
    #[default]
    Linear,
    Sqrt,
    Cbrt,
    FourthRoot,
    Log,
    LogLog,
    Atan,
}

const MEASURES: [(&str, Measure); 3] =
    [("count", Measure::Count), ("smooth", Measure::Smooth), ("steepness", Measure::Steepness)];

const TRANSFERS: [(&str, Transfer); 7] = [
    ("linear", Transfer::Linear),
    ("sqrt", Transfer::Sqrt),
    ("cbrt", Transfer::Cbrt),
    ("fourth-root", Transfer::FourthRoot),
    ("log", Transfer::Log),
    ("log-log", Transfer::LogLog),
    ("atan", Transfer::Atan),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct CountScale {
    pub measure: Measure,
    shift: f64,
    /// The values at which the second range begins, the third, and so on.
    ranges: Vec<f64>,
    transfer: Transfer,
}

impl CountScale {
    pub fn read(colors: &Table<'_>) -> Result<Self> {
        Ok(Self {
            measure: colors.read("measure", |key| key.option(&MEASURES))?.unwrap_or_default(),
            shift: colors.number("shift")?,
            ranges: colors.read("ranges", read_ranges)?.unwrap_or_default(),
            transfer: colors.read("transfer", |key| key.option(&TRANSFERS))?.unwrap_or_default(),
        })
    }

    /// Whether a cell's value is its count.
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    /// Whether bands have whole values.
    pub fn is_linear(&self) -> bool {
        self.transfer == Transfer::Linear
    }

    /// The value of a cell whose measure is `measured`.
    #[inline]
    pub fn value(&self, measured: f64, has_bands: bool) -> f64 {
        let value = self.range_of(measured + self.shift);
        let value = if has_bands { value.floor() } else { value };
        match self.transfer {
            Transfer::Linear => value,
            Transfer::Sqrt => value.max(0.0).sqrt(),
            Transfer::Cbrt => libm::cbrt(value.max(0.0)),
            Transfer::FourthRoot => value.max(0.0).sqrt().sqrt(),
            Transfer::Log => libm::log(value.max(1.0)),
            Transfer::LogLog => libm::log1p(libm::log1p(value.max(0.0))),
            Transfer::Atan => libm::atan(value),
        }
    }

    /// The number of a value's range, and the share of that range below it. Past the last of
    /// `ranges`, each is one long.
    fn range_of(&self, value: f64) -> f64 {
        let next = self.ranges.partition_point(|start| *start <= value);
        match (next.checked_sub(1).map(|own| self.ranges[own]), self.ranges.get(next)) {
            (None, None) => value,
            (None, Some(_)) => 0.0,
            (Some(start), None) => next as f64 + (value - start),
            (Some(start), Some(end)) => next as f64 + (value - start) / (end - start),
        }
    }
}

fn read_ranges(reader: &Reader<'_>) -> Result<Vec<f64>> {
    let mut ranges: Vec<f64> = Vec::new();
    for item in reader.list("[10, 20, 50]")? {
        let start = item.number_in(-1e4..=1e13)?;
        if ranges.last().is_some_and(|before| *before >= start) {
            return Err(item.fault("must be higher than the number before it"));
        }
        ranges.push(start);
    }
    Ok(ranges)
}
