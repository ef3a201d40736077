//! Telling the role of each of a map's numbers: by its name, and for a probability by its values.
//!
//! A role is a place in a map's row. The six coefficients are 0 to 5, and the weight is 6.

use std::ops::Range;

use crate::import::draft::Draft;

pub const ANGLES: Range<usize> = 2..4;
pub const WEIGHT: usize = 6;

const WEIGHTS: &[&str] = &[
    "p",
    "prob",
    "probs",
    "probability",
    "probabilities",
    "weight",
    "weights",
    "chance",
    "percent",
];

/// The ways in which six numbers give a map.
#[derive(Clone, Copy, PartialEq)]
pub enum Scheme {
    Matrix,
    /// a = r cos θ, b = -s sin φ, c = r sin θ, d = s cos φ.
    ThetaPhi,
    /// The same, with φ for θ and ψ for φ.
    PhiPsi,
}

pub const SCHEMES: [Scheme; 3] = [Scheme::Matrix, Scheme::ThetaPhi, Scheme::PhiPsi];

/// Puts a name in lower case, with Greek spelt out, and without punctuation.
pub fn plain(text: &str) -> String {
    let spelt = text.to_lowercase().replace(['θ', 'ϑ'], "theta").replace(['φ', 'ϕ'], "phi");
    let spelt = spelt.replace('ψ', "psi");
    spelt.replace(|letter: char| !letter.is_ascii_alphanumeric(), "")
}

impl Scheme {
    /// Returns the first scheme that has all its six numbers among `names`.
    pub fn of<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        SCHEMES.into_iter().find(|scheme| {
            (0..WEIGHT).all(|role| names.clone().any(|name| scheme.role(name) == Some(role)))
        })
    }

    /// Returns the names of the six numbers and of the weight.
    pub fn names(self) -> [&'static [&'static str]; 7] {
        let [e, f]: [&[&str]; 2] = [&["e", "b1", "tx"], &["f", "b2", "ty"]];
        match self {
            Self::Matrix => [
                &["a", "a11", "m11"],
                &["b", "a12", "m12"],
                &["c", "a21", "m21"],
                &["d", "a22", "m22"],
                e,
                f,
                WEIGHTS,
            ],
            Self::ThetaPhi => [&["r"], &["s"], &["theta"], &["phi"], e, f, WEIGHTS],
            Self::PhiPsi => [&["r"], &["s"], &["phi"], &["psi"], e, f, WEIGHTS],
        }
    }

    /// Returns the role of a name. It may carry an index, as in a_i, or a remark, as in p (%) or
    /// theta_deg.
    pub fn role(self, text: &str) -> Option<usize> {
        let name = plain(text.split('(').next().unwrap_or(text));
        let is_stem = |stem: &&str| stem.len() == 1 || ["theta", "phi", "psi"].contains(stem);
        let bare = ["i", "k", "deg", "rad"]
            .iter()
            .find_map(|end| name.strip_suffix(end).filter(is_stem))
            .unwrap_or(&name);
        self.names().iter().position(|names| names.contains(&bare))
    }
}

pub fn warn_of_blank_weights(draft: &mut Draft) {
    draft.warn("the weights are named but left blank, so the maps' sizes decide");
}

/// Returns whether `total` is 1, or 100 per cent.
fn is_whole(total: f64) -> bool {
    // Tables round their probabilities, so a sum may miss its whole by this share.
    const ROUNDING: f64 = 0.02;
    [1.0, 100.0].iter().any(|whole| (total / whole - 1.0).abs() <= ROUNDING)
}

/// Returns whether these are chances, or percentages.
pub fn are_probabilities(values: &[f64]) -> bool {
    values.iter().all(|value| *value > 0.0) && is_whole(values.iter().sum())
}

/// Returns each map's own probability, if `values` rise to a whole. Many programs list such running
/// totals, to compare a random number with.
pub fn from_running_totals(values: &[f64]) -> Option<Vec<f64>> {
    let [first, .., last] = values else { return None };
    if *first <= 0.0
        || !values.is_sorted_by(|a, b| a < b)
        || !is_whole(*last)
        || are_probabilities(values)
    {
        return None;
    }
    // Rounding undoes that of the subtraction, which would make 0.86 - 0.01 no longer 0.85.
    let rise = |pair: &[f64]| ((pair[1] - pair[0]) * 1e12).round() / 1e12;
    Some([*first].into_iter().chain(values.windows(2).map(rise)).collect())
}
