//! Colours cells on the CPU, as `shaders/escape/look.wgsl` and `shade.wgsl` do.
//!
//! A run of cells goes through one short loop for each step of its colouring, and each of those
//! becomes vector code. Only the palette is read a cell at a time.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use glam::Vec4;

use super::cells::{CellRow, CellRows, RUN, each, run_at};
use super::curve;
use crate::error::Result;
use crate::figures::escape::coloring::{By, Coloring, Measure};
use crate::figures::escape::look::Look;
use crate::film::tile::{union, with_halo};
use crate::film::tone::TINTS;
use crate::film::{Encoding, Lighting, Pixels, Region, Tone};

/// What shading leaves of a cell that is on the set, so that dense places keep some colour.
const FAINTEST: f32 = 0.04;

/// What a run of cells shows, apart from the palette.
pub struct Shades {
    /// The place in the palette, in 2^-16 of a tint. Its whole turns mean nothing.
    places: [u32; RUN],
    /// These two multiply the colour. The first is for the inside and for slow roots, and the
    /// second is for a slope.
    pub dims: [f32; RUN],
    pub gains: [f32; RUN],
    /// This multiplies the colour and its alpha.
    pub strengths: [f32; RUN],
    /// The distance to the set, in cells, if the look has shading.
    pub distances: [f32; RUN],
}

impl Shades {
    #[inline(always)]
    pub fn color(&self, cell: usize, ramp: &[Vec4]) -> Vec4 {
        let ramp = &ramp[..TINTS as usize];
        let place = self.places[cell];
        let below = ramp[(place >> 16) as usize % ramp.len()];
        let above = ramp[((place >> 16) + 1) as usize % ramp.len()];
        below.lerp(above, f32::from(place as u16) / 65536.0)
    }
}

/// Finds the shades of a source's rows, and keeps the rows that the next one needs too.
pub struct Shading<'a, Source> {
    look: &'a Look,
    level: Level,
    source: Source,
    region: Region,
    /// Row r is at place r modulo their number.
    recent: Vec<(Option<u32>, CellRow)>,
    /// This stands in for a row that the source lacks.
    blank: CellRow,
}

impl<'a, Source: CellRows> Shading<'a, Source> {
    pub fn new(look: &'a Look, level: Level, source: Source) -> Self {
        let region = source.region();
        let recent = vec![(None, CellRow::new(region.width)); if look.has_halo { 3 } else { 1 }];
        let blank = CellRow::new(if look.has_halo { region.width } else { 0 });
        Self { look, level, source, region, recent, blank }
    }

    /// Hands `take` the first column, the counts and the shades of each run that shows anything.
    pub fn shade_row(&mut self, row: u32, mut take: impl FnMut(usize, &[f64; RUN], &Shades)) {
        let Self { look, level, source, region, recent, blank } = self;
        let width = region.width as usize;
        let kept = recent.len();
        let held = with_halo(row..row + 1, look.has_halo.into(), &region.rows);
        for row in held.clone() {
            let (known, cells) = &mut recent[row as usize % kept];
            if known.replace(row) != Some(row) {
                source.load(row, cells);
                if look.rings.is_some() {
                    cells.copy(width, 0);
                    cells.copy(1, width + 1);
                }
            }
        }
        let rows = [row.wrapping_sub(1), row, row + 1]
            .map(|row| if held.contains(&row) { &recent[row as usize % kept].1 } else { &*blank });
        for left in (0..width).step_by(RUN) {
            let counts = run_at(&rows[1].counts, left + 1);
            // Only a count of -1 has its sign set.
            let has_escape =
                counts.iter().fold(!0, |signs, count| signs & count.to_bits()) >> 63 == 0;
            if look.coloring.has_inside || has_escape {
                take(left, counts, &shade_run(look, *level, rows, row, left));
            }
        }
    }
}

fn shade_run(look: &Look, level: Level, rows: [&CellRow; 3], row: u32, left: usize) -> Shades {
    dispatch!(level, _ => shades(look, rows, row, left))
}

/// Returns the shades of the run at column `left` in the middle one of `rows`, which is this `row`.
#[inline(always)]
fn shades(look: &Look, [above, own, below]: [&CellRow; 3], row: u32, left: usize) -> Shades {
    let Coloring { by, cycles, offset, slope, has_shading, has_inside, .. } = look.coloring;
    let counts = run_at(&own.counts, left + 1);
    let [fractions, distances, tints] = own.reals.each_ref().map(|plane| run_at(plane, left + 1));
    let smooth = each(|cell| counts[cell] + f64::from(fractions[cell]));
    let has_escaped = |cell: usize| counts[cell] >= 0.0;

    let mut steepest = [0.0; RUN];
    let mut gains = [1.0; RUN];
    if look.has_halo {
        let [across, most_across] = rises(&smooth, [(own, left), (own, left + 2)]);
        let [down, most_down] = rises(&smooth, [(above, left + 1), (below, left + 1)]);
        steepest = each(|cell| (most_across[cell].powi(2) + most_down[cell].powi(2)).sqrt());
        if slope > 0.0 {
            let lit = slope_gains(look, left, [&across, &down]);
            gains = each(|cell| if has_escaped(cell) { lit[cell] } else { 1.0 });
        }
    }

    let mut turns = match by {
        By::Smooth | By::Bands => {
            let measured = match look.curve.measure {
                Measure::Count => counts,
                Measure::Smooth => &smooth,
                Measure::Steepness => &each(|cell| f64::from(steepest[cell] * look.width)),
            };
            curve::turns(look, measured)
        }
        By::Stripes => each(|cell| 0.25 + cycles * f64::from(tints[cell])),
        By::Trap => each(|cell| cycles * f64::from(tints[cell]).max(0.0).sqrt()),
        By::Root => each(|cell| cycles * f64::from(tints[cell])),
    };
    let mut dims = [1.0; RUN];
    if by == By::Root {
        dims = each(|cell| {
            let excess = ((smooth[cell] - look.low) / look.spread).max(0.0) as f32;
            1.0 / (1.0 + excess * excess)
        });
    }
    if has_inside {
        let inside = |cell: usize| 0.08 * cycles * f64::from(fractions[cell]);
        turns = each(|cell| if has_escaped(cell) { turns[cell] } else { inside(cell) });
    }

    let mut strengths = [1.0; RUN];
    let mut gaps = [f32::MAX; RUN];
    if has_shading {
        gaps = if look.has_distance {
            // On rings, a distance is in the cells of the outer circle.
            let radius = look.rings.as_ref().map_or(1.0, |rings| rings.radii[row as usize]);
            let scale = radius.recip() as f32;
            each(|cell| distances[cell] * scale)
        } else {
            // The count rises by one each time that the distance shrinks by the power.
            each(|cell| 1.0 / (look.growth * steepest[cell]).max(1e-20))
        };
        let reach = look.shading_reach();
        strengths = each(|cell| FAINTEST + (1.0 - FAINTEST) * (gaps[cell] / reach).min(1.0).sqrt());
    }
    // A cell that is not drawn yet has no fraction.
    let inside = |cell: usize| if has_inside & (fractions[cell] != 0.0) { 1.0 } else { 0.0 };
    Shades {
        places: each(|cell| place(turns[cell] + offset)),
        dims: each(|cell| if has_escaped(cell) { dims[cell] } else { 0.5 * inside(cell) }),
        gains,
        strengths: each(|cell| if has_escaped(cell) { strengths[cell] } else { inside(cell) }),
        distances: gaps,
    }
}

#[inline(always)]
fn place(turns: f64) -> u32 {
    /// Adding this to a whole number leaves it in the lowest bits, whatever its sign.
    const WHOLE: f64 = (3u64 << 51) as f64;
    (((turns - turns.trunc()) * f64::from(TINTS << 16)).trunc() + WHOLE).to_bits() as u32
}

/// Returns the mean rise along one axis, and the steeper of the two. The neighbours on each side
/// are a run of some row. One that stayed is passed over.
#[inline(always)]
fn rises(smooth: &[f64; RUN], [before, after]: [(&CellRow, usize); 2]) -> [[f32; RUN]; 2] {
    let counts = [run_at(&before.0.counts, before.1), run_at(&after.0.counts, after.1)];
    let fractions = [run_at(&before.0.reals[0], before.1), run_at(&after.0.reals[0], after.1)];
    let mut means = [0.0; RUN];
    let mut steepest = [0.0; RUN];
    for cell in 0..RUN {
        let from = (smooth[cell] - (counts[0][cell] + f64::from(fractions[0][cell]))) as f32;
        let to = (counts[1][cell] + f64::from(fractions[1][cell]) - smooth[cell]) as f32;
        let other = if counts[1][cell] >= 0.0 { to } else { 0.0 };
        let from = if counts[0][cell] >= 0.0 { from } else { other };
        let to = if counts[1][cell] >= 0.0 { to } else { from };
        means[cell] = (from + to) / 2.0;
        steepest[cell] = from.abs().max(to.abs());
    }
    [means, steepest]
}

/// Returns what the light of a slope multiplies each cell's colour by.
#[inline(always)]
fn slope_gains(look: &Look, left: usize, [across, down]: [&[f32; RUN]; 2]) -> [f32; RUN] {
    let mut suns = [[look.sun.x as f32; RUN], [look.sun.y as f32; RUN]];
    if let Some(rings) = &look.rings {
        for (cell, outward) in (0..RUN).zip(&rings.directions[left..]) {
            suns[0][cell] = outward.perp().dot(look.sun) as f32;
            suns[1][cell] = -outward.dot(look.sun) as f32;
        }
    }
    let relief = look.relief();
    let slope = look.coloring.slope as f32;
    each(|cell| {
        let x = across[cell] * relief;
        let y = down[cell] * relief;
        let facing = -(x * suns[0][cell] + y * suns[1][cell]) / (1.0 + (x * x + y * y)).sqrt();
        // Bright colours have little room above them, so the shade does most of the work.
        (1.0 + slope * facing * (0.42 - 0.28 * facing)).powi(2)
    })
}

/// Shades in the colours of a palette.
struct Colors<'a, Source> {
    shading: Shading<'a, Source>,
    ramp: &'a [Vec4],
}

impl<Source: CellRows> Lighting for Colors<'_, Source> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let row = row + u32::from(self.shading.look.rings.is_some());
        let mut lit: Option<Range<usize>> = None;
        self.shading.shade_row(row, |left, _, shades| {
            let columns = left..lights.len().min(left + RUN);
            let factors = each(|cell| shades.dims[cell] * shades.gains[cell]);
            for (cell, light) in (0..RUN).zip(&mut lights[columns.clone()]) {
                let factor = Vec4::splat(factors[cell]).with_w(1.0) * shades.strengths[cell];
                *light = shades.color(cell, self.ramp) * factor;
            }
            lit = Some(lit.take().map_or(columns.clone(), |lit| union(lit, columns)));
        });
        lit.unwrap_or_default()
    }
}

/// Paints `rows` of the picture. Each thread gets a `source` of their cells and halo.
pub fn paint<Source: CellRows>(
    width: u32,
    source: impl Fn() -> Source + Sync,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
) -> Result<Pixels> {
    let look: &Look = tone.curve()?;
    let colors = |_: &Range<u32>| Colors {
        shading: Shading::new(look, tone.vectors, source()),
        ramp: &tone.ramp,
    };
    Ok(crate::film::paint::paint(width, tone, rows, encoding, colors))
}
