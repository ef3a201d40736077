//! An escape-time picture as a [`Figure`].

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;

use super::adaptive::contrast::Contrast;
use super::coloring::{By, COLORINGS};
use super::cpu::cells::HeldRows;
use super::cpu::shade;
use super::engines::fallback;
use super::film::DISTANCES;
use super::gpu::{self, escape_field::EscapeField};
use super::keys::{Escape, Rule};
use super::look::{self, Look};
use super::plan::escape::EscapePlan;
use super::tone::{self, LEVEL_KEYS};
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::family::{Description, Figure};
use crate::figures::plan::{Automatic, Planned, Planner};
use crate::film::plane::Values;
use crate::film::{Encoding, Field, Film, Pixels, Tone};
use crate::math::big;
use crate::scene::{
    Antialiasing, LevelKey, Levels, Quality, Recipe, Sampling, Settings, Smoothing,
};

/// An automatic limit seldom passes this in a shallow view.
const MAX_USUAL_LIMIT: u64 = 50_000;

#[async_trait]
impl Figure for Escape {
    fn is_same(&self, other: &dyn Figure) -> bool {
        let other = other.downcast::<Self>();
        other.is_some_and(|other| {
            (&self.rule, &self.julia, self.iterations)
                == (&other.rule, &other.julia, other.iterations)
        })
    }

    fn coloring_conflict(&self, drawn: &dyn Figure) -> Option<&'static str> {
        let drawn = drawn.downcast::<Self>()?;
        let own = &self.coloring;
        let theirs = &drawn.coloring;
        let lacks = [
            (self.planes().has_distance && !drawn.planes().has_distance, "color.shading"),
            (own.tint().is_some() && own.tint() != theirs.tint(), "color.by"),
            (own.has_inside && !theirs.has_inside, "color.inside"),
        ];
        lacks.into_iter().find_map(|(is_lacking, key)| is_lacking.then_some(key))
    }

    fn sampling_conflict(
        &self,
        drawn: &dyn Figure,
        [own, theirs]: [&Sampling; 2],
    ) -> Option<&'static str> {
        let is_automatic = own.is_automatic;
        match (own.adapts(), theirs.adapts()) {
            // The default picture takes any colours. Their edges may just be a little less smooth.
            (true, true) if is_automatic => None,
            (true, true) => Contrast::conflict(&self.coloring, &drawn.downcast::<Self>()?.coloring),
            (own, theirs) => (own != theirs).then_some("render.adaptive"),
        }
    }

    fn cpu_seconds(&self, settings: &Settings) -> Option<f64> {
        let Settings { view, sampling, .. } = settings;
        let height = view.zoomed_height.as_ref().map(big::to_f64);
        let height = height.unwrap_or_else(|| 2.0 / big::to_f64(&view.zoom));
        // A deeper view needs a reference orbit, and how much of that it can skip is not known.
        if height < 1e-4 {
            return None;
        }
        // Planning writes an automatic limit out, and the scene must still get the same device. So
        // all the usual limits count alike. Few points come near any of them.
        let limit = self.iterations.filter(|limit| *limit > MAX_USUAL_LIMIT).unwrap_or(1000);
        let per_step = match &self.rule {
            Rule::BuiltIn(map) => 1e-10 * f64::from(map.power),
            Rule::Typed(recurrence) => 2e-11 * recurrence.step.needed().len().max(10) as f64,
        };
        let cells = f64::from((sampling.supersample / sampling.refinement()).pow(2));
        let per_pixel = if sampling.adapts() { 1.0 + (cells - 1.0) / 4.0 } else { cells };
        let [columns, rows] = sampling.size.map(f64::from);
        Some(columns * rows * per_pixel * limit as f64 * per_step)
    }

    fn is_random(&self) -> bool {
        false
    }

    fn film(&self) -> Film {
        self.planes().film()
    }

    fn default_antialiasing(&self, _: &Settings) -> Antialiasing {
        Antialiasing { is_adaptive: true, ..Antialiasing::boxed(2) }.for_textures()
    }

    fn per_pixel(&self, field: &Field, side: u32) -> Field {
        let mut pixels = field.per_pixel(side);
        for (plane, values) in &mut pixels.planes {
            if let Values::Real(distances) = values
                && *plane == DISTANCES.plane
            {
                distances.iter_mut().for_each(|distance| *distance /= side as f32);
            }
        }
        pixels
    }

    fn recipe(&self, quality: Quality, _: &Settings) -> Recipe {
        let adaptive = |side: u32| Antialiasing { is_adaptive: true, ..Antialiasing::boxed(side) };
        Recipe::new(quality, [3, 5].map(|side| adaptive(side).for_textures()))
    }

    async fn plan(&self, planner: Planner<'_, '_>) -> Result<Planned> {
        let mut settings = planner.settings.clone();
        let device = planner.device;
        let plan = EscapePlan::new(&mut settings, self, planner).await?;
        let key = self.iterations_key();
        let limit = plan.iteration.limit;
        settings.settle_count(key, limit)?;
        let automatic = Automatic { key, value: limit as f64, smoothing: Smoothing::Ceiling };
        Ok(Planned {
            levels: Some(Levels::new(&LEVEL_KEYS, [plan.low_count, plan.count_spread])),
            automatic: Vec::from_iter(self.iterations.is_none().then_some(automatic)),
            warnings: fallback(&plan.iteration, device),
            plan: Arc::new(plan),
            settings,
        })
    }

    fn tone(&self, settings: &Settings, levels: Option<&Levels>, _: u64) -> Tone {
        let levels = levels.and_then(|levels| levels.values_for(&LEVEL_KEYS)).unwrap_or_default();
        tone::tone(settings, Look::new(settings, self, levels))
    }

    fn paint(
        &self,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        shade::paint(field.width(), || HeldRows::of_field(field), tone, rows, encoding)
    }

    async fn paint_on_gpu(
        &self,
        gpu: &Gpu,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        gpu::look::paint(gpu, &EscapeField::upload(gpu, field), tone, rows, encoding).await
    }

    fn level_keys(&self) -> &'static [LevelKey] {
        &LEVEL_KEYS
    }

    fn halo(&self, _: &Settings, _: Option<&Levels>) -> u32 {
        look::has_halo(self).into()
    }

    fn description(&self) -> Description<'_> {
        let mut idle_keys = Vec::new();
        if !self.coloring.has_shading {
            idle_keys.push("color.shading_width");
        }
        if self.map().is_some() {
            idle_keys.push("escape.parameters");
        }
        Description {
            fills_the_view: true,
            has_formulas: self.map().is_none(),
            is_pointwise: true,
            can_adapt: true,
            iteration_limit: self.iterations,
            has_automatic_number: self.iterations.is_none(),
            coloring: COLORINGS[self.coloring.by as usize].0,
            colorings: COLORINGS
                .into_iter()
                .filter(|(_, by)| *by != By::Root || self.map().is_none())
                .map(|(name, _)| name)
                .collect(),
            lengths: vec![("color.shading_width", self.coloring.shading_width.into())],
            idle_keys,
            ..Description::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::escape::film::{ESCAPES, FRACTIONS};
    use crate::platform::threads::block_on;
    use crate::{Backend, Device, Scene};

    /// No test could wait for such counts, so the Field is made up.
    #[test]
    fn a_period_tells_counts_in_the_billions_apart() {
        let toml = "[mandelbrot]\n[color]\npalette = 'black,white'\nshading = 'none'\nperiod = 7.3\n\
            [render]\nsize = [16, 1]\nsupersample = 1";
        let Scene { figure, settings, .. } = Scene::from_toml(toml).unwrap();
        let tone = figure.tone(&settings, None, 0);
        let counts: Vec<i32> =
            ((1 << 24)..(1 << 24) + 8).chain(1_999_999_992..2_000_000_000).collect();
        let field =
            Field::new(16, 0..1).with(ESCAPES, counts.clone()).with(FRACTIONS, vec![0.25; 16]);
        for gpu in [None, Device::new(Backend::Gpu).unwrap().gpu] {
            let pixels = match gpu {
                Some(gpu) => {
                    block_on(figure.paint_on_gpu(&gpu, &field, &tone, 0..1, Encoding::Light))
                }
                None => figure.paint(&field, &tone, 0..1, Encoding::Light),
            };
            let Ok(Pixels::Light(lights)) = pixels else { panic!("light was asked for") };
            assert_eq!(lights.len(), counts.len());
            for (count, light) in counts.iter().zip(lights) {
                let turns = ((f64::from(*count) + 0.25) / 7.3).fract();
                // Oklab's lightness is the cube root of a grey's light.
                let truth = (1.0 - (2.0 * turns - 1.0).abs()).powi(3);
                assert!((f64::from(light[0]) - truth).abs() < 1e-3, "count {count}");
            }
        }
    }
}
