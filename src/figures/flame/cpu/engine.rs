//! A flame's histogram, filled by the CPU's threads.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use async_trait::async_trait;
use fearless_simd::{Level, dispatch, prelude::*};
use rayon::prelude::*;

use super::bins::Bins;
use super::plot::{Hits, Plotter};
use super::pool::{Attempt, Pool};
use super::splatter::Splatter;
use super::tapes::Tapes;
use super::walkers::WALKERS;
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::figures::flame::develop::scatter;
use crate::figures::flame::film::Histogram;
use crate::figures::flame::plan::flame::FlamePlan;
use crate::figures::flame::plan::runs::{Batch, RunCursor};
use crate::film::fading::Fading;
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::Tile;
use crate::film::tone::Tone;
use crate::progress::Progress;

/// The fewest samples that are worth a thread and its copy of the histogram: one for every four
/// cells, within these.
const SHARE: Range<u64> = 1 << 14..1 << 20;

/// Walkers for each instant of a blur. They must be enough to fill the vectors of each xform.
const WALKERS_PER_INSTANT: usize = 512;

pub struct CpuFlame {
    plan: Arc<FlamePlan>,
    /// For each instant.
    tapes: Vec<Tapes>,
    tile: Tile,
    level: Level,
    threads: usize,
    cursor: RunCursor,
    pools: Vec<Pool>,
    bins: Bins,
    landed: u64,
}

impl CpuFlame {
    pub fn new(plan: &Arc<FlamePlan>, tile: Tile, device: &Device, cursor: RunCursor) -> Self {
        let share = (tile.cells() as u64 / 4).clamp(SHARE.start, SHARE.end);
        let worthwhile = cursor.progress().total.div_ceil(share).max(1);
        let threads = worthwhile.min(rayon::current_num_threads() as u64) as usize;
        Self {
            plan: plan.clone(),
            tapes: tapes_of(plan),
            bins: Bins::new(tile.region(), plan.is_translucent, threads, &device.recycler),
            tile,
            level: device.vectors.level,
            threads,
            cursor,
            pools: Vec::new(),
            landed: 0,
        }
    }

    /// Goes on with another `plan`, in what `fading` leaves of this film.
    pub fn followed_by(mut self, plan: &Arc<FlamePlan>, cursor: RunCursor, fading: Fading) -> Self {
        self.bins.fade(fading);
        Self { plan: plan.clone(), tapes: tapes_of(plan), cursor, landed: 0, ..self }
    }

    /// A pool's runs all see one instant.
    fn pools_of(&self, batch: &Batch) -> Vec<Pool> {
        let instants = self.tapes.len();
        let stride = instants * self.threads.div_ceil(instants);
        let pool = |first: u64| {
            let instant = first as usize % instants;
            let runs = (first..batch.runs.end).step_by(stride);
            Pool::new(instant, runs, &self.tapes[instant], &self.plan)
        };
        batch.runs.clone().take(stride).map(pool).collect()
    }
}

#[async_trait]
impl Engine for CpuFlame {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let walkers = match self.tapes.len() {
            1 => self.threads * WALKERS,
            instants => self.threads.next_multiple_of(instants) * WALKERS_PER_INSTANT,
        };
        let Some((batch, steps)) = self.cursor.next(work, walkers as u64, 1 << 24) else {
            return Ok(0);
        };
        if steps.start == 0 {
            self.pools = self.pools_of(&batch);
        }
        let plan = &*self.plan;
        let tapes = &self.tapes;
        let tile = &self.tile;
        let level = self.level;
        let waiting = Mutex::new(self.pools.iter_mut());
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let plotter = Plotter { plan, tile, batch: &batch };
        let splatters = self.bins.splatters(self.threads);
        let landed = splatters.into_par_iter().with_max_len(1).map(|mut splatter| {
            let play = |pool: &mut Pool| {
                let tapes = &tapes[pool.instant];
                dispatch!(level, simd => play(simd, &plotter, tapes, pool, steps.clone(), &mut splatter))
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
    plan.instants.par_iter().map(|instant| Tapes::new(instant, &plan.play)).collect()
}

/// Returns the hits in the tile's core.
#[inline(always)]
fn play<S: Simd>(
    simd: S,
    plotter: &Plotter<'_>,
    tapes: &Tapes,
    pool: &mut Pool,
    steps: Range<u32>,
    splatter: &mut Splatter<'_>,
) -> u64 {
    let plan = plotter.plan;
    let mut hits = Hits::none();
    let mut landed = 0;
    for step in steps {
        pool.step(
            simd,
            Attempt { plan, tapes, step, number: 0 },
            &mut splatter.prefetcher(hits.places()),
        );
        hits.splat(tapes, plan.is_translucent, splatter);
        if step >= plan.play.fuse {
            landed += plotter.plot(simd, tapes, pool, step, &mut hits);
        }
    }
    hits.splat(tapes, plan.is_translucent, splatter);
    landed
}
