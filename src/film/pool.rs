//! Counts gathered into squares the size of a pixel, at every shift by whole cells.
//!
//! A figure's colour follows its hits by a curve that is not straight. Cells that are coloured one
//! by one therefore give a thin figure less light the smaller they are. Squares of a fixed size
//! don't.

use std::ops::Range;

use glam::UVec2;
use rayon::prelude::*;

use super::field::Field;
use super::plane::{Cell, Values};
use super::tile::Region;

/// For each cell, the sums over the square around it.
pub struct Pool {
    side: u32,
    sums: Field,
}

impl Pool {
    /// Returns how many cells a square's centre lies before that of its cell.
    pub fn lag(side: u32) -> f64 {
        if side.is_multiple_of(2) { 0.5 } else { 0.0 }
    }

    /// Pools some `rows` of pixels. `field` holds those, and one more at each end that has one.
    pub fn new(field: &Field, side: u32, rows: &Range<u32>) -> Self {
        let mut sums = Field::new(field.width(), rows.start * side..rows.end * side);
        for (plane, values) in &field.planes {
            let cells = u64::slice(values).unwrap_or_default();
            let pooled = square_sums(&field.region, cells, side, &sums.region);
            sums.planes.push((*plane, Values::Sum(pooled)));
        }
        Self { side, sums }
    }

    /// Returns the Field of a picture with one cell to a pixel: the square around the cell at
    /// `place` in each.
    pub fn shifted(&self, place: UVec2) -> Field {
        let Field { region, planes, .. } = &self.sums;
        let side = self.side;
        let mut field =
            Field::new(region.width / side, region.rows.start / side..region.rows.end / side);
        for (plane, values) in planes {
            let rows = u64::slice(values).unwrap_or_default().chunks(region.width as usize);
            let mut cells = Vec::with_capacity(field.region.cells());
            for row in rows.skip(place.y as usize).step_by(side as usize) {
                cells.extend(row[place.x as usize..].iter().step_by(side as usize));
            }
            field.planes.push((*plane, Values::Sum(cells)));
        }
        field
    }
}

/// A square that would cross the edge moves inside, so that the edge is no darker.
fn square_sums(held: &Region, cells: &[u64], side: u32, wanted: &Region) -> Vec<u64> {
    let start = |cell: u32, within: &Range<u32>| {
        cell.saturating_sub(side / 2).clamp(within.start, within.end - side)
    };
    let mut sums = vec![0; wanted.cells()];
    let width = held.width as usize;
    sums.par_chunks_mut(width).zip(wanted.rows.clone()).for_each(|(sums, row)| {
        let top = start(row, &held.rows);
        // The hits to the left of each column. Their differences are right even if they wrap.
        let mut before = vec![0u64; width + 1];
        for cells in held.rows_of(cells, &(top..top + side)).chunks(width) {
            before[1..]
                .iter_mut()
                .zip(cells)
                .for_each(|(sum, cell)| *sum = sum.wrapping_add(*cell));
        }
        (0..width).for_each(|column| {
            before[column + 1] = before[column + 1].wrapping_add(before[column])
        });
        for (column, sum) in (0..).zip(sums) {
            let left = start(column, &(0..held.width)) as usize;
            *sum = before[left + side as usize].wrapping_sub(before[left]);
        }
    });
    sums
}
