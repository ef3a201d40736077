//! All that the planes hold for one sample, side by side.

use std::ops::Range;

use glam::Vec3;
use rayon::prelude::*;

use crate::figures::escape::film::{DISTANCES, ESCAPES, FRACTIONS, LONG_ESCAPES, Planes, TINTS};
use crate::film::field::Field;

#[derive(Clone, Copy, Default)]
pub struct Record {
    pub count: i64,
    /// The fraction, the distance and the tint. Any that the film lacks is 0.
    pub reals: Vec3,
}

impl Record {
    /// One for each cell.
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

    /// The inverse of [`Self::all`].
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
