//! Whether saved state can serve a scene.

use crate::error::Result;
use crate::import::state::Saved;
use crate::scene::Scene;
use crate::scene::style::ColorBy;
use crate::state::part::Part;

/// Saved state, with the scene to go on with.
pub struct Start {
    pub saved: Saved,
    /// As asked for, but with the view and limits that the state was drawn with.
    pub scene: Scene,
}

impl Start {
    /// The inner error names what differs.
    pub fn new(
        mut saved: Saved,
        asked: &Scene,
        part: Part,
    ) -> Result<std::result::Result<Self, &'static str>> {
        if saved.share.part != part {
            return Ok(Err("part"));
        }
        let [wanted, drawn] = [asked, &saved.scene].map(|scene| scene.sampling.samples());
        // A step's colour in time, and a part's share, depend on how many steps there are.
        let is_longer = asked.is_orbit()
            && wanted > drawn
            && part == Part::WHOLE
            && asked.style.by != ColorBy::Time;
        let alike = if is_longer {
            asked.with("render.samples", &drawn.to_string())?
        } else {
            asked.clone()
        };
        // The state's own scene has more written out than was ever asked for, so either will do.
        let first = Scene::from_toml(&saved.record.asked).unwrap_or_else(|_| saved.scene.clone());
        let conflicts = [&saved.scene, &first.clone().styled_like(&saved.scene)]
            .map(|scene| alike.field_conflict(scene));
        // Writing out changes the figure and the view, so any other difference says more.
        let vagueness = |what: &&str| ["view", "figure"].iter().position(|vague| vague == what);
        let conflict =
            conflicts[0].zip(conflicts[1]).map(|(a, b)| std::cmp::min_by_key(a, b, vagueness));
        match conflict {
            Some(what) => Ok(Err(what)),
            None => {
                let scene = asked.settled_like(&saved.scene)?;
                let scene = if scene.is_orbit() {
                    scene.with_settled("render.samples", &wanted.to_string())?
                } else {
                    scene
                };
                // With the view and limits as the first command gave them, it too can go on later.
                saved.record.asked = asked.settled_like(&first).as_ref().unwrap_or(asked).to_toml();
                Ok(Ok(Self { scene, saved }))
            }
        }
    }

    /// The share of the work for [`Self::scene`] that is done.
    pub fn progress(&self) -> f64 {
        let [wanted, drawn] =
            [&self.scene, &self.saved.scene].map(|scene| scene.sampling.samples() as f64);
        self.saved.progress() * if self.scene.is_orbit() { drawn / wanted } else { 1.0 }
    }
}
