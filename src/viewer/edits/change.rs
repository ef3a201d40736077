//! New values for some of a scene's numbers. In an animation, they may become key frames.

use super::keyframes::{self, Recording};
use super::texts::has_time;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::scene::tree::Node;
use crate::scene::values::KeyValues;

#[derive(Default)]
pub struct Change {
    /// Keys that are set first, most often to spell out a value so that the numbers have a place.
    pub rewrites: KeyValues,
    /// Each key, what it is worth now, and its new value as its field has it, which may be an expression.
    pub numbers: Vec<(String, f64, String)>,
}

impl Change {
    pub fn number(key: impl Into<String>, before: f64, after: impl Into<String>) -> Self {
        Self { rewrites: Vec::new(), numbers: vec![(key.into(), before, after.into())] }
    }

    /// With `rewrites` that come before its own.
    pub fn after(mut self, rewrites: impl IntoIterator<Item = (String, Node)>) -> Self {
        self.rewrites.splice(0..0, rewrites);
        self
    }

    /// The first key whose expression in `t` would be rewritten as plain numbers.
    pub fn stilled(&self, scene: &Scene) -> Option<&str> {
        let stills = |(key, value): &&(String, Node)| {
            !has_time(value) && scene.settings.tree.given(key).is_some_and(has_time)
        };
        self.rewrites.iter().find(stills).map(|(key, _)| key.as_str())
    }

    pub fn apply(&self, scene: &Scene, recording: Option<&Recording>) -> Result<Scene> {
        if let Some(key) = recording.and_then(|_| self.stilled(scene)) {
            return Err(keyframes::already_moves(key));
        }
        scene.edited(|tree| {
            tree.put_all(self.rewrites.iter().cloned())?;
            for (key, before, after) in &self.numbers {
                match keyframes::keyed(scene, key, tree.given(key), (*before, after), recording)? {
                    Some(keyed) => tree.put(key, keyed)?,
                    None => tree.set(key, after)?,
                }
            }
            Ok(())
        })
    }
}
