//! `[view]`: which part of the plane is shown.

use super::reader::{Reader, Table};
use crate::error::Result;
use crate::math::big::{self, Big};
use crate::math::expr::Value;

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
    /// Significant digits that resolve a small part of a pixel.
    pub digits: usize,
}

impl View {
    pub(super) fn read(scene: &Table<'_>) -> Result<Self> {
        let table = scene.section("view", &["center", "height", "zoom", "rotate"])?;
        let height = table.read("height", read_positive)?;
        let zoom = table.read("zoom", read_positive)?.unwrap_or_else(|| big::from_f64(1.0));
        let depth = big::magnitude(&zoom) - height.as_ref().map_or(0, big::magnitude);
        let digits = big::PLAIN_DIGITS + depth.clamp(0, crate::limits::DEPTH) as usize;
        let center = table.read("center", |reader| reader.complex(digits))?;
        let rotate = table.read("rotate", Reader::number)?.unwrap_or(0.0);
        let zoomed_height = height.as_ref().map(|height| height / &zoom);
        Ok(Self { center, height, zoom, zoomed_height, rotate, digits })
    }

    pub fn shows_the_same(&self, other: &Self) -> bool {
        (&self.center, &self.zoomed_height, self.rotate)
            == (&other.center, &other.zoomed_height, other.rotate)
            && (self.height.is_some() || self.zoom == other.zoom)
    }
}

fn read_positive(reader: &Reader<'_>) -> Result<Big> {
    let value = reader.big(big::PLAIN_DIGITS)?;
    if big::is_zero(&value) || value < Big::ZERO {
        return Err(reader
            .fault("must be more than 0")
            .help("leave it out to show the whole figure"));
    }
    Ok(value)
}
