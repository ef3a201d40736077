//! From a table's rows of cells to a scene's maps.

use super::cells::{self, Row};
use super::columns;
use super::maps::Maps;
use super::names::{self, Scheme, WEIGHT};
use crate::error::{Error, Place, Result};
use crate::import::draft::Draft;
use crate::limits;

pub fn too_many_maps(place: &Place) -> Error {
    place.error(format!("this table has more maps than the limit of {}", limits::MAPS))
}

pub fn too_many_cells(place: &Place) -> Error {
    let cells = limits::CELLS;
    let length = limits::CELL_LENGTH;
    place.error(format!(
        "this row is past the limit of {cells} cells, or the limit of {length} characters in one"
    ))
}

pub fn write_rows(
    file: &Place,
    header: Option<&Row<'_>>,
    rows: &[Row<'_>],
    draft: &mut Draft,
) -> Result<()> {
    let chosen = columns::choose(file, header, rows, draft)?;
    cells::check_decimal_marks(file, rows, &chosen)?;
    let values = |row: &Row<'_>| chosen.iter().map(|column| row.node(file, *column)).collect();
    let heading = |role: usize| header.zip(chosen.get(role)).map_or("", |(row, at)| row.text(*at));
    let weight = |row: &Row<'_>| row.value(*chosen.get(WEIGHT)?);
    let maps = Maps {
        scheme: header.map_or(Scheme::Matrix, columns::scheme),
        rows: rows.iter().map(values).collect::<Result<_>>()?,
        weights: rows.iter().filter_map(weight).collect(),
        angle_headings: names::ANGLES.map(heading).collect(),
        weight_heading: heading(WEIGHT),
    };
    maps.write(file, draft)
}
