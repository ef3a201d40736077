//! A reconstruction filter as weights, and its way from the light of cells to that of pixels.

use std::ops::Range;

use glam::Vec4;
use rayon::prelude::*;

use super::tile::Region;
use crate::scene::Filter;

/// Slices of a cell over which a filter is summed. It is even, so that a box ends between two.
const SLICES: u32 = 64;

/// The same along both axes, and for every pixel.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// Cells along a pixel.
    side: u32,
    /// The cell that has the first weight, counted from a pixel's own first.
    first: i64,
    /// They add up to 1.
    weights: Vec<f32>,
    /// The weights that are above 0.
    middle: Range<usize>,
}

impl Kernel {
    /// Makes a filter's weights. A cell's light is even over a square that lies `lag` cells before
    /// the cell's own. Its weight is the filter's integral there, so every cell gives the pixels
    /// around it the same light in all.
    pub fn new(filter: Filter, side: u32, lag: f64) -> Self {
        let weight = |cell: i64| -> f64 {
            let places = (0..SLICES).map(|slice| (f64::from(slice) + 0.5) / f64::from(SLICES));
            let offsets = places.map(|place| (cell as f64 + place - lag) / f64::from(side) - 0.5);
            offsets.map(|offset| filter.weight(offset)).sum()
        };
        let reach = (filter.radius() * f64::from(side)).ceil() as i64;
        let cells = || (-reach..reach + i64::from(side)).filter(|cell| weight(*cell) != 0.0);
        let first = cells().next().unwrap_or(0);
        let last = cells().next_back().unwrap_or(0);
        let total: f64 = (first..=last).map(weight).sum();
        let weights: Vec<f32> = (first..=last).map(|cell| (weight(cell) / total) as f32).collect();
        let lobe = weights.iter().take_while(|weight| **weight <= 0.0).count();
        Self { side, first, middle: lobe..weights.len() - lobe, weights }
    }

    /// Returns how many pixels around its own hold the cells that a pixel takes in.
    pub fn reach(&self) -> u32 {
        let beyond = self.first + self.weights.len() as i64 - i64::from(self.side);
        (beyond.max(-self.first).max(0) as u32).div_ceil(self.side)
    }

    /// Returns some `rows` of pixels, from the `lights` of a `region` that holds all their cells
    /// and those within reach. Past its edges, the last cells stand in.
    pub fn apply(&self, region: &Region, lights: &[Vec4], rows: Range<u32>) -> Vec<Vec4> {
        let width = region.width as usize;
        let side = i64::from(self.side);
        let across = width / self.side as usize;
        let mut pixels = vec![Vec4::ZERO; across * rows.len()];
        pixels.par_chunks_mut(across).zip(rows).for_each(|(pixels, row)| {
            let cell_row = |tap: usize| {
                let row = (i64::from(row) * side + self.first + tap as i64)
                    .clamp(region.rows.start.into(), i64::from(region.rows.end) - 1);
                region.rows_of(lights, &(row as u32..row as u32 + 1))
            };
            let cell_rows: Vec<&[Vec4]> = (0..self.weights.len()).map(cell_row).collect();
            let columns: Vec<Vec4> =
                (0..width).map(|column| self.blend(|tap| cell_rows[tap][column])).collect();
            for (column, pixel) in (0..).zip(pixels) {
                let left = column * side + self.first;
                *pixel = self
                    .blend(|tap| columns[(left + tap as i64).clamp(0, width as i64 - 1) as usize]);
            }
        });
        pixels
    }

    /// Filters one pixel. The result stays among the middle cells' values. Weights below 0 then
    /// sharpen an edge, but draw no rim around it.
    #[inline(always)]
    fn blend(&self, light: impl Fn(usize) -> Vec4) -> Vec4 {
        let mut sum = Vec4::ZERO;
        let mut least = Vec4::INFINITY;
        let mut most = Vec4::NEG_INFINITY;
        for (tap, weight) in self.weights.iter().enumerate() {
            let light = light(tap);
            sum += light * *weight;
            if self.middle.contains(&tap) {
                least = least.min(light);
                most = most.max(light);
            }
        }
        sum.max(least).min(most)
    }
}
