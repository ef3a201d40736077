//! The resolve stage on the CPU: from the light of each cell to finished pixels.
//!
//! A family gives the light of one row of cells at a time. The filter blends some of those rows into
//! one, and then its cells into pixels. Those are laid over the background, take the overlay's marks,
//! and are encoded. Each row comes with the columns that are lit, since most of a fractal's picture
//! is empty. The shaders in `shaders/film/` are the twins of these steps.

use std::ops::Range;

use fearless_simd::dispatch;
use glam::Vec4;
use rayon::prelude::*;

use super::kernel::RUN;
use super::overlay::Mark;
use super::pixels::{Encoding, Pixels};
use super::tile::{Region, union};
use super::tone::Tone;
use crate::math::srgb::ByteEncoder;

/// One thread paints about this many rows of pixels at a time. Neighbouring bands both light the
/// cells that the filter reaches across their border.
const BAND: Range<usize> = 8..48;

/// A family's way to colour the cells of a band of rows.
pub trait Lighting {
    /// Writes the premultiplied light of the cells in `row` over `lights`, which are all zero.
    /// Returns a range of columns that holds all those that it lit.
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize>;
}

/// Light that is known already, for each cell of a region.
#[derive(Clone, Copy)]
pub struct Lights<'a> {
    pub region: &'a Region,
    pub cells: &'a [Vec4],
}

impl Lighting for Lights<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        lights.copy_from_slice(self.region.rows_of(self.cells, &(row..row + 1)));
        0..lights.len()
    }
}

/// Paints `rows` of a picture that is `width` cells wide. `lighting` is asked for bands of cells,
/// which all lie within [`Tone::cells_for`] those rows.
pub fn paint<L: Lighting>(
    width: u32,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
    lighting: impl Fn(&Range<u32>) -> L + Sync,
) -> Pixels {
    let lend = |cells: &Range<u32>, paint: &mut dyn FnMut(&mut dyn Lighting)| {
        paint(&mut lighting(cells));
    };
    match encoding {
        Encoding::Light => Pixels::Light(paint_as(width, tone, rows, &lend, |light| light)),
        Encoding::Bytes | Encoding::Texture => {
            let encoder = ByteEncoder::new();
            Pixels::Bytes(paint_as(width, tone, rows, &lend, move |light| encoder.encode(light)))
        }
    }
}

/// Lends out the lighting of some rows of cells.
type Lender<'a> = dyn Fn(&Range<u32>, &mut dyn FnMut(&mut dyn Lighting)) + Sync + 'a;

fn paint_as<P: bytemuck::Pod + Send + Sync>(
    width: u32,
    tone: &Tone,
    rows: Range<u32>,
    lend: &Lender<'_>,
    encode: impl Fn(Vec4) -> P + Sync,
) -> Vec<P> {
    let across = (width / tone.kernel.side) as usize;
    let marks = tone.overlay.marks(&rows);
    let over_background = |light: Vec4| light + tone.background * (1.0 - light.w);
    let blank = encode(tone.background);
    let band = rows.len().div_ceil(2 * rayon::current_num_threads()).clamp(BAND.start, BAND.end);
    let mut pixels: Vec<P> = bytemuck::zeroed_vec(across * rows.len());
    let bands = pixels.par_chunks_mut(across * band).enumerate();
    let paint_band = |filter: &mut RowFilter<'_>, (index, pixels): (usize, &mut [P])| {
        let top = rows.start + (index * band) as u32;
        let cells = tone.cells_for(&(top..top + (pixels.len() / across) as u32));
        lend(&cells, &mut |lighting| {
            for (row, pixels) in (top..).zip(pixels.chunks_mut(across)) {
                let (lit, lights) = filter.pixel_row(row, lighting);
                pixels[..lit.start].fill(blank);
                pixels[lit.end..].fill(blank);
                for (pixel, light) in pixels[lit.clone()].iter_mut().zip(lights) {
                    let is_blank = *light == Vec4::ZERO;
                    *pixel = if is_blank { blank } else { encode(over_background(*light)) };
                }
                for mark in Mark::in_row(&marks, row) {
                    let column = mark.column as usize;
                    let light = column.checked_sub(lit.start).and_then(|index| lights.get(index));
                    let below = over_background(light.copied().unwrap_or_default());
                    pixels[column] = encode(mark.over(below));
                }
            }
        });
    };
    bands.for_each_init(|| RowFilter::new(tone, width as usize), paint_band);
    pixels
}

/// The light of one row of cells, which is zero outside `lit`.
#[derive(Clone)]
struct CellRow {
    row: Option<u32>,
    lights: Vec<Vec4>,
    lit: Range<usize>,
}

/// Filters rows of pixels, and keeps the rows of cells that the next one needs too.
struct RowFilter<'a> {
    tone: &'a Tone,
    /// The cells in a row.
    width: usize,
    /// Row r is at place r modulo their number, which is the number of the kernel's taps.
    recent: Vec<CellRow>,
    /// The rows blended into one, with room at each end for the kernel to reach past the picture.
    blended: Vec<Vec4>,
    pixels: Vec<Vec4>,
}

impl<'a> RowFilter<'a> {
    fn new(tone: &'a Tone, width: usize) -> Self {
        let taps = tone.kernel.weights.len();
        let lights = bytemuck::zeroed_vec(width.next_multiple_of(RUN));
        Self {
            tone,
            width,
            blended: bytemuck::zeroed_vec(lights.len() + 2 * taps),
            recent: vec![CellRow { row: None, lights, lit: 0..0 }; taps],
            pixels: bytemuck::zeroed_vec(width / tone.kernel.side as usize),
        }
    }

    /// Returns the lit columns of a row of pixels, and their light.
    fn pixel_row(&mut self, row: u32, lighting: &mut dyn Lighting) -> (Range<usize>, &[Vec4]) {
        let Self { tone, width, recent, blended, pixels } = self;
        let kernel = &tone.kernel;
        let taps = recent.len();
        // Past the picture's edges, the last cells stand in.
        let cell_rows = kernel.taps(row).map(|row| row.clamp(0, i64::from(tone.height) - 1) as u32);
        for row in cell_rows.clone() {
            let cells = &mut recent[row as usize % taps];
            if cells.row != Some(row) {
                cells.lights[cells.lit.clone()].fill(Vec4::ZERO);
                cells.lit = lighting.light_row(row, &mut cells.lights[..*width]);
                cells.row = Some(row);
            }
        }
        if kernel.is_identity() {
            let CellRow { lights, lit, .. } = &recent[0];
            return (lit.clone(), &lights[lit.clone()]);
        }

        let spans = cell_rows.clone().map(|row| recent[row as usize % taps].lit.clone());
        let Some(lit) = spans.filter(|lit| !lit.is_empty()).reduce(union) else {
            return (0..0, &[]);
        };
        let side = kernel.side as usize;
        let reach = kernel.reach() as usize;
        let columns = (lit.start / side).saturating_sub(reach)
            ..(lit.end.div_ceil(side) + reach).min(pixels.len());
        let start = columns.start.saturating_sub(reach) * side;
        let end = ((columns.end + reach) * side).min(*width);
        let read = start / RUN * RUN..end.next_multiple_of(RUN);
        let rows: Vec<&[Vec4]> =
            cell_rows.map(|row| &recent[row as usize % taps].lights[read.clone()]).collect();
        let inside = &mut blended[taps..][read];
        dispatch!(tone.vectors, simd => kernel.blend_rows(simd, &rows, inside));

        let first = blended[taps];
        let last = blended[taps + *width - 1];
        blended[..taps].fill(first);
        blended[taps + *width..].fill(last);
        let left = (taps + columns.start * side) as i64 + kernel.first;
        let pixels = &mut pixels[columns.clone()];
        dispatch!(tone.vectors, _ => kernel.blend_cells(&blended[left as usize..], pixels));
        (columns, pixels)
    }
}
