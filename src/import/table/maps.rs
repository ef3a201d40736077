//! From the rows of a table to a scene's maps.

use std::f64::consts::PI;

use super::cells::{self, Row};
use super::roles::{self, ANGLES, Scheme, WEIGHT, plain};
use super::{columns, latex};
use crate::error::{Error, Place, Result};
use crate::import::draft::Draft;
use crate::limits;
use crate::scene::Node;

/// A formula that explains a table is looked for in this many bytes at each end of its text.
const LEGEND_BYTES: usize = 1 << 14;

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

/// Writes a table that has a map in each row.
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
        angle_headings: roles::ANGLES.map(heading).collect(),
        weight_heading: heading(WEIGHT),
    };
    maps.write(file, draft)
}

/// The numbers of a table, once each has its role.
pub struct Maps<'a> {
    pub scheme: Scheme,
    /// The values, in the scheme's order.
    pub rows: Vec<Vec<Node>>,
    /// The value of each row's weight, if the rows have any.
    pub weights: Vec<f64>,
    /// The names of the two angles, which may give their unit.
    pub angle_headings: String,
    pub weight_heading: &'a str,
}

impl Maps<'_> {
    /// Begins `[ifs]`.
    pub fn write(mut self, file: &Place, draft: &mut Draft) -> Result<()> {
        if self.scheme != Scheme::Matrix {
            let in_radians = self.are_radians(file)?;
            for row in &mut self.rows {
                let cells = [0, 1, 2, 3].map(|role| row[role].text().unwrap_or_default());
                let matrix = matrix(cells, in_radians);
                // Each coefficient is made of two cells, so it has no place but its row's.
                row.splice(..4, matrix.map(Node::from));
            }
        } else if let Some(letters) = legend(file.text()) {
            for row in &mut self.rows {
                let ordered = letters.map(|letter| row[letter].clone());
                row.splice(..WEIGHT, ordered);
            }
        }
        // What is called a weight is relative, so it may well rise to 1.
        if !plain(self.weight_heading).starts_with('w') {
            let chances = roles::from_running_totals(&self.weights).unwrap_or_default();
            for (row, chance) in self.rows.iter_mut().zip(chances) {
                row[WEIGHT] = Node::float(chance).at(&row[WEIGHT].place);
            }
        }
        draft.maps(self.rows);
        Ok(())
    }

    /// Angles that are all under a turn in radians, and not all whole, are evidently radians if
    /// each is a multiple of 15 degrees. Otherwise they could be either.
    fn are_radians(&self, file: &Place) -> Result<bool> {
        if plain(&self.angle_headings).contains("rad") {
            return Ok(true);
        }
        let angles = self.rows.iter().flat_map(|row| &row[ANGLES]);
        let angles: Vec<f64> = angles.filter_map(Node::literal).collect();
        if ["deg", "°"].iter().any(|unit| self.angle_headings.to_lowercase().contains(unit))
            || angles.iter().any(|angle| angle.abs() >= 6.3)
            || angles.iter().all(|angle| angle.fract() == 0.0)
        {
            return Ok(false);
        }
        let step = PI / 12.0;
        if angles.iter().all(|angle| (angle - (angle / step).round() * step).abs() < 0.005) {
            return Ok(true);
        }
        let error = file.start().error("these angles could be degrees or radians");
        Err(error.help("name a column theta(deg) or theta(rad)"))
    }
}

/// Returns which of the letters a to f is each of frond's coefficients, if the text says so in two
/// sums such as `ax + by + c`. Books differ in that.
fn legend(text: &str) -> Option<[usize; 6]> {
    let head = text.floor_char_boundary(LEGEND_BYTES);
    let tail = text.ceil_char_boundary(text.len().saturating_sub(LEGEND_BYTES)).max(head);
    let mut signs = latex::plain(&[&text[..head], &text[tail..]].concat()).to_lowercase();
    for noise in ["_i", "_k", "_n", "[i]", "[k]", " ", "*", "·"] {
        signs = signs.replace(noise, "");
    }
    let sum = |signs: &[u8]| match *signs {
        [a, b'x', b'+', b, b'y', b'+', c]
            if [a, b, c].iter().all(|it| (b'a'..=b'f').contains(it)) =>
        {
            Some([a, b, c].map(|letter| usize::from(letter - b'a')))
        }
        _ => None,
    };
    let mut sums = signs.as_bytes().windows(7).filter_map(sum);
    let [a, b, e] = sums.next()?;
    let [c, d, f] = sums.next()?;
    let letters = [a, b, c, d, e, f];
    (0..6).all(|letter| letters.contains(&letter)).then_some(letters)
}

/// Writes a to d as expressions in two scales and two angles.
fn matrix([r, s, theta, phi]: [&str; 4], in_radians: bool) -> [String; 4] {
    let [r, s] = [r, s].map(|scale| match scale.parse::<f64>() {
        Ok(number) if number.is_sign_positive() => scale.to_owned(),
        _ => format!("({scale})"),
    });
    // An angle such as 30° or π/6 has its own unit.
    let [theta, phi] = [theta, phi].map(|angle| match angle {
        _ if in_radians || ["°", "deg", "pi", "π"].iter().any(|unit| angle.contains(unit)) => {
            angle.to_owned()
        }
        _ if angle.parse::<f64>().is_ok() => format!("{angle}°"),
        _ => format!("({angle})*pi/180"),
    });
    [
        format!("{r}*cos({theta})"),
        format!("-{s}*sin({phi})"),
        format!("{r}*sin({theta})"),
        format!("{s}*cos({phi})"),
    ]
}
