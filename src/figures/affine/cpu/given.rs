//! Playing given choices, one after another, in f64.
//!
//! Which side of an edge a point is on may depend on a throw any distance back, so no stretch of them can
//! be played by itself.

use std::ops::Range;

use glam::DVec2;

use super::counters::Counters;
use crate::figures::affine::keys::choices::throws::Throws;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::{self, Tint};
use crate::film::tile::Tile;

/// Throws that are read at a time.
const CHUNK: usize = 1 << 13;

pub struct Player {
    throws: Throws,
    /// The steps so far, and where they have led, in the walkers' coordinates.
    done: u64,
    point: DVec2,
    address: f32,
}

impl Player {
    /// `None` unless `walk` is to be played so.
    pub fn new(walk: &Walk) -> Option<Self> {
        let throws = walk.chain.given().filter(|_| walk.is_played_in_order())?.clone();
        Some(Self { throws, done: 0, point: walk.start, address: 0.0 })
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
                    *own = tint::scaled(
                        if walk.tint == Tint::Time { step as f32 } else { self.address },
                        scale,
                    );
                }
            }
            let plotted = slots.len().min(steps.start.saturating_sub(first) as usize)..slots.len();
            for (own, point) in cells[plotted.clone()].iter_mut().zip(&points[plotted.clone()]) {
                let cell = (*point * to_cells).floor() - corner;
                let is_inside = (cell.cmpge(DVec2::ZERO) & cell.cmplt(size)).all();
                *own = if is_inside {
                    counters.place(cell.x as u32, cell.y as u32)
                } else {
                    counters.spare
                };
            }
            counters.splat(&cells[plotted.clone()], &tints[plotted]);
        }
        self.done = steps.end;
    }
}
