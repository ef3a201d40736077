//! Makes the cells of a pixel from parabolas through the nine centres around it, as
//! `shaders/escape/fill.wgsl` does. They keep the pixel's count, and their fractions carry the
//! rest.

use fearless_simd::{Level, dispatch};
use glam::Vec3;

use super::pattern::Pattern;
use crate::figures::escape::cpu::cells::{CellRow, CellRows, HeldRows, RUN, each, run_at};
use crate::figures::escape::film::Planes;

/// The places of the fractions and the distances among a row's reals.
const FRACTIONS: usize = 0;
const DISTANCES: usize = 1;

/// How a plane changes from each pixel of a run to its nine neighbours, by column and then by row.
type Changes = [[[f32; RUN]; 3]; 3];

/// The parabolas of one row of pixels.
pub struct Interpolation {
    pattern: Pattern,
    planes: Planes,
    width: usize,
    row: Option<u32>,
    /// The centres of the row above, of this one, and of the one below. Distances are in cells.
    three: [CellRow; 3],
    /// Those of each run, in each plane that is held.
    changes: [Vec<Changes>; 3],
}

impl Interpolation {
    pub fn new(pattern: Pattern, planes: Planes, width: u32) -> Self {
        let three = [(); 3].map(|()| CellRow::new(width));
        let mut changes: [Vec<Changes>; 3] = Default::default();
        for plane in planes.held_reals() {
            changes[plane] = vec![[[[0.0; RUN]; 3]; 3]; (width as usize).div_ceil(RUN)];
        }
        Self { pattern, planes, width: width as usize, row: None, three, changes }
    }

    /// Moves to a `row` of `centers`. The pixels on their rim get no true parabolas.
    pub fn go_to(&mut self, level: Level, centers: &mut HeldRows<'_>, row: u32) {
        let kept = match self.row.replace(row) {
            Some(last) if last == row => return,
            Some(last) if last + 1 == row => 2,
            _ => 0,
        };
        self.three.rotate_left(1);
        let held = centers.region().rows;
        let side = self.pattern.side as f32;
        for (offset, cells) in (0..).zip(&mut self.three).skip(kept) {
            centers.load((row + offset).clamp(held.start + 1, held.end) - 1, cells);
            cells.reals[DISTANCES].iter_mut().for_each(|distance| *distance *= side);
        }
        dispatch!(level, _ => self.find_changes());
    }

    #[inline(always)]
    fn find_changes(&mut self) {
        let middle = &self.three[1];
        for (plane, runs) in self.changes.iter_mut().enumerate() {
            for (left, changes) in (0..).step_by(RUN).zip(runs) {
                let own = run_at(&middle.reals[plane], left + 1);
                let own_counts = run_at(&middle.counts, left + 1);
                for (column, changes) in changes.iter_mut().enumerate() {
                    for (change, cells) in changes.iter_mut().zip(&self.three) {
                        let other = run_at(&cells.reals[plane], left + column);
                        let counts = run_at(&cells.counts, left + column);
                        let steps = |cell: usize| (counts[cell] - own_counts[cell]) as f32;
                        *change = if plane == FRACTIONS {
                            each(|cell| other[cell] - own[cell] + steps(cell))
                        } else {
                            each(|cell| other[cell] - own[cell])
                        };
                    }
                }
            }
        }
    }

    /// Fills the row of `cells` that is so far `within` its pixels. With `None`, each pixel is like
    /// its centre all over.
    pub fn fill(&self, level: Level, within: Option<u32>, cells: &mut CellRow) {
        // The usual sides are constants here, which makes vector code of the interleaving.
        dispatch!(level, _ => match self.pattern.side {
            2 => self.fill_cells(2, within, cells),
            3 => self.fill_cells(3, within, cells),
            side => self.fill_cells(side as usize, within, cells),
        });
    }

    #[inline(always)]
    fn fill_cells(&self, side: usize, within: Option<u32>, cells: &mut CellRow) {
        let middle = &self.three[1];
        let columns = 1..=self.width * side;
        let pixels = cells.counts[columns.clone()].chunks_exact_mut(side);
        pixels.zip(&middle.counts[1..]).for_each(|(cells, count)| cells.fill(*count));

        let last = side as u32 - 1;
        let down = self.pattern.weights(within.unwrap_or(0));
        let mut values = [[0.0; RUN]; crate::limits::SUPERSAMPLE as usize];
        for plane in self.planes.held_reals() {
            let runs = cells.reals[plane][columns.clone()].chunks_mut(RUN * side);
            for (run, (cells, changes)) in runs.zip(&self.changes[plane]).enumerate() {
                let own = run_at(&middle.reals[plane], run * RUN + 1);
                let lines =
                    [blend(&changes[0], down), blend(&changes[1], down), blend(&changes[2], down)];
                for (cell, values) in (0..).zip(&mut values[..side]) {
                    let is_center =
                        self.pattern.is_centered && within == Some(last) && cell == last;
                    if within.is_none() || is_center {
                        *values = *own;
                        continue;
                    }
                    let Vec3 { x, y, z } = self.pattern.weights(cell);
                    let [left, middle, right] = &lines;
                    *values = each(|at| own[at] + left[at] * x + middle[at] * y + right[at] * z);
                    if plane == DISTANCES {
                        // A parabola through vast distances could dip onto the set.
                        *values = each(|at| values[at].max(own[at] / 4.0));
                    }
                }
                for (pixel, cells) in (0..RUN).zip(cells.chunks_exact_mut(side)) {
                    for (cell, values) in cells.iter_mut().zip(&values) {
                        *cell = values[pixel];
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn blend([above, own, below]: &[[f32; RUN]; 3], weights: Vec3) -> [f32; RUN] {
    each(|cell| above[cell] * weights.x + own[cell] * weights.y + below[cell] * weights.z)
}
