//! The public ways to breed flames, to animate them, and to hand them to other programs.

pub mod animate;
mod breed;
mod export;
mod still;

use super::figure::Flame;
use crate::document::scene::Scene;
use crate::error::{Error, Result};

impl Scene {
    pub(super) fn flame(&self) -> Result<&Flame> {
        let flame = self.figure.downcast::<Flame>().filter(|flame| !flame.is_attractor);
        flame.ok_or_else(|| Error::input(format!("this needs a [flame], not [{}]", self.kind())))
    }
}
