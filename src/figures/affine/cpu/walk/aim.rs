//! Sending each point of a run through a zoom target.

use fearless_simd::prelude::*;

use super::gather::Maps;
use super::locate::Locator;
use super::run::{Run, prefixed, steps_of};
use crate::figures::affine::analysis::coupling::Coupling;
use crate::figures::affine::plan::aim::Aim;
use crate::figures::affine::plan::walk::Walk;

/// Turns the first `count` points of `run` into hits.
#[inline(never)]
pub fn aim_points<S: Simd>(
    simd: S,
    (walk, aim): (&Walk, &Aim),
    locator: &Locator<S>,
    run: &mut Run,
    count: usize,
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            choose_targets(walk, aim, run, count);
            for own in steps_of::<S>(count) {
                let targets = Maps::gather(simd, &aim.targets, &run.chosen[own.clone()]);
                let (x, y) = targets.apply(
                    S::f32s::from_slice(simd, &run.x[own.clone()]),
                    S::f32s::from_slice(simd, &run.y[own.clone()]),
                );
                locator.cells(x, y).store_slice(&mut run.cell[own.clone()]);
                if locator.is_tinted {
                    let address = S::f32s::from_slice(simd, &run.address[own.clone()]);
                    let address = prefixed::<S>(targets.leading, targets.decay, address);
                    locator.tints(address).store_slice(&mut run.tint[own]);
                }
            }
        },
    );
}

#[inline(never)]
fn choose_targets(walk: &Walk, aim: &Aim, run: &mut Run, count: usize) {
    let slots = run.chosen[..count].iter_mut().zip(&run.aim_bits);
    if let Some(Coupling { automaton, .. }) = walk.chain.coupling() {
        for ((slot, random_bits), draw) in slots.zip(&run.draw) {
            *slot = aim.alias.choose_in(automaton.state(*draw), *random_bits) as u32;
        }
    } else {
        slots.for_each(|(slot, random_bits)| *slot = aim.alias.choose(*random_bits) as u32);
    }
}
