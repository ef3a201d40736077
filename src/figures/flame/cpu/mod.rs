//! Fills a flame's histogram on the CPU's threads: in vectors of f32, or where that will not do,
//! one point at a time in f64.

pub mod bins;
mod plot;
mod pool;
mod precise;

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use fearless_simd::{Level, dispatch, prelude::*};
use rayon::prelude::*;

use super::develop::scatter;
use super::film::Histogram;
use super::plan::FlamePlan;
use super::plan::orbit::BLOCK;
use super::plan::rules::Rules;
use super::plan::runs::{Batch, RunCursor};
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::{Encoding, Fading, Field, Pixels, Tile, Tone};
use crate::formula::graph::Numbers;
use crate::platform::threads::locked;
use crate::progress::Progress;
use bins::{Bins, Splatter};
use plot::{Hits, Plotter};
use pool::{Attempt, Tapes, WALKERS, WalkerPool};
use precise::PrecisePlotter;

/// A thread and its copy of the histogram are worth having for one sample in every four cells,
/// within these bounds.
const SHARE: Range<u64> = 1 << 14..1 << 20;

/// Each subframe of a blur gets this many walkers. They must be enough to fill the vectors of each
/// xform.
const WALKERS_PER_SUBFRAME: usize = 512;

pub struct CpuFlame {
    plan: Arc<FlamePlan>,
    /// The tapes of each subframe.
    tapes: Vec<Tapes>,
    /// The rules of each subframe, if the plan is precise.
    rules: Vec<Rules>,
    tile: Tile,
    level: Level,
    threads: usize,
    cursor: RunCursor,
    pools: Vec<WalkerPool>,
    bins: Bins,
    landed: u64,
}

impl CpuFlame {
    pub fn new(plan: &Arc<FlamePlan>, tile: Tile, device: &Device, cursor: RunCursor) -> Self {
        let share = (tile.cells() as u64 / 4).clamp(SHARE.start, SHARE.end);
        let worthwhile = cursor.progress().total.div_ceil(share).max(1);
        let mut threads = rayon::current_num_threads();
        let mut rules = Vec::new();
        if plan.is_precise {
            rules.extend(plan.subframes.iter().map(|own| own.rules(&plan.play, Numbers::Folded)));
        } else {
            threads = worthwhile.min(threads as u64) as usize;
        }
        Self {
            plan: plan.clone(),
            tapes: tapes_of(plan),
            rules,
            bins: Bins::new(tile.region(), plan.is_translucent, threads, &device.recycler),
            tile,
            level: device.vectors.level,
            threads,
            cursor,
            pools: Vec::new(),
            landed: 0,
        }
    }

    /// Goes on with another `plan`, in what `fading` leaves of this film, unless that was drawn in
    /// f64.
    pub fn followed_by(
        mut self,
        plan: &Arc<FlamePlan>,
        cursor: RunCursor,
        fading: Fading,
    ) -> Option<Self> {
        if self.plan.is_precise {
            return None;
        }
        self.bins.fade(fading);
        Some(Self { plan: plan.clone(), tapes: tapes_of(plan), cursor, landed: 0, ..self })
    }

    /// Does about `work` steps in f64, and returns how many.
    fn advance_precisely(&mut self, work: u64) -> u64 {
        let Self { plan, rules, tapes, tile, level, cursor, bins, .. } = self;
        let length = if plan.orbit.is_some() { BLOCK } else { plan.play.run_length.into() };
        let first = cursor.mark().step / length;
        if let Some(orbit) = &plan.orbit {
            // A part may begin far along the orbit, and the way there takes slices of its own.
            let ahead = first.saturating_sub(orbit.reached()).min(work.div_ceil(BLOCK));
            if ahead > 0 {
                orbit.reach(orbit.reached() + ahead);
                return ahead * BLOCK;
            }
        }
        let samples = cursor.take(work, length);
        let end = samples.end.div_ceil(length);
        if let Some(orbit) = &plan.orbit {
            orbit.reach(end);
        }
        let next = AtomicU64::new(first);
        let landed = bins.splatters(self.threads).into_par_iter().with_max_len(1).map(|splatter| {
            let mut plotter = PrecisePlotter::new(plan, tile, splatter);
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for segment in taken.take_while(|segment| *segment < end) {
                let step = |sample: u64| sample.saturating_sub(segment * length).min(length) as u32;
                let steps = step(samples.start)..step(samples.end);
                let subframe = segment as usize % rules.len();
                plotter.play(&rules[subframe], &tapes[subframe], *level, segment, steps);
            }
            plotter.landed
        });
        self.landed += landed.sum::<u64>();
        samples.end - samples.start
    }

    /// Divides a batch into pools. The runs of a pool all see one subframe.
    fn pools_of(&self, batch: &Batch) -> Vec<WalkerPool> {
        let subframes = self.tapes.len();
        let stride = subframes * self.threads.div_ceil(subframes);
        let pool = |first: u64| {
            let subframe = first as usize % subframes;
            let runs = (first..batch.runs.end).step_by(stride);
            WalkerPool::new(subframe, runs, &self.tapes[subframe], &self.plan)
        };
        batch.runs.clone().take(stride).map(pool).collect()
    }
}

#[async_trait]
impl Engine for CpuFlame {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        if self.plan.is_precise {
            return Ok(self.advance_precisely(work));
        }
        let walkers = match self.tapes.len() {
            1 => self.threads * WALKERS,
            subframes => self.threads.next_multiple_of(subframes) * WALKERS_PER_SUBFRAME,
        };
        let Some((batch, steps)) = self.cursor.next(work, walkers as u64, 1 << 24) else {
            return Ok(0);
        };
        if steps.start == 0 {
            self.pools = self.pools_of(&batch);
        }
        let level = self.level;
        let waiting = Mutex::new(self.pools.iter_mut());
        let next = || locked(&waiting).next();
        let plotter = Plotter { plan: &self.plan, tile: &self.tile, batch: &batch };
        let splatters = self.bins.splatters(self.threads);
        let landed = splatters.into_par_iter().with_max_len(1).map(|mut splatter| {
            let play = |pool: &mut WalkerPool| {
                let tapes = &self.tapes[pool.subframe];
                let steps = steps.clone();
                dispatch!(level, simd => play(simd, &plotter, tapes, pool, steps, &mut splatter))
            };
            std::iter::from_fn(next).map(play).sum::<u64>()
        });
        self.landed += landed.sum::<u64>();
        Ok(batch.walkers() * steps.len() as u64)
    }

    fn progress(&self) -> Progress {
        self.cursor.progress()
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: self.landed, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        while self.cursor.is_in_batch() {
            self.advance(u64::MAX).await?;
        }
        Ok(Finished::Samples(self.cursor.mark()))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        Ok(self.bins.view().field(rows))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        scatter::paint(&self.bins.view(), tone, rows, encoding)
    }
}

fn tapes_of(plan: &FlamePlan) -> Vec<Tapes> {
    plan.subframes.par_iter().map(|subframe| Tapes::new(subframe, &plan.play)).collect()
}

/// Takes a pool through some `steps`, and returns the hits in the tile's core.
#[inline(always)]
fn play<S: Simd>(
    simd: S,
    plotter: &Plotter<'_>,
    tapes: &Tapes,
    pool: &mut WalkerPool,
    steps: Range<u32>,
    splatter: &mut Splatter<'_>,
) -> u64 {
    let plan = plotter.plan;
    let mut hits = Hits::none();
    let mut landed = 0;
    for step in steps {
        let attempt = Attempt { plan, tapes, step, number: 0 };
        pool.step(simd, attempt, &mut splatter.prefetcher(hits.places()));
        hits.splat(tapes, plan.is_translucent, splatter);
        if step >= plan.play.fuse {
            landed += plotter.plot(simd, tapes, pool, step, &mut hits);
        }
    }
    hits.splat(tapes, plan.is_translucent, splatter);
    landed
}
