//! `[render]`: the picture's size and how it is sampled.

use super::filter::{FILTERS, Filter};
use super::parameter::{Parameter, Scale, Section};
use super::reader::{Reader, Table};
use super::size;
use super::tree::Node;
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
                "50 for each pixel, and at least 1e7. A flame or an attractor goes by its `quality`",
            )
            .slider("steps", 1.0..=1e11, Scale::Count),
        Parameter::new(
            "seed",
            "Chooses among a random figure's pictures: a whole number below 2^64",
        )
        .or(DEFAULT_SEED as f64)
        .slider("seed", 0.0..=100.0, Scale::Whole),
        Parameter::new("supersample", "Cells along each side of a pixel").or_else("[2 for most pictures](pictures.md#the-default-picture), and 1 for their counts"),
        Parameter::new(
            "filter",
            "`box`, `tent`, `gaussian`, `mitchell` or `lanczos`: [smooths \
            edges](pictures.md#smooth-edges)",
        )
        .one_of(&["box", "tent", "gaussian", "mitchell", "lanczos"])
        .or_else("`box`, but `lanczos` for escape times with no `supersample`"),
        Parameter::new(
            "adaptive",
            "For escape times: [samples a pixel's cells](pictures.md#adaptive-sampling) only \
            where neighbouring pixels differ",
        )
        .flag()
        .or_else("`true` with no `supersample`, and else `false`"),
        Parameter::new("bits", "Bits for each channel of a PNG or a TIFF, 8 or 16")
            .one_of(&["8", "16"])
            .or_else("8"),
    ],
};

/// How a picture's edges are smoothed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Antialiasing {
    pub supersample: u32,
    pub filter: Filter,
    pub is_adaptive: bool,
}

impl Antialiasing {
    /// Has a box for its filter, which is as sharp as any on points and lines, and alone among the
    /// sharp ones adds nothing to their weight.
    pub const fn boxed(supersample: u32) -> Self {
        Self { supersample, filter: Filter::Box, is_adaptive: false }
    }

    /// Suits the filter to a figure that colours every pixel, whose fine patterns would alias under
    /// a box.
    pub fn for_textures(self) -> Self {
        Self { filter: Filter::Lanczos, ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sampling {
    /// The picture's width and height, in pixels.
    pub size: [u32; 2],
    /// Pixels in an inch, if the scene says, or is sized for paper.
    pub dpi: Option<f64>,
    pub samples: Option<u64>,
    pub seed: u64,
    pub supersample: u32,
    /// Whether the supersample is above 1 although the scene gives none. Users then get counts with
    /// one cell for each pixel.
    pub is_automatic: bool,
    pub filter: Filter,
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
            is_automatic: false,
            filter: table.read("filter", |reader| reader.option(&FILTERS))?.unwrap_or(Filter::Box),
            is_adaptive: table.read("adaptive", Reader::flag)?.unwrap_or(false),
            is_deep: table.read("bits", |bits| bits.option(&[("8", 8), ("16", 16)]))? == Some(16),
        })
    }

    /// Returns the Field's width and height.
    pub fn cells(&self) -> [u32; 2] {
        self.size.map(|side| side * self.supersample)
    }

    /// Returns the cells along each of those that the scene asks for.
    pub fn refinement(&self) -> u32 {
        if self.is_automatic { self.supersample } else { 1 }
    }

    /// Returns the width and the height of the counts that users get.
    pub fn asked_cells(&self) -> [u32; 2] {
        self.cells().map(|side| side / self.refinement())
    }

    /// Returns whether some cells of a pixel may go without a sample of their own.
    pub fn adapts(&self) -> bool {
        self.is_adaptive && self.supersample > 1
    }

    /// Returns the samples asked for, or else the default.
    pub fn samples(&self) -> u64 {
        self.samples.unwrap_or(default_samples(self.size))
    }
}

fn default_samples([width, height]: [u32; 2]) -> u64 {
    (50 * u64::from(width) * u64::from(height)).max(10_000_000)
}

/// Writes out the samples of a scene of version 1, where those went by its cells unless it had a
/// filter.
pub fn migrate_samples(tree: &mut Node) -> Result<()> {
    let filter = tree.given("render.filter").map(|node| Reader::named(node, ""));
    let has_filter = filter.is_some_and(|filter| filter.text().ok() != Some("none"));
    let root = Reader::named(tree, "");
    let keys = Vec::from_iter(root.entries("")?.into_iter().map(|(key, _)| key));
    let sampling = root.table(&keys).and_then(|root| Sampling::read(&root));
    match sampling {
        Ok(sampling) if sampling.supersample > 1 && sampling.samples.is_none() && !has_filter => {
            tree.put("render.samples", default_samples(sampling.cells()))
        }
        _ => Ok(()),
    }
}
