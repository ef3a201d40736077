//! Rows of cells in the one form that the CPU colours, whatever holds them.

use std::ops::Range;

use crate::figures::escape::film::{DISTANCES, ESCAPES, FRACTIONS, LAP, LONG_ESCAPES};
use crate::figures::escape::film::{Planes, TINTS};
use crate::film::{Field, Region};

/// This many cells of a row are worked on together, in loops that become vector code.
pub const RUN: usize = 64;

/// Returns a value for each cell of a run.
#[inline(always)]
pub fn each<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; RUN] {
    let mut values = [T::default(); RUN];
    for (cell, slot) in values.iter_mut().enumerate() {
        *slot = value(cell);
    }
    values
}

/// Returns the run that begins at `index`.
#[inline(always)]
pub fn run_at<T>(plane: &[T], index: usize) -> &[T; RUN] {
    plane[index..].first_chunk().expect("a row is padded to whole runs")
}

/// Column x is at index x + 1. Cells that stayed pad the row to whole runs, and by one more at each
/// end, so that every cell has neighbours.
#[derive(Clone)]
pub struct CellRow {
    /// An f64 holds any count exactly. It is below 0 where the point stayed.
    pub counts: Vec<f64>,
    /// The fractions, the distances and the tints. Those that the film lacks are 0.
    pub reals: [Vec<f32>; 3],
}

impl CellRow {
    pub fn new(width: u32) -> Self {
        let length = (width as usize).next_multiple_of(RUN) + 2;
        Self { counts: vec![-1.0; length], reals: [(); 3].map(|()| vec![0.0; length]) }
    }

    /// Copies the cell at one index to another.
    pub fn copy(&mut self, from: usize, to: usize) {
        self.counts[to] = self.counts[from];
        for plane in &mut self.reals {
            plane[to] = plane[from];
        }
    }
}

/// A source of rows of cells.
pub trait CellRows {
    /// Returns the cells that it has.
    fn region(&self) -> Region;

    /// Writes one of its rows over `cells`.
    fn load(&mut self, row: u32, cells: &mut CellRow);
}

/// Planes of cells, as an engine or a Field has them. Those that it lacks are empty.
#[derive(Clone, Copy, Default)]
pub struct Slices<'a> {
    counts: &'a [i32],
    laps: &'a [f32],
    long_counts: &'a [i64],
    pub reals: [&'a [f32]; 3],
}

impl<'a> Slices<'a> {
    /// Takes an engine's counts, and the planes of f32 that follow them.
    pub fn new(
        planes: Planes,
        counts: &'a [i32],
        mut floats: impl Iterator<Item = &'a [f32]>,
    ) -> Self {
        let [fractions, distances, tints, laps] =
            [true, planes.has_distance, planes.has_tint, planes.is_long]
                .map(|is_held| if is_held { floats.next().unwrap_or_default() } else { &[] });
        Self { counts, laps, long_counts: &[], reals: [fractions, distances, tints] }
    }

    #[inline(always)]
    pub fn count(&self, index: usize) -> f64 {
        let count = f64::from(self.counts[index]);
        self.laps.get(index).map_or(count, |laps| count + f64::from(*laps) * LAP as f64)
    }
}

/// Some rows of planes that are in memory.
#[derive(Clone)]
pub struct HeldRows<'a> {
    pub slices: Slices<'a>,
    /// How the planes are laid out.
    pub layout: &'a Region,
    /// Those of their rows that count.
    pub rows: Range<u32>,
}

impl<'a> HeldRows<'a> {
    pub fn of_field(field: &'a Field) -> Self {
        let slices = Slices {
            counts: field.get(ESCAPES),
            laps: &[],
            long_counts: field.get(LONG_ESCAPES),
            reals: [FRACTIONS, DISTANCES, TINTS].map(|plane| field.get(plane)),
        };
        Self { slices, layout: &field.region, rows: field.region.rows.clone() }
    }
}

impl CellRows for HeldRows<'_> {
    fn region(&self) -> Region {
        Region { width: self.layout.width, rows: self.rows.clone() }
    }

    fn load(&mut self, row: u32, cells: &mut CellRow) {
        let Self { slices, layout, .. } = self;
        let row = row..row + 1;
        let counts = &mut cells.counts[1..];
        for (count, held) in counts.iter_mut().zip(layout.rows_of(slices.counts, &row)) {
            *count = f64::from(*held);
        }
        // A point that stayed has no laps.
        for (count, laps) in counts.iter_mut().zip(layout.rows_of(slices.laps, &row)) {
            *count += f64::from(*laps) * LAP as f64;
        }
        for (count, held) in counts.iter_mut().zip(layout.rows_of(slices.long_counts, &row)) {
            *count = *held as f64;
        }
        for (plane, held) in cells.reals.iter_mut().zip(slices.reals) {
            let held = layout.rows_of(held, &row);
            plane[1..=held.len()].copy_from_slice(held);
        }
    }
}

/// Returns some `rows` of a `source` as a Field with these `planes`.
pub fn to_field(mut source: impl CellRows, planes: Planes, rows: Range<u32>) -> Field {
    let width = source.region().width;
    let columns = 1..=width as usize;
    let mut cells = CellRow::new(width);
    let mut short = Vec::new();
    let mut long = Vec::new();
    let mut reals: [Vec<f32>; 3] = Default::default();
    for row in rows.clone() {
        source.load(row, &mut cells);
        let counts = cells.counts[columns.clone()].iter();
        if planes.is_long {
            long.extend(counts.map(|count| *count as i64));
        } else {
            short.extend(counts.map(|count| *count as i32));
        }
        for plane in planes.held_reals() {
            reals[plane].extend_from_slice(&cells.reals[plane][columns.clone()]);
        }
    }
    let [fractions, distances, tints] = reals;
    let field = Field::new(width, rows).with(ESCAPES, short).with(LONG_ESCAPES, long);
    field.with(FRACTIONS, fractions).with(DISTANCES, distances).with(TINTS, tints)
}
