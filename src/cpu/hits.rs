//! An orbit's histogram on the CPU.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::counters::{Counters, zeros};
use super::{precise, tone, walk};
use crate::engine::{Engine, Finished, Tally};
use crate::error::Result;
use crate::field::{Channels, Encoding, Field, Pixels};
use crate::plan::course::Course;
use crate::plan::grid::Tile;
use crate::plan::tint::Tint;
use crate::plan::tone::Tone;
use crate::plan::walk::Walk;
use crate::progress::Progress;

/// Steps that a thread takes on at a time.
const SHARE: u64 = 1 << 16;

pub struct CpuHits {
    walk: Arc<Walk>,
    tile: Tile,
    level: Level,
    course: Course,
    field: Field,
    threads: Vec<Counters>,
    /// Whether the threads' counters hold hits that the Field lacks.
    is_pending: bool,
}

impl CpuHits {
    pub fn new(walk: &Arc<Walk>, tile: Tile, level: Level, course: Course) -> Self {
        let is_tinted = walk.tint != Tint::None;
        let cells = tile.cells();
        let channels =
            Channels::Hits { hits: zeros(cells), tints: zeros(if is_tinted { cells } else { 0 }) };
        let field = Field { width: tile.width, rows: tile.rows.clone(), channels };
        let threads = (0..Self::threads(walk))
            .into_par_iter()
            .map(|_| Counters::new(&tile, is_tinted))
            .collect();
        Self { walk: walk.clone(), tile, level, course, field, threads, is_pending: false }
    }

    fn threads(walk: &Walk) -> usize {
        rayon::current_num_threads().min(walk.samples.div_ceil(SHARE) as usize)
    }

    pub fn bytes_per_cell(walk: &Walk) -> usize {
        let is_tinted = walk.tint != Tint::None;
        size_of::<u64>() * (1 + usize::from(is_tinted))
            + Self::threads(walk) * Counters::bytes_per_cell(is_tinted)
    }

    fn collect(&mut self, take: fn(&mut Counters, &mut [u64], &mut [u64])) {
        if let Channels::Hits { hits, tints } = &mut self.field.channels {
            self.threads.iter_mut().for_each(|counters| take(counters, hits, tints));
        }
    }

    fn settled(&mut self) -> &Field {
        if std::mem::take(&mut self.is_pending) {
            self.collect(Counters::drain);
        }
        &self.field
    }
}

impl Engine for CpuHits {
    fn advance(&mut self, work: u64) -> Result<u64> {
        let Some(slice) = self.course.next(work)? else { return Ok(0) };
        let (plan, tile, level) = (&self.walk, &self.tile, self.level);
        let segments = plan.segments(&slice.steps);
        let (next, share) = (AtomicU64::new(segments.start), SHARE / u64::from(plan.segment));
        self.threads.par_iter_mut().for_each(|counters| {
            let firsts = std::iter::repeat_with(|| next.fetch_add(share, Ordering::Relaxed));
            for first in firsts.take_while(|first| *first < segments.end) {
                let own = first..segments.end.min(first + share);
                if plan.is_precise {
                    precise::plot(plan, tile, &slice, own, counters);
                } else {
                    dispatch!(level, simd => walk::plot(simd, plan, tile, &slice, own, counters));
                }
            }
        });
        self.collect(Counters::carry);
        self.is_pending = true;
        Ok(slice.steps.end - slice.steps.start)
    }

    fn progress(&self) -> Progress {
        self.course.progress()
    }

    fn tally(&mut self) -> Result<Tally> {
        let core = self.field.span(&self.tile.core);
        let landed = self.settled().hits().map_or(0, |hits| hits[core].par_iter().sum());
        Ok(Tally { landed, overflow: self.course.overflow() })
    }

    fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Steps(self.course.mark()))
    }

    fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        Ok(self.settled().strip(rows))
    }

    fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        Ok(tone::paint(self.settled(), tone, rows, encoding))
    }
}
