//! The planes of a flame's histogram.

use std::ops::Range;

use crate::film::plane::COUNTS;
use crate::film::{Field, Film, PlaneOf};

/// What a full hit adds to each plane but the counts.
pub const FULL: u32 = 255;

/// The sums of one cell, in the order of [`PLANES`].
pub type Sums = [u64; 6];

pub const HITS: usize = 3;
pub const ALPHA: usize = 4;
pub const STRENGTH: usize = 5;

/// Colours are premultiplied sRGB levels. Only a translucent flame keeps the last two planes: one
/// whose hits may be faint, or whose palette has alpha. For any other, they follow from the counts.
const PLANES: [PlaneOf<u64>; 6] = [
    PlaneOf::added("red"),
    PlaneOf::added("green"),
    PlaneOf::added("blue"),
    PlaneOf::added(COUNTS),
    PlaneOf::added("alpha"),
    PlaneOf::added("strength"),
];

fn kept(is_translucent: bool) -> impl Iterator<Item = usize> {
    [HITS, 0, 1, 2, ALPHA, STRENGTH].into_iter().take(if is_translucent { 6 } else { 4 })
}

pub fn film(is_translucent: bool) -> Film {
    Film::new(PLANES[HITS].plane, kept(is_translucent).skip(1).map(|index| PLANES[index].plane))
}

/// A flame's histogram, wherever it is held on the host.
pub trait Histogram: Sync {
    fn width(&self) -> u32;

    fn is_translucent(&self) -> bool;

    /// Gives the column and the sums of each cell in `row` that has hits, from the left.
    fn each_hit(&self, row: u32, give: impl FnMut(usize, Sums));

    fn field(&self, rows: Range<u32>) -> Field {
        let width = self.width() as usize;
        let mut planes: Vec<(usize, Vec<u64>)> =
            kept(self.is_translucent()).map(|index| (index, vec![0; width * rows.len()])).collect();
        for (first, row) in (0..).step_by(width).zip(rows.clone()) {
            self.each_hit(row, |column, sums| {
                planes.iter_mut().for_each(|(index, plane)| plane[first + column] = sums[*index]);
            });
        }
        let field = Field::new(self.width(), rows);
        planes.into_iter().fold(field, |field, (index, plane)| field.with(PLANES[index], plane))
    }
}

impl Histogram for Field {
    fn width(&self) -> u32 {
        self.region.width
    }

    fn is_translucent(&self) -> bool {
        !self.get(PLANES[ALPHA]).is_empty()
    }

    fn each_hit(&self, row: u32, mut give: impl FnMut(usize, Sums)) {
        let planes = PLANES.map(|plane| self.region.rows_of(self.get(plane), &(row..row + 1)));
        for column in (0..planes[HITS].len()).filter(|column| planes[HITS][*column] > 0) {
            give(column, planes.map(|plane| plane.get(column).copied().unwrap_or(0)));
        }
    }
}
