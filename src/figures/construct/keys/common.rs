//! What several constructions read alike.

use glam::DVec2;

use crate::error::Result;
use crate::limits;
use crate::scene::{Reader, Table};

/// Reads a depth, and refuses one whose pieces are too many. `counts` are the pieces at each
/// depth from 0. Left out, the depth is `usual`, or else the largest that fits.
pub fn read_depth(
    table: &Table<'_>,
    key: &str,
    usual: u32,
    what: &str,
    counts: impl Iterator<Item = f64>,
) -> Result<u32> {
    let given = table.read(key, |reader| reader.count(0..=u64::MAX))?;
    let wanted = given.unwrap_or(usual.into());
    let levels = counts
        .take(wanted.min(limits::LEVELS) as usize + 1)
        .take_while(|count| *count <= limits::PIECES as f64)
        .count();
    let largest = levels.saturating_sub(1) as u32;
    match table.get(key) {
        Some(reader) if wanted > largest.into() => {
            let limit = if u64::from(largest) == limits::LEVELS {
                format!("{largest} levels")
            } else {
                format!("{} {what}", limits::PIECES)
            };
            Err(reader
                .fault(format!("is past the limit of {limit}: the largest that fits is {largest}")))
        }
        _ => Ok(largest),
    }
}

/// Reads a list of at least `min` points.
pub fn read_points(reader: &Reader<'_>, min: usize) -> Result<Vec<DVec2>> {
    let items = reader.list("[[0, 0], [1, 0], ...]")?;
    let max = limits::CORNERS;
    let count = items.len();
    if !(min..=max).contains(&count) {
        let message = format!("needs from {min} points up to the limit of {max}, not {count}");
        return Err(reader.fault(message));
    }
    items.iter().map(|item| item.pair("[x, y]").and_then(|_| item.point())).collect()
}
