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
    let (random_bits, draws) = (&run.cell[..count], &mut run.draw[..count]);
    match automaton.intervals.even() {
        Some(even) => {
            draws.iter_mut().zip(random_bits).for_each(|(to, bits)| *to = even.slot(*bits))
        }
        None => automaton.intervals.slots(random_bits, draws),
    }
    for (draw, before) in draws.iter_mut().zip(walkers.draw.as_slice()) {
        *draw = automaton.next(*before, *draw);
    }
    automaton.play_abreast(lanes, draws);
    walkers.draw = S::u32s::from_slice(state.token(), &draws[count - lanes..]);
}
