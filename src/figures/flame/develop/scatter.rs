//! Paints a flame on the CPU: each cell that has hits adds its light to the pixels around it.
//!
//! Beyond the picture's edges the histogram is taken as mirrored, so that they are no darker.

use std::ops::Range;

use glam::{Vec2, Vec4, vec2};
use rayon::prelude::*;

use super::curve::{self, Curve, Finish};
use super::kernels::Kernels;
use crate::error::Result;
use crate::figures::flame::film::Histogram;
use crate::film::paint::{self, Lights};
use crate::film::tile::with_halo;
use crate::film::{Encoding, Pixels, Region, Tone};

/// One thread paints this many rows of pixels at a time.
const BAND: usize = 16;

/// One thread lights this many rows of cells at a time.
const BLOCK: usize = 32;

/// All that it takes to paint a flame. A [`Tone`] holds it.
pub struct Development {
    pub curve: Curve,
    pub finish: Finish,
    pub kernels: Kernels,
    /// A pixel is this many cells wide.
    pub side: u32,
    /// The whole picture's rows of cells.
    pub height: u32,
}

impl Development {
    /// Returns the rows of cells, among those that are `held`, that light some `rows` of pixels.
    pub fn cells_for(&self, rows: &Range<u32>, held: &Range<u32>) -> Range<u32> {
        let side = self.side;
        let halo = self.kernels.widest().reach * side + side / 2;
        with_halo(rows.start * side..rows.end * side, halo, held)
    }
}

/// A cell that has light.
#[derive(Clone, Copy)]
struct Spot {
    light: [f32; 4],
    /// Its pixel's column, counted from the left of the margin, and its own within that.
    pixel: u32,
    within: u16,
    kernel: u16,
}

struct LitRow {
    spots: Vec<Spot>,
    /// The reach of its widest kernel.
    reach: u32,
}

/// Returns the cell of the picture that stands at a place, which may be beyond its edges.
fn mirrored(place: i64, size: u32) -> u32 {
    let place = place.rem_euclid(2 * i64::from(size)) as u32;
    if place < size { place } else { 2 * size - 1 - place }
}

/// Paints `rows` of pixels. The `histogram` must hold their cells and their halo.
pub fn paint(
    histogram: &impl Histogram,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
) -> Result<Pixels> {
    let development: &Development = tone.curve()?;
    let margin = development.kernels.widest().reach;
    let painter = Painter { development, side: development.side, width: histogram.width(), margin };
    let wanted = rows;
    let rows = tone.cells_for(&wanted);
    let [top, bottom] = [i64::from(rows.start) - i64::from(margin), (rows.end + margin).into()];
    let cell_rows: Vec<i64> =
        (top * i64::from(painter.side)..bottom * i64::from(painter.side)).collect();
    let lit: Vec<LitRow> =
        cell_rows.par_chunks(BLOCK).flat_map_iter(|rows| painter.light(histogram, rows)).collect();
    if !tone.leaves_cells_alone() {
        let region = Region { width: painter.width / painter.side, rows: rows.clone() };
        let cells = painter.pixels(&lit, rows, curve::to_light);
        let lights = Lights { region: &region, cells: &cells };
        return Ok(paint::paint(region.width, tone, wanted, encoding, |_| lights));
    }
    Ok(match encoding {
        Encoding::Light => Pixels::Light(painter.pixels(&lit, rows, curve::to_light)),
        Encoding::Bytes | Encoding::Texture => {
            Pixels::Bytes(painter.pixels(&lit, rows, curve::to_bytes))
        }
    })
}

struct Painter<'a> {
    development: &'a Development,
    /// A pixel is this many cells wide.
    side: u32,
    /// A row has this many cells.
    width: u32,
    /// The light of this many pixels beyond each edge may reach the picture.
    margin: u32,
}

struct HistogramRow {
    /// The column and the weights of each cell that was hit.
    cells: Vec<(u32, [f32; 4])>,
    /// The hits of every cell, with a mirrored margin.
    hits: Vec<f32>,
}

impl Painter<'_> {
    /// Finds the light and the kernel of each cell in some consecutive rows.
    fn light(&self, histogram: &impl Histogram, rows: &[i64]) -> Vec<LitRow> {
        let Development { curve, kernels, height, .. } = self.development;
        let width = self.width as usize;
        let is_translucent = histogram.is_translucent();
        // A cell's kernel goes by the hits in the square around it, scaled to the area of a pixel.
        let side = self.side as usize;
        let is_pooled = curve.is_pooled != 0;
        let half = if kernels.max_hits.is_empty() && !is_pooled { 0 } else { side / 2 };
        let scale = (self.side as f32 / (2 * half + 1) as f32).powi(2);
        let beyond = |by: usize| (-(by as i64)..0).chain(width as i64..(width + by) as i64);

        let read = |row: i64| {
            let mut cells = Vec::new();
            let mut hits = vec![0.0; width + 2 * half];
            histogram.each_hit(mirrored(row, *height), |column, sums| {
                let (weights, own) = Curve::weights(sums, is_translucent);
                cells.push((column as u32, weights.to_array()));
                hits[half + column] = own;
            });
            for column in beyond(half) {
                hits[(column + half as i64) as usize] =
                    hits[half + mirrored(column, self.width) as usize];
            }
            HistogramRow { cells, hits }
        };
        let around = rows[0] - half as i64..=rows[rows.len() - 1] + half as i64;
        let read: Vec<HistogramRow> = around.map(read).collect();

        let shift = self.margin * self.side;
        let mut columns = vec![0.0; width + 2 * half];
        let place = |light: [f32; 4], kernel: u16, column: i64| {
            let column = (column + i64::from(shift)) as u32;
            Spot { light, pixel: column / self.side, within: (column % self.side) as u16, kernel }
        };
        let row = |around: &[HistogramRow]| {
            if !kernels.max_hits.is_empty() {
                columns.fill(0.0);
                for HistogramRow { hits, .. } in around {
                    columns.iter_mut().zip(hits).for_each(|(sum, hits)| *sum += hits);
                }
            }
            let cells = &around[half].cells;
            let spot = |(column, weights): &(u32, [f32; 4]), at: i64| {
                let column = *column as usize;
                let weights = Vec4::from_array(*weights);
                let mut typical = weights.w;
                if is_pooled {
                    let pool = around[..side].iter().flat_map(|row| &row.hits[column..][..side]);
                    typical *= pool.sum::<f32>()
                        / (side * side) as f32
                        / around[half].hits[half + column].max(weights.w);
                }
                let hits: f32 = columns[column..][..=2 * half].iter().sum();
                place(
                    curve.light(weights, typical).to_array(),
                    kernels.index(hits * scale) as u16,
                    at,
                )
            };
            let mut spots = Vec::with_capacity(cells.len() + 2 * shift as usize);
            spots.extend(cells.iter().map(|cell| spot(cell, cell.0.into())));
            for at in beyond(shift as usize) {
                let found =
                    cells.binary_search_by_key(&mirrored(at, self.width), |(column, _)| *column);
                spots.extend(found.map(|index| spot(&cells[index], at)));
            }
            let widest = spots.iter().map(|spot| spot.kernel).min();
            let reach = widest.map_or(0, |kernel| kernels.kernels[kernel as usize].reach);
            LitRow { spots, reach }
        };
        read.windows(2 * half + 1).map(row).collect()
    }

    /// Paints some `rows`. `lit` has their cells, and those of the margin.
    fn pixels<P: Copy + Send + Sync>(
        &self,
        lit: &[LitRow],
        rows: Range<u32>,
        encode: fn(Vec4) -> P,
    ) -> Vec<P> {
        let width = (self.width / self.side) as usize;
        let margin = self.margin as usize;
        let Development { curve, finish, height, .. } = self.development;
        let top = rows.start as usize;
        let pitch = width + 4 * margin;
        let last = (vec2(width as f32, (height / self.side) as f32) - 1.0).max(Vec2::ONE);
        let blank = encode(curve.pixel(Vec4::ZERO, finish, Vec2::ZERO));
        let mut pixels = vec![blank; width * rows.len()];
        pixels.par_chunks_mut(width * BAND).enumerate().for_each(|(band, pixels)| {
            let rows = pixels.len() / width;
            let mut sums = vec![Vec4::ZERO; pitch * rows];
            let sources = lit.chunks(self.side as usize).skip(band * BAND).take(rows + 2 * margin);
            for (source, cell_rows) in (-(margin as i32)..).zip(sources) {
                for (within, row) in cell_rows.iter().enumerate() {
                    if source + row.reach as i32 >= 0 && source - (row.reach as i32) < rows as i32 {
                        self.scatter(&row.spots, source, within, &mut sums, pitch);
                    }
                }
            }
            let lines = pixels.chunks_mut(width).zip(sums.chunks(pitch));
            for (row, (pixels, sums)) in (top + band * BAND..).zip(lines) {
                for (column, (pixel, sum)) in pixels.iter_mut().zip(&sums[2 * margin..]).enumerate()
                {
                    if sum.w > 0.0 || curve.has_backdrop != 0 {
                        let place = vec2(column as f32, row as f32) / last;
                        *pixel = encode(curve.pixel(*sum, finish, place));
                    }
                }
            }
        });
        pixels
    }

    /// Adds a row of cells to a band's `sums`. It lies `within` the band's row of pixels `source`.
    fn scatter(&self, spots: &[Spot], source: i32, within: usize, sums: &mut [Vec4], pitch: usize) {
        let rows = (sums.len() / pitch) as i32;
        for spot in spots {
            let kernel = &self.development.kernels.kernels[spot.kernel as usize];
            let down = &kernel.spans[within];
            let side = kernel.side();
            let top = source - kernel.reach as i32;
            let down = (down.start as i32).max(-top)..(down.end as i32).min(rows - top);
            let along = &kernel.spans[spot.within as usize];
            let square = (within * self.side as usize + spot.within as usize) * side * side;
            let left = (spot.pixel + self.margin - kernel.reach + along.start) as usize;
            let light = Vec4::from_array(spot.light);
            for row in down {
                let weights = &kernel.weights
                    [square + row as usize * side + along.start as usize..][..along.len()];
                let sums = &mut sums[(top + row) as usize * pitch + left..][..along.len()];
                sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += light * *weight);
            }
        }
    }
}
