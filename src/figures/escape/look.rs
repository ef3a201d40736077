//! Paints any colouring of escape times, on the CPU.
//!
//! The plainest colourings need only the `Cycle` of `tone.rs`, which a shader can apply too.

use std::ops::Range;

use glam::{IVec2, Vec2, Vec4};

use super::coloring::{By, Coloring, Measure};
use super::film::{DISTANCES, ESCAPES, FRACTIONS, LONG_ESCAPES, TINTS};
use crate::error::Result;
use crate::film::paint;
use crate::film::tile::with_halo;
use crate::film::tone::TINTS as TINTS_IN_TURN;
use crate::film::{Encoding, Field, Lighting, Pixels, Region, Tone};

/// The palette makes this many turns for each unit of asinh(excess / spread), as in `tone.rs`.
pub const RATE: f64 = 0.4;

/// Ground is half lit where the counts would rise by this much over the picture's height.
const GENTLE_RISE: f32 = 12.0;

/// What shading leaves of a cell that is on the set, so that dense places keep some colour.
const FAINTEST: f32 = 0.04;

/// Returns what shading leaves of a cell that is `distance` pixels from the set.
#[inline(always)]
pub fn strength(distance: f32) -> f32 {
    FAINTEST + (1.0 - FAINTEST) * distance.min(1.0).sqrt()
}

#[derive(Clone, Debug)]
pub struct Look {
    pub coloring: Coloring,
    /// The low counts in view, and how far above them the median is.
    pub low: f64,
    pub spread: f64,
    /// The logarithm of the formula's power.
    pub growth: f32,
    /// The picture's width and height, in pixels.
    pub width: f32,
    pub height: f32,
    /// A pixel is this many cells wide.
    pub supersample: f32,
    /// Whether a cell's colour depends on the cells next to it.
    pub has_halo: bool,
}

/// What a cell shows, apart from the size of a pixel.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    /// The light is zero for a cell that shows the background.
    pub light: Vec4,
    /// The distance to the set, in cells.
    pub distance: f32,
    /// How the count rises for each cell to the right, and for each down.
    pub rise: Vec2,
}

impl Look {
    /// Returns a cell's place in a palette that has a `period`, in turns.
    fn periodic_place(&self, period: f64, [count, smooth]: [f64; 2], steepest: f32) -> f64 {
        let Coloring { by, cycles, scale, .. } = &self.coloring;
        let measured = match scale.measure {
            Measure::Count if *by == By::Bands => count,
            Measure::Count | Measure::Smooth => smooth,
            Measure::Steepness => f64::from(steepest * self.width * self.supersample),
        };
        scale.value(measured, *by == By::Bands) * cycles / period
    }

    /// Returns a smooth count's place in a palette that has no period, in turns.
    fn place(&self, count: f64) -> f64 {
        let Coloring { pace, cycles, .. } = &self.coloring;
        let next = pace.partition_point(|[at, _]| *at <= count);
        let last = pace.len();
        let turns = match pace[next.saturating_sub(1)..(next + 1).min(last)] {
            [[low, from], [high, to]] => from + (to - from) * (count - low) / (high - low),
            [[_, first]] if next == 0 => first,
            _ => {
                pace.last().map_or(0.0, |[_, turns]| *turns)
                    + RATE * libm::asinh((count - self.low) / self.spread)
            }
        };
        turns * cycles
    }

    /// Returns a `sample`'s light, where a pixel is this many `cells` wide.
    #[inline]
    pub fn light(&self, sample: &Sample, cells: f32, sun: Vec2) -> Vec4 {
        let Coloring { has_shading, shading_width, slope, .. } = self.coloring;
        let mut light = sample.light;
        if slope > 0.0 {
            let rise = sample.rise * (cells * self.height / GENTLE_RISE);
            let facing = -rise.dot(sun) / (1.0 + rise.length_squared()).sqrt();
            // Bright colours have little room above them, so the shade does most of the work.
            let gain = 1.0 + slope as f32 * facing * (0.42 - 0.28 * facing);
            light = (light.truncate() * gain * gain).extend(light.w);
        }
        if has_shading {
            light * strength(sample.distance / (shading_width * cells))
        } else {
            light
        }
    }

    /// Returns the direction towards the light, with y down.
    pub fn sun(&self) -> Vec2 {
        let (sin, cos) = libm::sincos(self.coloring.light.to_radians());
        Vec2::new(cos as f32, -sin as f32)
    }
}

/// The planes of a Field, with the [`Look`] and the palette that colour them.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    look: &'a Look,
    ramp: &'a [Vec4],
    region: &'a Region,
    counts: &'a [i32],
    long_counts: &'a [i64],
    fractions: &'a [f32],
    distances: &'a [f32],
    tints: &'a [f32],
    /// Whether the first column is next to the last.
    is_round: bool,
}

impl<'a> Cells<'a> {
    pub fn new(field: &'a Field, tone: &'a Tone, is_round: bool) -> Result<Self> {
        Ok(Self::with(field, tone.curve()?, &tone.ramp, is_round))
    }

    pub fn with(field: &'a Field, look: &'a Look, ramp: &'a [Vec4], is_round: bool) -> Self {
        Self {
            look,
            ramp,
            region: &field.region,
            counts: field.get(ESCAPES),
            long_counts: field.get(LONG_ESCAPES),
            fractions: field.get(FRACTIONS),
            distances: field.get(DISTANCES),
            tints: field.get(TINTS),
            is_round,
        }
    }

    fn index(&self, cell: IVec2) -> Option<usize> {
        let Region { width, rows } = self.region;
        let column = if self.is_round { cell.x.rem_euclid(*width as i32) } else { cell.x } as u32;
        let is_held = column < *width && rows.contains(&(cell.y as u32));
        is_held.then(|| (cell.y as u32 - rows.start) as usize * *width as usize + column as usize)
    }

    /// Returns a cell's count, or `None` where the point stayed.
    fn count(&self, index: usize) -> Option<f64> {
        let count =
            self.long_counts.get(index).copied().unwrap_or_else(|| self.counts[index].into());
        (count >= 0).then_some(count as f64)
    }

    pub fn has_escaped(&self, cell: IVec2) -> bool {
        self.index(cell).and_then(|index| self.count(index)).is_some()
    }

    fn color(&self, turns: f64) -> Vec4 {
        let turns = turns + self.look.coloring.offset;
        // The place is in units of 2^-16 of a tint. Conversions are quicker than `floor`.
        let along = ((turns - (turns as i64) as f64) * f64::from(TINTS_IN_TURN << 16)) as i64;
        let [below, above] =
            [0, 1].map(|step| self.ramp[((along >> 16) + step) as usize % TINTS_IN_TURN as usize]);
        below.lerp(above, f32::from(along as u16) / 65536.0)
    }

    #[inline]
    pub fn sample(&self, cell: IVec2) -> Sample {
        let Some(index) = self.index(cell) else { return Sample::default() };
        let look = self.look;
        let fraction = f64::from(self.fractions[index]);
        let Coloring { by, cycles, period, has_inside, .. } = look.coloring;
        let Some(count) = self.count(index) else {
            // A cell that is not drawn yet has no fraction.
            let is_lit = has_inside && fraction != 0.0;
            let light = if is_lit { self.color(0.08 * cycles * fraction) } else { Vec4::ZERO };
            return Sample { light: dimmed(light, 0.5), distance: f32::MAX, rise: Vec2::ZERO };
        };
        let smooth = count + fraction;
        let tint = self.tints.get(index).map_or(0.0, |tint| f64::from(*tint));
        let (rise, steepest) =
            if look.has_halo { self.rise(cell, smooth) } else { (Vec2::ZERO, 0.0) };
        let light = match (by, period) {
            (By::Smooth | By::Bands, Some(period)) => {
                self.color(look.periodic_place(period, [count, smooth], steepest))
            }
            (By::Smooth, None) => self.color(look.place(smooth)),
            (By::Bands, None) => self.color(count / look.coloring.bands()),
            (By::Stripes, _) => self.color(0.25 + cycles * tint),
            (By::Trap, _) => self.color(cycles * tint.max(0.0).sqrt()),
            (By::Root, _) => {
                let excess = ((smooth - look.low) / look.spread).max(0.0) as f32;
                dimmed(self.color(cycles * tint), 1.0 / (1.0 + excess * excess))
            }
        };
        // The count rises by one each time that the distance shrinks by the power.
        let estimate = || 1.0 / (look.growth * steepest).max(1e-20);
        Sample {
            light,
            distance: self.distances.get(index).copied().unwrap_or_else(estimate),
            rise,
        }
    }

    /// Returns the mean rise to the cell's neighbours, and the steepest.
    fn rise(&self, cell: IVec2, smooth: f64) -> (Vec2, f32) {
        let [across, down] = [IVec2::X, IVec2::Y].map(|axis| {
            let rises = [-1, 1].map(|sign| {
                let index = self.index(cell + axis * sign)?;
                let other = self.count(index)? + f64::from(self.fractions[index]);
                Some((other - smooth) as f32 * sign as f32)
            });
            let [before, after] =
                [rises[0].or(rises[1]), rises[1].or(rises[0])].map(Option::unwrap_or_default);
            ((before + after) / 2.0, before.abs().max(after.abs()))
        });
        (Vec2::new(across.0, down.0), Vec2::new(across.1, down.1).length())
    }
}

fn dimmed(light: Vec4, factor: f32) -> Vec4 {
    (light.truncate() * factor).extend(light.w)
}

impl Lighting for Cells<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let look = self.look;
        let sun = self.look.sun();
        for (column, light) in (0..).zip(lights.iter_mut()) {
            let sample = self.sample(IVec2::new(column, row as i32));
            *light = look.light(&sample, look.supersample, sun);
        }
        0..lights.len()
    }
}

/// Returns the rows of cells that [`paint`] needs, of those that are `held`. Returns `None` if
/// `tone` is a plain one.
pub fn cells_for(tone: &Tone, rows: &Range<u32>, held: &Range<u32>) -> Option<Range<u32>> {
    tone.curve::<Look>().ok()?;
    Some(with_halo(tone.cells_for(rows), 1, held))
}

pub fn paint(field: &Field, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
    let cells = Cells::new(field, tone, false)?;
    Ok(paint::paint(field.width(), tone, rows, encoding, |_| cells))
}
