//! A flame's histogram, filled in f64: for a view too deep for f32, and for an attractor's one orbit.
//!
//! The samples come in segments, which are runs or else blocks of the orbit. Each thread takes whole
//! segments, and plays one point at a time.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use async_trait::async_trait;
use fearless_simd::{Level, dispatch};
use glam::{DVec2, dvec2};
use rayon::prelude::*;

use super::bins::Bins;
use super::plot::Hits;
use super::splatter::Splatter;
use super::tapes::Tapes;
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Mark, Tally};
use crate::figures::flame::develop::scatter;
use crate::figures::flame::film::Histogram;
use crate::figures::flame::genome::SHADES;
use crate::figures::flame::plan::flame::FlamePlan;
use crate::figures::flame::plan::orbit::{BLOCK, Orbit};
use crate::figures::flame::plan::rules::{INPUTS, Rules};
use crate::figures::flame::plan::runs::SHADING;
use crate::figures::flame::plan::walker::Walker;
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::Tile;
use crate::film::tone::Tone;
use crate::formula::graph::Numbers;
use crate::formula::tape::POINTS;
use crate::math::stream::mix;
use crate::progress::{Progress, Stage};

pub struct PreciseFlame {
    plan: Arc<FlamePlan>,
    /// For each instant.
    rules: Vec<(Rules, Tapes)>,
    tile: Tile,
    level: Level,
    samples: Range<u64>,
    /// The samples up to here are drawn.
    finished: u64,
    bins: Bins,
    landed: u64,
}

impl PreciseFlame {
    pub fn new(plan: &Arc<FlamePlan>, tile: Tile, device: &Device, samples: Range<u64>) -> Self {
        let rules = plan.instants.iter().map(|instant| {
            (instant.rules(&plan.play, Numbers::Folded), Tapes::new(instant, &plan.play))
        });
        let threads = rayon::current_num_threads();
        Self {
            plan: plan.clone(),
            rules: rules.collect(),
            bins: Bins::new(tile.region(), plan.is_translucent, threads, &device.recycler),
            tile,
            level: device.vectors.level,
            finished: samples.start,
            samples,
            landed: 0,
        }
    }
}

#[async_trait]
impl Engine for PreciseFlame {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let plan = &*self.plan;
        let length = if plan.orbit.is_some() { BLOCK } else { plan.play.run_length.into() };
        let end = self.finished.saturating_add(work.max(1)).min(self.samples.end);
        let samples = self.finished..end.next_multiple_of(length).min(self.samples.end);
        let segments = samples.start / length..samples.end.div_ceil(length);
        if let Some(orbit) = &plan.orbit {
            // A part may begin far along the orbit, and the way there takes slices of its own.
            let ahead = segments.start.saturating_sub(orbit.reached()).min(work.div_ceil(BLOCK));
            if ahead > 0 {
                (0..ahead).for_each(|_| _ = orbit.scan(|_, _| {}));
                return Ok(ahead * BLOCK);
            }
            while orbit.reached() < segments.end {
                orbit.scan(|_, _| {});
            }
        }
        let next = AtomicU64::new(segments.start);
        let rules = &self.rules;
        let tile = &self.tile;
        let level = self.level;
        let splatters = self.bins.splatters(rayon::current_num_threads());
        let landed = splatters.into_par_iter().with_max_len(1).map(|splatter| {
            let mut plotter = Plotter { plan, tile, splatter, hits: Hits::none(), landed: 0 };
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for segment in taken.take_while(|segment| *segment < segments.end) {
                let first = segment * length;
                let steps = samples.start.saturating_sub(first)..(samples.end - first).min(length);
                let steps = steps.start as u32..steps.end as u32;
                let (rules, tapes) = &rules[segment as usize % rules.len()];
                match &plan.orbit {
                    Some(orbit) => plotter.block(orbit, tapes, level, segment, steps),
                    None => plotter.run(rules, tapes, segment, steps),
                }
                plotter.flush(tapes);
            }
            plotter.landed
        });
        self.landed += landed.sum::<u64>();
        self.finished = samples.end;
        Ok(samples.end - samples.start)
    }

    fn progress(&self) -> Progress {
        let Range { start, end } = self.samples;
        let done = self.finished - start;
        let total = end - start;
        Progress { stage: Stage::Drawing, done, total, unit: "samples" }
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: self.landed, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Samples(Mark { step: self.finished, scan_state: None }))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        Ok(self.bins.view().field(rows))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        scatter::paint(&self.bins.view(), tone, rows, encoding)
    }
}

/// One thread's way to play segments into the histogram.
struct Plotter<'a> {
    plan: &'a FlamePlan,
    tile: &'a Tile,
    splatter: Splatter<'a>,
    hits: Box<Hits>,
    landed: u64,
}

impl Plotter<'_> {
    /// Plots some `samples` of a run.
    fn run(&mut self, rules: &Rules, tapes: &Tapes, run: u64, samples: Range<u32>) {
        let FlamePlan { play, stream, .. } = self.plan;
        let mut walker = Walker::new(rules, &tapes.choices, play, *stream);
        walker.begin(run);
        for step in 0..play.fuse + samples.end {
            walker.step(step);
            if step >= play.fuse + samples.start && walker.strength > 0.0 {
                let [x, y, shade] = walker.project(step);
                let state = walker.key ^ stream.salt(step, SHADING);
                self.plot(tapes, dvec2(x, y), shade as f32, walker.strength as f32, state);
            }
        }
    }

    /// Plots some `steps` of a block. A colour depends only on one step, so f32 serves for it, and
    /// many can be found at once.
    fn block(&mut self, orbit: &Orbit, tapes: &Tapes, level: Level, block: u64, steps: Range<u32>) {
        let FlamePlan { instants, stream, .. } = self.plan;
        let camera = instants[block as usize % instants.len()].grid.world_to_cells();
        let mut walker = orbit.walker_at(block);
        let mut registers = tapes.registers();
        (0..steps.start).for_each(|step| walker.step(step));
        let mut places = Vec::with_capacity(POINTS);
        for first in steps.clone().step_by(POINTS) {
            let (states, mut inputs) = registers.inputs::<INPUTS>();
            places.clear();
            for (index, step) in (0..POINTS).zip(first..steps.end) {
                states[index] = walker.key ^ stream.salt(step, 0);
                for (input, part) in inputs.iter_mut().zip(walker.point) {
                    input[index] = part as f32;
                }
                walker.step(step);
                places.push(camera.transform_point2(dvec2(walker.point[0], walker.point[1])));
            }
            let tape = &tapes.xforms[0];
            dispatch!(level, simd => tape.run(simd, &mut registers, places.len(), || {}));
            for ((step, place), color) in (first..).zip(&places).zip(registers.output(tape, 2)) {
                let shade = (color * SHADES as f32).min((SHADES - 1) as f32);
                self.plot(tapes, *place, shade, 1.0, walker.key ^ stream.salt(step, SHADING));
            }
        }
    }

    /// `place` is in the camera's coordinates, and `state` gives the random numbers for its `shade`.
    #[inline]
    fn plot(&mut self, tapes: &Tapes, place: DVec2, shade: f32, strength: f32, state: u32) {
        let plan = self.plan;
        let tile = self.tile;
        let Some(cell) = plan.instants[0].grid.owner(place) else { return };
        if !tile.rows.contains(&cell.y) {
            return;
        }
        self.landed += u64::from(tile.core.contains(&cell.y));
        let cell = (cell.y - tile.rows.start) * tile.width + cell.x;
        if self.hits.push(plan, cell, shade, strength, mix(state)) {
            self.flush(tapes);
        }
    }

    fn flush(&mut self, tapes: &Tapes) {
        self.hits.splat(tapes, self.plan.is_translucent, &mut self.splatter);
    }
}
