//! The names of a map's numbers.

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

/// In lower case, with Greek spelt out, and without punctuation.
pub fn plain(text: &str) -> String {
    let spelt = text.to_lowercase().replace(['θ', 'ϑ'], "theta").replace(['φ', 'ϕ'], "phi");
    let spelt = spelt.replace('ψ', "psi");
    spelt.replace(|letter: char| !letter.is_ascii_alphanumeric(), "")
}

impl Scheme {
    /// The first that has all its six among `names`.
    pub fn of<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        SCHEMES.into_iter().find(|scheme| {
            (0..WEIGHT).all(|role| names.clone().any(|name| scheme.role(name) == Some(role)))
        })
    }

    /// The names of the six numbers and of the weight.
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

    /// A name may carry an index, as in a_i, or a remark, as in p (%) or theta_deg.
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
