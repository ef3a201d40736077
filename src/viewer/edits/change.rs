//! New values for some of a scene's numbers. In an animation, they may become key frames.

use super::keyframes::{self, Recording};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::formula::decimal::is_animated;

#[derive(Default)]
pub struct Change {
    /// Keys that are set first, most often to spell out a value so that the numbers have a place.
    pub rewrites: Vec<(String, String)>,
    /// Each key, what it is worth now, and its new value as it would be typed.
    pub numbers: Vec<(String, f64, String)>,
}

impl Change {
    pub fn number(key: impl Into<String>, before: f64, after: impl Into<String>) -> Self {
        Self { rewrites: Vec::new(), numbers: vec![(key.into(), before, after.into())] }
    }

    /// With `rewrites` that come before its own.
    pub fn after(mut self, rewrites: impl IntoIterator<Item = (String, String)>) -> Self {
        self.rewrites.splice(0..0, rewrites);
        self
    }

    /// The first key whose expression in `t` would be rewritten as plain numbers.
    pub fn stilled(&self, scene: &Scene) -> Option<&str> {
        let stills = |(key, value): &&(String, String)| {
            !is_animated(value) && scene.value(key).is_some_and(|old| is_animated(&old))
        };
        self.rewrites.iter().find(stills).map(|(key, _)| key.as_str())
    }

    pub fn apply(&self, scene: &Scene, recording: Option<&Recording>) -> Result<Scene> {
        if let Some(key) = recording.and_then(|_| self.stilled(scene)) {
            return Err(keyframes::already_moves(key));
        }
        scene.edited(|tree| {
            tree.set_all(self.rewrites.iter().cloned())?;
            for (key, before, after) in &self.numbers {
                let value =
                    keyframes::keyed(scene, key, tree.given(key), (*before, after), recording)?;
                tree.set(key, &value)?;
            }
            Ok(())
        })
    }
}
