//! One picture or part, drawn so that it can be killed at any moment.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::resume::Start;
use crate::error::{Error, ErrorKind, Result};
use crate::import::is_saved_state;
use crate::import::state::Saved;
use crate::output::staged::{self, Staged};
use crate::output::{Outputs, npz, stored_digest};
use crate::progress::Observer;
use crate::render::device::Device;
use crate::render::fill::Keeper;
use crate::render::job::{Job, Report};
use crate::scene::Scene;
use crate::scene::levels::Levels;
use crate::scene::likeness::SAMPLES;
use crate::state::State;
use crate::state::part::Part;

/// A Field larger than this is streamed, unless the task is to resume. Checkpoints would need
/// twice its size on disk.
const LARGEST_UNASKED: u64 = 2 << 30;

/// A render to files, which saves checkpoints and can go on from them.
///
/// ```no_run
/// use frond::{Backend, Device, Part, Scene, Task};
///
/// let mut task = Task::new(Scene::preset("fern")?, ["fern-3.npz"]);
/// (task.part, task.resumes) = (Part::new(3, 8)?, true);
/// task.run(&Device::new(Backend::Auto)?, &mut |_| std::ops::ControlFlow::Continue(()))?;
/// # Ok::<(), frond::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// What to draw. For an animation, give one frame of [`Scene::resolved`].
    pub scene: Scene,
    /// The files to write, as for [`Outputs`].
    pub outputs: Vec<PathBuf>,
    /// The share to draw. Any but the whole can be written only as `.npz`.
    pub part: Part,
    /// Whether to leave finished outputs alone, and to go on from the checkpoint or an `.npz` output.
    pub resumes: bool,
    /// The time between checkpoints, a minute at first. With `None`, not even a stop saves one.
    pub checkpoint_interval: Option<Duration>,
    /// The file that the scene came from. If it is saved state, its counts are used.
    pub source: Option<PathBuf>,
}

impl Task {
    /// A task that draws the whole of `scene` afresh.
    pub fn new(scene: Scene, outputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            scene,
            outputs: outputs.into_iter().map(Into::into).collect(),
            part: Part::WHOLE,
            resumes: false,
            checkpoint_interval: Some(Duration::from_secs(60)),
            source: None,
        }
    }

    /// Where the checkpoint goes: the first output's name, with `.checkpoint.npz` added.
    pub fn checkpoint(&self) -> PathBuf {
        self.outputs
            .first()
            .map_or(Path::new("frond"), PathBuf::as_path)
            .with_added_extension("checkpoint.npz")
    }

    /// Whether every output is whole, and from this scene. That may take planning the scene.
    pub fn is_done(&self, device: &Device, observer: &mut Observer<'_>) -> Result<bool> {
        let mut digests = Vec::new();
        for path in &self.outputs {
            let digest = if is_saved_state(path) {
                self.finished_digest(path)?
            } else {
                stored_digest(path)
            };
            let Some(digest) = digest else { return Ok(false) };
            digests.push(digest);
        }
        let all_are = |scene: &Scene| digests.iter().all(|digest| *digest == scene.digest());
        Ok(all_are(&self.scene) || all_are(Job::observed(&self.scene, device, observer)?.scene()))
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

    /// Draws whatever is left, writes the outputs, and removes the checkpoint.
    pub fn run(&self, device: &Device, observer: &mut Observer<'_>) -> Result<Report> {
        let placed = |error: Error| {
            if self.scene.frames().is_some() { error.in_frame(self.scene.frame()) } else { error }
        };
        self.draw(device, observer).map_err(placed)
    }

    fn draw(&self, device: &Device, observer: &mut Observer<'_>) -> Result<Report> {
        let checkpoint = self.checkpoint();
        let outputs = Outputs::create(&self.outputs)?;
        outputs.check_part(self.part)?;
        if self.resumes {
            if self.is_done(device, observer)? {
                return Ok(Report { resumed: 1.0, is_skipped: true, ..Report::default() });
            }
            staged::sweep(self.outputs.iter().chain([&checkpoint]));
        }
        let mut warnings = Vec::new();
        let start = self.start(&mut warnings)?;
        let (job, state, resumed) =
            self.prepare(start.as_ref(), outputs.folder(), device, observer, &mut warnings)?;

        let mut is_kept = self.resumes;
        let mut keep = |state: &State| {
            let staged = Staged::create(&checkpoint)?;
            npz::write(&staged, state).and_then(|()| staged.commit()).map(|()| is_kept = true)
        };
        let is_plain = !self.resumes && resumed == 0.0 && self.part == Part::WHOLE;
        let outcome = match self.checkpoint_interval {
            Some(interval) if !is_plain || state.store.bytes() <= LARGEST_UNASKED => {
                outputs.finish(&job, state, Some(Keeper { interval, keep: &mut keep }), observer)
            }
            _ if is_plain => outputs.render(&job, observer),
            _ => outputs.finish(&job, state, None, observer),
        };
        let is_kept = is_kept && checkpoint.is_file();
        match outcome {
            Ok(report) => {
                if is_kept || self.start_at(&checkpoint).is_ok_and(|start| start.is_ok()) {
                    // One that stays behind does no harm.
                    _ = std::fs::remove_file(&checkpoint);
                }
                Ok(Report {
                    resumed,
                    warnings: [warnings, report.warnings.clone()].concat(),
                    ..report
                })
            }
            Err(error) if is_kept && error.kind() != ErrorKind::Input => Err(error.help(format!(
                "the same command with --resume goes on from {}",
                checkpoint.display()
            ))),
            Err(error) => Err(error),
        }
    }

    /// The inner error names what differs.
    fn start_at(&self, path: &Path) -> Result<std::result::Result<Start, &'static str>> {
        Start::new(Saved::open(path)?, &self.scene, self.part)
    }

    /// The saved state that leaves the least to do.
    fn start(&self, warnings: &mut Vec<String>) -> Result<Option<Start>> {
        let mut starts = Vec::new();
        if let Some(path) = self.source.as_deref().filter(|path| is_saved_state(path)) {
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
            match Start::new(saved, &self.scene, self.part)? {
                Ok(start) => starts.push(start),
                Err(what) => warnings.push(format!(
                    "the {what} is not that of {}, so the picture was drawn afresh",
                    path.display()
                )),
            }
        }
        let checkpoint = self.checkpoint();
        if self.resumes && checkpoint.is_file() {
            starts.push(self.start_at(&checkpoint)?.map_err(|what| {
                let error = Error::input(format!(
                    "{} is from another render: its {what} differs",
                    checkpoint.display()
                ));
                error.help("delete it, or leave out --resume, to start afresh")
            })?);
        }
        let source = self.source.as_ref().and_then(|path| path.canonicalize().ok());
        let is_source = |path: &Path| source.is_some() && path.canonicalize().ok() == source;
        for path in &self.outputs {
            if (self.resumes || is_source(path)) && is_saved_state(path) {
                starts.extend(self.start_at_output(path)?);
            }
        }
        Ok(starts.into_iter().max_by(|a, b| a.progress().total_cmp(&b.progress())))
    }

    /// Whoever meant to add to saved state must not lose it by a slip. Only what is damaged, has
    /// fewer samples, or is an outdated frame of an animation may be replaced.
    fn start_at_output(&self, path: &Path) -> Result<Option<Start>> {
        let Some(saved) = Saved::open(path).ok().filter(|saved| saved.verify().is_ok()) else {
            return Ok(None);
        };
        let [wanted, drawn] = [&self.scene, &saved.scene].map(|scene| scene.sampling.samples());
        let is_same_part = saved.share.part == self.part;
        match Start::new(saved, &self.scene, self.part)? {
            Ok(start) => Ok(Some(start)),
            Err(SAMPLES) if wanted > drawn => Ok(None),
            Err(_) if self.scene.frames().is_some() && is_same_part && wanted >= drawn => Ok(None),
            Err(what) => Err(Error::input(format!(
                "{} is from another render, and would be lost: its {what} differs",
                path.display()
            ))
            .help("`frond show` prints its scene; to start afresh, name another output")),
        }
    }

    /// The job, the state to fill, and the share of it that is filled already.
    fn prepare(
        &self,
        start: Option<&Start>,
        folder: &Path,
        device: &Device,
        observer: &mut Observer<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<(Job, State, f64)> {
        let empty = |scene: &Scene| State::empty(scene, &self.scene, self.part, folder);
        let Some(start @ Start { saved, scene }) = start else {
            let job = Job::observed(&self.scene, device, observer)?;
            let state = empty(job.scene());
            return Ok((job, state, 0.0));
        };
        let taken_up = |scene: &Scene| {
            let mut state = empty(scene);
            state.record = saved.record.clone();
            saved.add_to(&state.store).map(|()| state)
        };
        if start.progress() == 1.0 {
            let state = taken_up(scene)?;
            return Ok((Job::for_painting(&state, device, observer)?, state, 1.0));
        }
        let levels = Levels::of_text(scene, saved.record.levels.as_deref())?;
        let job = Job::with_levels(scene, levels, device, observer)?;
        if job.words() != saved.record.words {
            warnings.push(format!(
                "the samples in {} were aimed differently, so the picture was drawn afresh",
                saved.path.display()
            ));
            let state = empty(job.scene());
            return Ok((job, state, 0.0));
        }
        let state = taken_up(job.scene())?;
        Ok((job, state, start.progress()))
    }
}
