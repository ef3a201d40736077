//! `[view]`: which part of the plane is shown.

use glam::{DMat2, dvec2};

use super::parameter::{Parameter, Scale, Section};
use super::reader::{Reader, Table};
use crate::error::Result;
use crate::limits;
use crate::math::affine;
use crate::math::big::{self, Big};
use crate::math::expr::Value;

pub static VIEW: Section = Section {
    name: "view",
    summary: "Which part of the plane is shown. Leave it out to frame the figure automatically.",
    parameters: &[
        Parameter::new("center", "The middle of the picture")
            .or_else("The figure's middle")
            .settled(),
        Parameter::new(
            "height",
            "The picture's height in world units. It may be beyond f64, as in `\"4e-1000\"`",
        )
        .or_else("The whole figure")
        .settled(),
        Parameter::new("zoom", "Divides the height").or_else("1").settled(),
        Parameter::new(
            "width",
            "The least width. With `height`, the box is fitted inside the picture. Setting a new \
            `height` alone drops it",
        )
        .settled(),
        Parameter::new(
            "rotate",
            "Turns the view anticlockwise in the plane, so that the figure appears turned \
            clockwise",
        )
        .or(0.0)
        .slider("view's turn", -180.0..=180.0, Scale::Linear),
        Parameter::new("mirror", "Then flips the picture, so that y points down")
            .flag()
            .or_else("`false`"),
    ],
};

/// The view as the scene gives it. Framing fills in what is left out.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub center: Option<Value>,
    pub height: Option<Big>,
    /// Divides the height, given or automatic.
    pub zoom: Big,
    /// The height divided by the zoom.
    pub zoomed_height: Option<Big>,
    /// How far the picture's axes are turned in the plane, anticlockwise.
    pub rotate: f64,
    /// Whether the picture is then flipped from top to bottom.
    pub is_mirrored: bool,
    /// Significant digits that resolve a small part of a pixel.
    pub digits: usize,
}

impl View {
    pub fn read(scene: &Table<'_>, size: [u32; 2]) -> Result<Self> {
        let table = scene.section(&VIEW, &[])?;
        let [columns, rows] = size.map(Big::from);
        let for_width = table.read("width", read_positive)?.map(|width| width * rows / columns);
        let height = table.read("height", read_positive)?.max(for_width);
        let zoom = table.read("zoom", read_positive)?.unwrap_or_else(|| big::from_f64(1.0));
        let depth = big::magnitude(&zoom) - height.as_ref().map_or(0, big::magnitude);
        // The digits rise in steps, so that the frames of a zoom round its centre alike, and can
        // share one orbit.
        let depth = (depth.clamp(0, limits::DEPTH) as usize).next_multiple_of(big::PLAIN_DIGITS);
        let digits = big::PLAIN_DIGITS + depth;
        let center = table.read("center", |reader| reader.complex(digits))?;
        let rotate = table.number("rotate")?;
        let is_mirrored = table.read("mirror", Reader::flag)?.unwrap_or(false);
        let zoomed_height = height.as_ref().map(|height| height / &zoom);
        Ok(Self { center, height, zoom, zoomed_height, rotate, is_mirrored, digits })
    }

    /// Returns the map from the world to the picture's own axes, in which a figure's bounds are
    /// measured.
    pub fn turn(&self) -> DMat2 {
        let turn = affine::rotation(-self.rotate);
        if self.is_mirrored { DMat2::from_diagonal(dvec2(1.0, -1.0)) * turn } else { turn }
    }

    pub fn shows_the_same(&self, other: &Self) -> bool {
        (&self.center, &self.zoomed_height, self.rotate, self.is_mirrored)
            == (&other.center, &other.zoomed_height, other.rotate, other.is_mirrored)
            && (self.height.is_some() || self.zoom == other.zoom)
    }
}

fn read_positive(reader: &Reader<'_>) -> Result<Big> {
    let value = reader.big(big::PLAIN_DIGITS)?;
    if big::is_zero(&value) || value < Big::ZERO {
        let error = reader.fault("must be more than 0");
        return Err(error.help("leave it out to show the whole figure"));
    }
    Ok(value)
}
