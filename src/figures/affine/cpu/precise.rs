//! Walking in f64, which has no shader: for orbits that f32 cannot place, and for given choices.

use std::ops::Range;

use glam::DVec2;

use super::counters::Counters;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::keys::choices::Throws;
use crate::figures::affine::plan::cursor::Slice;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::{self, Tint};
use crate::film::Tile;

/// Plots those steps of `slice` that lie in `segments`, in world coordinates.
pub fn plot(
    walk: &Walk,
    tile: &Tile,
    slice: &Slice,
    segments: Range<u64>,
    counters: &mut Counters,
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
                    let address = tint::prefixed(target.leading, target.decay, address);
                    (aim.exact[slot].transform_point2(step.point), address)
                }
                None => (walk.grid.to_cells(step.point), address),
            };
            if let Some(cell) = walk.grid.owner(point)
                && offset >= plotted.start
                && tile.rows.contains(&cell.y)
            {
                let time = first as f32 + offset as f32;
                cells.push(counters.index(cell.x, cell.y - tile.rows.start));
                tints.push(tint::scaled(if walk.tint == Tint::Time { time } else { shown }, scale));
            }
        }
        counters.splat(&cells, &tints);
        cells.clear();
        tints.clear();
    }
}

/// The given choices that are read at a time.
const CHUNK: usize = 1 << 13;

/// Plays given choices one after another. Which side of an edge a point is on may depend on a
/// choice any distance back, so no stretch of them can be played by itself.
pub struct SequentialPlayer {
    throws: Throws,
    /// The steps so far, and where they have led, in the walkers' coordinates.
    done: u64,
    point: DVec2,
    address: f32,
}

impl SequentialPlayer {
    /// Returns `None` unless `walk` is played in order.
    pub fn new(walk: &Walk) -> Option<Self> {
        let throws = walk.chain.given()?.clone();
        walk.is_played_in_order().then_some(Self {
            throws,
            done: 0,
            point: walk.start,
            address: 0.0,
        })
    }

    /// Plots `steps`, which come after any that it has plotted.
    #[inline(always)]
    pub fn plot(&mut self, walk: &Walk, tile: &Tile, steps: &Range<u64>, counters: &mut Counters) {
        let maps = walk.exact_maps();
        let edges = walk.edges;
        let window = walk.grid.window();
        let corner = window.min + DVec2::Y * f64::from(tile.rows.start);
        let size = DVec2::new(tile.width.into(), tile.rows.len() as f64);
        let to_cells = edges.parts.recip();
        let mut room = vec![0; CHUNK];
        let mut points = vec![DVec2::ZERO; CHUNK];
        let mut cells = vec![0; CHUNK];
        let mut tints = vec![0; CHUNK];
        for first in (self.done..steps.end).step_by(CHUNK) {
            let slots =
                self.throws.read(first, &mut room[..CHUNK.min((steps.end - first) as usize)]);
            // Each step waits for the last, so this loop does nothing else.
            let mut point = self.point;
            for (own, slot) in points.iter_mut().zip(slots) {
                point = edges.snap(maps[usize::from(*slot)].transform_point2(point));
                *own = point;
            }
            self.point = point;
            if walk.tint != Tint::None {
                let scale = walk.tint.scale(walk.samples);
                for ((step, own), slot) in (first..).zip(&mut tints).zip(slots) {
                    let map = &walk.maps[usize::from(*slot)];
                    self.address = tint::prefixed(map.leading, map.decay, self.address);
                    let value = if walk.tint == Tint::Time { step as f32 } else { self.address };
                    *own = tint::scaled(value, scale);
                }
            }
            let plotted = slots.len().min(steps.start.saturating_sub(first) as usize)..slots.len();
            for (own, point) in cells[plotted.clone()].iter_mut().zip(&points[plotted.clone()]) {
                let cell = (*point * to_cells).floor() - corner;
                let is_inside = (cell.cmpge(DVec2::ZERO) & cell.cmplt(size)).all();
                *own = if is_inside {
                    counters.index(cell.x as u32, cell.y as u32)
                } else {
                    counters.sink
                };
            }
            counters.splat(&cells[plotted.clone()], &tints[plotted]);
        }
        self.done = steps.end;
    }
}
