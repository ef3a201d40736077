//! Walking in f64 and in world coordinates, for what f32 cannot place. It has no shader.

use std::ops::Range;

use super::counters::Counters;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::plan::cursor::Slice;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::{self, Tint};
use crate::film::tile::Tile;

/// Plots those steps of `slice` that lie in `segments`.
pub fn plot(
    walk: &Walk,
    tile: &Tile,
    slice: &Slice,
    segments: Range<u64>,
    histogram: &mut Counters,
) {
    let chain = &*walk.chain;
    let scale = walk.tint.scale(walk.samples);
    let extend = |address: f32, slot: usize| {
        tint::prefixed(walk.maps[slot].leading, walk.maps[slot].decay, address)
    };
    let starts = &slice.starts[(segments.start - walk.segments(&slice.steps).start) as usize..];
    let mut cells = Vec::new();
    let mut tints = Vec::new();
    for (segment, start) in segments.zip(starts) {
        let first = segment * u64::from(walk.segment);
        let history = first.min(walk.look_back.into());
        let mut throws = Chain::throws_after(chain, first - history);
        let earlier = throws.by_ref().take(history as usize);
        let mut address = earlier.map(|throw| throw.slot).fold(0.0, extend);
        let plotted = walk.steps_within(segment, &slice.steps);
        for (offset, step) in (0..plotted.end).zip(chain.steps_by(throws, *start)) {
            address = extend(address, step.slot);
            let (point, shown) = match &walk.aim {
                Some(aim) => {
                    let slot = aim.alias.choose_in(step.state, step.counter.aim_bits());
                    let target = &aim.targets[slot];
                    (
                        aim.exact[slot].transform_point2(step.point),
                        tint::prefixed(target.leading, target.decay, address),
                    )
                }
                None => (walk.grid.to_cells(step.point), address),
            };
            let owner = walk
                .grid
                .owner(point)
                .filter(|cell| offset >= plotted.start && tile.rows.contains(&cell.y));
            if let Some(cell) = owner {
                let time = first as f32 + offset as f32;
                cells.push(histogram.place(cell.x, cell.y - tile.rows.start));
                tints.push(tint::scaled(if walk.tint == Tint::Time { time } else { shown }, scale));
            }
        }
        histogram.splat(&cells, &tints);
        cells.clear();
        tints.clear();
    }
}
