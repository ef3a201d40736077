//! Telling whether a task's outputs are already whole, and from its scene.

use std::path::Path;

use super::task::Task;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::planning_notes::PlanningNotes;
use crate::import::is_saved_state;
use crate::import::state::Saved;
use crate::output::stored_digest;
use crate::platform::threads::block_on;
use crate::progress::Observer;
use crate::render::job::Job;
use crate::warning::Warnings;

impl Task {
    /// Whether every output is whole, and from this scene. That may take planning the scene.
    pub fn is_done(&self, device: &Device, observer: &mut Observer<'_>) -> Result<bool> {
        Ok(self.finished_scene(device, observer)?.is_some())
    }

    /// The scene as the outputs have it, if they are [done](Self::is_done).
    pub(super) fn finished_scene(
        &self,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Option<Scene>> {
        let Some(digest) = self.written_digest()? else { return Ok(None) };
        if digest == self.scene.digest() {
            return Ok(Some(self.scene.clone()));
        }
        let mut planning = PlanningNotes::default();
        planning.shared = self.shared_scan(&self.scene, &mut Warnings::default())?;
        let job =
            block_on(Job::plan_with(&self.scene, None, None, device, &mut planning, observer))?;
        Ok(Some(job.scene().clone()).filter(|planned| digest == planned.digest()))
    }

    /// The digest of the scene that the outputs are from, if all are whole and from the same one.
    pub(super) fn written_digest(&self) -> Result<Option<String>> {
        let mut common = None;
        for path in &self.outputs {
            let digest = if is_saved_state(path) {
                self.finished_digest(path)?
            } else {
                stored_digest(path)
            };
            if digest.is_none() || common.is_some() && common != digest {
                return Ok(None);
            }
            common = digest;
        }
        // With no outputs, nothing is left to do.
        Ok(common.or_else(|| Some(self.scene.digest())))
    }

    fn finished_digest(&self, path: &Path) -> Result<Option<String>> {
        let is_finished = |saved: &Saved| {
            saved.share.part == self.part && saved.progress() == 1.0 && saved.verify().is_ok()
        };
        let Some(saved) = Saved::open(path).ok().filter(is_finished) else { return Ok(None) };
        // The record of what was asked for spares planning.
        let is_as_asked = self.outputs.len() == 1 && saved.record.asked == self.scene.to_toml();
        Ok(Some(if is_as_asked { &self.scene } else { &saved.scene }.digest()))
    }
}
