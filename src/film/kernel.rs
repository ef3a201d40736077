//! A reconstruction filter as weights, and its way from the light of cells to that of pixels.
//! `shaders/film/filter.wgsl` is the twin.
//!
//! A filtered value stays among those of the cells with weights above 0. The weights below 0 then
//! sharpen an edge, but draw no rim around it.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use glam::Vec4;

use crate::scene::Filter;

/// Slices of a cell over which a filter is summed. It is even, so that a box ends between two.
const SLICES: u32 = 64;

/// One vector holds the light of this many cells.
pub const RUN: usize = 4;

/// The same along both axes, and for every pixel.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// Cells along a pixel.
    pub side: u32,
    /// The cell that has the first weight, counted from a pixel's own first.
    pub first: i64,
    /// They add up to 1.
    pub weights: Vec<f32>,
    /// So many weights at each end are below 0.
    pub lobe: usize,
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
        Self { side, first, weights, lobe }
    }

    /// Returns whether each pixel is just its own cell.
    pub fn is_identity(&self) -> bool {
        self.weights.len() == 1
    }

    /// Returns the cells that a `pixel` takes in along one axis. They may lie past the picture.
    pub fn taps(&self, pixel: u32) -> Range<i64> {
        let start = i64::from(pixel) * i64::from(self.side) + self.first;
        start..start + self.weights.len() as i64
    }

    /// Returns how many pixels around its own hold the cells that a pixel takes in.
    pub fn reach(&self) -> u32 {
        let beyond = self.taps(0).end - i64::from(self.side);
        (beyond.max(-self.first).max(0) as u32).div_ceil(self.side)
    }

    /// Returns the taps whose weights are above 0.
    fn middle(&self) -> Range<usize> {
        self.lobe..self.weights.len() - self.lobe
    }

    /// Filters down the columns of `rows`, one for each tap. They all have whole [`RUN`]s.
    #[inline(always)]
    pub fn blend_rows<S: Simd>(&self, simd: S, rows: &[&[Vec4]], blended: &mut [Vec4]) {
        type Run = [f32; 4 * RUN];
        let rows: Vec<&[Run]> = rows.iter().map(|row| bytemuck::cast_slice(row)).collect();
        let middle = self.middle();
        for (index, run) in bytemuck::cast_slice_mut::<Vec4, Run>(blended).iter_mut().enumerate() {
            let mut sum = f32x16::splat(simd, 0.0);
            let mut least = f32x16::splat(simd, f32::MAX);
            let mut most = f32x16::splat(simd, f32::MIN);
            for (row, weight) in rows[middle.clone()].iter().zip(&self.weights[middle.clone()]) {
                let lights = f32x16::load_array_ref(simd, &row[index]);
                sum += lights * *weight;
                least = least.min(lights);
                most = most.max(lights);
            }
            for tap in 0..self.lobe {
                let above = f32x16::load_array_ref(simd, &rows[tap][index]);
                let below = f32x16::load_array_ref(simd, &rows[rows.len() - 1 - tap][index]);
                sum += (above + below) * self.weights[tap];
            }
            *run = sum.max(least).min(most).into();
        }
    }

    /// Filters along a row of `cells`, which begins at the first tap of the first of `pixels`.
    #[inline(always)]
    pub fn blend_cells(&self, cells: &[Vec4], pixels: &mut [Vec4]) {
        let middle = self.middle();
        let windows = cells.windows(self.weights.len()).step_by(self.side as usize);
        for (pixel, cells) in pixels.iter_mut().zip(windows) {
            let mut sum = Vec4::ZERO;
            let mut least = Vec4::MAX;
            let mut most = Vec4::MIN;
            for (light, weight) in cells[middle.clone()].iter().zip(&self.weights[middle.clone()]) {
                sum += *light * *weight;
                least = least.min(*light);
                most = most.max(*light);
            }
            for tap in 0..self.lobe {
                sum += (cells[tap] + cells[cells.len() - 1 - tap]) * self.weights[tap];
            }
            *pixel = sum.max(least).min(most);
        }
    }
}
