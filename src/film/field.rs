//! Raw numbers for each cell, before any colour is chosen.

use std::ops::Range;

use super::plane::{COUNTS, Cell, Film, Plane, PlaneOf, Values};
use super::tile::Region;

/// What a render measured in each cell, top row first.
///
/// It has one cell for each pixel, or `render.supersample` along each side if the scene gives that.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub(crate) region: Region,
    pub(crate) planes: Vec<(Plane, Values)>,
    /// The samples that were drawn into a whole Field. An orbit that overflows has fewer than its
    /// scene asks for, and so does a render under way.
    pub(crate) samples: Option<u64>,
    /// The cells that the picture is painted from, if they are finer than these.
    pub(crate) finer: Option<Box<Field>>,
}

impl Field {
    /// Cells in a row.
    pub fn width(&self) -> u32 {
        self.region.width
    }

    /// Rows of cells.
    pub fn height(&self) -> u32 {
        self.region.rows.len() as u32
    }

    /// Returns how many points of the orbit fell in each cell, if this is the Field of an orbit.
    pub fn hits(&self) -> Option<&[u64]> {
        self.counts().and_then(Cell::slice)
    }

    /// Returns each cell's escape count, or -1 where the point stayed, if this is a Field of escape
    /// times. Under an iteration limit past 2e9, [`Field::long_escapes`] has the counts instead.
    pub fn escapes(&self) -> Option<&[i32]> {
        self.counts().and_then(Cell::slice)
    }

    /// Returns each cell's escape count, if the iteration limit is past 2e9.
    pub fn long_escapes(&self) -> Option<&[i64]> {
        self.counts().and_then(Cell::slice)
    }

    /// Returns the share of each cell that is covered, if this is the Field of lines or polygons.
    pub fn coverage(&self) -> Option<Vec<f32>> {
        self.counts().and_then(f32::slice).map(<[f32]>::to_vec)
    }

    /// Returns every plane with its name, which is the one that it has in an `.npz`.
    pub fn planes(&self) -> impl Iterator<Item = (&'static str, &Values)> {
        self.planes.iter().map(|(plane, values)| (plane.name, values))
    }

    /// Makes a Field with no planes yet.
    pub(crate) fn new(width: u32, rows: Range<u32>) -> Self {
        Self { region: Region { width, rows }, planes: Vec::new(), samples: None, finer: None }
    }

    /// Adds a plane, unless it has no `cells`.
    pub(crate) fn with<T: Cell>(mut self, plane: PlaneOf<T>, cells: Vec<T>) -> Self {
        self.planes.extend((!cells.is_empty()).then(|| (plane.plane, T::wrap(cells))));
        self
    }

    /// Returns a plane's cells, or none if the Field lacks that plane.
    pub(crate) fn get<T: Cell>(&self, wanted: PlaneOf<T>) -> &[T] {
        self.values(wanted.plane).and_then(T::slice).unwrap_or_default()
    }

    fn values(&self, wanted: Plane) -> Option<&Values> {
        self.planes.iter().find(|(plane, _)| *plane == wanted).map(|(_, values)| values)
    }

    pub(crate) fn counts(&self) -> Option<&Values> {
        self.planes.iter().find(|(plane, _)| plane.name == COUNTS).map(|(_, values)| values)
    }

    /// Returns how much of the figure is in view: the sum of its hits, or else the cells that it
    /// marks.
    pub(crate) fn landed(&self) -> u64 {
        fn marked<T>(cells: &[T], is_marked: fn(&T) -> bool) -> u64 {
            cells.iter().filter(|cell| is_marked(cell)).count() as u64
        }
        self.counts().map_or(0, |counts| match counts {
            Values::Sum(sums) => sums.iter().fold(0, |all, sum| all.saturating_add(*sum)),
            Values::Count(counts) => marked(counts, |count| *count >= 0),
            Values::LongCount(counts) => marked(counts, |count| *count >= 0),
            Values::Real(shares) => marked(shares, |share| *share != 0.0),
            Values::Bits(bits) => marked(bits, |bits| *bits != 0),
        })
    }

    /// Returns a copy of some rows of the planes of `film`, if this has them all.
    pub(crate) fn strip(&self, film: &Film, rows: Range<u32>) -> Option<Self> {
        let span = || self.region.span(&rows);
        let part = |plane: &Plane| {
            let values = match self.values(*plane)? {
                Values::Sum(cells) => Values::Sum(cells[span()].to_vec()),
                Values::Count(cells) => Values::Count(cells[span()].to_vec()),
                Values::LongCount(cells) => Values::LongCount(cells[span()].to_vec()),
                Values::Real(cells) => Values::Real(cells[span()].to_vec()),
                Values::Bits(cells) => Values::Bits(cells[span()].to_vec()),
            };
            Some((*plane, values))
        };
        let planes = film.planes().iter().map(part).collect::<Option<_>>()?;
        Some(Self { planes, ..Self::new(self.width(), rows) })
    }

    /// Returns the same rows with one cell for each square of this `side`. Sums add up, and any
    /// other plane has the cell in the middle.
    pub(crate) fn per_pixel(&self, side: u32) -> Self {
        fn middle<T: Copy>(cells: &[T]) -> T {
            let side = cells.len().isqrt();
            cells[side / 2 * (side + 1)]
        }
        let Region { width, rows } = &self.region;
        let mut field = Self::new(width / side, rows.start / side..rows.end / side);
        for (plane, values) in &self.planes {
            let values = match values {
                Values::Sum(cells) => Values::Sum(self.squares(cells, side, |it| it.iter().sum())),
                Values::Count(cells) => Values::Count(self.squares(cells, side, middle)),
                Values::LongCount(cells) => Values::LongCount(self.squares(cells, side, middle)),
                Values::Real(cells) => Values::Real(self.squares(cells, side, middle)),
                Values::Bits(cells) => Values::Bits(self.squares(cells, side, middle)),
            };
            field.planes.push((*plane, values));
        }
        field
    }

    /// Returns what `reduce` makes of the cells in each square of this `side`, in one `plane`.
    fn squares<T: Copy, U>(&self, plane: &[T], side: u32, reduce: impl Fn(&[T]) -> U) -> Vec<U> {
        let side = side as usize;
        let width = self.width() as usize;
        let mut reduced = Vec::with_capacity(plane.len() / (side * side));
        let mut square = Vec::new();
        for rows in plane.chunks(width * side) {
            for left in (0..width).step_by(side) {
                square.clear();
                square.extend(rows.chunks(width).flat_map(|row| &row[left..left + side]));
                reduced.push(reduce(&square));
            }
        }
        reduced
    }

    /// Adds the rows that come next, which have the same planes unless this has none yet.
    pub(crate) fn append(&mut self, below: Self) {
        fn extend<T: Cell>(cells: &mut Vec<T>, more: Option<&Values>) {
            cells.extend_from_slice(more.and_then(T::slice).unwrap_or_default());
        }
        self.region.rows.end = below.region.rows.end;
        if self.planes.is_empty() {
            self.planes = below.planes;
            return;
        }
        for (plane, values) in &mut self.planes {
            match values {
                Values::Sum(cells) => extend(cells, below.values(*plane)),
                Values::Count(cells) => extend(cells, below.values(*plane)),
                Values::LongCount(cells) => extend(cells, below.values(*plane)),
                Values::Real(cells) => extend(cells, below.values(*plane)),
                Values::Bits(cells) => extend(cells, below.values(*plane)),
            }
        }
    }
}
