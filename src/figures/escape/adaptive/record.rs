//! Holds the samples of a tile, and makes its cells from them.

use std::ops::Range;

use glam::Vec3;
use rayon::prelude::*;

use crate::figures::escape::film::{DISTANCES, ESCAPES, FRACTIONS, LONG_ESCAPES, Planes, TINTS};
use crate::film::{Field, Region};

/// All that the planes hold for one sample, side by side.
#[derive(Clone, Copy, Default)]
pub struct Record {
    pub count: i64,
    /// The fraction, the distance and the tint. Any that the film lacks is 0.
    pub reals: Vec3,
}

impl Record {
    /// Returns a record for each cell.
    pub fn all(field: &Field) -> Vec<Self> {
        let short = field.get(ESCAPES);
        let long = field.get(LONG_ESCAPES);
        let reals = [FRACTIONS, DISTANCES, TINTS].map(|plane| field.get(plane));
        let record = |cell: usize| Self {
            count: long.get(cell).copied().unwrap_or_else(|| short[cell].into()),
            reals: reals.map(|plane| plane.get(cell).copied().unwrap_or(0.0)).into(),
        };
        (0..field.region.cells()).into_par_iter().map(record).collect()
    }

    /// Does the inverse of [`Self::all`].
    pub fn field(records: &[Self], planes: Planes, width: u32, rows: Range<u32>) -> Field {
        let field = Field::new(width, rows);
        let each = || records.par_iter();
        let field = if planes.is_long {
            field.with(LONG_ESCAPES, each().map(|record| record.count).collect())
        } else {
            field.with(ESCAPES, each().map(|record| record.count as i32).collect())
        };
        let reals = [(FRACTIONS, true), (DISTANCES, planes.has_distance), (TINTS, planes.has_tint)];
        let held = reals.into_iter().enumerate().filter(|(_, (_, is_held))| *is_held);
        held.fold(field, |field, (index, (plane, _))| {
            field.with(plane, each().map(|record| record.reals[index]).collect())
        })
    }
}

pub struct TileSamples {
    /// A pixel is this many cells wide.
    side: u32,
    /// The region of `centers`, in pixels.
    region: Region,
    centers: Vec<Record>,
    /// The row of pixels at which `chosen` and `samples` begin.
    pub top: u32,
    /// The columns of each row whose cells get samples. It is empty until they are known.
    pub chosen: Vec<Vec<u32>>,
    /// The samples of each finished row: pixel after pixel, each with its cells in rows.
    pub samples: Vec<Vec<Record>>,
}

impl TileSamples {
    /// Starts from `centers`, which has a cell for each pixel.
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

    /// Returns some `rows` of cells. A pixel that still waits for its samples is like its centre
    /// all over.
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

    /// Fills one row of a `pixel`'s cells from parabolas through the nine centres around it. They
    /// keep the pixel's count, and their fractions carry the rest.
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

/// Returns the Lagrange weights of the pixel before, the pixel of this `cell`, and the one after.
fn weights(cell: u32, side: u32) -> Vec3 {
    let x = (cell as f32 + 0.5) / side as f32 - 0.5;
    Vec3::new(x * (x - 1.0) / 2.0, 1.0 - x * x, x * (x + 1.0) / 2.0)
}
