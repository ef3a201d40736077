//! What saved state says about itself. `docs/formats.md` describes the format for users.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::engine::Mark;
use crate::scene::Levels;
use crate::warning::{Warning, WarningKind, Warnings};

/// The newest version of saved state.
pub const VERSION: u64 = 1;

/// The archive's entries beside the arrays.
pub const RECORD_ENTRY: &str = "frond.json";
pub const SCENE_ENTRY: &str = "scene.toml";
/// Only in a checkpoint. A reader that passes over it plans again, to the same result.
pub const NOTES_ENTRY: &str = "planning.bin";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub version: u64,
    /// The part's number, and how many parts make the whole.
    pub part: [u32; 2],
    /// The bands run from the top, with no gaps.
    pub bands: Vec<Band>,
    /// The value of `color.levels` that was given or measured.
    pub levels: Option<String>,
    /// Counts can be added only where their plans agree on this.
    #[serde(rename = "words")]
    pub sampling_signature: usize,
    /// The first step at which the orbit left the range of f64.
    pub overflow: Option<u64>,
    /// What planning had to say. The format holds the messages and their kinds in two lists.
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warning_kinds: Vec<WarningKind>,
    /// The scene before its automatic values were settled.
    pub asked: String,
}

/// Rows of pixels that have come equally far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Band {
    pub rows: Range<u32>,
    #[serde(flatten)]
    pub mark: Mark,
}

impl Record {
    /// Returns the levels that planning measured for `scene`, if it has any.
    pub fn levels(&self, scene: &Scene) -> Result<Option<Levels>> {
        let keys = scene.figure.level_keys();
        let text = self.levels.as_deref().filter(|_| !keys.is_empty());
        text.map(|text| Levels::from_toml(text, keys)).transpose()
    }

    /// Files from frond 0.2.0 have messages without kinds.
    pub fn warnings(&self) -> Warnings {
        let kinds = self.warning_kinds.iter().copied().chain(std::iter::repeat(WarningKind::Other));
        kinds.zip(self.warnings.iter().cloned()).collect()
    }

    pub fn set_warnings(&mut self, warnings: &[Warning]) {
        self.warnings = warnings.iter().map(Warning::to_string).collect();
        self.warning_kinds = warnings.iter().map(|warning| warning.kind).collect();
    }
}
