//! A flame or an attractor as a [`Figure`].

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;

use super::develop;
use super::develop::kernels::{self, Estimator};
use super::develop::scatter;
use super::engines::Engines;
use super::film::film;
use super::genome::{Genome, Play};
use super::gpu::paint_field;
use super::keys::flame;
use super::keys::look::{Blur, Shading};
use super::look::Look;
use super::morph::Timeline;
use super::plan::probe::Orbits;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::family::{Description, Figure, Reading};
use crate::figures::plan::{Planned, Planner};
use crate::film::{Encoding, Field, Film, Pixels, Tone};
use crate::formula::decimal::Moment;
use crate::limits;
use crate::scene::{Antialiasing, Levels, Quality, Recipe, Sampling, Settings, Table};
use crate::warning::Warnings;

#[derive(Debug)]
pub struct Flame {
    pub is_attractor: bool,
    pub(super) timeline: Timeline,
    pub(super) orbits: Orbits,
    pub play: Play,
    /// Samples for each pixel.
    pub quality: f64,
    pub(super) blur: Blur,
    /// For a blurred flame, what its other instants are read from, apart from its key frames.
    source: Option<(String, Moment)>,
    pub shading: Shading,
    pub look: Look,
}

impl Flame {
    pub(super) fn read_flame(reading: Reading<'_, '_>) -> Result<Arc<dyn Figure>> {
        let Reading { table, colors, warnings, .. } = reading;
        // A scene is opened at its first frame, and that is the time to check all its key frames.
        let (text, moment) = table.source();
        let checks_all = moment.is_none_or(|moment| moment.frame == 1);
        let timeline = flame::read_timeline(table, colors, checks_all, warnings)?;
        if let Some(keys_for) = table.get("keys_for")
            && keys_for.number()? != timeline.time
        {
            let error = keys_for.fault("says that this scene has the key frames of one frame only");
            return Err(error.help("draw the other frames from the morph's own scene"));
        }
        // A stored scene lacks the far key frames, and the near ones are compared as they are read.
        let motion = ["time", "turn"].map(|key| table.get(key).and_then(|it| it.text().ok()));
        let text = if table.get("keys").is_some() { format!("{motion:?}") } else { text };
        Self::read(timeline, None, (text, moment), table, colors)
    }

    pub(super) fn read_attractor(
        Reading { table, colors, .. }: Reading<'_, '_>,
    ) -> Result<Arc<dyn Figure>> {
        let orbits = flame::read_orbits(table)?;
        let timeline = flame::read_attractor(table, colors)?;
        Self::read(timeline, Some(orbits), table.source(), table, colors)
    }

    /// Reads the keys that flames and attractors share. Only an attractor has a choice of `orbits`.
    fn read(
        timeline: Timeline,
        orbits: Option<Orbits>,
        (text, moment): (String, Option<Moment>),
        table: &Table<'_>,
        colors: &Table<'_>,
    ) -> Result<Arc<dyn Figure>> {
        let blur = Blur::read(table)?;
        Ok(Arc::new(Self {
            is_attractor: orbits.is_some(),
            orbits: orbits.unwrap_or(Orbits::Many),
            play: timeline.nearest().play,
            quality: timeline.quality(),
            look: timeline.look(),
            timeline,
            blur,
            source: if blur.width > 0.0 { moment.map(|moment| (text, moment)) } else { None },
            shading: Shading::read(colors)?,
        }))
    }

    /// Returns the flame at its frame's own time, with the palette that it is drawn in.
    pub fn genome(&self) -> Genome {
        self.genome_of(&self.timeline)
    }

    pub(super) fn genome_of(&self, timeline: &Timeline) -> Genome {
        let genome = timeline.genome(self.play.dialect, &self.shading.colors);
        let given = self.shading.is_given.then(|| self.shading.colors.clone());
        Genome { palette: given.or(genome.palette), ..genome }
    }

    pub fn time(&self) -> f64 {
        self.timeline.time
    }

    /// Returns a supersample of 2, unless the density estimator would then be too wide.
    fn antialiasing(&self) -> Antialiasing {
        let radius = self.look.active_estimator().map_or(0.0, |estimator| estimator.radius);
        Antialiasing::boxed(if 2.0 * radius <= limits::ESTIMATOR_CELLS { 2 } else { 1 })
    }

    pub(super) fn is_blurred(&self) -> bool {
        self.source.is_some()
    }

    /// Whether a hit may count for less than a whole. Any instant of a blur may be unlike its
    /// frame.
    pub(super) fn is_translucent(&self) -> bool {
        let genome = self.genome();
        self.is_blurred()
            || genome.xforms.iter().any(|xform| xform.opacity.fract() != 0.0)
            || genome.palette.iter().any(|colors| colors.iter().any(|color| color.w < 1.0))
    }
}

#[async_trait]
impl Figure for Flame {
    fn is_same(&self, other: &dyn Figure) -> bool {
        other.downcast::<Self>().is_some_and(|other| {
            let shutter = |flame: &Self| flame.source.clone().map(|source| (source, flame.blur));
            self.timeline.is_same(&other.timeline)
                && self.orbits == other.orbits
                && shutter(self) == shutter(other)
        })
    }

    fn coloring_conflict(&self, drawn: &dyn Figure) -> Option<&'static str> {
        let drawn = drawn.downcast::<Self>()?;
        if drawn.look.is_linear != self.look.is_linear {
            return Some("color.palette_mode");
        }
        (drawn.shading != self.shading).then_some("color.palette")
    }

    fn cpu_seconds(&self, settings: &Settings) -> Option<f64> {
        let xforms = self.genome().xforms;
        let variations = xforms.iter().map(|xform| xform.terms.len()).max().unwrap_or(0);
        Some(self.samples(&settings.sampling) as f64 * 5e-9 * variations.max(4) as f64)
    }

    fn is_random(&self) -> bool {
        true
    }

    fn film(&self) -> Film {
        film(self.is_translucent())
    }

    fn samples(&self, sampling: &Sampling) -> u64 {
        let [width, height] = sampling.size.map(f64::from);
        sampling.samples.unwrap_or((self.quality * width * height).round().max(1.0) as u64)
    }

    fn default_antialiasing(&self, _: &Settings) -> Antialiasing {
        // The length of one orbit is part of its figure, and finer cells would only slow it.
        if self.orbit_play().is_some() { Antialiasing::boxed(1) } else { self.antialiasing() }
    }

    fn recipe(&self, quality: Quality, settings: &Settings) -> Recipe {
        let mut recipe = Recipe::new(quality, [self.antialiasing(); 2]);
        let sampling = &settings.sampling;
        let [width, height] = sampling.size.map(u64::from);
        let per_pixel = quality.pick([10, 400, 1000]);
        // The length of one orbit is part of its figure.
        if quality.prefers(per_pixel * width * height, self.samples(sampling))
            && self.orbit_play().is_none()
        {
            let key = if self.is_attractor { "attractor.quality" } else { "flame.quality" };
            recipe.counts = vec![(key, Some(per_pixel)), ("render.samples", None)];
        }
        recipe
    }

    async fn plan(&self, planner: Planner<'_, '_>) -> Result<Planned> {
        let mut warnings = Warnings::default();
        let (plan, settings) = self.planned(planner, &mut warnings).await?;
        let plan = Arc::new(Engines(Arc::new(plan)));
        Ok(Planned { plan, settings, levels: None, automatic: Vec::new(), warnings })
    }

    fn tone(&self, settings: &Settings, _: Option<&Levels>, samples: u64) -> Tone {
        let enlargement = self.genome().camera.unwrap_or_default().enlargement();
        let enlargement = (!self.is_attractor).then_some(enlargement);
        develop::tone(settings, &self.look, self.play.dialect, enlargement, samples)
    }

    fn paint(
        &self,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        scatter::paint(field, tone, rows, encoding)
    }

    async fn paint_on_gpu(
        &self,
        gpu: &Gpu,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        paint_field(gpu, field, tone, rows, encoding).await
    }

    fn halo(&self, settings: &Settings, _: Option<&Levels>) -> u32 {
        kernels::halo(
            &self.look.filter,
            self.look.active_estimator(),
            settings.sampling.supersample,
        )
    }

    fn description(&self) -> Description<'_> {
        let has_keys = self.timeline.keys.len() > 1;
        let lengths = |estimator: Estimator| {
            [
                ("color.estimator_radius", estimator.radius),
                ("color.estimator_minimum", estimator.minimum),
            ]
        };
        Description {
            lengths: self.look.active_estimator().into_iter().flat_map(lengths).collect(),
            has_formulas: true,
            numbers: vec![("color.gamma", self.look.gamma)],
            idle_keys: Vec::from_iter(has_keys.then_some("flame.symmetry")),
            ..Description::default()
        }
    }
}
