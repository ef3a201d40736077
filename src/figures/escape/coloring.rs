//! The keys that escape time adds to `[color]`.

use std::ops::RangeInclusive;

use super::tint::{Tint, Trap};
use crate::error::Result;
use crate::math::elementary::{atan, cbrt, ln};
use crate::scene::levels::LEVELS;
use crate::scene::{Parameter, Reader, Scale, Table};

pub const PERIODS: RangeInclusive<f64> = 1e-3..=1e12;

pub const COLORS: &[Parameter] = &[
    Parameter::new("by", "`smooth`, `bands` for one colour to each count, or [`stripes`, `trap` or `root`](escape-time.md#colours-from-the-orbit)").or_else("`smooth`, but `root` for Newton's method"),
    Parameter::new("shading", "`distance` darkens the cells next to the set; or `none`. Adding it changes the Field").one_of(&["distance", "none"])
        .or_else("`distance`, but `none` for bands and for a typed formula"),
    Parameter::new("shading_width", "How far from the set that shading reaches, in pixels").or(1.0).within(0.01..=1.0),
    Parameter::new("cycles", "Multiplies how fast the counts run through the palette")
        .or(1.0)
        .within(1e-3..=1e3)
        .slider("cycles", 0.2..=6.0, Scale::Linear),
    Parameter::new("period", "Iterations for each turn of the palette, which then [repeats evenly](escape-time.md#a-fixed-period)")
        .or_else("The pace is fitted to the view")
        .within(PERIODS),
    Parameter::new("measure", "With a `period`, [what it measures](escape-time.md#a-fixed-period): `count`, `smooth` or `steepness`").one_of(&["count", "smooth", "steepness"]).or_else("`count`"),
    Parameter::new("shift", "With a `period`, is added to that measure").or(0.0).within(-1e6..=1e6),
    Parameter::new("ranges", "With a `period`, the rising values at which the second range begins, the third, and so on. Each range then counts as 1"),
    Parameter::new("transfer", "With a `period`, bends the result: `linear`, `sqrt`, `cbrt`, `fourth-root`, `log`, `log-log` or `atan`").one_of(&["linear", "sqrt", "cbrt", "fourth-root", "log", "log-log", "atan"]).or_else("`linear`"),
    Parameter::new("pace", "Rising pairs `[count, turns]` that place the counts below `levels.low` in the palette. A [dive](animation.md#zoom-movies) has them"),
    Parameter::new("offset", "Where in the palette the counts begin, in turns")
        .or(0.0)
        .slider("offset", 0.0..=1.0, Scale::Linear),
    Parameter::new("slope", "How strongly the counts are lit from one side, as if they were heights")
        .or(0.0)
        .within(0.0..=1.0)
        .slider("slope", 0.0..=1.0, Scale::Linear),
    Parameter::new("light", "Where that light comes from, in degrees anticlockwise from the right").or(135.0),
    Parameter::new("stripes", "With `by = \"stripes\"`, the stripes in each turn of z").or(4.0).within(1.0..=32.0),
    Parameter::new("trap", "With `by = \"trap\"`, the shape: `point`, `cross` or `ring`").one_of(&["point", "cross", "ring"]).or_else("`cross`"),
    Parameter::new("inside", "`nearest` colours the set itself, by how near each orbit comes to 0; or `none`").one_of(&["nearest", "none"]).or_else("`none`"),
    LEVELS,
];

/// What chooses a cell's place in the palette.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum By {
    Smooth,
    Bands,
    Stripes,
    Trap,
    /// The point where the orbit ends.
    Root,
}

pub const COLORINGS: [(&str, By); 5] = [
    ("smooth", By::Smooth),
    ("bands", By::Bands),
    ("stripes", By::Stripes),
    ("trap", By::Trap),
    ("root", By::Root),
];

#[derive(Clone, Debug)]
pub struct Coloring {
    pub by: By,
    /// Whether cells near the set fade to its colour.
    pub has_shading: bool,
    pub shading_width: f32,
    pub cycles: f64,
    pub period: Option<f64>,
    /// What the period is measured along. It is plain where there is none.
    pub scale: CountScale,
    /// Pairs of a count and its place in the palette, in turns.
    pub pace: Vec<[f64; 2]>,
    pub offset: f64,
    pub slope: f64,
    /// The direction of the light, in degrees.
    pub light: f64,
    pub has_inside: bool,
    stripes: u32,
    trap: Trap,
}

impl Coloring {
    pub fn read(colors: &Table<'_>, default: By, is_typed: bool) -> Result<Self> {
        let by = |reader: &Reader<'_>| match reader.option(&COLORINGS)? {
            By::Root if !is_typed => Err(reader
                .fault("needs `escape.newton` or a typed formula, whose orbits can end at a root")),
            by => Ok(by),
        };
        let by = colors.read("by", by)?.unwrap_or(default);
        let switch = |key: &str, on: &str| {
            colors.read(key, |reader| {
                if reader.is_flag() {
                    reader.flag()
                } else {
                    reader.option(&[(on, true), ("none", false)])
                }
            })
        };
        let traps = [("point", Trap::Point), ("cross", Trap::Cross), ("ring", Trap::Ring)];
        let period = colors.given_number("period")?;
        let scale = CountScale::read(colors)?;
        Ok(Self {
            by,
            has_shading: switch("shading", "distance")?.unwrap_or(by != By::Bands && !is_typed),
            shading_width: colors.number("shading_width")? as f32,
            cycles: colors.number("cycles")?,
            period,
            scale: if period.is_some() { scale } else { CountScale::default() },
            pace: colors.read("pace", read_pace)?.unwrap_or_default(),
            offset: colors.number("offset")?,
            slope: colors.number("slope")?,
            light: colors.number("light")?,
            has_inside: switch("inside", "nearest")?.unwrap_or(false),
            stripes: colors.whole_number("stripes")?,
            trap: colors.read("trap", |reader| reader.option(&traps))?.unwrap_or(Trap::Cross),
        })
    }

    pub fn tint(&self) -> Option<Tint> {
        match self.by {
            By::Stripes => Some(Tint::Stripes(self.stripes)),
            By::Trap => Some(Tint::Trap(self.trap)),
            By::Smooth | By::Bands | By::Root => None,
        }
    }

    /// Returns the bands in one turn of the palette, where no period is given. It is a whole
    /// number.
    #[inline]
    pub fn bands(&self) -> f64 {
        (12.0 / self.cycles).round().max(2.0)
    }

    /// Returns whether a cell's colour follows the slope of the counts.
    pub fn follows_steepness(&self) -> bool {
        self.follows_counts() && self.scale.measure == Measure::Steepness
    }

    /// Returns whether the colours come from the counts alone.
    pub fn follows_counts(&self) -> bool {
        matches!(self.by, By::Smooth | By::Bands)
    }
}

fn read_pace(reader: &Reader<'_>) -> Result<Vec<[f64; 2]>> {
    let mut pace: Vec<[f64; 2]> = Vec::new();
    for pair in reader.list("[[0, 0], [100, 1]]")? {
        let [count, turns] = pair.pair("[100, 1]")?;
        let [count, turns] = [count.number_in(-100.0..=2e12)?, turns.number_in(-1e9..=1e9)?];
        if pace.last().is_some_and(|[before, _]| *before >= count) {
            return Err(pair.fault("must have a higher count than the pair before it"));
        }
        pace.push([count, turns]);
    }
    Ok(pace)
}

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
pub enum Transfer {
    #[default]
    Linear,
    Sqrt,
    Cbrt,
    FourthRoot,
    Log,
    LogLog,
    Atan,
}

impl Transfer {
    #[inline(always)]
    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Sqrt => value.max(0.0).sqrt(),
            Self::Cbrt => cbrt(value.max(1e-36)),
            Self::FourthRoot => value.max(0.0).sqrt().sqrt(),
            Self::Log => ln(value.max(1.0)),
            Self::LogLog => ln(1.0 + ln(1.0 + value.max(0.0))),
            Self::Atan => atan(value),
        }
    }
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

/// What `color.period` is measured along, which lets a scene have another program's colours.
///
/// A cell's value is its `measure` plus the `shift`. Any `ranges` replace that by the number of its
/// range, bands round it down, and the `transfer` bends it. The period is in units of the result.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CountScale {
    pub measure: Measure,
    pub shift: f64,
    /// The values at which the second range begins, the third, and so on.
    pub ranges: Vec<f64>,
    pub transfer: Transfer,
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

    /// Returns whether bands have whole values.
    pub fn is_linear(&self) -> bool {
        self.transfer == Transfer::Linear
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
