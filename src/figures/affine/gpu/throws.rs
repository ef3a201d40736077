//! The host side of the rules in `shaders/affine/choice.wgsl`, which both walking and reducing use.

use std::ops::Range;

use rayon::prelude::*;
use wgpu::Buffer;

use crate::device::gpu::Gpu;
use crate::device::table::{Table, Texel};
use crate::figures::affine::analysis::automaton::{Draw, ROW};
use crate::figures::affine::analysis::chain::Chain;

/// The invocations whose first states one thread finds at a time.
const CHUNK: u64 = 512;

/// Uploads each draw of the rules as the shader's `Throw`. The table is empty without rules.
pub fn rules(gpu: &Gpu, chain: &Chain) -> Table {
    let throws = chain.coupling().into_iter().flat_map(|coupling| {
        let automaton = &coupling.automaton;
        let throw = |draw: &Draw| -> Texel {
            [*draw, automaton.slot(*draw), draw & ROW, automaton.state(*draw) as u32]
        };
        automaton.table().iter().map(throw)
    });
    Table::new(gpu, "rules", &Vec::from_iter(throws))
}

/// Makes a buffer for the row of the rules at which each of so many `invocations` begins.
pub fn first_rows(gpu: &Gpu, chain: &Chain, invocations: u64) -> Buffer {
    gpu.zeroed::<u32>("first rows", chain.coupling().map_or(0, |_| invocations as usize))
}

/// Fills that buffer for some `invocations`, if there are rules. `step` says where one begins.
pub fn write_first_rows(
    gpu: &Gpu,
    buffer: &Buffer,
    chain: &Chain,
    invocations: Range<u64>,
    step: impl Fn(u64) -> u64 + Sync,
) {
    let Some(coupling) = chain.coupling() else { return };
    let mut rows = vec![0; (invocations.end - invocations.start) as usize];
    rows.par_chunks_mut(CHUNK as usize).enumerate().for_each(|(chunk, rows)| {
        let steps = (invocations.start + chunk as u64 * CHUNK..).map(&step);
        rows.iter_mut().zip(coupling.after_each(steps)).for_each(|(row, draw)| *row = draw & ROW);
    });
    gpu.queue.write_buffer(buffer, 0, bytemuck::cast_slice(&rows));
}
