//! Whole rows of cells that are held or drawn together.

use std::ops::Range;

/// Some whole rows of a picture's cells, laid out one after another.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub width: u32,
    pub rows: Range<u32>,
}

impl Region {
    pub fn cells(&self) -> usize {
        self.width as usize * self.rows.len()
    }

    /// Returns where some of its rows lie in each plane.
    pub fn span(&self, rows: &Range<u32>) -> Range<usize> {
        let offset = |row: u32| (row - self.rows.start) as usize * self.width as usize;
        offset(rows.start)..offset(rows.end)
    }

    /// Returns some rows of a plane. A plane that is not kept is empty, and so are its rows.
    pub fn rows_of<'a, T>(&self, plane: &'a [T], rows: &Range<u32>) -> &'a [T] {
        plane.get(self.span(rows)).unwrap_or_default()
    }
}

/// The rows that one engine draws.
#[derive(Clone, Debug, PartialEq)]
pub struct Tile {
    pub width: u32,
    /// The rows that the tile is drawn for.
    pub core: Range<u32>,
    /// The core and its halo: the rows around it that painting it looks at.
    pub rows: Range<u32>,
}

impl Tile {
    pub fn region(&self) -> Region {
        Region { width: self.width, rows: self.rows.clone() }
    }

    pub fn cells(&self) -> usize {
        self.region().cells()
    }
}

/// Cuts `range` into consecutive chunks of at most `size`.
pub fn chunks(range: Range<u32>, size: u32) -> impl Iterator<Item = Range<u32>> {
    let size = size.max(1);
    let end = range.end;
    range.step_by(size as usize).map(move |start| start..start.saturating_add(size).min(end))
}

/// Returns `rows` and `halo` more at each end, as far as those are `within`.
pub fn with_halo(rows: Range<u32>, halo: u32, within: &Range<u32>) -> Range<u32> {
    rows.start.saturating_sub(halo).max(within.start)..(rows.end + halo).min(within.end)
}

/// Returns the shortest range of columns that holds two others.
pub fn union(one: Range<usize>, other: Range<usize>) -> Range<usize> {
    one.start.min(other.start)..one.end.max(other.end)
}
