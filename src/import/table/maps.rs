//! From the numbers of a table, once each has its name, to a scene's maps.

use std::f64::consts::PI;

use super::names::{ANGLES, Scheme, WEIGHT, plain};
use super::{latex, weights};
use crate::error::{Place, Result};
use crate::import::draft::Draft;
use crate::scene::tree::Node;

/// Bytes at each end of a text in which a formula that explains its table is looked for.
const LEGEND_BYTES: usize = 1 << 14;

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
                let matrix = matrix(
                    [0, 1, 2, 3].map(|role| row[role].text().unwrap_or_default()),
                    in_radians,
                );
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
            let chances = weights::of_running_totals(&self.weights).unwrap_or_default();
            for (row, chance) in self.rows.iter_mut().zip(chances) {
                row[WEIGHT] = Node::float(chance).at(&row[WEIGHT].place);
            }
        }
        draft.maps(self.rows);
        Ok(())
    }

    /// Angles that are all under a turn in radians, and not all whole, are evidently radians if each is
    /// a multiple of 15 degrees. Otherwise they could be either.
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

/// Which of the letters a to f is each of frond's coefficients, if the text says so in two sums such as
/// `ax + by + c`. Books differ in that.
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

fn matrix([r, s, theta, phi]: [&str; 4], in_radians: bool) -> [String; 4] {
    let term = |text: &str| {
        if text.parse().is_ok_and(f64::is_sign_positive) {
            text.to_owned()
        } else {
            format!("({text})")
        }
    };
    // An angle such as 30° or π/6 has its own unit.
    let [theta, phi] = [theta, phi].map(|angle| match angle {
        _ if in_radians || ["°", "deg", "pi", "π"].iter().any(|unit| angle.contains(unit)) => {
            angle.to_owned()
        }
        _ if angle.parse::<f64>().is_ok() => format!("{angle}°"),
        _ => format!("({angle})*pi/180"),
    });
    let r = term(r);
    let s = term(s);
    [
        format!("{r}*cos({theta})"),
        format!("-{s}*sin({phi})"),
        format!("{r}*sin({theta})"),
        format!("{s}*cos({phi})"),
    ]
}
