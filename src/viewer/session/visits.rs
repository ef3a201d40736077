//! The changes that only a web page makes to a session.

use super::{Session, Snapshot};
use crate::document::scene::Scene;
use crate::viewer::document::changed_keys;

impl Session {
    /// Shows `scene`, as a browser's Back or Forward asks. If the history has it, that is a number of
    /// undos or redos, and the scene keeps its name and its document.
    pub fn go_to(&mut self, scene: Scene) {
        // Playing an animation is no edit.
        let is_wanted =
            |other: &Scene| changed_keys(other, &scene).iter().all(|key| key == "animation.frame");
        if is_wanted(&self.scene) {
            self.is_demo = false;
            return self.show_frame_of(&scene);
        }
        let distance = |snapshots: &[Snapshot]| {
            snapshots.iter().rev().position(|snapshot| is_wanted(&snapshot.scene))
        };
        match (distance(&self.undos), distance(&self.redos)) {
            (Some(back), ahead) if ahead.is_none_or(|ahead| back <= ahead) => {
                (0..=back).for_each(|_| self.undo())
            }
            (_, Some(ahead)) => (0..=ahead).for_each(|_| self.redo()),
            _ => return self.open(Ok(scene)),
        }
        self.show_frame_of(&scene);
    }

    fn show_frame_of(&mut self, other: &Scene) {
        if self.scene.frame() != other.frame() {
            let frame = self.scene.with_value("animation.frame", other.node("animation.frame"));
            match frame {
                Ok(scene) => self.show_edited(scene),
                Err(error) => self.fail(&error),
            }
        }
    }

    /// Starts the demo, as an edit that can be undone, or else stays with the scene that it shows.
    #[cfg(target_family = "wasm")]
    pub fn toggle_demo(&mut self) {
        if self.is_demo {
            return self.commit("", Ok(self.scene.clone()));
        }
        self.open(Ok(self.scene.clone()));
        self.is_demo = true;
        self.layout.mode = super::Mode::Picture;
    }
}
