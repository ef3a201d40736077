//! The numbers that turn a Field into a picture.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Level;
use glam::Vec4;

use super::kernel::Kernel;
use super::overlay::Overlay;
use super::pool::Pool;
use crate::error::{Error, Result};
use crate::math::srgb;
use crate::scene::style::is_light;
use crate::scene::{Palette, Settings, Style};

/// A ramp has this many colours. A tint is a place in one, from 0 to one less than this.
pub const TINTS: u32 = 4096;

/// Everything that painting needs, apart from the Field.
pub struct Tone {
    /// [`TINTS`] colours, in premultiplied linear light, or none if the family needs none.
    pub ramp: Vec<Vec4>,
    /// The light that shows where the cells leave any of a pixel uncovered.
    pub background: Vec4,
    /// The filter, which makes pixels of the cells' light.
    pub kernel: Kernel,
    /// The whole picture's rows of cells.
    pub height: u32,
    /// The family leaves this and `vectors` to the resolver.
    pub overlay: Arc<Overlay>,
    /// The instructions that the CPU paints with.
    pub vectors: Level,
    /// The family's own way from its planes to a place in the ramp.
    curve: Box<dyn Any + Send + Sync>,
}

impl Tone {
    pub fn new(settings: &Settings, ramp: Vec<Vec4>, curve: impl Any + Send + Sync) -> Self {
        let sampling = &settings.sampling;
        Self {
            ramp,
            background: srgb::to_light(settings.style.background),
            kernel: Kernel::new(sampling.filter, sampling.supersample, 0.0),
            height: sampling.cells()[1],
            overlay: Arc::default(),
            vectors: Level::new(),
            curve: Box::new(curve),
        }
    }

    /// Suits the filter to cells that each show the hits in their [`Pool`].
    pub fn pooled(self, settings: &Settings) -> Self {
        let side = self.kernel.side;
        Self { kernel: Kernel::new(settings.sampling.filter, side, Pool::lag(side)), ..self }
    }

    /// Returns whether there is neither a filter nor an overlay to apply.
    pub fn leaves_cells_alone(&self) -> bool {
        self.kernel.is_identity() && self.overlay.shapes.is_empty()
    }

    /// Returns the rows of cells whose light goes into some `rows` of pixels.
    pub fn cells_for(&self, rows: &Range<u32>) -> Range<u32> {
        let start = self.kernel.taps(rows.start).start.max(0) as u32;
        start..(self.kernel.taps(rows.end - 1).end as u32).min(self.height)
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
