//! A flame or an attractor as a [`Figure`].

use std::ops::Range;
use std::sync::Arc;

use super::develop::kernels::{self, Estimator};
use super::develop::scatter;
use super::engines::Engines;
use super::film::film;
use super::genome::{Genome, Play};
use super::keys::declared::{ATTRACTOR, FLAME};
use super::keys::look::{Blur, Look, Shading};
use super::keys::{attractor, flame};
use super::morph::Timeline;
use super::plan::flame::{FlamePlan, Instant};
use super::plan::rules::Rules;
use super::plan::runs::Stream;
use super::plan::survey::Survey;
use super::tone;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::family::{Description, Figure, Reading};
use crate::figures::plan::{LANDMARKS, Planned, Planner};
use crate::film::field::Field;
use crate::film::framing;
use crate::film::grid::Grid;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::plane::Film;
use crate::film::tone::Tone;
use crate::limits;
use crate::math::bounds::{Bounds, short};
use crate::math::expr::Moment;
use crate::scene::levels::Levels;
use crate::scene::quality::{Quality, Recipe};
use crate::scene::sampling::Sampling;
use crate::scene::settings::Settings;
use crate::scene::view::View;
use crate::warning::{WarningKind, Warnings};

#[derive(Debug)]
pub struct Flame {
    pub is_attractor: bool,
    timeline: Timeline,
    pub play: Play,
    /// Samples for each pixel.
    pub quality: f64,
    blur: Blur,
    /// For a blurred flame, what its other instants are read from.
    source: Option<(String, Moment)>,
    pub shading: Shading,
    pub look: Look,
}

impl Flame {
    pub(super) fn read_flame(reading: Reading<'_, '_>) -> Result<Arc<dyn Figure>> {
        let timeline = flame::read_timeline(reading.table, reading.warnings)?;
        Self::read(flame::read_play(reading.table)?, timeline, false, reading)
    }

    pub(super) fn read_attractor(reading: Reading<'_, '_>) -> Result<Arc<dyn Figure>> {
        let timeline = attractor::read_timeline(reading.table)?;
        Self::read(attractor::read_play(reading.table)?, timeline, true, reading)
    }

    fn read(
        play: Play,
        timeline: Timeline,
        is_attractor: bool,
        Reading { table, colors, warnings, .. }: Reading<'_, '_>,
    ) -> Result<Arc<dyn Figure>> {
        let blur = Blur::read(table)?;
        let source = (blur.width > 0.0).then(|| table.source());
        if let Some((_, None)) = source {
            warnings.push(WarningKind::Doubt, "`blur` does nothing without an [animation]");
        }
        Ok(Arc::new(Self {
            is_attractor,
            timeline,
            play,
            quality: table.number("quality")?,
            blur,
            source: source.and_then(|(text, moment)| Some((text, moment?))),
            shading: Shading::read(colors)?,
            look: Look::read(colors, if is_attractor { 2.2 } else { 4.0 })?,
        }))
    }

    /// The flame at its frame's own time, with the palette that it is drawn in.
    pub fn genome(&self) -> Genome {
        self.colored(self.timeline.genome(&self.shading.colors))
    }

    pub fn time(&self) -> f64 {
        self.timeline.time
    }

    fn colored(&self, genome: Genome) -> Genome {
        let given = self.shading.is_given.then(|| self.shading.colors.clone());
        Genome { palette: given.or(genome.palette), ..genome }
    }

    /// Whether a hit may count for less than a whole. Any instant of a blur may be unlike its frame.
    fn is_translucent(&self) -> bool {
        let genome = self.genome();
        self.source.is_some()
            || genome.xforms.iter().any(|xform| xform.opacity.fract() != 0.0)
            || genome.palette.iter().any(|colors| colors.iter().any(|color| color.w < 1.0))
    }

    /// The flame and its view at each instant that the shutter sees.
    fn instants(&self, settings: &Settings) -> Result<Vec<Instant>> {
        if self.source.is_none() {
            return Ok(vec![Instant { genome: self.genome(), grid: Grid::of(settings, None)? }]);
        }
        let read = |shift: f64| {
            let tables = settings.tables_after(shift)?;
            let timeline = match self.is_attractor {
                true => attractor::read_timeline(&tables.section(&ATTRACTOR, &[])?),
                false => {
                    flame::read_timeline(&tables.section(&FLAME, &[])?, &mut Warnings::default())
                }
            };
            let view = View::read(&tables, settings.sampling.size)?;
            Ok((timeline?, Grid::of(&Settings { view, ..settings.clone() }, None)?))
        };
        // Each is read twice, since all their key frames at once could take gigabytes.
        let in_play = |shift: f64| read(shift).map(|(timeline, _)| timeline.keys_in_play());
        let in_play: Vec<Range<usize>> =
            self.blur.shifts().into_iter().map(in_play).collect::<Result<_>>()?;
        let keys = in_play.into_iter().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let (keys, colors) = (keys.unwrap_or(0..1), &self.shading.colors);
        let instant = |(timeline, grid): (Timeline, Grid)| Instant {
            genome: self.colored(timeline.genome_among(keys.clone(), colors)),
            grid,
        };
        self.blur.shifts().into_iter().map(|shift| read(shift).map(instant)).collect()
    }

    /// Settles whatever the view leaves out, and says where the figure lies.
    pub fn frame(&self, settings: &mut Settings, warnings: &mut Warnings) -> Result<Bounds> {
        self.survey(settings, false, warnings).map(|(_, extent)| extent)
    }

    /// [`Self::frame`], with the survey that it took.
    fn survey(
        &self,
        settings: &mut Settings,
        is_hasty: bool,
        warnings: &mut Warnings,
    ) -> Result<(Survey, Bounds)> {
        let is_framed = settings.view.center.is_some() && settings.view.height.is_some();
        // A flame fades away with no edge. An attractor has one, but may be slow to reach it.
        let (runs, length, stray) = match (is_framed, self.is_attractor) {
            (true, _) if is_hasty => (4, 200, 0.01),
            (true, _) => (8, 200, 0.01),
            (false, false) if is_hasty => (8, 500, 0.01),
            (false, true) if is_hasty => (4, 1000, 0.0002),
            (false, false) => (64, 500, 0.01),
            (false, true) => (32, 10_000, 0.0002),
        };
        let genome = self.genome();
        self.check_operations(&genome, settings)?;
        let (survey, turn) = (Survey::new(&genome, &self.play, runs, length), settings.view.turn());
        if survey.bad_share > if self.is_attractor { 1e-3 } else { 0.5 } {
            let message = format!(
                "{}% of the steps give a point that is no number or is beyond 1e10, and start afresh, so the picture may show only a haze",
                short((1e3 * survey.bad_share).round() / 10.0)
            );
            warnings.push(WarningKind::Overflow, message);
        }
        framing::resolve(settings, survey.bounds(|point| turn * point, stray), &[])?;
        let extent = survey.bounds(|point| point, stray);
        Ok((survey, extent))
    }

    fn check_limits(&self, settings: &Settings) -> Result<()> {
        if self.samples(&settings.sampling) > limits::FLAME_SAMPLES {
            let limit = short(limits::FLAME_SAMPLES as f64);
            let message = format!("the samples are past the limit of {limit} for this figure");
            return Err(settings.fault("render.samples", message));
        }
        let radius = self.look.estimator.map_or(0.0, |estimator| estimator.radius);
        if radius * f64::from(settings.sampling.pooled().supersample) > limits::ESTIMATOR_CELLS {
            let limit = limits::ESTIMATOR_CELLS;
            let message =
                format!("the radius times render.supersample is past the limit of {limit}");
            return Err(settings.fault("color.estimator_radius", message));
        }
        Ok(())
    }

    /// Refuses a flame with too many operations.
    fn check_operations(&self, genome: &Genome, settings: &Settings) -> Result<()> {
        let limit = limits::FLAME_OPERATIONS;
        if Rules::are_within(genome, &self.play, limit) {
            return Ok(());
        }
        let message = format!("the xforms are past the limit of {limit} operations in all");
        Err(settings.fault("flame", message))
    }
}

fn warn_of_depth(grid: &Grid, warnings: &mut Warnings) {
    if grid.cell < grid.center.abs().max_element() * f64::from(f32::EPSILON) * 2.0 {
        let message = "this view is too deep for f32, in which the points are held, so they fall on a visible lattice";
        warnings.push(WarningKind::Approximate, message);
    }
}

impl Figure for Flame {
    fn is_same(&self, other: &dyn Figure) -> bool {
        other.downcast::<Self>().is_some_and(|other| {
            (&self.timeline, self.play, &self.source)
                == (&other.timeline, other.play, &other.source)
        })
    }

    fn coloring_conflict(&self, drawn: &dyn Figure) -> Option<&'static str> {
        let drawn = &drawn.downcast::<Self>()?.shading;
        let key = if drawn.is_linear == self.shading.is_linear {
            "color.palette"
        } else {
            "color.palette_mode"
        };
        (*drawn != self.shading).then_some(key)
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

    fn recipe(&self, quality: Quality, settings: &Settings) -> Recipe {
        // Its own filter is sharper than `render.filter`, and loses little weight at this supersample.
        let radius = self.look.estimator.map_or(0.0, |estimator| estimator.radius);
        let supersample = if 2.0 * radius <= limits::ESTIMATOR_CELLS { 2 } else { 1 };
        let mut recipe = Recipe { filter: None, ..Recipe::new(quality, [supersample; 2]) };
        let sampling = &settings.sampling;
        let ([width, height], per_pixel) =
            (sampling.size.map(u64::from), quality.pick([10, 400, 1000]));
        if quality.prefers(per_pixel * width * height, self.samples(sampling)) {
            let key = if self.is_attractor { "attractor.quality" } else { "flame.quality" };
            recipe.counts = vec![(key, Some(per_pixel)), ("render.samples", None)];
        }
        recipe
    }

    fn plan(&self, planner: Planner<'_, '_>) -> Result<Planned> {
        let (mut settings, mut warnings) = (planner.settings.clone(), Warnings::default());
        self.check_limits(&settings)?;
        let (survey, extent) =
            self.survey(&mut settings, planner.haste.is_some(), &mut warnings)?;
        let (mut play, grid) = (self.play, Grid::of(&settings, None)?);
        let instants = match planner.haste {
            Some(haste) => {
                // Few samples make few runs, which would leave most of the vectors or the lanes idle.
                let walkers = if planner.device.gpu.is_some() { 1 << 16 } else { 1 << 11 };
                let shortest = u64::from(8 * play.fuse.max(8));
                play.run_length =
                    (haste.samples / walkers).max(shortest).min(play.run_length.into()) as u32;
                vec![Instant { genome: self.genome(), grid: grid.clone() }]
            }
            None => self.instants(&settings)?,
        };
        let landmarks =
            survey.points.iter().take(LANDMARKS).map(|(point, _)| grid.to_cells(*point));
        let plan = FlamePlan {
            instants,
            play,
            landmarks: landmarks.collect(),
            stream: Stream::new(settings.sampling.seed),
            is_linear: self.shading.is_linear,
            is_translucent: self.is_translucent(),
            extent,
        };
        if self.source.is_some() {
            // A blur's instants have the xforms of all the key frames that it spans.
            self.check_operations(&plan.instants[0].genome, &settings)?;
        }
        warn_of_depth(&plan.instants[0].grid, &mut warnings);
        let plan = Arc::new(Engines(Arc::new(plan)));
        Ok(Planned { plan, settings, levels: None, automatic: Vec::new(), warnings })
    }

    fn tone(&self, settings: &Settings, _: Option<&Levels>, samples: u64) -> Tone {
        tone::tone(settings, &self.look, self.play.dialect, self.is_attractor, samples)
    }

    fn paint(
        &self,
        _: Option<&Gpu>,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        scatter::paint(field, tone, rows, encoding)
    }

    fn halo(&self, settings: &Settings, _: Option<&Levels>) -> u32 {
        kernels::halo(&self.look.filter, self.look.estimator, settings.sampling.supersample)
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
            lengths: self.look.estimator.into_iter().flat_map(lengths).collect(),
            numbers: vec![("color.gamma", self.look.gamma)],
            idle_keys: Vec::from_iter(has_keys.then_some("flame.symmetry")),
            ..Description::default()
        }
    }
}
