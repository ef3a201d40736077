//! Sending each point of a run through a zoom target.

use fearless_simd::{f32x4, prelude::*};

use super::gather::gather;
use super::run::Run;
use crate::figures::affine::analysis::coupling::Coupling;
use crate::figures::affine::plan::aim::Aim;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::{self, Tint};
use crate::math::stream;

#[inline(always)]
pub fn aim_points<S: Simd>(simd: S, walk: &Walk, aim: &Aim, run: &mut Run, count: usize) {
    for state in &mut run.state[..count] {
        *state = stream::mix(*state ^ stream::AIM);
    }
    if let Some(Coupling { automaton, .. }) = walk.chain.coupling() {
        for (state, draw) in run.state[..count].iter_mut().zip(&run.draw) {
            *state = aim.alias.choose_in(automaton.state(*draw), *state) as u32;
        }
    } else {
        for state in &mut run.state[..count] {
            *state = aim.alias.choose(*state) as u32;
        }
    }
    let fours = run.x[..count].as_chunks_mut().0.iter_mut().zip(run.y.as_chunks_mut().0);
    for ((x, y), chosen) in fours.zip(run.state.as_chunks::<4>().0) {
        let [a, b, c, d, e, f] = gather(simd, &aim.targets, chosen);
        let (old_x, old_y) = (f32x4::load_array(simd, *x), f32x4::load_array(simd, *y));
        (*x, *y) = ((a * old_x + b * old_y + e).into(), (c * old_x + d * old_y + f).into());
    }
    if walk.tint != Tint::None {
        for (address, chosen) in run.address[..count].iter_mut().zip(&run.state) {
            let target = &aim.targets[*chosen as usize];
            *address = tint::prefixed(target.leading, target.decay, *address);
        }
    }
}
