//! Whether saved state can serve a scene, and which of it a task goes on from.

use std::path::{Path, PathBuf};

use crate::document::compatibility::Conflict;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::import::is_saved_state;
use crate::import::state::Saved;
use crate::state::part::Part;
use crate::warning::{WarningKind, Warnings};

/// Saved state, with the scene to go on with.
pub struct Start {
    pub saved: Saved,
    /// As asked for, but with the view and limits that the state was drawn with.
    pub scene: Scene,
}

impl Start {
    /// Checks whether saved state can serve. The inner error names what differs.
    pub fn new(
        saved: Saved,
        asked: &Scene,
        part: Part,
    ) -> Result<std::result::Result<Self, Conflict>> {
        let start = Self::for_scene(saved.clone(), asked, part)?;
        if start.is_ok() {
            return Ok(start);
        }
        // The command that began it may get other defaults now, and must finish it with those of
        // then. A few samples, or counts alone, are not smoothed.
        let as_then =
            if saved.is_version_1 { asked.with("version", "1") } else { asked.for_counts() };
        if let Ok(as_then) = as_then
            && let Ok(start) = Self::for_scene(saved, &as_then, part)?
        {
            return Ok(Ok(start));
        }
        Ok(start)
    }

    fn for_scene(
        mut saved: Saved,
        asked: &Scene,
        part: Part,
    ) -> Result<std::result::Result<Self, Conflict>> {
        if saved.share.part != part {
            return Ok(Err(Conflict::Part));
        }
        let [wanted, drawn] = [asked, &saved.scene].map(|scene| scene.samples());
        // A part's share depends on how many samples there are.
        let is_longer = asked.film().is_extendable && wanted > drawn && part == Part::WHOLE;
        let mut alike = asked.clone();
        if is_longer {
            alike.settings.sampling.samples = Some(drawn);
        }
        // The state's own scene has more written out than was ever asked for, so either will do.
        let first = Scene::from_toml(&saved.record.asked).unwrap_or_else(|_| saved.scene.clone());
        let conflicts =
            [&saved.scene, &first].map(|origin| alike.conflict_with_origin(origin, &saved.scene));
        // Writing out changes the figure and the view, so any other difference says more.
        let vagueness = |what: &Conflict| {
            [Conflict::View, Conflict::Figure].iter().position(|vague| vague == what)
        };
        let conflict =
            conflicts[0].zip(conflicts[1]).map(|(a, b)| std::cmp::min_by_key(a, b, vagueness));
        match conflict {
            Some(what) => Ok(Err(what)),
            None => {
                let scene = asked.settled_like(&saved.scene)?;
                // Only some families write their samples out, and the scene must end up as an
                // unbroken render's would.
                let writes_samples = scene.film().has_samples()
                    && (scene.samples() != wanted
                        || saved.scene.with_samples(drawn)?.to_toml() == saved.scene.to_toml());
                let scene = if writes_samples { scene.with_samples(wanted)? } else { scene };
                // With the view and limits as the first command gave them, it too can go on later.
                saved.record.asked = asked.settled_like(&first).as_ref().unwrap_or(asked).to_toml();
                Ok(Ok(Self { scene, saved }))
            }
        }
    }

    /// Returns the share of the work for [`Self::scene`] that is done.
    pub fn progress(&self) -> f64 {
        let [wanted, drawn] = [&self.scene, &self.saved.scene].map(|scene| scene.samples() as f64);
        self.saved.progress() * if self.scene.film().has_samples() { drawn / wanted } else { 1.0 }
    }
}

/// What a task is to draw, and where saved work for it may be.
pub struct Search<'a> {
    pub scene: &'a Scene,
    pub part: Part,
    pub resumes: bool,
    pub source: Option<&'a Path>,
    pub outputs: &'a [PathBuf],
    pub checkpoint: PathBuf,
    /// Whether this very run saved the checkpoint, before its device failed.
    pub is_retry: bool,
}

impl Search<'_> {
    /// Opens saved state to go on from. The inner error names what differs.
    pub fn start_at(&self, path: &Path) -> Result<std::result::Result<Start, Conflict>> {
        Start::new(Saved::open(path)?, self.scene, self.part)
    }

    /// Returns the saved state that leaves the least to do.
    pub fn start(&self, warnings: &mut Warnings) -> Result<Option<Start>> {
        let mut starts = Vec::new();
        if let Some(path) = self.source.filter(|path| is_saved_state(path)) {
            let saved = Saved::open(path)?;
            if self.part == Part::WHOLE && saved.share.part != Part::WHOLE {
                let error = Error::input(format!(
                    "{} is only part {} of its picture",
                    path.display(),
                    saved.share.part
                ));
                return Err(error.help(
                    "`frond merge` adds up all the parts, and `frond show` prints their scene",
                ));
            }
            match Start::new(saved, self.scene, self.part)? {
                Ok(start) => starts.push(start),
                Err(what) => warnings.push(
                    WarningKind::Redrawn,
                    format!(
                        "the {what} is not that of {}, so the picture was drawn afresh",
                        path.display()
                    ),
                ),
            }
        }
        let checkpoint = &self.checkpoint;
        if (self.resumes || self.is_retry) && checkpoint.is_file() {
            starts.push(self.start_at(checkpoint)?.map_err(|what| {
                let error = Error::input(format!(
                    "{} is from another render: its {what} differs",
                    checkpoint.display()
                ));
                error
                    .help("delete it, or leave out --resume, to start afresh")
                    .more_help("to finish that render, give the checkpoint as the scene")
            })?);
        }
        let source = self.source.and_then(|path| path.canonicalize().ok());
        let is_source = |path: &Path| source.is_some() && path.canonicalize().ok() == source;
        for path in self.outputs {
            if (self.resumes || is_source(path)) && is_saved_state(path) {
                starts.extend(self.start_at_output(path)?);
            }
        }
        let noted = |start: &Start| start.saved.notes.len();
        let furthest = starts
            .into_iter()
            .max_by(|a, b| a.progress().total_cmp(&b.progress()).then(noted(a).cmp(&noted(b))));
        if let Some(start) = furthest.as_ref().filter(|start| start.progress() < 1.0) {
            warnings.add(WarningKind::Reading, start.saved.mixing_warning());
        }
        if let Some(Start { saved, scene }) = &furthest
            && self.scene.settings.sampling.is_automatic
            && !scene.settings.sampling.is_automatic
        {
            let message = format!(
                "{} has one cell for each pixel, so the picture is not smoothed",
                saved.path.display()
            );
            warnings.push(WarningKind::Reading, message);
        }
        Ok(furthest)
    }

    /// Whoever meant to add to saved state must not lose it by a slip. Only what is damaged, has
    /// fewer samples, or is an outdated frame of an animation may be replaced.
    fn start_at_output(&self, path: &Path) -> Result<Option<Start>> {
        let Some(saved) = Saved::open(path).ok().filter(|saved| saved.verify().is_ok()) else {
            return Ok(None);
        };
        let [wanted, drawn] = [self.scene, &saved.scene].map(|scene| scene.samples());
        let is_same_part = saved.share.part == self.part;
        match Start::new(saved, self.scene, self.part)? {
            Ok(start) => Ok(Some(start)),
            Err(Conflict::Samples) if wanted > drawn => Ok(None),
            Err(_) if self.scene.frames().is_some() && is_same_part && wanted >= drawn => Ok(None),
            Err(what) => Err(Error::input(format!(
                "{} is from another render, and would be lost: its {what} differs",
                path.display()
            ))
            .help("`frond show` prints its scene; to start afresh, name another output")),
        }
    }
}
