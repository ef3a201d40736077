//! From the hits of each colour to light.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::plan::CHANNELS;
use crate::error::Result;
use crate::film::field::Field;
use crate::film::paint::{self, Lighting};
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tone::Tone;
use crate::scene::levels::{LevelKey, Smoothing};
use crate::scene::settings::Settings;

/// For each colour, the hits that make it full: for each sample, in a unit of area.
pub static LEVEL_KEYS: [LevelKey; 3] = [level("red"), level("green"), level("blue")];

const fn level(name: &'static str) -> LevelKey {
    LevelKey { name, range: 1e-12..=1e12, smoothing: Smoothing::Geometric }
}

/// Light goes with density to this power, so that a pixel's level is about in proportion to it.
const CONTRAST: f64 = 2.0;

struct Curve {
    gains: Vec3,
    power: f32,
}

/// For a Field of so many `samples`, whose cells have this `area`.
pub fn tone(settings: &Settings, levels: [f64; 3], samples: u64, area: f64) -> Tone {
    let style = &settings.style;
    let hits = samples.max(1) as f64 * area;
    let gains =
        levels.map(|level| ((style.exposure / CONTRAST).exp2() / (level * hits)).min(1e30) as f32);
    Tone::new(
        settings,
        Vec::new(),
        Curve { gains: gains.into(), power: (CONTRAST / style.gamma) as f32 },
    )
}

pub fn paint(field: &Field, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
    let curve = tone.curve()?;
    Ok(paint::paint(field.width(), tone, rows, encoding, |_| Glow { field, curve }))
}

struct Glow<'a> {
    field: &'a Field,
    curve: &'a Curve,
}

impl Lighting for Glow<'_> {
    fn each_lit(&self, row: u32, mut give: impl FnMut(usize, Vec4)) {
        let planes =
            CHANNELS.map(|plane| self.field.region.rows_of(self.field.get(plane), &(row..row + 1)));
        for column in 0..planes[0].len() {
            let hits = Vec3::from(planes.map(|plane| plane[column] as f32));
            let light = (hits * self.curve.gains).powf(self.curve.power).min(Vec3::ONE);
            give(column, light.extend(light.max_element()));
        }
    }
}
