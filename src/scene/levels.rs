//! `color.levels`: what exposure and colours are fitted to, which is otherwise measured.

use super::Scene;
use super::reader::Reader;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Levels {
    Hits(Crowding),
    Escapes(Counts),
}

/// How an orbit's samples crowd together, in terms that hold at any size of picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crowding {
    /// The share of all samples in a typical lit box, or 0 for a figure of separate points.
    pub share: f64,
    /// That box's side, in heights of the view.
    pub side: f64,
    /// A box k times wider takes k^thinning times the samples.
    pub thinning: f64,
    /// How many times denser than typical the brightest boxes are.
    pub contrast: f64,
    /// Of the lit boxes.
    pub dimension: f64,
}

/// The escape counts in view, which colours are spread over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counts {
    pub low: f64,
    /// From the low ones to the median.
    pub spread: f64,
}

impl Crowding {
    pub const KEYS: [&str; 5] = ["share", "side", "thinning", "contrast", "dimension"];

    /// Separate points, each of which should show however seldom it is hit.
    pub const SPARSE: Self =
        Self { share: 0.0, side: 1.0, thinning: 0.0, contrast: 1.0, dimension: 0.0 };
}

impl Counts {
    pub const KEYS: [&str; 2] = ["low", "spread"];
}

impl Levels {
    pub(super) fn read_hits(reader: &Reader<'_>) -> Result<Self> {
        let table = reader.table(&Crowding::KEYS)?;
        let number =
            |key: &str, least: f64, most: f64| table.require(key, "1")?.number_in(least..=most);
        Ok(Self::Hits(Crowding {
            share: number("share", 0.0, 2.0)?,
            side: number("side", 1e-9, 1e9)?,
            thinning: number("thinning", 0.0, 16.0)?,
            contrast: number("contrast", 1e-9, 1e9)?,
            dimension: number("dimension", 0.0, 16.0)?,
        }))
    }

    pub(super) fn read_escapes(reader: &Reader<'_>) -> Result<Self> {
        let table = reader.table(&Counts::KEYS)?;
        let [low, spread] =
            Counts::KEYS.map(|key| table.require(key, "100")?.number_in(-100.0..=2.1e9));
        Ok(Self::Escapes(Counts { low: low?, spread: spread? }))
    }

    /// The levels that `scene` gives, or else those in `text`, as [`Self::to_toml`] wrote them.
    pub fn of_text(scene: &Scene, text: Option<&str>) -> Result<Option<Self>> {
        match (scene.style.levels, text) {
            (None, Some(text)) => Ok(scene.with("color.levels", text)?.style.levels),
            (given, _) => Ok(given),
        }
    }

    /// Each key, and its number.
    pub fn numbers(&self) -> Vec<(&'static str, f64)> {
        match *self {
            Self::Hits(Crowding { share, side, thinning, contrast, dimension }) => Crowding::KEYS
                .into_iter()
                .zip([share, side, thinning, contrast, dimension])
                .collect(),
            Self::Escapes(Counts { low, spread }) => {
                Counts::KEYS.into_iter().zip([low, spread]).collect()
            }
        }
    }

    /// The value of `color.levels` that reads back as exactly this.
    pub fn to_toml(self) -> String {
        let pairs: Vec<String> =
            self.numbers().iter().map(|(key, number)| format!("{key} = {number:?}")).collect();
        format!("{{ {} }}", pairs.join(", "))
    }
}
