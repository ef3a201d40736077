//! The planes of an escape-time picture.

use std::ops::Range;

use crate::film::plane::COUNTS;
use crate::film::{Field, Film, PlaneOf};

/// A count is -1 where the point stayed. Of the other planes, only the fractions mean anything
/// there.
pub const ESCAPES: PlaneOf<i32> = PlaneOf::replaced(COUNTS);
/// These take the place of [`ESCAPES`] for a limit past [`SHORT_LIMIT`].
pub const LONG_ESCAPES: PlaneOf<i64> = PlaneOf::replaced(COUNTS);
/// A count plus its fraction varies smoothly. They are apart so that a high count keeps its
/// fraction. For a point that stayed, this is how near it came to 0, if the inside is coloured.
pub const FRACTIONS: PlaneOf<f32> = PlaneOf::replaced("fractions");
/// The distance to the set, in cells. Only a shaded picture has them.
pub const DISTANCES: PlaneOf<f32> = PlaneOf::replaced("distances");
/// The stripe average, the distance from a trap, or the place of a root in the palette.
pub const TINTS: PlaneOf<f32> = PlaneOf::replaced("tints");

pub const SHORT_LIMIT: u64 = 2_000_000_000;

/// An engine holds a long count as a number of *laps* of this length, and a remainder.
pub const LAP: u64 = 1 << 30;

/// Which planes a picture has, beside its counts and their fractions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Planes {
    pub has_distance: bool,
    pub has_tint: bool,
    pub is_long: bool,
}

impl Planes {
    fn reals(self) -> impl Iterator<Item = PlaneOf<f32>> {
        let optional = [self.has_distance.then_some(DISTANCES), self.has_tint.then_some(TINTS)];
        [FRACTIONS].into_iter().chain(optional.into_iter().flatten())
    }

    pub fn film(self) -> Film {
        let counts = if self.is_long { LONG_ESCAPES.plane } else { ESCAPES.plane };
        Film::new(counts, self.reals().map(|real| real.plane))
    }

    /// Returns how many planes of f32 an engine holds after its counts: the film's, and any laps.
    pub fn float_planes(self) -> usize {
        self.reals().count() + usize::from(self.is_long)
    }

    /// Returns the words that an engine holds for each cell.
    pub fn words(self) -> usize {
        1 + self.float_planes()
    }

    /// Returns which it has of the fractions, the distances and the tints, by their places in that
    /// order.
    pub fn held_reals(self) -> impl Iterator<Item = usize> {
        (0..3).filter(move |plane| [true, self.has_distance, self.has_tint][*plane])
    }

    /// Makes a Field of the planes that an engine holds.
    pub fn field(
        self,
        width: u32,
        rows: Range<u32>,
        counts: Vec<i32>,
        mut reals: Vec<Vec<f32>>,
    ) -> Field {
        let long = |(count, laps): (&i32, f32)| match i64::from(*count) {
            -1 => -1,
            rest => laps as i64 * LAP as i64 + rest,
        };
        let field = Field::new(width, rows);
        let field = if self.is_long
            && let Some(laps) = reals.pop()
        {
            field.with(LONG_ESCAPES, counts.iter().zip(laps).map(long).collect())
        } else {
            field.with(ESCAPES, counts)
        };
        self.reals().zip(reals).fold(field, |field, (plane, cells)| field.with(plane, cells))
    }
}
