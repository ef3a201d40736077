//! Plans a flame: frames it, and chooses how to play it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::orbit::Orbit;
use super::probe::{F32_DITHER, F64_DITHER, Orbits, Trials};
use super::rules::Rules;
use super::runs::Stream;
use super::survey::Survey;
use super::{FlamePlan, Subframe};
use crate::error::Result;
use crate::figures::family::Figure;
use crate::figures::flame::figure::Flame;
use crate::figures::flame::genome::{Genome, Play};
use crate::figures::flame::keys::declared::{ATTRACTOR, ATTRACTOR_COLORS, FLAME, FLAME_COLORS};
use crate::figures::flame::keys::flame;
use crate::figures::flame::morph::{Timeline, give_one_shape};
use crate::figures::plan::{LANDMARKS, Planner};
use crate::film::{Grid, framing};
use crate::limits;
use crate::math::bounds::{Bounds, short};
use crate::scene::style::COLOR;
use crate::scene::{Item, Node, Settings, View};
use crate::warning::{WarningKind, Warnings};

/// In f32 a cell must be at least this share of the coordinates, which is 16 of their last steps or
/// more. With fewer, some cells would plainly hold more of those steps than others.
const MIN_F32_CELL: f64 = 16.0 * f32::EPSILON as f64;

/// The share of the points that a frame may leave out on each side. A flame fades away with no
/// edge.
const FLAME_STRAY: f64 = 0.01;
const ATTRACTOR_STRAY: f64 = 0.0002;

/// A run must come nearer to the figure before it plots in a deeper view. For each doubling of the
/// zoom past [`SHALLOW_ZOOM`] it gets this many more steps, which serve maps that shrink by 4% or
/// more.
const FUSE_PER_DOUBLING: f64 = 16.0;
const SHALLOW_ZOOM: f64 = 16.0;

/// Runs shorter than this, like a fuse shorter than usual, are meant to show the way to the figure.
const MIN_SETTLING_RUN: u32 = 1000;

impl Flame {
    /// Returns how its one orbit is played, if it is an attractor that needs that.
    pub fn orbit_play(&self) -> Option<Play> {
        if self.orbits == Orbits::Many {
            return None;
        }
        let genome = self.genome();
        let probe = Trials::new(&genome, &self.play);
        if self.orbits == Orbits::Automatic {
            return probe.orbit_start().map(|start| Play { start, ..self.play });
        }
        let dither = if probe.collapses_in_f64(Some(self.play.start)) { F64_DITHER } else { 0.0 };
        Some(Play { dither, ..self.play })
    }

    /// Settles whatever a flame's view leaves out, and says where the figure lies.
    pub fn frame(&self, settings: &mut Settings, warnings: &mut Warnings) -> Result<Bounds> {
        self.check_operations(&self.genome(), settings)?;
        let survey = self.survey(&self.play, settings, false);
        self.frame_by(&survey, settings, warnings)
    }

    fn survey(&self, play: &Play, settings: &Settings, is_preview: bool) -> Survey {
        // An attractor may be slow to reach its edge.
        let (runs, length) = match (is_framed(settings), self.is_attractor) {
            (true, _) if is_preview => (4, 200),
            (true, _) => (8, 200),
            (false, false) if is_preview => (8, 500),
            (false, true) if is_preview => (4, 1000),
            (false, false) => (64, 500),
            (false, true) => (32, 10_000),
        };
        Survey::new(&self.genome(), play, runs, length)
    }

    fn frame_by(
        &self,
        survey: &Survey,
        settings: &mut Settings,
        warnings: &mut Warnings,
    ) -> Result<Bounds> {
        if survey.bad_share > if self.is_attractor { 1e-3 } else { 0.5 } {
            let percent = short((1e3 * survey.bad_share).round() / 10.0);
            let message = format!(
                "{percent}% of the steps give a point that is no number or is beyond 1e10, and \
                 start afresh, so the picture may show only a haze"
            );
            warnings.push(WarningKind::Overflow, message);
        }
        let is_whole = self.is_attractor && !is_framed(settings);
        let stray = if is_whole { ATTRACTOR_STRAY } else { FLAME_STRAY };
        let turn = settings.view.turn();
        framing::resolve(settings, survey.bounds(|point| turn * point, stray), &[])?;
        Ok(survey.bounds(|point| point, stray))
    }

    /// Returns the plan, and the settings with whatever was automatic settled.
    pub async fn planned(
        &self,
        Planner { settings, device, observer, preview_budget, .. }: Planner<'_, '_>,
        warnings: &mut Warnings,
    ) -> Result<(FlamePlan, Settings)> {
        let mut settings = settings.clone();
        self.check_operations(&self.genome(), &settings)?;
        let is_preview = preview_budget.is_some();
        let shifts = if self.is_blurred() && !is_preview { self.blur.shifts() } else { Vec::new() };
        let timelines = shifts.iter().map(|shift| self.timeline_after(&settings, *shift));
        let timelines = timelines.collect::<Result<Vec<Timeline>>>()?;
        let mut genomes: Vec<Genome> = timelines.iter().map(|own| self.genome_of(own)).collect();
        if genomes.is_empty() {
            genomes.push(self.genome());
        } else {
            give_one_shape(&mut genomes);
            self.check_operations(&genomes[0], &settings)?;
        }
        if !is_preview {
            self.drop_far_keys(&mut settings, &timelines)?;
        }

        let stream = Stream::new(settings.sampling.seed);
        let orbit_play = self.orbit_play();
        let samples = self.samples(&settings.sampling);
        self.check_limits(&settings, samples, orbit_play.is_some())?;
        let orbit = orbit_play.map(|play| Orbit::new(&genomes, play, stream));
        let mut play = orbit_play.unwrap_or(self.play);
        if orbit.is_none()
            && self.is_attractor
            && Trials::new(&genomes[0], &play).collapses_in_f64(None)
        {
            play.dither = F64_DITHER;
        }
        let survey = match &orbit {
            Some(orbit) if !is_framed(&settings) => {
                let most = preview_budget.map_or(samples, |budget| budget.samples);
                orbit.survey(samples.min(most), observer).await?
            }
            Some(_) => self.survey(&Play { spread: 0.0, ..play }, &settings, is_preview),
            None => self.survey(&play, &settings, is_preview),
        };
        let extent = self.frame_by(&survey, &mut settings, warnings)?;

        let grid = Grid::of(&settings, None)?;
        let reach = survey.typical_size().max(grid.center.abs().max_element());
        let is_precise =
            orbit.is_some() || play.dither > 0.0 || grid.coarse().cell < MIN_F32_CELL * reach;
        if self.is_attractor && !is_precise && Trials::new(&genomes[0], &play).is_trapped_in_f32() {
            play.dither = F32_DITHER;
        }
        if orbit.is_none() {
            let size = (extent.max - extent.min).max_element().max(play.spread);
            let height = grid.cell * f64::from(settings.sampling.cells()[1]);
            play.fuse += longer_fuse(&play, size / height);
        }
        if let Some(budget) = preview_budget {
            // Few samples make few runs, which would leave most of the vectors or the lanes idle.
            let walkers = if device.gpu.is_some() { 1 << 16 } else { 1 << 11 };
            let shortest = u64::from(8 * play.fuse.max(8));
            play.run_length =
                (budget.samples / walkers).max(shortest).min(play.run_length.into()) as u32;
        }
        let grid_after = |shift: &f64| {
            let view = View::read(&settings.tables_after(*shift)?, settings.sampling.size)?;
            Grid::of(&Settings { view, ..settings.clone() }, None)
        };
        let grids = shifts.iter().map(grid_after).collect::<Result<Vec<Grid>>>()?;
        let subframes = genomes.into_iter().zip(grids.into_iter().chain([grid.clone()]));
        // The engine for f64 does not go on in an earlier film.
        let landmarks = survey.points.iter().take(if is_precise { 0 } else { LANDMARKS });
        let plan = FlamePlan {
            subframes: subframes.map(|(genome, grid)| Subframe { genome, grid }).collect(),
            play,
            orbit,
            is_precise,
            landmarks: landmarks.map(|(point, _)| grid.to_cells(*point)).collect(),
            stream,
            is_linear: self.look.is_linear,
            is_translucent: self.is_translucent(),
            extent,
        };
        Ok((plan, settings))
    }

    /// Returns the timeline as it stands some `frames` later.
    fn timeline_after(&self, settings: &Settings, frames: f64) -> Result<Timeline> {
        let tables = settings.tables_after(frames)?;
        if self.is_attractor {
            let colors = tables.empty_section(&COLOR, ATTRACTOR_COLORS);
            return flame::read_attractor(&tables.section(&ATTRACTOR, &[])?, &colors);
        }
        let colors = tables.section(&COLOR, FLAME_COLORS)?;
        let table = tables.section(&FLAME, &[])?;
        flame::read_timeline(&table, &colors, false, &mut Warnings::default())
    }

    /// Leaves a frame's stored scene only the key frames that it and its `subframes` were read
    /// from, so that its size does not depend on the length of the morph.
    fn drop_far_keys(&self, settings: &mut Settings, subframes: &[Timeline]) -> Result<()> {
        let Some(Node { item: Item::List(keys), .. }) = settings.tree.given("flame.keys") else {
            return Ok(());
        };
        let mut kept = BTreeSet::new();
        let mut times = vec![0.0; keys.len()];
        for timeline in subframes.iter().chain([&self.timeline]) {
            for (index, key) in (timeline.first..).zip(&timeline.keys) {
                kept.insert(index);
                times[index] = key.time;
            }
        }
        if settings.animation.is_none() || kept.len() == keys.len() {
            return Ok(());
        }
        let mut near = Vec::new();
        for index in kept {
            let mut key = keys[index].clone();
            // A key without a time takes one from the key before it.
            if key.given("time").is_none() {
                key.put("time", Node::float(times[index]))?;
            }
            near.push(key);
        }
        let tree = Arc::make_mut(&mut settings.tree);
        tree.put("flame.keys", near)?;
        tree.put("flame.keys_for", Node::float(self.timeline.time))
    }

    fn check_limits(&self, settings: &Settings, samples: u64, is_one_orbit: bool) -> Result<()> {
        let limit = if is_one_orbit { limits::SEQUENTIAL_SAMPLES } else { limits::FLAME_SAMPLES };
        if samples > limit {
            let figure = if is_one_orbit { "one orbit" } else { "this figure" };
            let message =
                format!("the samples are past the limit of {} for {figure}", short(limit as f64));
            return Err(settings.fault("render.samples", message));
        }
        let radius = self.look.active_estimator().map_or(0.0, |estimator| estimator.radius);
        if radius * f64::from(settings.sampling.supersample) > limits::ESTIMATOR_CELLS {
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

/// Returns the steps to add to the fuse at a `zoom`.
fn longer_fuse(play: &Play, zoom: f64) -> u32 {
    if play.fuse < Play::default().fuse || play.run_length < MIN_SETTLING_RUN {
        return 0;
    }
    let doublings = libm::log2(zoom / SHALLOW_ZOOM).clamp(0.0, f64::MANTISSA_DIGITS.into());
    (FUSE_PER_DOUBLING * doublings.ceil()) as u32
}

fn is_framed(settings: &Settings) -> bool {
    settings.view.center.is_some() && settings.view.height.is_some()
}
