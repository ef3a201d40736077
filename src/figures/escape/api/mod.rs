//! The public ways to explore escape times: to follow a point, to find a minibrot, and to dive.

pub mod dive;
pub mod minibrot;

use super::fate::Sequence;
use super::keys::Escape;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::math::power_map::PowerMap;

impl Scene {
    pub(super) fn escape(&self) -> Option<&Escape> {
        self.figure.downcast()
    }

    /// Returns its escape times and their map, if the map is built in and each point is its c.
    pub(super) fn parameter_plane(&self) -> Option<(&Escape, PowerMap)> {
        let escape = self.escape().filter(|escape| escape.julia.is_none())?;
        Some((escape, escape.map()?))
    }
}

impl Sequence {
    /// Follows `point`, an expression such as `-0.75 + 0.01i`, with all the digits that it has.
    pub fn new(scene: &Scene, point: &str) -> Result<Self> {
        let escape = scene.escape().ok_or_else(|| {
            Error::input(
                "only a point of a [mandelbrot], [julia] or [escape] scene has a fate to follow",
            )
        })?;
        Self::of(escape, &scene.settings.sampling, point)
    }
}
