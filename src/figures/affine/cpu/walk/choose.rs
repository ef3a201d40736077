//! Choosing the map of each step of a run.

use fearless_simd::prelude::*;

use super::run::{RUN, Run, Walkers};
use crate::figures::affine::analysis::coupling::Coupling;
use crate::figures::affine::cpu::search::Search;
use crate::figures::affine::plan::walk::Walk;

/// Puts the walkers' next `count` choices in `run`: indices if there is a `search`, or else slots. It
/// leaves their random streams where they are.
#[inline(never)]
pub fn choose<S: Simd>(
    walk: &Walk,
    search: Option<&Search>,
    walkers: &mut Walkers<S>,
    run: &mut Run,
    count: usize,
) {
    walkers.x.token().vectorize(
        #[inline(always)]
        move || {
            let coupling = walk.chain.coupling();
            let count = count.min(RUN);
            if let Some(coupling) = coupling {
                throw(coupling, walkers, &mut run.draw, count);
            }
            match (search, coupling) {
                (Some(search), _) => {
                    let draws = coupling.map(|_| &run.draw[..]);
                    let indices = &mut run.chosen[..count.next_multiple_of(Search::GRAIN)];
                    search.find::<S>([walkers.state, walkers.stride], draws, indices);
                }
                (None, Some(Coupling { automaton, .. })) => {
                    for (slot, draw) in run.chosen[..count].iter_mut().zip(&run.draw) {
                        *slot = automaton.slot(*draw);
                    }
                }
                (None, None) => walkers.slots(&walk.chain.chooser, &mut run.chosen, count),
            }
        },
    );
}

/// Plays the rules for the walkers' next `count` draws.
#[inline(always)]
fn throw<S: Simd>(
    Coupling { automaton, .. }: &Coupling,
    walkers: &mut Walkers<S>,
    draws: &mut [u32; RUN],
    count: usize,
) {
    walkers.slots(&automaton.intervals, draws, count);
    let draws = &mut draws[..count];
    let lanes = S::u32s::LEN;
    for (draw, before) in draws.iter_mut().zip(walkers.draw.as_slice()) {
        *draw = automaton.next(*before, *draw);
    }
    automaton.play_abreast(lanes, draws);
    walkers.draw = S::u32s::from_slice(walkers.x.token(), &draws[count - lanes..]);
}
