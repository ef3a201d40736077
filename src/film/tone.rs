//! The numbers that turn a Field into a picture.

use std::any::Any;

use glam::Vec4;

use crate::error::{Error, Result};
use crate::math::srgb;
use crate::scene::style::is_light;
use crate::scene::{Palette, Settings, Style};

/// A ramp has this many colours. A tint is a place in one, from 0 to one less than this.
pub const TINTS: u32 = 4096;

/// Everything that painting needs, apart from the Field.
pub struct Tone {
    /// [`TINTS`] colours, in premultiplied linear light.
    pub ramp: Vec<Vec4>,
    pub background: Vec4,
    pub supersample: u32,
    /// The family's own way from its planes to a place in the ramp.
    curve: Box<dyn Any + Send + Sync>,
}

impl Tone {
    pub fn new(settings: &Settings, ramp: Vec<Vec4>, curve: impl Any + Send + Sync) -> Self {
        Self {
            ramp,
            background: srgb::to_light(settings.style.background),
            supersample: settings.sampling.supersample,
            curve: Box::new(curve),
        }
    }

    /// Applies exposure and gamma to the colours' light, for a figure that has no density to scale.
    pub fn exposed(mut self, style: &Style) -> Self {
        let gain = style.exposure.exp2() as f32;
        let power = (1.0 / style.gamma) as f32;
        for light in &mut self.ramp {
            *light = (light.truncate() * gain).powf(power).extend(light.w);
        }
        self
    }

    pub fn curve<Curve: Any>(&self) -> Result<&Curve> {
        let curve = self.curve.downcast_ref();
        curve.ok_or_else(|| Error::input("these colours are for another kind of figure"))
    }
}

/// What a palette's two ends stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum PaletteRole {
    /// Faint, then dense. On a light background a named palette is turned to end dark.
    Strength,
    /// Two things that should both show.
    Label,
    AsItIs,
}

/// Returns the scene's palette, or else the one called `usual`.
pub fn ramp(style: &Style, usual: &str, role: PaletteRole) -> Vec<Vec4> {
    let palette = style.palette.clone().or_else(|| Palette::named(usual));
    let Some(palette) = palette else { return vec![Vec4::ONE; TINTS as usize] };
    let mut ramp = palette.ramp(TINTS as usize);
    let on_light = is_light(style.background);
    let brightness = |light: &Vec4| light.truncate().element_sum();
    let turns = palette.is_named && role == PaletteRole::Strength && on_light;
    if style.reverse.unwrap_or(turns && brightness(&ramp[ramp.len() - 1]) > brightness(&ramp[0])) {
        ramp.reverse();
    }
    // The first quarter is dropped where it would vanish into the background.
    let begins_dark = !on_light && brightness(&ramp[0]) < 0.15;
    if turns || palette.is_named && role == PaletteRole::Label && begins_dark {
        ramp = (0..ramp.len()).map(|index| ramp[(ramp.len() + 3 * index) / 4]).collect();
    }
    ramp
}
