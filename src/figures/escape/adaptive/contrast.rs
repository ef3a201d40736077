//! Finds which pixels differ from their neighbours by more than interpolation can follow.
//! `shaders/escape/choose.wgsl` is the twin.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};
use glam::Vec4;

use crate::figures::escape::coloring::Coloring;
use crate::figures::escape::cpu::cells::{CellRows, HeldRows, RUN, each, run_at};
use crate::figures::escape::cpu::shade::Shading;
use crate::figures::escape::look::Look;
use crate::film::tone::TINTS;
use crate::scene::Sampling;

/// Judging a pixel takes this many rows around its own: its neighbours, and theirs for a slope.
pub const MARGIN: u32 = 2;

/// A shade may bend this much from one neighbour to the opposite one.
const MAX_BEND: f32 = 0.04;

/// The default picture allows more, since its few samples would leave more error than that anyway.
const MAX_DEFAULT_BEND: f32 = 0.12;

/// A pixel that is shaded, and fewer pixels than this from the set, may hold a filament.
pub const NEAR: f32 = 1.0;

/// Pixels are judged in a wheel of hues, so that a Field serves any palette, exposure and
/// background.
static WHEEL: LazyLock<Vec<Vec4>> = LazyLock::new(|| {
    let hue = |tint: u32| {
        let (sin, cos) = libm::sincos(TAU * f64::from(tint) / f64::from(TINTS));
        Vec4::new(cos as f32, sin as f32, 1.0, 1.0)
    };
    (0..TINTS).map(hue).collect()
});

#[derive(Debug)]
pub struct Contrast {
    pub look: Look,
    /// The square of the most that a shade may bend. Below 0, every pixel is chosen.
    pub tolerance: f32,
    /// Whether a pixel is passed over if its own point stayed, with those of the three pixels up
    /// and to the left. All its samples would lie among those four, and such samples are the
    /// slowest.
    pub skips_inside: bool,
}

/// How a row of pixels looks. Column x is at index x + 1.
#[derive(Clone)]
struct ShadeRow {
    /// The two coordinates of the place on the wheel, the root of the brightness, and 1 where the
    /// point escaped. The last bends by at least 1 at the set's edge.
    channels: [Vec<f32>; 4],
    is_near: Vec<bool>,
}

impl Contrast {
    pub fn new(mut look: Look, sampling: &Sampling) -> Self {
        look.coloring.offset = 0.0;
        look.pixel = 1.0;
        let bend = if sampling.is_automatic { MAX_DEFAULT_BEND } else { MAX_BEND };
        let tolerance = if sampling.is_adaptive { bend * bend } else { -1.0 };
        let skips_inside =
            sampling.is_automatic && sampling.is_adaptive && !look.coloring.has_inside;
        Self { look, tolerance, skips_inside }
    }

    /// Returns the key by which two colourings would choose different pixels.
    pub fn conflict(own: &Coloring, drawn: &Coloring) -> Option<&'static str> {
        let differences = [
            (own.by != drawn.by, "color.by"),
            (own.has_shading != drawn.has_shading, "color.shading"),
            (own.has_shading && own.shading_width != drawn.shading_width, "color.shading_width"),
            (own.has_inside != drawn.has_inside, "color.inside"),
            (own.cycles != drawn.cycles, "color.cycles"),
            (own.period != drawn.period, "color.period"),
            (own.scale != drawn.scale, "color.measure, shift, ranges or transfer"),
            (own.pace != drawn.pace, "color.pace"),
            (own.slope != drawn.slope, "color.slope"),
            (own.slope > 0.0 && own.light != drawn.light, "color.light"),
        ];
        differences.into_iter().find_map(|(differs, key)| differs.then_some(key))
    }

    /// Returns the chosen columns in each of some `rows`. `centers` has a cell for each pixel of
    /// those and of their [`MARGIN`]. The picture's rim lacks neighbours to interpolate, so it is
    /// always chosen.
    pub fn choose(&self, level: Level, centers: HeldRows<'_>, rows: Range<u32>) -> Vec<Vec<u32>> {
        let held = centers.region();
        let width = held.width;
        let mut shading = Shading::new(&self.look, level, centers);
        let length = (width as usize).next_multiple_of(RUN) + 2;
        let channels = [(); 4].map(|()| vec![0.0; length]);
        let mut three = vec![ShadeRow { channels, is_near: vec![false; length] }; 3];
        let mut next = rows.start.saturating_sub(1);
        let columns = |row: u32| {
            while next < (row + 2).min(held.rows.end) {
                three.rotate_left(1);
                three[2].fill(&mut shading, next);
                next += 1;
            }
            if row == 0 || row + 1 == held.rows.end {
                return (0..width).collect();
            }
            let mut columns = vec![0];
            for left in (0..width).step_by(RUN) {
                let differs = dispatch!(level, _ => self.differs(&three, left as usize));
                let chosen =
                    (left..width - 1).zip(differs).filter(|(x, differs)| *differs && *x > 0);
                columns.extend(chosen.map(|(column, _)| column));
            }
            columns.extend((width > 1).then_some(width - 1));
            columns
        };
        rows.map(columns).collect()
    }

    /// Returns whether each pixel of a run in the middle one of `three` rows needs more samples.
    #[inline(always)]
    fn differs(&self, three: &[ShadeRow], left: usize) -> [bool; RUN] {
        let mut differs = *run_at(&three[1].is_near, left + 1);
        for (row, column) in [(0, 0), (0, 1), (0, 2), (1, 0)] {
            let mut squares = [0.0; RUN];
            for channel in 0..4 {
                let one = run_at(&three[row].channels[channel], left + column);
                let own = run_at(&three[1].channels[channel], left + 1);
                let other = run_at(&three[2 - row].channels[channel], left + 2 - column);
                let bend = |cell: usize| one[cell] + other[cell] - 2.0 * own[cell];
                squares = each(|cell| squares[cell] + bend(cell).powi(2));
            }
            let is_even = |cell: usize| squares[cell] <= self.tolerance;
            differs = each(|cell| differs[cell] | !is_even(cell));
        }
        if self.skips_inside {
            let [above, own] = [&three[0].channels[3], &three[1].channels[3]];
            let four = [(above, 0), (above, 1), (own, 0), (own, 1)];
            let four = four.map(|(escapes, column)| run_at(escapes, left + column));
            let escapes = |at: usize| four[0][at] + four[1][at] + four[2][at] + four[3][at];
            differs = each(|cell| differs[cell] & (escapes(cell) > 0.0));
        }
        differs
    }
}

impl ShadeRow {
    fn fill(&mut self, shading: &mut Shading<'_, HeldRows<'_>>, row: u32) {
        self.channels.iter_mut().for_each(|channel| channel.fill(0.0));
        self.is_near.fill(false);
        let wheel = WHEEL.as_slice();
        shading.shade_row(row, |left, counts, shades| {
            let colors = each(|cell| shades.color(cell, wheel) * shades.dims[cell]);
            let values = [
                each(|cell| colors[cell].x),
                each(|cell| colors[cell].y),
                each(|cell| (colors[cell].z * shades.gains[cell] * shades.strengths[cell]).sqrt()),
                each(|cell| if counts[cell] >= 0.0 { 1.0 } else { 0.0 }),
            ];
            for (channel, values) in self.channels.iter_mut().zip(&values) {
                channel[left + 1..][..RUN].copy_from_slice(values);
            }
            let is_near = each(|cell| (counts[cell] >= 0.0) & (shades.distances[cell] < NEAR));
            self.is_near[left + 1..][..RUN].copy_from_slice(&is_near);
        });
    }
}
