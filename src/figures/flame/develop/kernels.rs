//! Shares one cell's light among the pixels around it.
//!
//! Density estimation and the spatial filter are both linear, so one kernel does the two at once.
//! It has a weight for each pixel and not for each cell, which saves the square of the
//! supersampling.

use std::ops::Range;

use rayon::prelude::*;

use super::filter::Filter;

/// Up to this many hits, each count has a disc of its own. Past it, counts share discs.
const EXACT_COUNTS: u32 = 100;

/// Density estimation. Its radii are in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimator {
    pub radius: f64,
    pub minimum: f64,
    pub curve: f64,
}

pub struct Kernels {
    /// The first kernel is the widest.
    pub kernels: Vec<Kernel>,
    /// For each kernel but the last, the most hits around a cell that takes it.
    pub max_hits: Vec<f32>,
}

pub struct Kernel {
    /// How many pixels it reaches on each side of the cell's own.
    pub reach: u32,
    /// A square of pixels for each cell of a pixel, row by row.
    pub weights: Vec<f32>,
    /// For each row or column of cells in a pixel, those of the square that have any weight.
    pub spans: Vec<Range<u32>>,
}

impl Estimator {
    /// Returns the radius of the widest and of the narrowest disc, in cells.
    fn radii(&self, supersample: u32) -> [f64; 2] {
        [self.radius, self.minimum].map(|radius| radius * f64::from(supersample) + 1.0)
    }

    /// Returns each disc's radius, and the most hits that it is for.
    fn discs(&self, supersample: u32) -> Vec<(f64, f64)> {
        let [widest, narrowest] = self.radii(supersample);
        let beyond = |index: u32| libm::pow(f64::from(index - EXACT_COUNTS), 1.0 / self.curve);
        let mut discs: Vec<(f64, f64)> = Vec::new();
        for index in 0.. {
            let exact = f64::from(EXACT_COUNTS);
            let (hits, most) = match index {
                ..EXACT_COUNTS => (f64::from(index + 1), f64::from(index + 1)),
                // The next disc begins at that count. Sums of hits have far coarser steps than
                // this.
                _ => (exact + 1.0 + beyond(index), exact + beyond(index + 1) - 1e-3),
            };
            let radius = widest / libm::pow(hits, self.curve);
            discs.push((radius.max(narrowest), most));
            if radius <= narrowest {
                break;
            }
        }
        discs
    }
}

/// Returns how many pixels a disc reaches, once it is filtered.
fn reach(radius: f64, filter: &Filter, supersample: u32) -> u32 {
    let overhang = filter.width(supersample).saturating_sub(supersample) / 2;
    (radius.ceil() as u32 - 1 + overhang).div_ceil(supersample)
}

/// Returns how many rows of cells around its own it takes to paint a pixel.
pub fn halo(filter: &Filter, estimator: Option<Estimator>, supersample: u32) -> u32 {
    let widest = estimator.map_or(1.0, |estimator| estimator.radii(supersample)[0]);
    reach(widest, filter, supersample) * supersample + supersample / 2
}

impl Kernels {
    pub fn new(filter: &Filter, estimator: Option<Estimator>, supersample: u32) -> Self {
        let Some(estimator) = estimator else {
            let kernels = vec![Kernel::new(1.0, 1.0, filter, supersample)];
            return Self { kernels, max_hits: Vec::new() };
        };
        let discs = estimator.discs(supersample);
        let [widest, _] = estimator.radii(supersample);
        let kernel = |(radius, _): &(f64, f64)| Kernel::new(*radius, widest, filter, supersample);
        Self {
            kernels: discs.par_iter().map(kernel).collect(),
            max_hits: discs[..discs.len() - 1].iter().map(|(_, most)| *most as f32).collect(),
        }
    }

    pub fn widest(&self) -> &Kernel {
        &self.kernels[0]
    }

    /// Returns the index of the kernel for a cell with this many `hits` around it.
    #[inline]
    pub fn index(&self, hits: f32) -> usize {
        let exact = self.max_hits.len().min(EXACT_COUNTS as usize);
        if hits <= exact as f32 {
            let whole = hits as usize;
            (whole + usize::from((whole as f32) < hits)).saturating_sub(1)
        } else {
            exact + self.max_hits[exact..].partition_point(|most| *most < hits)
        }
    }
}

impl Kernel {
    /// Makes the kernel of a disc of this `radius` in cells, among discs of which one is the
    /// `widest`.
    fn new(radius: f64, widest: f64, filter: &Filter, supersample: u32) -> Self {
        let bell = |x: i32, y: i32| {
            let distance = f64::from(x * x + y * y).sqrt() / radius;
            if distance <= 1.0 { libm::exp(-4.5 * distance * distance) } else { 0.0 }
        };
        let square =
            |half: i32| (-half..=half).flat_map(move |y| (-half..=half).map(move |x| (x, y)));
        // flam3 counts the rim of a whole radius in the sum but gives it no light, so that density
        // estimation dims the densest parts by 4%. Its pictures are made that way.
        let half = radius.ceil() as i32 - 1;
        let sum: f64 =
            square((radius as i32).min(widest.ceil() as i32 - 1)).map(|(x, y)| bell(x, y)).sum();
        let disc: Vec<f64> = square(half).map(|(x, y)| bell(x, y) / sum).collect();

        let reach = reach(radius, filter, supersample);
        let filter = filter.weights(supersample);
        let side = 2 * reach as usize + 1;
        let cells = supersample as usize;
        let overhang = (filter.len() as i32 - cells as i32) / 2;
        // A line is one cell of a pixel and one pixel around it. These are the disc's columns that
        // the filter takes in for it.
        let taps = |line: usize| {
            let offset =
                (line / side) as i32 - ((line % side) as i32 - reach as i32) * cells as i32;
            let columns = (half - offset - overhang..).zip(&filter);
            columns
                .filter(move |(column, _)| (0..=2 * half).contains(column))
                .map(|(column, weight)| (column as usize, *weight))
        };
        let lines = cells * side;
        let filtered = |row: &[f64]| -> Vec<f64> {
            let sum = |line| taps(line).map(|(column, weight)| row[column] * weight).sum();
            (0..lines).map(sum).collect()
        };
        let across: Vec<Vec<f64>> = disc.chunks(2 * half as usize + 1).map(filtered).collect();
        let weight = |index: usize| {
            let cell = index / (side * side);
            let pixel = index % (side * side);
            let down = cell / cells * side + pixel / side;
            let along = cell % cells * side + pixel % side;
            taps(down).map(|(row, weight)| across[row][along] * weight).sum::<f64>() as f32
        };
        let span = |cell: usize| {
            let mut reached = (0..side as u32)
                .filter(|pixel| taps(cell * side + *pixel as usize).next().is_some());
            reached.next().map_or(0..0, |first| first..reached.next_back().unwrap_or(first) + 1)
        };
        let weights = (0..lines * lines).map(weight).collect();
        Self { reach, weights, spans: (0..cells).map(span).collect() }
    }

    pub fn side(&self) -> usize {
        2 * self.reach as usize + 1
    }
}
