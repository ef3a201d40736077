//! The public way to measure a construction.

use super::figure::Construct;
use super::measures::Measures;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::platform::threads::block_on;

impl Measures {
    /// Measures a scene's construction.
    pub fn new(scene: &Scene) -> Result<Self> {
        let figure = scene.figure.downcast::<Construct>().ok_or_else(|| {
            Error::input(format!("[{}] is not built of lines or polygons", scene.kind()))
        })?;
        block_on(Self::of(&figure.construction, &scene.settings))
    }
}
