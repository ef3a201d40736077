//! A first look at some cells, which sets the limit and the colours.

use async_trait::async_trait;
use glam::UVec2;

use super::iteration::Iteration;
use crate::error::Result;
use crate::progress::Observer;

/// What became of some cells.
#[derive(Default)]
pub struct Probe {
    /// The smooth counts of the cells that escaped.
    pub escapes: Vec<f64>,
    /// Cells that reached the limit without proving to be interior.
    pub undecided: usize,
    /// The work that it took, in steps of a whole block.
    pub steps: u64,
    /// Whether some cells took too long, and were given up.
    pub is_cut_short: bool,
}

#[async_trait]
pub trait Prober: Sync {
    /// The columns and rows of the cells that are iterated together.
    fn block(&self) -> UVec2;

    /// Iterates every cell of a small plan. Each has so many times the usual `patience`.
    async fn whole(
        &self,
        plan: &Iteration,
        patience: u32,
        observer: &mut Observer<'_>,
    ) -> Result<Probe>;

    /// Iterates one block, for at most about `budget` steps.
    fn one_block(&self, plan: &Iteration, block: UVec2, budget: u64) -> Probe;
}
