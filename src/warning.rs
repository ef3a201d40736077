//! What the user should know of a scene or a picture, though it is no error.

use std::fmt;
use std::ops::Deref;

use serde::{Deserialize, Serialize};

/// What a warning is about. Programs should branch on this, since the words may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Something in a file was left out, or had to be guessed.
    Reading,
    /// The scene's keys may not mean what their author meant.
    Doubt,
    /// The picture shows nothing, or one flat colour.
    Blank,
    /// Very few of the samples fell in view.
    Sparse,
    /// Some of the picture's detail is approximate.
    Approximate,
    /// The orbit left the range of f64, and ends early.
    Overflow,
    /// The CPU drew what the GPU could not.
    Fallback,
    /// Saved work could not be used, and was drawn again.
    Redrawn,
    /// It comes from saved state that names no kind, or none known here.
    #[serde(other)]
    Other,
}

/// Something that the user should know of a scene or a picture.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// A sentence for the user, without its capital and its full stop.
    pub message: String,
}

impl Warning {
    /// Makes a warning, for a program that reports its own beside frond's.
    pub fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Collects warnings in the order that they arise.
#[derive(Clone, Debug, Default)]
pub struct Warnings(pub Vec<Warning>);

impl Warnings {
    pub fn one(kind: WarningKind, message: impl Into<String>) -> Self {
        Self(vec![Warning::new(kind, message)])
    }

    pub fn push(&mut self, kind: WarningKind, message: impl Into<String>) {
        self.0.push(Warning::new(kind, message));
    }

    pub fn add(&mut self, kind: WarningKind, messages: impl IntoIterator<Item = String>) {
        messages.into_iter().for_each(|message| self.push(kind, message));
    }

    /// Returns these, followed by `later`.
    pub fn and(&self, later: &[Warning]) -> Self {
        Self([&self.0, later].concat())
    }

    pub fn has(&self, kind: WarningKind) -> bool {
        self.iter().any(|warning| warning.kind == kind)
    }
}

impl Deref for Warnings {
    type Target = [Warning];

    fn deref(&self) -> &[Warning] {
        &self.0
    }
}

impl FromIterator<(WarningKind, String)> for Warnings {
    fn from_iter<Items: IntoIterator<Item = (WarningKind, String)>>(items: Items) -> Self {
        Self(items.into_iter().map(|(kind, message)| Warning { kind, message }).collect())
    }
}
