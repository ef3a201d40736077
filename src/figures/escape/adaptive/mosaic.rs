//! The samples of a tile, and the cells that are made of them.

use std::ops::Range;

use glam::Vec3;
use rayon::prelude::*;

use super::record::Record;
use crate::film::field::Field;
use crate::film::tile::Region;

pub struct Mosaic {
    /// Cells along a pixel.
    side: u32,
    /// In pixels.
    region: Region,
    centers: Vec<Record>,
    /// The row of pixels at which `chosen` and `samples` begin.
    pub top: u32,
    /// For each row, the columns whose cells get samples of their own. None, until that is known.
    pub chosen: Vec<Vec<u32>>,
    /// For each row that has them so far: pixel after pixel, each with its cells in rows.
    pub samples: Vec<Vec<Record>>,
}

impl Mosaic {
    /// `centers` has a cell for each pixel.
    pub fn new(centers: &Field, side: u32, top: u32, chosen: Vec<Vec<u32>>) -> Self {
        let region = centers.region.clone();
        let mut centers = Record::all(centers);
        // Its distances were in pixels.
        centers.iter_mut().for_each(|center| center.reals.y *= side as f32);
        Self { side, region, centers, top, chosen, samples: Vec::new() }
    }

    pub fn escaped(&self) -> u64 {
        let records = self.samples.par_iter().flatten().chain(&self.centers);
        records.filter(|record| record.count >= 0).count() as u64
    }

    /// Some `rows` of cells. A pixel that still waits for its samples is like its centre all over.
    pub fn cells(&self, rows: Range<u32>) -> Vec<Record> {
        let width = (self.region.width * self.side) as usize;
        let mut cells = vec![Record::default(); width * rows.len()];
        cells.par_chunks_mut(width).zip(rows).for_each(|(cells, row)| self.fill(cells, row));
        cells
    }

    fn fill(&self, cells: &mut [Record], row: u32) {
        let side = self.side as usize;
        let pixel_row = row / self.side;
        let within = row % self.side;
        let index = (pixel_row - self.top) as usize;
        let first = self.region.span(&(pixel_row..pixel_row)).start;
        let chosen = self.chosen.get(index);
        let samples = self.samples.get(index);
        let weights: Vec<Vec3> = (0..self.side).map(|cell| weights(cell, self.side)).collect();
        let mut passed = 0;
        for (column, cells) in cells.chunks_mut(side).enumerate() {
            let is_chosen = chosen.is_none_or(|all| all.get(passed) == Some(&(column as u32)));
            match samples {
                _ if !is_chosen => {
                    self.interpolate(cells, first + column, weights[within as usize], &weights);
                }
                Some(samples) => cells
                    .copy_from_slice(&samples[(passed * side + within as usize) * side..][..side]),
                None => cells.fill(self.centers[first + column]),
            }
            passed += usize::from(is_chosen);
        }
    }

    /// One row of a `pixel`'s cells, by parabolas through the nine centres around. They keep the
    /// pixel's count, and their fractions carry the rest.
    #[inline]
    fn interpolate(&self, cells: &mut [Record], pixel: usize, down: Vec3, across: &[Vec3]) {
        let own = self.centers[pixel];
        let width = self.region.width as usize;
        let change = |other: usize| {
            let Record { count, reals } = self.centers[other];
            reals - own.reals + Vec3::X * (count - own.count) as f32
        };
        let [left, middle, right] = [pixel - 1, pixel, pixel + 1].map(|at| {
            change(at - width) * down.x + change(at) * down.y + change(at + width) * down.z
        });
        for (cell, weights) in cells.iter_mut().zip(across) {
            let reals = own.reals + left * weights.x + middle * weights.y + right * weights.z;
            // A parabola through vast distances could dip onto the set.
            *cell = Record { reals: reals.with_y(reals.y.max(own.reals.y / 4.0)), ..own };
        }
    }
}

/// Lagrange's, for the pixel before, the pixel of this `cell`, and the one after.
fn weights(cell: u32, side: u32) -> Vec3 {
    let x = (cell as f32 + 0.5) / side as f32 - 0.5;
    Vec3::new(x * (x - 1.0) / 2.0, 1.0 - x * x, x * (x + 1.0) / 2.0)
}
