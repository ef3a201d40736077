//! Each lane's throws, under a game's rules.

use fearless_simd::prelude::*;

use super::run::{RUN, Run, Walkers};
use crate::figures::affine::analysis::coupling::Coupling;
use crate::figures::affine::plan::walk::Walk;

/// Puts the walkers' next `count` draws in `run`, if there are rules. It leaves their random streams
/// where they are.
#[inline(never)]
pub fn throw<S: Simd>(walk: &Walk, walkers: &mut Walkers<S>, run: &mut Run, count: usize) {
    let Some(Coupling { automaton, .. }) = walk.chain.coupling() else { return };
    let simd = walkers.x.token();
    simd.vectorize(
        #[inline(always)]
        move || {
let lanes = S::f32s::LEN;
let count = count.min(RUN);
            walkers.choose(&automaton.intervals, &mut run.draw, count);
            let draws = &mut run.draw[..count];
            for (draw, before) in draws.iter_mut().zip(walkers.draw.as_slice()) {
                *draw = automaton.next(*before, *draw);
            }
            automaton.play_abreast(lanes, draws);
            walkers.draw = S::u32s::from_slice(simd, &draws[count - lanes..]);
        },
    );
}
