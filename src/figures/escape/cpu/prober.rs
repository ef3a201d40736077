//! A first look at a picture, on the CPU.

use async_trait::async_trait;
use fearless_simd::Level;
use glam::{UVec2, uvec2};
use rayon::prelude::*;

use super::lanes::{BLOCK, each};
use super::outcome::Outcome;
use super::row::Row;
use crate::error::Result;
use crate::figures::escape::plan::iteration::Iteration;
use crate::figures::escape::plan::probe::{Probe, Prober};
use crate::progress::{Observer, Progress};

/// Rounds of a first look, and the steps that a block is given in each.
const PROBE_ROUNDS: u64 = 16;
const PROBE_STEPS: u64 = 1 << 15;

/// Iterates some cells of a plan, to choose its limit and colours.
pub struct CpuProber(pub Level);

impl CpuProber {
    /// Gives `row` about `budget` more steps, and notes in `probe` what it finds.
    fn advance(&self, plan: &Iteration, row: &mut Row, budget: u64, probe: &mut Probe) {
        let mut note = |_: UVec2, lanes: u8, outcome: &Outcome| {
            let escaped = each(lanes).filter(|lane| outcome.counts[*lane] >= 0);
            probe.escapes.extend(
                escaped
                    .map(|lane| outcome.counts[lane] as f64 + f64::from(outcome.fractions[lane])),
            );
            probe.undecided += (outcome.undecided & lanes).count_ones() as usize;
        };
        let steps = row.run(self.0, plan, budget, &mut note);
        probe.steps += steps;
        probe.is_cut_short = !row.is_done();
    }
}

#[async_trait]
impl Prober for CpuProber {
    fn block(&self) -> UVec2 {
        BLOCK
    }

    async fn whole(
        &self,
        plan: &Iteration,
        patience: u32,
        observer: &mut Observer<'_>,
    ) -> Result<Probe> {
        let mut rows: Vec<(Row, Probe)> = (0..plan.lattice.cells.y)
            .step_by(BLOCK.y as usize)
            .map(|top| (Row::new(uvec2(0, top), plan.lattice.cells.x), Probe::default()))
            .collect();
        let budget = PROBE_STEPS * u64::from(plan.lattice.cells.x.div_ceil(BLOCK.x));
        let rounds = PROBE_ROUNDS * u64::from(patience);
        for round in 0..rounds {
            Progress::planning(round, rounds).report(observer).await?;
            rows.par_iter_mut().for_each(|(row, probe)| self.advance(plan, row, budget, probe));
            if rows.iter().all(|(row, _)| row.is_done()) {
                break;
            }
        }
        Ok(Probe {
            is_cut_short: rows.iter().any(|(_, probe)| probe.is_cut_short),
            undecided: rows.iter().map(|(_, probe)| probe.undecided).sum(),
            steps: rows.iter().map(|(_, probe)| probe.steps).sum(),
            escapes: rows.into_iter().flat_map(|(_, probe)| probe.escapes).collect(),
        })
    }

    fn one_block(&self, plan: &Iteration, block: UVec2, budget: u64) -> Probe {
        let corner = block * BLOCK;
        let mut probe = Probe::default();
        self.advance(plan, &mut Row::new(corner, corner.x + 1), budget, &mut probe);
        probe
    }
}
