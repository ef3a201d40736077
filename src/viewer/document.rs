//! One scene from its opening on: its files, and whether it has changes that none of them holds.

use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use super::difference::{changed_keys, is_view_key};
use super::saving::file::SavedFile;
use super::source::Origin;
use crate::document::scene::Scene;
use crate::formula::decimal::is_animated;
use crate::math::big;

/// A zoom by so many powers of ten leads to a place that would be hard to find again.
const DEEP_ZOOM: isize = 4;

/// How much would be lost with a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Unsaved {
    /// The user has only looked round it, or watched its lesson.
    View,
    Edits,
}

pub struct Document {
    /// No other document of this process has it.
    pub id: u64,
    /// As it was opened, for a reset.
    pub original: Scene,
    /// As it was opened, or last saved.
    pub saved: Scene,
    /// What was unsaved already, if it was restored from an earlier window.
    pub restored: Option<Unsaved>,
    pub origin: Option<Origin>,
    /// The TOML file that a save replaces.
    pub file: Option<SavedFile>,
    /// The file in another program's format that it was last saved as.
    pub converted: Option<SavedFile>,
    /// The throws that its lesson had reached, while another document is on show.
    pub throws: Option<u64>,
}

impl Document {
    pub fn new(scene: Scene) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self {
            id: COUNT.fetch_add(1, Ordering::Relaxed),
            original: scene.clone(),
            saved: scene,
            restored: None,
            origin: None,
            file: None,
            converted: None,
            throws: None,
        }
    }

    /// `scene` is the document as it stands.
    pub fn unsaved(&self, scene: &Scene) -> Option<Unsaved> {
        // A lesson moves the start by itself.
        let start = format!("{}.start", scene.kind());
        let weigh = |key: &String| {
            let has_key_frames = || scene.value(key).is_some_and(|value| is_animated(&value));
            let is_move = is_view_key(key) && !has_key_frames() && !self.is_zoomed_far(scene);
            if is_move || *key == start { Unsaved::View } else { Unsaved::Edits }
        };
        let mut keys = changed_keys(&self.saved, scene);
        keys.remove("animation.frame");
        keys.iter().map(weigh).chain(self.restored).max()
    }

    fn is_zoomed_far(&self, scene: &Scene) -> bool {
        let power =
            |scene: &Scene| scene.settings.view.zoomed_height.as_ref().map_or(0, big::magnitude);
        power(&self.saved) - power(scene) >= DEEP_ZOOM
    }
}
