//! The chaos game as a [`Figure`].

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;

use super::analysis::chain::Chain;
use super::dots::{DotStyle, Dots};
use super::exposure::{Crowding, LEVEL_KEYS};
use super::gpu::histogram::Histogram;
use super::keys::system::System;
use super::plan::{flat, space};
use super::scanner::OrbitScanner;
use super::tint::{self, HITS, TINT_SUMS, Tint, film};
use super::{cpu, engines, tone};
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::family::{Description, Figure};
use crate::figures::plan::{Automatic, Planned, Planner};
use crate::figures::shared_scan::Scanner;
use crate::film::{Encoding, Field, Film, Pixels, Tone};
use crate::scene::{
    Antialiasing, LevelKey, Levels, Quality, Reader, Recipe, Sampling, Settings, Smoothing, Table,
};
use crate::warning::{WarningKind, Warnings};

#[derive(Debug)]
pub struct ChaosGame {
    system: System,
    tint: Tint,
    dot_style: DotStyle,
}

/// A scene that asks for fewer samples than this means to show its dots.
const FEW_SAMPLES: u64 = 1_000_000;

const COLORINGS: [(&str, Tint); 2] = [("density", Tint::None), ("time", Tint::Time)];

impl ChaosGame {
    pub(super) fn read(system: System, colors: &Table<'_>) -> Result<Arc<dyn Figure>> {
        let tint = tint::read_color_by(colors, &system, &COLORINGS, |address| address)?;
        let dot_style = DotStyle {
            point_size: colors.given_number("point_size")?,
            keeps_weight: colors.read("keep_weight", Reader::flag)?.unwrap_or(true),
        };
        Ok(Arc::new(Self { system, tint, dot_style }))
    }

    /// Returns the maps of a chaos game, or of a figure that was made from one.
    pub fn system_of(figure: &dyn Figure) -> Option<&System> {
        let game = figure.downcast::<Self>().or_else(|| figure.description().base?.downcast());
        game.map(|game| &game.system)
    }

    /// Returns whether the orbit would be another figure with more samples or fewer. That is so for
    /// dots that can be counted, and for an orbit that never settles. An animation may come to such
    /// an orbit in any frame.
    fn has_own_length(&self, settings: &Settings) -> bool {
        let is_chosen = |samples: u64| samples < FEW_SAMPLES || settings.animation.is_some();
        self.system.choices.is_some()
            || settings.sampling.samples.is_some_and(is_chosen)
            || !Chain::settles(&self.system)
    }

    fn dots(&self, settings: &Settings, levels: Option<&Levels>) -> Dots {
        let crowding = levels.and_then(Crowding::from_levels).unwrap_or(Crowding::SPARSE);
        Dots::new(&settings.sampling, &crowding, self.dot_style)
    }
}

#[async_trait]
impl Figure for ChaosGame {
    fn is_same(&self, other: &dyn Figure) -> bool {
        other.downcast::<Self>().is_some_and(|other| self.system == other.system)
    }

    fn coloring_conflict(&self, drawn: &dyn Figure) -> Option<&'static str> {
        // Colouring by density needs nothing but the hits.
        let needs_other_tints =
            self.tint != Tint::None && self.tint != drawn.downcast::<Self>()?.tint;
        needs_other_tints.then_some("color.by")
    }

    fn cpu_seconds(&self, settings: &Settings) -> Option<f64> {
        // An orbit that never settles is scanned before it is drawn.
        let per_sample = if Chain::settles(&self.system) { 1e-9 } else { 2e-9 };
        Some(self.samples(&settings.sampling) as f64 * per_sample)
    }

    fn is_random(&self) -> bool {
        self.system.choices.is_none()
    }

    fn samples(&self, sampling: &Sampling) -> u64 {
        self.system.samples(sampling)
    }

    fn film(&self) -> Film {
        film(self.tint)
    }

    fn default_antialiasing(&self, settings: &Settings) -> Antialiasing {
        // Planning writes the samples out, so an animation's frames would not all be judged alike.
        let is_smoothed = settings.animation.is_none() && !self.has_own_length(settings);
        Antialiasing::boxed(if is_smoothed { 2 } else { 1 })
    }

    fn recipe(&self, quality: Quality, settings: &Settings) -> Recipe {
        let recipe = Recipe::new(quality, [3, 4].map(Antialiasing::boxed));
        if self.has_own_length(settings) { recipe } else { recipe.with_samples(quality, settings) }
    }

    async fn plan(&self, planner: Planner<'_, '_>) -> Result<Planned> {
        let Planner { settings, levels, device, notes, observer, preview_budget } = planner;
        self.system.check_choices()?;
        let affordable = preview_budget.map(|preview_budget| preview_budget.samples);
        let mut settings = settings.clone();
        let mut warnings = Warnings::default();
        let known = levels.and_then(Crowding::from_levels);
        let plan = match &self.system.space {
            Some(maps) => {
                space::plan(&mut settings, &self.system, maps, self.tint, known, affordable)?
            }
            None => {
                let make_reducer = |segments: &_| engines::reducer(device, segments);
                let planner = flat::Planner {
                    system: &self.system,
                    tint: self.tint,
                    known,
                    has_shaders: device.gpu.is_some(),
                    make_reducer: &make_reducer,
                    affordable,
                };
                planner.plan(&mut settings, notes, observer, &mut warnings).await?
            }
        };
        settings.settle_count("render.samples", self.samples(&settings.sampling))?;
        if plan.walk.is_precise && device.gpu.is_some() && self.system.choices.is_none() {
            let message =
                "f32 cannot place this orbit's points within a pixel, so the CPU draws it in f64";
            warnings.push(WarningKind::Fallback, message);
        }
        let levels = plan.crowding.to_levels();
        let value = self.dots(&settings, Some(&levels)).diameter;
        let dots = Automatic { key: "color.point_size", value, smoothing: Smoothing::IfChanging };
        let automatic = Vec::from_iter(
            (self.dot_style.point_size.is_none() && known.is_none()).then_some(dots),
        );
        Ok(Planned { plan: Arc::new(plan), settings, levels: Some(levels), automatic, warnings })
    }

    fn scanner(&self, settings: &Settings) -> Option<Box<dyn Scanner>> {
        let is_flat = self.system.space.is_none();
        is_flat.then(|| Box::new(OrbitScanner::new(&self.system, settings)) as Box<dyn Scanner>)
    }

    fn tone(&self, settings: &Settings, levels: Option<&Levels>, samples: u64) -> Tone {
        tone::tone(settings, &self.system, self.tint, &self.dots(settings, levels), samples)
    }

    fn paint(
        &self,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let hits = field.get(HITS);
        let tints = field.get(TINT_SUMS);
        cpu::tone::Histogram { region: &field.region, hits, tints }.paint(tone, rows, encoding)
    }

    async fn paint_on_gpu(
        &self,
        gpu: &Gpu,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let histogram =
            Histogram::upload(gpu, &field.region, field.get(HITS), field.get(TINT_SUMS));
        histogram.paint(gpu, tone, rows, encoding).await
    }

    fn level_keys(&self) -> &'static [LevelKey] {
        &LEVEL_KEYS
    }

    fn halo(&self, settings: &Settings, levels: Option<&Levels>) -> u32 {
        let side = settings.sampling.supersample;
        self.dots(settings, levels).reach() * side + side / 2
    }

    fn description(&self) -> Description<'_> {
        let plain = COLORINGS.iter().find(|(_, tint)| *tint == self.tint);
        let mut idle_keys = Vec::from_iter(plain.map(|_| "color.depth"));
        if self.system.space.is_none() {
            idle_keys.extend(["ifs.turn", "ifs.tilt"]);
        }
        Description {
            vertices: &self.system.targets,
            lies_on_axes: self.system.lies_on_axes(),
            coloring: plain.map_or(tint::ADDRESS, |(name, _)| name),
            colorings: COLORINGS.iter().map(|(name, _)| *name).chain([tint::ADDRESS]).collect(),
            numbers: vec![("game.vertices", self.system.vertices.len() as f64)],
            lengths: Vec::from_iter(
                self.dot_style.point_size.map(|size| ("color.point_size", size)),
            ),
            idle_keys,
            ..Description::default()
        }
    }
}
