//! One frame of a dive as a [`Figure`]. Its Field holds finished colours.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use glam::Vec4;

use super::colors::{COLORS, Colors};
use super::engine::FramePlan;
use super::geometry::Geometry;
use super::gpu;
use super::resample::DiveFrame;
use super::strips::StripSource;
use crate::device::cache;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::engine::Slicer;
use crate::figures::escape::keys::Escape;
use crate::figures::escape::plan::escape::frame;
use crate::figures::escape::plan::iteration::{Iteration, Site};
use crate::figures::escape::tone::LEVEL_KEYS;
use crate::figures::family::{Description, Figure};
use crate::figures::plan::{Planned, Planner};
use crate::film::{Encoding, Field, Film, Pixels, Tone};
use crate::formula::decimal::is_animated;
use crate::limits;
use crate::math::big;
use crate::math::fixed_point_orbit::complex_exp_from_decimal;
use crate::scene::{Antialiasing, LevelKey, Levels, Quality, Recipe, Settings, View, write};
use crate::warning::Warnings;

const HELP: &str = "`frond show SCENE --duration 60` writes a whole dive to a still's view";

#[derive(Debug)]
pub struct Dive {
    pub escape: Escape,
    /// `[color]`, as it was typed.
    pub colors: String,
}

/// Returns the supersample of a dive of high quality. Its strips are finer than its cells already.
pub fn default_supersample(settings: &Settings) -> u32 {
    let [width, height] = settings.sampling.size.map(u64::from);
    if 4 * width * height <= limits::DIVE_CELLS { 2 } else { 1 }
}

impl Dive {
    /// Refuses whatever would make the frames show different planes.
    fn check(&self, settings: &Settings) -> Result<(u64, [f64; 2])> {
        let fault = |key: &str, message: &str| settings.fault(key, message).help(HELP);
        let own =
            ["c", "power", "iterations", "parameters", "bailout"].map(|key| self.escape.key(key));
        for key in own.iter().map(String::as_str).chain(["view.center", "color", "render.size"]) {
            if settings.tree.given(key).is_some_and(|node| is_animated(&write::value(node, false)))
            {
                let message = "in a dive, only the view's height and turn can change with time";
                return Err(fault(key, message));
            }
        }
        let levels =
            settings.style.levels.as_ref().and_then(|levels| levels.values_for(&LEVEL_KEYS));
        let message =
            "a dive needs its iterations, color.levels, view.center and view.height written out";
        match self.escape.iterations.zip(levels) {
            Some(given) if settings.resolved_view().is_ok() => Ok(given),
            _ => Err(fault(&self.escape.key("dive"), message)),
        }
    }

    /// Returns the figure and the settings of the first frame or the last, whichever is deeper.
    /// Their numbers have the digits that the whole dive needs.
    fn deepest(&self, settings: &Settings) -> Result<(Escape, Settings)> {
        let size = settings.sampling.size;
        let to_ends = settings.animation.map_or([0.0; 2], |animation| {
            [1, animation.frames].map(|end| f64::from(end) - f64::from(animation.frame))
        });
        let [first, last] = to_ends.map(|frames| View::read(&settings.tables_after(frames)?, size));
        let view = std::cmp::min_by_key(first?, last?, |view| view.zoomed_height.clone());
        let mut deepest = Settings { view, ..settings.clone() };
        if settings.resolved_view()?.1 * big::from_f64(2.0) < *deepest.resolved_view()?.1 {
            let message = "a dive's first or last frame must be its deepest";
            return Err(settings.fault("view.height", message));
        }
        let escape = self.escape.with_digits_of(&deepest)?;
        frame(&mut deepest, &escape)?;
        Ok((escape, deepest))
    }
}

#[async_trait]
impl Figure for Dive {
    fn is_same(&self, other: &dyn Figure) -> bool {
        other.downcast::<Self>().is_some_and(|other| self.escape.is_same(&other.escape))
    }

    fn coloring_conflict(&self, drawn: &dyn Figure) -> Option<&'static str> {
        (drawn.downcast::<Self>()?.colors != self.colors).then_some("color")
    }

    fn check_size(&self, settings: &Settings) -> Result<()> {
        let [width, height] = settings.sampling.cells().map(u64::from);
        if width * height <= limits::DIVE_CELLS {
            return Ok(());
        }
        let message = format!("a dive's frame is past the limit of {} cells", limits::DIVE_CELLS);
        Err(settings.fault("render.size", message).help("lower the size or render.supersample"))
    }

    fn is_random(&self) -> bool {
        false
    }

    fn film(&self) -> Film {
        Film::new(COLORS.plane, [])
    }

    fn default_antialiasing(&self, _: &Settings) -> Antialiasing {
        // Its strips are finer than its pixels, and are averaged as they are read.
        Antialiasing::boxed(1)
    }

    fn recipe(&self, quality: Quality, settings: &Settings) -> Recipe {
        Recipe::new(quality, [Antialiasing::boxed(default_supersample(settings)).for_textures(); 2])
    }

    async fn plan(
        &self,
        Planner { settings, device, observer, .. }: Planner<'_, '_>,
    ) -> Result<Planned> {
        let (limit, levels) = self.check(settings)?;
        frame(&mut settings.clone(), &self.escape)?;
        let (escape, deepest) = self.deepest(settings)?;
        if escape.map().is_none() {
            // This only checks the depth, so that the first frame fails if the last would.
            Iteration::new(&Site::of_view(&escape, &deepest, device)?, limit, None, observer)
                .await?;
        }
        let geometry = Geometry { size: settings.sampling.cells().into() };
        let rim = complex_exp_from_decimal(settings.resolved_view()?.1)
            * (geometry.radius() / f64::from(geometry.size.y));
        let frame = DiveFrame {
            geometry,
            octave: -libm::log2(rim.mantissa.x) - f64::from(rim.exponent),
            rotation: (settings.view.rotate / 360.0).rem_euclid(1.0) as f32,
            is_mirrored: settings.view.is_mirrored,
        };
        let mut timeless = (*settings.tree).clone();
        timeless.clear("animation.frame");
        let facts = format!("{} {}", write::document(&timeless), device.gpu.is_some());
        let name = cache::name("dive", &[facts.as_bytes()]);
        let warnings = Warnings::default();
        let mut source = StripSource {
            escape,
            settings: deepest,
            device,
            geometry,
            limit,
            levels,
            slicer: Slicer::new(device.slice),
            name,
            warnings,
        };
        let strips = Arc::new(source.strips(&frame.strips(), observer).await?);
        Ok(Planned {
            plan: Arc::new(FramePlan { frame, strips }),
            settings: settings.clone(),
            levels: None,
            automatic: Vec::new(),
            warnings: source.warnings,
        })
    }

    fn tone(&self, settings: &Settings, _: Option<&Levels>, _: u64) -> Tone {
        // The background is in the colours already.
        let mut tone = Tone::new(settings, Vec::new(), ());
        tone.background = Vec4::ZERO;
        tone
    }

    fn paint(
        &self,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        Ok(Colors { region: &field.region, cells: field.get(COLORS) }.paint(tone, rows, encoding))
    }

    async fn paint_on_gpu(
        &self,
        gpu: &Gpu,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let colors = gpu.storage("colors", field.get(COLORS));
        gpu::paint(gpu, &field.region, &colors, tone, rows, encoding).await
    }

    fn level_keys(&self) -> &'static [LevelKey] {
        &LEVEL_KEYS
    }

    fn description(&self) -> Description<'_> {
        Description {
            has_automatic_number: false,
            is_pointwise: false,
            can_adapt: false,
            ..self.escape.description()
        }
    }
}
