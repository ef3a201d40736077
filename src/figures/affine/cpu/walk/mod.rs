//! The twin of `shaders/affine/walk.wgsl`: each vector lane replays one segment.
//!
//! A run of steps goes through short loops in turn (choose, step, aim), by way of buffers that stay
//! in the first-level cache.

mod aim;
mod choose;
mod gather;
mod locate;
mod run;
mod start;
mod steps;
pub mod tables;

use std::ops::Range;

use fearless_simd::prelude::*;

use super::counters::Counters;
use crate::figures::affine::plan::cursor::Slice;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::Tint;
use crate::film::tile::Tile;
use aim::aim_points;
use choose::choose;
use locate::Locator;
use run::{RUN, Run};
use start::Starter;
use steps::{Purpose, take_steps};
use tables::Tables;

/// What all the threads share while they plot one slice.
pub struct Plotter<'a> {
    pub walk: &'a Walk,
    pub tables: &'a Tables,
    pub tile: &'a Tile,
    pub slice: &'a Slice,
}

impl Plotter<'_> {
    /// Plots those steps of the slice that lie in any of the `shares` of segments.
    #[inline(always)]
    pub fn plot<S: Simd>(
        &self,
        simd: S,
        shares: &mut dyn Iterator<Item = Range<u64>>,
        counters: &mut Counters,
    ) {
        let Self { walk, tables, tile, slice } = *self;
        let lanes = S::f32s::LEN;
        let length = u64::from(walk.segment);
        let spare = counters.spare;
        let nowhere = |point: usize| spare + (point % lanes) as u32;
        // A segment's length is a power of two, so all its runs are alike.
        let count = RUN.min(lanes * walk.segment as usize);
        let mut run = Run::new(std::array::from_fn(nowhere));
        let locator = Locator::new(simd, walk, tile, spare);
        for segments in shares {
            let wanted = slice.steps.start..slice.steps.end.min(segments.end * length);
            let mut starter = Starter::new(walk, slice, segments.clone());
            for first in segments.step_by(lanes) {
                let mut walkers = starter.set_out(simd, first, tables, &mut run);
                let begin = |lane: usize| (first + lane as u64) * length;
                let is_whole = wanted.start <= begin(0) && begin(lanes) <= wanted.end;
                let begins = (walk.tint == Tint::Time)
                    .then(|| S::f32s::from_fn(simd, |lane| begin(lane) as f32));
                for step in (0..walk.segment).step_by(RUN / lanes) {
                    choose(walk, tables.search.as_ref(), &mut walkers, &mut run, count);
                    let purpose = Purpose::Plot {
                        splatter: counters.splatter(count),
                        locator: walk.aim.is_none().then_some(&locator),
                        times: begins.map(|begins| (begins, step)),
                    };
                    take_steps(tables, &mut walkers, &mut run, count, purpose);
                    if let Some(aim) = &walk.aim {
                        aim_points(simd, (walk, aim), &locator, &mut run, count);
                    }
                    if !is_whole {
                        let index = |point: usize| {
                            begin(point % lanes) + u64::from(step) + (point / lanes) as u64
                        };
                        for point in (0..count).filter(|point| !wanted.contains(&index(*point))) {
                            run.cell[point] = nowhere(point);
                        }
                    }
                }
            }
        }
        counters.splat(&run.cell[..count], &run.tint[..count]);
    }
}
