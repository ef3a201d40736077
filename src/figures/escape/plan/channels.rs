//! Following the thin channels in which points escape, near a cusp or a neck.
//!
//! The points that escape within any limit form one region that reaches to infinity, so each part
//! of it in view comes in through the picture's border. The search begins there, on the picture's
//! own cells, and spreads to the neighbours of cells that escape. Its cost goes with the picture's
//! perimeter, not with its area.

use std::collections::{BTreeMap, BTreeSet};

use glam::{IVec2, UVec2};
use rayon::prelude::*;

use super::iteration::Iteration;
use super::probe::{Probe, Prober};
use crate::error::Result;
use crate::progress::{Observer, Progress};

/// The steps of one block that the search may take at each limit: this many, or [`STEPS_PER_BLOCK`]
/// for each block of the picture, which is an eighth of the slowest render at the lowest limit.
const MIN_BUDGET: u64 = 1 << 24;
const STEPS_PER_BLOCK: u64 = 250;

/// Blocks that are iterated between two reports of progress.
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

pub struct Channels {
    /// The picture's columns and rows of blocks.
    blocks: UVec2,
    /// What each block that was tried gave at its highest limit.
    tried: BTreeMap<Block, Probe>,
    is_given_up: bool,
}

impl Channels {
    pub fn new(cells: UVec2, block: UVec2) -> Self {
        Self { blocks: (cells + block - 1) / block, tried: BTreeMap::new(), is_given_up: false }
    }

    /// Goes on with the limit of `plan`, which is higher than the last.
    pub async fn follow(
        &mut self,
        plan: &Iteration,
        prober: &dyn Prober,
        observer: &mut Observer<'_>,
    ) -> Result<Verdict> {
        let before = self.escapes().count();
        let is_first = self.tried.is_empty();
        let mut queue = if is_first { self.seeds() } else { self.front() };
        let mut queued: BTreeSet<Block> = queue.iter().copied().collect();
        let budget = MIN_BUDGET.max(STEPS_PER_BLOCK * self.blocks.as_u64vec2().element_product());
        let mut spent = 0;
        while !queue.is_empty() && !self.is_given_up {
            Progress::planning(spent, budget).report(observer).await?;
            let batch = queue.split_off(queue.len().saturating_sub(BATCH));
            let each = 4 * (budget - spent) / batch.len() as u64;
            let probes: Vec<Probe> = batch
                .par_iter()
                .map(|block| prober.one_block(plan, (*block).into(), each))
                .collect();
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
        let gain = self.escapes().count().saturating_sub(before);
        let has_dried_up = before > 0 && gain as f64 <= NEGLIGIBLE * before as f64;
        Ok(match self.is_given_up {
            true => Verdict::TooCostly,
            false if has_dried_up || self.front().is_empty() => Verdict::Settled,
            false => Verdict::Open,
        })
    }

    /// The highest count that was found, apart from a negligible few.
    pub fn highest(&self) -> Option<f64> {
        let mut counts: Vec<f64> = self.escapes().collect();
        counts.sort_by(|a, b| b.total_cmp(a));
        counts.get((NEGLIGIBLE * counts.len() as f64) as usize).copied()
    }

    fn escapes(&self) -> impl Iterator<Item = f64> {
        self.tried.values().flat_map(|probe| probe.escapes.iter().copied())
    }

    /// The border, and the middle row and column. A channel narrower than a cell shows only where
    /// it meets cells' centres, and users centre their views on the line that it follows.
    fn seeds(&self) -> Vec<Block> {
        let [columns, rows] = self.blocks.to_array();
        let lines = |count: u32| [0, (count - 1) / 2, count / 2, count - 1];
        let across = lines(rows).into_iter().flat_map(|row| (0..columns).map(move |x| [x, row]));
        let down = lines(columns).into_iter().flat_map(|x| (0..rows).map(move |row| [x, row]));
        let mut seeds: Vec<Block> = across.chain(down).collect();
        seeds.sort_unstable();
        seeds.dedup();
        seeds
    }

    /// The blocks that a higher limit may change: those beside an escape, or all while there is none.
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

    /// A block and its neighbours.
    fn around(&self, block: Block) -> impl Iterator<Item = Block> + use<> {
        let middle = UVec2::from(block).as_ivec2();
        let end = self.blocks.as_ivec2();
        (0..9)
            .map(move |index| middle + IVec2::new(index % 3 - 1, index / 3 - 1))
            .filter(move |near| near.cmpge(IVec2::ZERO).all() && near.cmplt(end).all())
            .map(|near| near.as_uvec2().into())
    }
}
