//! `[render]`: the picture's size and how it is sampled.

use super::filter::{FILTERS, Filter};
use super::parameter::{Parameter, Scale, Section};
use super::reader::{Reader, Table};
use super::size;
use crate::error::Result;
use crate::limits;

const DEFAULT_SEED: u64 = 1;

pub static RENDER: Section = Section {
    name: "render",
    summary: "The picture's size, and how it is sampled.",
    parameters: &[
        Parameter::new("size", "`[width, height]` in pixels, or anything that `--size` takes")
            .or_else("`[1920, 1080]`"),
        Parameter::new("dpi", "Pixels in an inch. It sizes paper, and is written in the file")
            .or_else("300 for a size on paper, and else none")
            .within(1.0..=limits::DPI),
        Parameter::new("samples", "Steps of the orbit")
            .or_else(
                "50 for each cell, or for each pixel with a `filter`, and at least 1e7. A flame or \
            an attractor goes by its `quality`",
            )
            .slider("steps", 1.0..=1e11, Scale::Count),
        Parameter::new(
            "seed",
            "Chooses among a random figure's pictures: a whole number below 2^64",
        )
        .or(DEFAULT_SEED as f64)
        .slider("seed", 0.0..=100.0, Scale::Whole),
        Parameter::new("supersample", "Cells along each side of a pixel").or_else("1"),
        Parameter::new(
            "filter",
            "`box`, `tent`, `gaussian`, `mitchell` or `lanczos`: [smooths \
            edges](pictures.md#smooth-edges), and keeps a figure's weight at any `supersample`",
        )
        .one_of(&["none", "box", "tent", "gaussian", "mitchell", "lanczos"])
        .or_else("`none`"),
        Parameter::new(
            "adaptive",
            "For escape times: [samples a pixel's cells](pictures.md#adaptive-sampling) only \
            where neighbouring pixels differ",
        )
        .flag()
        .or_else("`false`"),
        Parameter::new("bits", "Bits for each channel of a PNG or a TIFF, 8 or 16")
            .one_of(&["8", "16"])
            .or_else("8"),
    ],
};

#[derive(Clone, Debug, PartialEq)]
pub struct Sampling {
    /// The picture's width and height, in pixels.
    pub size: [u32; 2],
    /// Pixels in an inch, if the scene says, or is sized for paper.
    pub dpi: Option<f64>,
    pub samples: Option<u64>,
    pub seed: u64,
    pub supersample: u32,
    pub filter: Option<Filter>,
    pub is_adaptive: bool,
    /// Whether a PNG or a TIFF has 16 bits a channel.
    pub is_deep: bool,
}

impl Sampling {
    pub fn read(scene: &Table<'_>) -> Result<Self> {
        let table = scene.section(&RENDER, &[])?;
        let supersample = table.read("supersample", |r| r.count(1..=limits::SUPERSAMPLE.into()))?;
        let (size, dpi) = size::read(table.get("size"), table.given_number("dpi")?)?;
        Ok(Self {
            size,
            dpi,
            samples: table.read("samples", |reader| reader.count(1..=limits::SAMPLES))?,
            seed: table.read("seed", |reader| reader.count(0..=u64::MAX))?.unwrap_or(DEFAULT_SEED),
            supersample: supersample.unwrap_or(1) as u32,
            filter: table.read("filter", |reader| reader.option(&FILTERS))?.flatten(),
            is_adaptive: table.read("adaptive", Reader::flag)?.unwrap_or(false),
            is_deep: table.read("bits", |bits| bits.option(&[("8", 8), ("16", 16)]))? == Some(16),
        })
    }

    /// Returns the Field's width and height.
    pub fn cells(&self) -> [u32; 2] {
        self.size.map(|side| side * self.supersample)
    }

    /// Returns the cells along a *grain*: the square that a point lights. It is a cell, or under a
    /// filter a pixel.
    pub fn grain(&self) -> u32 {
        if self.filter.is_some() { self.supersample } else { 1 }
    }

    /// Returns the same picture with one cell for each grain.
    pub fn pooled(&self) -> Self {
        Self { supersample: self.supersample / self.grain(), ..*self }
    }

    /// Returns whether some cells of a pixel may go without a sample of their own.
    pub fn adapts(&self) -> bool {
        self.is_adaptive && self.supersample > 1
    }

    /// Returns the samples asked for, or else 50 a grain, and no fewer than 1e7.
    pub fn samples(&self) -> u64 {
        let [width, height] = self.pooled().cells().map(u64::from);
        self.samples.unwrap_or((50 * width * height).max(10_000_000))
    }
}
