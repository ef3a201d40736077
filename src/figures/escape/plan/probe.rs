//! Iterates a few cells of a picture in advance, to choose its limit and fit its colours.
//!
//! This always runs on the CPU, so that every device settles on the same numbers.

use std::collections::{BTreeMap, BTreeSet};

use glam::{IVec2, UVec2, uvec2};
use rayon::prelude::*;

use super::iteration::Iteration;
use crate::device::Device;
use crate::error::Result;
use crate::figures::escape::cpu::lanes::{BLOCK, each};
use crate::figures::escape::cpu::outcome::Outcome;
use crate::figures::escape::cpu::row::Row;
use crate::progress::{Observer, Progress};

/// A grid is iterated in this many rounds at most, and a block gets this many steps in each.
const PROBE_ROUNDS: u64 = 16;
const PROBE_STEPS: u64 = 1 << 15;

/// What became of some cells.
#[derive(Default)]
pub struct Probe {
    /// The smooth counts of the cells that escaped.
    pub escapes: Vec<f64>,
    /// The number of cells that reached the limit without proving to be interior.
    pub undecided: usize,
    /// The work that it took, in steps of a whole block.
    steps: u64,
    /// Whether some cells took too long, and were given up.
    pub is_cut_short: bool,
}

impl Probe {
    /// Iterates every cell of a coarse `plan`, and sorts the counts. `effort` multiplies the steps
    /// that a cell may take.
    pub async fn of_grid(
        device: &Device,
        plan: &Iteration,
        effort: u32,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let cells = plan.lattice.cells;
        let mut rows: Vec<(Row, Self)> = (0..cells.y)
            .step_by(BLOCK.y as usize)
            .map(|top| (Row::new(uvec2(0, top), cells.x), Self::default()))
            .collect();
        let budget = PROBE_STEPS * u64::from(cells.x.div_ceil(BLOCK.x));
        let rounds = PROBE_ROUNDS * u64::from(effort);
        for round in 0..rounds {
            Progress::planning(round, rounds).report(observer).await?;
            rows.par_iter_mut().for_each(|(row, probe)| probe.advance(device, plan, row, budget));
            if rows.iter().all(|(row, _)| row.is_done()) {
                break;
            }
        }
        let mut whole = Self::default();
        for (_, probe) in rows {
            whole.is_cut_short |= probe.is_cut_short;
            whole.undecided += probe.undecided;
            whole.escapes.extend(probe.escapes);
        }
        whole.escapes.sort_by(f64::total_cmp);
        Ok(whole)
    }

    /// Iterates one block, for at most about `budget` steps.
    fn of_block(device: &Device, plan: &Iteration, block: Block, budget: u64) -> Self {
        let corner = UVec2::from(block) * BLOCK;
        let mut probe = Self::default();
        probe.advance(device, plan, &mut Row::new(corner, corner.x + 1), budget);
        probe
    }

    /// Gives `row` about `budget` more steps, and records the blocks that it finishes.
    fn advance(&mut self, device: &Device, plan: &Iteration, row: &mut Row, budget: u64) {
        let mut record = |_: UVec2, lanes: u8, outcome: &Outcome| {
            for lane in each(lanes).filter(|lane| outcome.counts[*lane] >= 0) {
                self.escapes.push(outcome.counts[lane] as f64 + f64::from(outcome.fractions[lane]));
            }
            self.undecided += (outcome.undecided & lanes).count_ones() as usize;
        };
        self.steps += row.run(device.vectors.level, plan, budget, &mut record);
        self.is_cut_short = !row.is_done();
    }

    /// Returns the number of cells that escaped after more than `count` steps.
    pub fn later_than(&self, count: u64) -> usize {
        self.escapes.iter().filter(|own| **own > count as f64).count()
    }
}

/// The steps of one block that the search may take at each limit: this many, or [`STEPS_PER_BLOCK`]
/// for each block of the picture, which is an eighth of the slowest render at the lowest limit.
const MIN_BUDGET: u64 = 1 << 24;
const STEPS_PER_BLOCK: u64 = 250;

/// This many blocks are iterated between two reports of progress.
const BATCH: usize = 64;

/// The share of the escaping cells that may be left out.
const NEGLIGIBLE: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// A higher limit would show no more.
    Settled,
    Open,
    /// The search was given up.
    TooCostly,
}

/// A block's column and row.
type Block = [u32; 2];

/// Follows the thin channels in which points escape, near a cusp or a neck.
///
/// The points that escape within any limit form one region that reaches to infinity, so each part
/// of it in view comes in through the picture's border. The search begins there, on the picture's
/// own cells, and spreads to the neighbours of cells that escape. Its cost goes with the picture's
/// perimeter, not with its area.
pub struct Channels {
    /// The picture's columns and rows of blocks.
    blocks: UVec2,
    /// What each block that was tried gave at its highest limit.
    tried: BTreeMap<Block, Probe>,
    is_given_up: bool,
}

impl Channels {
    pub fn new(cells: UVec2) -> Self {
        Self { blocks: (cells + BLOCK - 1) / BLOCK, tried: BTreeMap::new(), is_given_up: false }
    }

    /// Goes on with the limit of `plan`, which is higher than the last.
    pub async fn follow(
        &mut self,
        plan: &Iteration,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Verdict> {
        let before = self.escapes().count();
        let mut queue = if self.tried.is_empty() { self.seeds() } else { self.front() };
        let mut queued: BTreeSet<Block> = queue.iter().copied().collect();
        let budget = MIN_BUDGET.max(STEPS_PER_BLOCK * self.blocks.as_u64vec2().element_product());
        let mut spent = 0;
        while !queue.is_empty() && !self.is_given_up {
            Progress::planning(spent, budget).report(observer).await?;
            let batch = queue.split_off(queue.len().saturating_sub(BATCH));
            let each = 4 * (budget - spent) / batch.len() as u64;
            let probes: Vec<Probe> =
                batch.par_iter().map(|block| Probe::of_block(device, plan, *block, each)).collect();
            for (block, probe) in batch.into_iter().zip(probes) {
                spent += probe.steps;
                self.is_given_up |= probe.is_cut_short || spent >= budget;
                if !probe.escapes.is_empty() {
                    let is_open =
                        |block: &Block| self.tried.get(block).is_none_or(|old| old.undecided > 0);
                    queue.extend(
                        self.around(block).filter(|next| is_open(next) && queued.insert(*next)),
                    );
                }
                if !probe.is_cut_short {
                    self.tried.insert(block, probe);
                }
            }
        }
        if self.is_given_up {
            return Ok(Verdict::TooCostly);
        }
        let gain = self.escapes().count().saturating_sub(before);
        let has_dried_up = before > 0 && gain as f64 <= NEGLIGIBLE * before as f64;
        Ok(if has_dried_up || self.front().is_empty() { Verdict::Settled } else { Verdict::Open })
    }

    /// Returns the highest count that was found, apart from a negligible few.
    pub fn highest(&self) -> Option<f64> {
        let mut counts: Vec<f64> = self.escapes().collect();
        counts.sort_by(|a, b| b.total_cmp(a));
        counts.get((NEGLIGIBLE * counts.len() as f64) as usize).copied()
    }

    fn escapes(&self) -> impl Iterator<Item = f64> {
        self.tried.values().flat_map(|probe| probe.escapes.iter().copied())
    }

    /// Returns the blocks of the border, and of the middle row and column. A channel narrower than
    /// a cell shows only where it meets cells' centres, and users centre their views on the line
    /// that it follows.
    fn seeds(&self) -> Vec<Block> {
        let [columns, rows] = self.blocks.to_array();
        let lines = |count: u32| [0, (count - 1) / 2, count / 2, count - 1];
        let across = lines(rows).into_iter().flat_map(|row| (0..columns).map(move |x| [x, row]));
        let down = lines(columns).into_iter().flat_map(|x| (0..rows).map(move |row| [x, row]));
        BTreeSet::from_iter(across.chain(down)).into_iter().collect()
    }

    /// Returns the blocks that a higher limit may change: those beside an escape, or all while
    /// there is none.
    fn front(&self) -> Vec<Block> {
        let has_escapes =
            |block: Block| self.tried.get(&block).is_some_and(|probe| !probe.escapes.is_empty());
        let is_dry = self.escapes().next().is_none();
        let undecided = self.tried.iter().filter(|(_, probe)| probe.undecided > 0);
        undecided
            .map(|(block, _)| *block)
            .filter(|block| is_dry || self.around(*block).any(has_escapes))
            .collect()
    }

    /// Returns a block and its neighbours.
    fn around(&self, block: Block) -> impl Iterator<Item = Block> + use<> {
        let middle = UVec2::from(block).as_ivec2();
        let end = self.blocks.as_ivec2();
        (0..9)
            .map(move |index| middle + IVec2::new(index % 3 - 1, index / 3 - 1))
            .filter(move |near| near.cmpge(IVec2::ZERO).all() && near.cmplt(end).all())
            .map(|near| near.as_uvec2().into())
    }
}
