//! A flame's samples come in runs, each from a random start and with random numbers of its own.
//!
//! Sample n is step n % length of run n / length. No run depends on another, so the counts do not
//! depend on which runs are played together. `shaders/flame/walk.wgsl` has the twins.

use std::ops::Range;

use crate::figures::engine::Mark;
use crate::figures::flame::genome::{Genome, Play};
use crate::math::stream::{Counter, draw, mix};
use crate::progress::{Progress, Stage};

/// A step whose result is bad is taken again, but the last attempt stands.
pub const ATTEMPTS: u32 = 5;

/// What else a step needs random numbers for, beside its attempts.
pub const PLOTTING: u32 = ATTEMPTS;
pub const SHADING: u32 = ATTEMPTS + 1;
const STARTING: u32 = ATTEMPTS + 2;

/// The draws that place a fresh point begin at this index, far past any formula's own.
const FRESH: u32 = 1 << 24;

/// A run's random state at a step is its key, flipped by the step's salt.
#[derive(Clone, Copy, Debug)]
pub struct Stream {
    pub seeds: [u32; 2],
}

impl Stream {
    pub fn new(seed: u64) -> Self {
        let Counter { state, stride } = Counter::at(seed, 0);
        Self { seeds: [state, stride] }
    }

    pub fn key(self, run: u64) -> u32 {
        mix(run as u32 ^ self.seeds[0])
    }

    /// Returns a step's salt. `purpose` is an attempt from 0, [`PLOTTING`] or [`SHADING`].
    pub fn salt(self, step: u32, purpose: u32) -> u32 {
        mix(mix(self.seeds[1].wrapping_add(8 * step + purpose)))
    }

    /// Returns the x, y and colour that a run starts with.
    pub fn start(self, key: u32, play: &Play) -> [f64; 3] {
        let state = key ^ self.salt(0, STARTING);
        let [x, y] = fresh_point(state, play);
        [x, y, draw(state, 0)]
    }
}

/// Returns where a run starts, or goes on after a bad point.
pub fn fresh_point(state: u32, play: &Play) -> [f64; 2] {
    [0, 1]
        .map(|axis| play.start[axis] + play.spread * (2.0 * draw(state, FRESH + axis as u32) - 1.0))
}

/// Runs that are played side by side.
#[derive(Clone, Debug)]
pub struct Batch {
    pub runs: Range<u64>,
    /// The step at which the first run begins to plot, and the one at which the last stops.
    pub plotted: Range<u32>,
}

impl Batch {
    pub fn walkers(&self) -> u64 {
        self.runs.end - self.runs.start
    }
}

/// How far the work on a range of samples has come.
pub struct RunCursor {
    play: Play,
    samples: Range<u64>,
    /// The samples up to here are drawn, and the batch has those that come next.
    finished: u64,
    batch: Option<Batch>,
    step: u32,
}

impl RunCursor {
    pub fn new(play: &Play, samples: Range<u64>) -> Self {
        Self { play: *play, finished: samples.start, samples, batch: None, step: 0 }
    }

    /// Returns a batch, and the steps of it that come to about `work`, if any work is left. A new
    /// batch has at most `walkers` runs.
    pub fn next(&mut self, work: u64, walkers: u64, max_steps: u32) -> Option<(Batch, Range<u32>)> {
        let Play { fuse, run_length, .. } = self.play;
        let length = u64::from(run_length);
        if self.batch.is_none() && self.finished < self.samples.end {
            let first = self.finished / length;
            let left = self.samples.end.div_ceil(length) - self.finished / length;
            // The batches are equal, so that the last is not too small to keep the device busy.
            let runs = first..first + left.div_ceil(left.div_ceil(walkers));
            let tail = (self.samples.end - (runs.end - 1) * length).min(length);
            let plotted = fuse + (self.finished % length) as u32..fuse + tail as u32;
            self.batch = Some(Batch { runs, plotted });
            self.step = 0;
        }
        let batch = self.batch.clone()?;
        let last = if batch.walkers() == 1 { batch.plotted.end } else { fuse + run_length };
        let count = (work / batch.walkers()).clamp(1, max_steps.into()) as u32;
        let steps = self.step..last.min(self.step + count);
        self.step = steps.end;
        if steps.end == last {
            self.finished = self.samples.end.min(batch.runs.end * length);
            self.batch = None;
        }
        Some((batch, steps))
    }

    /// Takes about `work` samples in place of a batch, up to a multiple of `length`.
    pub fn take(&mut self, work: u64, length: u64) -> Range<u64> {
        let end = self.finished.saturating_add(work.max(1)).min(self.samples.end);
        let end = end.next_multiple_of(length).min(self.samples.end);
        std::mem::replace(&mut self.finished, end)..end
    }

    /// Returns whether a batch is under way. The samples so far are then no prefix of the range.
    pub fn is_in_batch(&self) -> bool {
        self.batch.is_some()
    }

    pub fn mark(&self) -> Mark {
        Mark { step: self.finished, scan_state: None }
    }

    pub fn progress(&self) -> Progress {
        let in_batch = self.batch.as_ref().map_or(0, |batch| {
            let step = self.step.max(self.play.fuse);
            let unplotted = step.min(batch.plotted.start) - self.play.fuse
                + step.saturating_sub(batch.plotted.end);
            batch.walkers() * u64::from(step - self.play.fuse) - u64::from(unplotted)
        });
        let total = self.samples.end - self.samples.start;
        // The last runs may have plotted all that they will before their batch is over.
        let done = (self.finished - self.samples.start + in_batch)
            .min(total - u64::from(self.is_in_batch()));
        Progress { stage: Stage::Drawing, done, total, unit: "samples" }
    }
}

/// The table from which a step picks its xform. The first row is for a run's first step. With xaos,
/// a row for the step after each xform follows.
#[derive(Debug)]
pub struct Choices {
    /// For each xform but the last, the highest [`ticket`] that chooses it or an earlier one.
    pub rows: Vec<Vec<i32>>,
}

/// Returns 31 random bits, so that -1 and `i32::MAX` can bound a chance of 0 at either end.
#[inline(always)]
fn ticket(random_bits: u32) -> i32 {
    (random_bits >> 1) as i32
}

impl Choices {
    pub fn new(genome: &Genome) -> Self {
        let lasts = if genome.has_xaos() { &genome.xforms[..] } else { &[] };
        let row = |last| {
            // A row that is never reached may have no chance at all, and so may a blend.
            let options = [genome.weights(last), genome.weights(None)];
            let usable = options.into_iter().find(|weights| weights.iter().sum::<f64>() > 0.0);
            let weights = usable.unwrap_or_else(|| vec![1.0; genome.xforms.len()]);
            let total: f64 = weights.iter().sum();
            let bounds =
                weights[..weights.len().saturating_sub(1)].iter().scan(0.0, |sum, weight| {
                    *sum += weight;
                    Some(((*sum / total * 2f64.powi(31)).round() - 1.0) as i32)
                });
            bounds.collect()
        };
        Self { rows: [None].into_iter().chain(lasts.iter().map(Some)).map(row).collect() }
    }

    pub fn choose(&self, row: usize, random_bits: u32) -> usize {
        self.rows[row].partition_point(|bound| *bound < ticket(random_bits))
    }

    pub fn has_xaos(&self) -> bool {
        self.rows.len() > 1
    }

    /// Returns the row for the step after `xform`.
    pub fn row_after(&self, xform: usize) -> usize {
        if self.has_xaos() { xform + 1 } else { 0 }
    }
}
