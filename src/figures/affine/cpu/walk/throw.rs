//! Each lane's throws, under a game's rules.

use fearless_simd::prelude::*;

use super::run::{RUN, Run, Walkers, mix};
use crate::figures::affine::analysis::automaton::Automaton;

/// Puts the walkers' next `count` draws in `run`. It leaves their random streams where they are.
#[inline(always)]
pub fn throw<S: Simd>(
    automaton: &Automaton,
    walkers: &mut Walkers<S>,
    run: &mut Run,
    count: usize,
) {
    let (lanes, count, mut state) = (S::f32s::LEN, count.min(RUN), walkers.state);
    // The cells are not worked out yet, so their buffer is free.
    for random_bits in run.cell[..count].chunks_exact_mut(lanes) {
        mix::<S>(state).store_slice(random_bits);
        state += walkers.stride;
    }
    // Numbers past the count are stale, but as good as any to choose by.
    let chunks = run.draw.as_chunks_mut::<64>().0.iter_mut().zip(run.cell.as_chunks().0);
    for (intervals, random_bits) in chunks.take(count.div_ceil(64)) {
        *intervals = automaton.intervals.slots_of(random_bits);
    }
    let draws = &mut run.draw[..count];
    for (draw, before) in draws.iter_mut().zip(walkers.draw.as_slice()) {
        *draw = automaton.next(*before, *draw);
    }
    automaton.play_abreast(lanes, draws);
    walkers.draw = S::u32s::from_slice(state.token(), &draws[count - lanes..]);
}
