//! The CPU's engine. Each thread plots into [`Counters`] of its own, which are added to the film
//! when it is read.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use async_trait::async_trait;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::counters::Counters;
use super::precise::{self, SequentialPlayer};
use super::tone;
use super::walk::Plotter;
use super::walk::steps::Tables;
use crate::device::Device;
use crate::device::recycler::Recycled;
use crate::error::Result;
use crate::figures::affine::plan::cursor::{OrbitCursor, Slice};
use crate::figures::affine::plan::orbit::OrbitPlan;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::{HITS, TINT_SUMS, Tint};
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::fading::faded;
use crate::film::{Encoding, Fading, Field, Pixels, Tile, Tone};
use crate::platform::pages::Pages;
use crate::progress::Progress;

/// The steps that a thread takes on at a time.
const CHUNK: u64 = 1 << 16;

/// Counters are fetched early once the figure takes this many cache lines, which a core's own cache
/// cannot hold. A line has the counters of about a square of [`LINE_SIDE`] cells.
const CACHED_LINES: f64 = 25_000.0;
const LINE_SIDE: f64 = 5.7;

pub struct CpuHits {
    walk: Arc<Walk>,
    tables: Tables,
    tile: Tile,
    level: Level,
    cursor: OrbitCursor,
    player: Option<SequentialPlayer>,
    hits: Recycled<Pages>,
    /// It is empty when colour follows density.
    tints: Recycled<Pages>,
    threads: Vec<Counters>,
    /// Whether the threads' counters hold hits that are not in `hits` yet.
    is_pending: bool,
}

impl CpuHits {
    pub fn new(plan: &OrbitPlan, tile: Tile, device: &Device, cursor: OrbitCursor) -> Self {
        let walk = &plan.walk;
        let is_tinted = walk.tint != Tint::None;
        let recycler = &device.recycler;
        let lines = plan.crowding.boxes(f64::from(walk.grid.cells.y) / LINE_SIDE);
        let counters = |_| Counters::new(&tile, is_tinted, lines > CACHED_LINES, recycler);
        let plane = |cells: usize| recycler.pages(cells * size_of::<u64>());
        Self {
            walk: walk.clone(),
            tables: Tables::new(walk, device.vectors.level),
            level: device.vectors.level,
            cursor,
            player: SequentialPlayer::new(walk),
            hits: plane(tile.cells()),
            tints: plane(if is_tinted { tile.cells() } else { 0 }),
            threads: (0..Self::threads(walk)).into_par_iter().map(counters).collect(),
            is_pending: false,
            tile,
        }
    }

    /// Goes on with another `walk`, in what `fading` leaves of this film.
    pub fn followed_by(mut self, walk: &Arc<Walk>, cursor: OrbitCursor, fading: Fading) -> Self {
        self.drain();
        let fade = |cell: usize, hits: &mut u64, tints: Option<&mut u64>| {
            if *hits > 0 {
                let share = fading.share(cell, *hits);
                tints.into_iter().chain([hits]).for_each(|sum| *sum = faded(*sum, share));
            }
        };
        let cells = self.hits.items().par_iter_mut().enumerate();
        if self.tints.bytes().is_empty() {
            cells.for_each(|(cell, hits)| fade(cell, hits, None));
        } else {
            let cells = cells.zip(self.tints.items().par_iter_mut());
            cells.for_each(|((cell, hits), tints)| fade(cell, hits, Some(tints)));
        }
        let tables = Tables::new(walk, self.level);
        let player = SequentialPlayer::new(walk);
        Self { walk: walk.clone(), tables, cursor, player, ..self }
    }

    fn threads(walk: &Walk) -> usize {
        if walk.is_played_in_order() {
            return 1;
        }
        rayon::current_num_threads().min(walk.samples.div_ceil(CHUNK) as usize)
    }

    pub fn bytes_per_cell(walk: &Walk) -> usize {
        let is_tinted = walk.tint != Tint::None;
        size_of::<u64>() * (1 + usize::from(is_tinted))
            + Self::threads(walk) * Counters::bytes_per_cell(is_tinted)
    }

    /// Plots `slice` on all the threads.
    fn plot_in_parallel(&mut self, slice: &Slice) {
        let walk = &*self.walk;
        let tile = &self.tile;
        let level = self.level;
        let plotter = Plotter { walk, tables: &self.tables, tile, slice };
        let segments = walk.segments(&slice.steps);
        let next = AtomicU64::new(segments.start);
        let chunk = CHUNK / u64::from(walk.segment);
        self.threads.par_iter_mut().for_each(|counters| {
            let mut chunks = std::iter::repeat_with(|| next.fetch_add(chunk, Ordering::Relaxed))
                .take_while(|first| *first < segments.end)
                .map(|first| first..segments.end.min(first + chunk));
            if walk.is_precise {
                chunks.for_each(|own| precise::plot(walk, tile, slice, own, counters));
            } else {
                dispatch!(level, simd => plotter.plot(simd, &mut chunks, counters));
            }
        });
    }

    /// Adds the threads' counters to the film.
    fn drain(&mut self) {
        if std::mem::take(&mut self.is_pending) {
            for counters in &mut self.threads {
                counters.drain(self.hits.items(), self.tints.items());
            }
        }
    }
}

#[async_trait]
impl Engine for CpuHits {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let Some(slice) = self.cursor.next(work).await? else { return Ok(0) };
        if let Some(player) = &mut self.player {
            let counters = &mut self.threads[0];
            let walk = &*self.walk;
            dispatch!(self.level, _ => player.plot(walk, &self.tile, &slice.steps, counters));
        } else {
            self.plot_in_parallel(&slice);
        }
        for counters in &mut self.threads {
            counters.carry(self.hits.items(), self.tints.items());
        }
        self.is_pending = true;
        Ok(slice.steps.end - slice.steps.start)
    }

    fn progress(&self) -> Progress {
        self.cursor.progress()
    }

    async fn tally(&mut self) -> Result<Tally> {
        self.drain();
        let landed =
            self.tile.region().rows_of(self.hits.view::<u64>(), &self.tile.core).par_iter().sum();
        Ok(Tally { landed, overflow: self.cursor.overflow() })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Samples(self.cursor.mark()))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.drain();
        let [hits, tints] = [&self.hits, &self.tints]
            .map(|plane| self.tile.region().rows_of(plane.view(), &rows).to_vec());
        Ok(Field::new(self.tile.width, rows).with(HITS, hits).with(TINT_SUMS, tints))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.drain();
        tone::Histogram {
            region: &self.tile.region(),
            hits: self.hits.view(),
            tints: self.tints.view(),
        }
        .paint(tone, rows, encoding)
    }
}
