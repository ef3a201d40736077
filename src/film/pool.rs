//! Counts gathered into a square the size of a pixel around each cell. `shaders/film/pool.wgsl` is
//! the twin.
//!
//! A figure's colour follows its hits by a curve that is not straight. Cells that were coloured one
//! by one would therefore give a thin figure less light the smaller they are. Squares of a fixed size
//! don't: the picture is then an average of shifted pictures that have no supersampling, and weighs
//! what each of those does.

use std::ops::Range;

use super::tile::Region;

/// Sums one row of a plane at a time. A square that would cross the edge of the plane moves inside,
/// so that the edge is no darker.
pub struct Pool<'a> {
    region: &'a Region,
    plane: &'a [u64],
    /// Cells along a pixel.
    side: u32,
    columns: Vec<u64>,
    squares: Vec<u64>,
}

impl<'a> Pool<'a> {
    /// Returns how many cells a square's centre lies before that of its cell.
    pub fn lag(side: u32) -> f64 {
        if side.is_multiple_of(2) { 0.5 } else { 0.0 }
    }

    pub fn new(region: &'a Region, plane: &'a [u64], side: u32) -> Self {
        let room = || vec![0; if side > 1 { region.width as usize } else { 0 }];
        Self { region, plane, side, columns: room(), squares: room() }
    }

    /// Returns the sum around each of some `cells` in a `row`.
    #[inline(always)]
    pub fn sums(&mut self, row: u32, cells: Range<usize>) -> &[u64] {
        if self.side == 1 || cells.is_empty() {
            return &self.region.rows_of(self.plane, &(row..row + 1))[cells];
        }
        let side = self.side as usize;
        let width = self.region.width as usize;
        let left = |column: usize| column.saturating_sub(side / 2).min(width - side);
        let read = left(cells.start)..left(cells.end - 1) + side;
        let rows = self.rows_around(row).map(|row| &row[read.clone()]);
        let columns = &mut self.columns[read.clone()];
        add_up(rows, columns);

        // These are the cells whose squares lie where they should.
        let inner = read.start + side / 2..read.end - (side - 1) + side / 2;
        let shifted = (0..side).map(|shift| &columns[shift..]);
        add_up(shifted, &mut self.squares[inner.clone()]);
        for column in (cells.start..inner.start).chain(inner.end..cells.end) {
            self.squares[column] = self.squares[column.clamp(inner.start, inner.end - 1)];
        }
        &self.squares[cells]
    }

    /// Returns a range of columns that holds every cell of `row` whose sum is not 0.
    #[inline(always)]
    pub fn occupied(&self, row: u32) -> Range<usize> {
        const CHUNK: usize = 32;
        let is_hit = |cells: &[u64]| cells.iter().fold(0, |any, cell| any | cell) != 0;
        let width = self.region.width as usize;
        let mut start = width;
        let mut end = 0;
        for cells in self.rows_around(row) {
            if let Some(first) = cells[..start].chunks(CHUNK).position(is_hit) {
                start = first * CHUNK;
            }
            if let Some(last) = cells[end.max(start)..].rchunks(CHUNK).position(is_hit) {
                end = width - last * CHUNK;
            }
        }
        let reach = self.side as usize - 1;
        if start < end { start.saturating_sub(reach)..(end + reach).min(width) } else { 0..0 }
    }

    /// Returns the rows of the plane that the squares of a `row` cover.
    #[inline(always)]
    fn rows_around(&self, row: u32) -> impl Iterator<Item = &'a [u64]> + use<'a> {
        let Region { width, rows } = self.region;
        let top = row.saturating_sub(self.side / 2).clamp(rows.start, rows.end - self.side);
        self.region.rows_of(self.plane, &(top..top + self.side)).chunks(*width as usize)
    }
}

/// Sets each of `sums` to the total of the `terms` at its place.
#[inline(always)]
fn add_up<'a>(mut terms: impl Iterator<Item = &'a [u64]>, sums: &mut [u64]) {
    if let Some(first) = terms.next() {
        sums.copy_from_slice(&first[..sums.len()]);
    }
    for term in terms {
        for (sum, term) in sums.iter_mut().zip(term) {
            *sum = sum.wrapping_add(*term);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sums_are_those_of_a_plain_loop_and_none_lies_outside_the_occupied_columns() {
        for side in 1..=5 {
            let region = Region { width: 40 * side, rows: 2 * side..6 * side };
            let width = region.width as usize;
            let hits =
                |cell: usize| if cell % 97 == 3 || cell == width - 1 { cell as u64 } else { 0 };
            let plane: Vec<u64> = (0..region.cells()).map(hits).collect();
            let mut pool = Pool::new(&region, &plane, side);
            for row in region.rows.clone() {
                let top = (row - side / 2).clamp(2 * side, 5 * side) - 2 * side;
                let square = |column: u32| -> u64 {
                    let left = column.saturating_sub(side / 2).min(39 * side);
                    let cell =
                        |index: u32| (top + index / side) * region.width + left + index % side;
                    (0..side * side).map(|index| plane[cell(index) as usize]).sum()
                };
                let truth: Vec<u64> = (0..region.width).map(square).collect();
                let occupied = pool.occupied(row);
                assert_eq!(truth[occupied.clone()].iter().sum::<u64>(), truth.iter().sum::<u64>());
                for cells in [occupied, 0..1, 7..19, width - 1..width] {
                    assert_eq!(pool.sums(row, cells.clone()), &truth[cells]);
                }
            }
        }
    }
}
