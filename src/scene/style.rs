//! `[color]` and `[overlay]`, as far as they are the same for every figure.

use glam::Vec4;

use super::levels::{LevelKey, Levels};
use super::palette::{Palette, read_color};
use super::parameter::{Parameter, Scale, Section};
use super::reader::{Reader, Table};
use crate::error::Result;

pub static COLOR: Section = Section {
    name: "color",
    summary: "How the figure is [painted](pictures.md). Colours are written as in CSS. Each figure adds keys of its own, which are listed with it.",
    parameters: &[
        Parameter::new("palette", "A [name, a list of colours or a file](pictures.md#palettes)")
            .or_else("One that suits the figure"),
        Parameter::new("reverse", "Runs the palette backwards")
            .flag()
            .or_else("Only a named palette, for density on a light background"),
        Parameter::new(
            "background",
            "A colour or `\"transparent\"`. It also fills the Mandelbrot or Julia set",
        )
        .or_else("Black"),
        Parameter::new("exposure", "Brightens the picture, in stops")
            .or(0.0)
            .within(-30.0..=30.0)
            .slider("exposure", -4.0..=4.0, Scale::Linear),
        Parameter::new(
            "gamma",
            "Above 1, it lifts the faint parts. A flame's default is 4, and an attractor's 2.2",
        )
        .or(1.0)
        .within(0.05..=100.0)
        .slider("gamma", 0.3..=5.0, Scale::Linear),
    ],
};

pub static OVERLAY: Section = Section {
    name: "overlay",
    summary: "Marks that are drawn over the picture.",
    parameters: &[
        Parameter::new("vertices", "`true` or a colour: marks a game's vertices"),
        Parameter::new(
            "axes",
            "`true` or a colour: axes with ticks. An axis that is out of view, or that the whole figure lies on, runs along the border",
        ),
    ],
};

/// The keys of `[color]` and `[overlay]` that every figure has. Colours are in sRGB levels.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    pub palette: Option<Palette>,
    pub reverse: Option<bool>,
    pub background: Vec4,
    /// The exposure is in stops.
    pub exposure: f64,
    pub gamma: f64,
    /// What the colours are fitted to, unless that is to be measured.
    pub levels: Option<Levels>,
    /// The colour of the marks on a game's vertices, if they are marked.
    pub vertex_marks: Option<Vec4>,
    /// The colour of the axes, if they are drawn.
    pub axes: Option<Vec4>,
}

impl Style {
    /// A figure with no `level_keys` has no use for `color.levels`, and passes over it.
    pub fn read(
        colors: &Table<'_>,
        overlay: &Table<'_>,
        level_keys: &'static [LevelKey],
        has_vertices: bool,
    ) -> Result<Self> {
        let background = colors.read("background", read_color)?.unwrap_or(Vec4::W);
        let vertex_marks = overlay.read("vertices", |reader| {
            let color = read_switched_color(reader, Vec4::new(1.0, 0.15, 0.15, 1.0))?;
            if color.is_some() && !has_vertices {
                return Err(reader.fault("needs a [game]: nothing else has vertices"));
            }
            Ok(color)
        })?;
        let gray = Vec4::splat(if is_light(background) { 0.25 } else { 0.75 }).with_w(1.0);
        let axes = overlay.read("axes", |reader| read_switched_color(reader, gray))?;
        let levels = match level_keys {
            [] => None,
            keys => colors.read("levels", |reader| Levels::read(reader, keys))?,
        };
        Ok(Self {
            levels,
            palette: colors.read("palette", Palette::read)?,
            reverse: colors.read("reverse", Reader::flag)?,
            background,
            exposure: colors.number("exposure")?,
            gamma: colors.number("gamma")?,
            vertex_marks: vertex_marks.flatten(),
            axes: axes.flatten(),
        })
    }
}

/// Returns whether dark marks show better than light ones on a colour. Transparent counts as dark.
pub fn is_light(color: Vec4) -> bool {
    color.dot(Vec4::new(0.2126, 0.7152, 0.0722, 0.0)) * color.w > 0.6
}

/// Reads a colour, `true` for the `usual` one, or `false` for none.
fn read_switched_color(reader: &Reader<'_>, usual: Vec4) -> Result<Option<Vec4>> {
    if reader.is_flag() {
        Ok(reader.flag()?.then_some(usual))
    } else {
        read_color(reader).map(Some)
    }
}
