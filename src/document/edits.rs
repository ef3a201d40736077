//! Changes to a scene's keys, among which may be a quality.

use crate::error::Result;
use crate::figures::family::Figure;
use crate::formula::decimal::is_animated;
use crate::scene::quality::Quality;
use crate::scene::settings::Settings;
use crate::scene::tree::{Node, scene_key};
use crate::scene::write;

/// Among settings, it stands for all the keys that a quality chooses.
pub const QUALITY: &str = "--quality";

/// Some settings, with the quality among them apart.
pub struct Edits {
    pub keys: Vec<(String, String)>,
    pub quality: Option<Quality>,
}

impl Edits {
    pub fn new(
        settings: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self> {
        let mut edits = Self { keys: Vec::new(), quality: None };
        for (key, value) in settings {
            match (key.as_ref(), value.as_ref()) {
                (QUALITY, quality) => edits.quality = Some(quality.parse()?),
                (key, value) => edits.keys.push((key.to_owned(), value.to_owned())),
            }
        }
        Ok(edits)
    }

    /// Writes the keys of `quality` into the `tree` of a scene that has taken the others. Those stand,
    /// and so do keys that change with time.
    pub fn add_quality(
        &self,
        quality: Quality,
        tree: &mut Node,
        figure: &dyn Figure,
        settings: &Settings,
    ) -> Result<()> {
        for (key, value) in figure.recipe(quality, settings).keys() {
            let given = settings.tree.given(key);
            let is_in = |table: &str| given.is_some() && key.split('.').next() == Some(table);
            let is_set =
                self.keys.iter().any(|(set, _)| scene_key(set) == key || is_in(scene_key(set)));
            if is_set || given.is_some_and(|node| is_animated(&write::value(node, false))) {
                continue;
            }
            match value {
                Some(value) => tree.put(key, value)?,
                None => tree.clear(key),
            }
        }
        Ok(())
    }
}
