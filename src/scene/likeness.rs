//! Whether work done for one scene serves another.

use sha2::{Digest, Sha256};

use super::Scene;
use super::style::ColorBy;
use crate::error::Result;

/// The conflict between orbits of different lengths.
pub const SAMPLES: &str = "number of samples";

impl Scene {
    /// The first thing that keeps a Field drawn for `other` from being painted as this scene.
    pub(crate) fn field_conflict(&self, other: &Self) -> Option<&'static str> {
        let (own, theirs) = (&self.style, &other.style);
        // These colourings need nothing but the counts.
        let is_plain = matches!(own.by, ColorBy::Density | ColorBy::Smooth | ColorBy::Bands);
        let differences = [
            (self.figure != other.figure, "figure"),
            (self.sampling.size != other.sampling.size, "size"),
            (self.sampling.supersample != other.sampling.supersample, "render.supersample"),
            (self.sampling.seed != other.sampling.seed && !self.is_escape(), "seed"),
            (self.is_orbit() && self.sampling.samples() != other.sampling.samples(), SAMPLES),
            (!self.view.shows_the_same(&other.view), "view"),
            (own.by != theirs.by && !is_plain, "color.by"),
            (own.has_shading && !theirs.has_shading, "color.shading"),
            (own.line_width != theirs.line_width, "color.line_width"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }

    /// For comparing only: the model takes the colours and the samples of `other`, and the tree stays.
    pub(crate) fn styled_like(mut self, other: &Self) -> Self {
        (self.style, self.sampling.samples) = (other.style.clone(), other.sampling.samples);
        self
    }

    /// Names exactly this scene, in files that have no room for the scene itself.
    pub fn digest(&self) -> String {
        Sha256::digest(self.to_toml()).iter().take(12).map(|byte| format!("{byte:02x}")).collect()
    }

    /// With the view and the iteration limit that `planned` settled on for a scene like this one.
    pub(crate) fn settled_like(&self, planned: &Self) -> Result<Self> {
        let keys = [
            "view.center",
            "view.height",
            "view.zoom",
            "view.width",
            "mandelbrot.iterations",
            "julia.iterations",
        ];
        let is_ours = |key: &&str| key.starts_with("view") || key.starts_with(self.kind());
        let value = |key: &str| planned.value(key).unwrap_or_else(|| "auto".to_owned());
        let differs = |key: &&str| self.value(key) != planned.value(key);
        self.with_all(keys.into_iter().filter(is_ours).filter(differs).map(|key| (key, value(key))))
    }
}
