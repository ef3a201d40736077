//! The Buddhabrot as a [`Figure`].

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use glam::dvec2;

use super::histogram::Histogram;
use super::keys::Buddhabrot;
use super::levels::{self, LEVEL_KEYS};
use super::plan::{CHANNELS, Orbits, UNMIXED, film};
use super::tone::{self, Planes};
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::family::{Description, Figure};
use crate::figures::plan::{Planned, Planner};
use crate::film::{Encoding, Field, Film, Grid, Pixels, Tone, framing};
use crate::math::bounds::Bounds;
use crate::scene::{Antialiasing, LevelKey, Levels, Quality, Recipe, Settings};
use crate::warning::WarningKind;

#[async_trait]
impl Figure for Buddhabrot {
    fn is_same(&self, other: &dyn Figure) -> bool {
        other.downcast() == Some(self)
    }

    fn coloring_conflict(&self, _: &dyn Figure) -> Option<&'static str> {
        None
    }

    fn cpu_seconds(&self, settings: &Settings) -> Option<f64> {
        // Few orbits come near the highest limit.
        let per_sample = 2e-8 + 1e-11 * f64::from(self.rising_limits()[2]);
        Some(self.samples(&settings.sampling) as f64 * per_sample)
    }

    fn is_random(&self) -> bool {
        true
    }

    fn film(&self) -> Film {
        film()
    }

    fn recipe(&self, quality: Quality, settings: &Settings) -> Recipe {
        Recipe::new(quality, [2, 3].map(Antialiasing::boxed)).with_samples(quality, settings)
    }

    async fn plan(&self, planner: Planner<'_, '_>) -> Result<Planned> {
        let mut settings = planner.settings.clone();
        let turn = planner.settings.view.turn();
        let corners =
            [(-1.9, -1.3), (-1.9, 1.3), (0.9, -1.3), (0.9, 1.3)].map(|(x, y)| turn * dvec2(x, y));
        framing::resolve(&mut settings, Bounds::around(corners), &[])?;
        let orbits = Orbits {
            figure: *self,
            grid: Grid::of(&settings, None)?,
            seed: settings.sampling.seed,
        };
        // The levels are densities in the plane, which a change of view leaves much as they were.
        let earlier = planner
            .preview_budget
            .and_then(|preview_budget| preview_budget.levels)
            .filter(|it| it.keys == LEVEL_KEYS);
        let levels = match planner.levels.or(earlier) {
            Some(levels) => levels.clone(),
            None => levels::measure(planner.device, &orbits, planner.observer).await?,
        };
        let has_palette = settings.style.palette.is_some();
        let idle = (
            WarningKind::Doubt,
            "a palette does nothing to the Buddhabrot, whose three limits are its colours"
                .to_owned(),
        );
        let warnings = has_palette.then_some(idle).into_iter().collect();
        Ok(Planned {
            plan: Arc::new(orbits),
            settings,
            levels: Some(levels),
            automatic: Vec::new(),
            warnings,
        })
    }

    fn tone(&self, settings: &Settings, levels: Option<&Levels>, samples: u64) -> Tone {
        let levels = levels.and_then(|levels| levels.values_for(&LEVEL_KEYS)).unwrap_or([1.0; 3]);
        tone::tone(
            settings,
            levels,
            samples,
            Grid::of(&settings.per_pixel(), None).map_or(1.0, |grid| grid.cell * grid.cell),
        )
    }

    fn paint(
        &self,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        planes_of(field).paint(tone, rows, encoding)
    }

    async fn paint_on_gpu(
        &self,
        gpu: &Gpu,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        Histogram::upload(gpu, planes_of(field)).paint(gpu, tone, rows, encoding).await
    }

    fn level_keys(&self) -> &'static [LevelKey] {
        &LEVEL_KEYS
    }

    fn halo(&self, settings: &Settings, _: Option<&Levels>) -> u32 {
        settings.sampling.supersample / 2
    }

    fn description(&self) -> Description<'_> {
        Description::default()
    }
}

fn planes_of(field: &Field) -> Planes<'_> {
    Planes { region: &field.region, hits: CHANNELS.map(|plane| field.get(plane)), mixture: UNMIXED }
}
