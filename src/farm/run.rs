//! Running a task: finding saved work to go on from, planning, drawing and writing.
//!
//! A task that resumes first asks whether its outputs are already whole and from its scene. Each
//! output carries the digest of the scene as it was framed, so the answer may take planning.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::resume::{Search, Start};
use super::shared_picture;
use super::task::Task;
use crate::device::Device;
use crate::device::failover::{DeviceSet, with_failover};
use crate::document::scene::Scene;
use crate::error::{Error, ErrorKind, Result};
use crate::figures::planning_notes::PlanningNotes;
use crate::import::is_saved_state;
use crate::import::state::Saved;
use crate::output::staged::Staged;
use crate::output::{Outputs, holds_only_counts, numpy, staged, stored_digest};
use crate::platform::threads::block_on;
use crate::progress::{Observer, Progress};
use crate::render::fill::Checkpointer;
use crate::render::job::Job;
use crate::render::report::Report;
use crate::state::part::Part;
use crate::state::saved::State;
use crate::warning::{WarningKind, Warnings};

/// A Field larger than this is streamed, unless the task is to resume. Checkpoints would need
/// twice its size on disk.
const LARGEST_UNASKED: u64 = 2 << 30;

/// Storing a Field larger than this takes about as long as a quick picture takes to draw.
const LARGEST_QUICK: u64 = 256 << 20;

impl Task {
    /// Runs on one device, and returns its failure. The frame loop then gives the task to another.
    pub(crate) fn run_alone(&self, device: &Device, observer: &mut Observer<'_>) -> Result<Report> {
        let mut set = DeviceSet { devices: std::slice::from_ref(device), failed_device: 0 };
        let task = self.without_waste()?;
        task.with_checkpoint(|checkpoint| task.draw(checkpoint, &mut set, observer))
    }

    /// Draws whatever is left, writes the outputs, and removes the checkpoint.
    ///
    /// The work is shared among `devices`. When one fails, the work goes on from the last
    /// checkpoint with whatever [takes over](Device::with_fallback), and `warn` hears of it at
    /// once. `devices` is left with those that finished.
    pub fn run_on(
        &self,
        devices: &mut Vec<Device>,
        warn: &mut dyn FnMut(String),
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        let task = self.without_waste()?;
        task.with_checkpoint(|checkpoint| {
            with_failover(devices, warn, |set| task.draw(checkpoint, set, observer))
        })
    }

    /// Returns a task with the same outputs, which smooths no picture if none is written. Saved
    /// state and scans serve only the scene as it is.
    fn without_waste(&self) -> Result<Self> {
        let has_saved_work =
            self.scan.is_some() || self.source.as_deref().is_some_and(is_saved_state);
        if has_saved_work || !self.outputs.iter().all(|path| holds_only_counts(path)) {
            return Ok(self.clone());
        }
        Ok(Self { scene: self.scene.for_counts()?, ..self.clone() })
    }

    /// Lends `draw` the checkpoint, and removes that after a success.
    fn with_checkpoint(
        &self,
        draw: impl FnOnce(&mut Checkpoint) -> Result<Report>,
    ) -> Result<Report> {
        let placed = |error: Error| {
            if self.scene.frames().is_some() { error.in_frame(self.scene.frame()) } else { error }
        };
        let mut checkpoint = Checkpoint { path: self.checkpoint(), is_own: false };
        let report = draw(&mut checkpoint).map_err(|error| placed(checkpoint.explain(error)))?;
        if checkpoint.is_own
            || !report.is_skipped
                && self.search().start_at(&checkpoint.path).is_ok_and(|start| start.is_ok())
        {
            // One that stays behind does no harm.
            _ = std::fs::remove_file(&checkpoint.path);
        }
        Ok(report)
    }

    fn draw(
        &self,
        checkpoint: &mut Checkpoint,
        set: &mut DeviceSet<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        let outputs = Outputs::create(&self.outputs)?;
        let device = &set.devices[0];
        outputs.check_part(self.part)?;
        outputs.check(&self.scene)?;
        let skipped = |drawn: &Scene| Report {
            scene: Some(drawn.clone()),
            resumed: 1.0,
            is_skipped: true,
            extent: drawn.extent(),
            ..Report::default()
        };
        let written = if self.resumes { self.written_digest()? } else { None };
        if written == Some(self.scene.digest()) {
            // Saved state may know the scene as it was asked for, and holds the view as it was
            // framed.
            let state = self.outputs.first().filter(|path| is_saved_state(path));
            let saved = state.and_then(|path| Saved::open(path).ok());
            return Ok(skipped(saved.as_ref().map_or(&self.scene, |saved| &saved.scene)));
        }
        if self.resumes {
            staged::sweep(self.outputs.iter().chain([&checkpoint.path]));
        }
        let mut warnings = Warnings::default();
        let search = Search { is_retry: checkpoint.is_own, ..self.search() };
        let start = match search.start(&mut warnings) {
            Err(error) if written.is_some() => {
                return self.finished_scene(device, observer)?.as_ref().map(skipped).ok_or(error);
            }
            start => start?,
        };
        checkpoint.is_own |= self.resumes;
        let folder = outputs.folder();
        if let Some(start) = start.as_ref().filter(|start| start.progress() == 1.0) {
            let state = self.state_of(&start.scene, Some(start), folder)?;
            if written == Some(state.scene.digest()) {
                return Ok(skipped(&state.scene));
            }
            return outputs
                .develop(state, device, observer)
                .map(|report| noted(report, 1.0, &warnings));
        }
        let (job, mut state, resumed) =
            self.prepare(start, folder, checkpoint, device, observer, &mut warnings)?;
        // Only the plan can tell whether outputs with a view written out are from this scene.
        if written == Some(job.scene().digest()) {
            return Ok(skipped(job.scene()));
        }
        let keep = &mut |state: &State| checkpoint.save(state);
        let mut interval = self.interval(&state, resumed);
        if self.is_plain(resumed) && state.store.bytes() > LARGEST_QUICK {
            interval.take_if(|interval| is_quick_in_tiles(&job, *interval));
        }
        let checkpointer = interval.map(|interval| Checkpointer::new(interval, &state, keep));
        let report = if set.devices.len() > 1 {
            outputs.check_shapes(&job)?;
            shared_picture::fill(set, &job, &mut state, checkpointer, observer)?;
            outputs.finish(&job, state, None, observer)
        } else if checkpointer.is_none() && self.is_plain(resumed) {
            outputs.render(&job, observer)
        } else {
            outputs.finish(&job, state, checkpointer, observer)
        }?;
        Ok(noted(report, resumed, &warnings))
    }

    fn search(&self) -> Search<'_> {
        let Self { scene, outputs, part, resumes, source, .. } = self;
        let source = source.as_deref();
        let checkpoint = self.checkpoint();
        Search {
            scene,
            part: *part,
            resumes: *resumes,
            source,
            outputs,
            checkpoint,
            is_retry: false,
        }
    }

    /// Returns the state of `scene`, with whatever `start` has drawn.
    fn state_of(&self, scene: &Scene, start: Option<&Start>, folder: &Path) -> Result<State> {
        let mut state = State::empty(scene, &self.scene, self.part, folder);
        if let Some(Start { saved, .. }) = start {
            state.record = saved.record.clone();
            saved.add_to(&state.store)?;
        }
        Ok(state)
    }

    /// Returns whether it is a whole picture that owes nothing to saved state, and may not resume.
    fn is_plain(&self, resumed: f64) -> bool {
        !self.resumes && resumed == 0.0 && self.part == Part::WHOLE
    }

    /// Returns the time between checkpoints of `state`, if it gets any.
    fn interval(&self, state: &State, resumed: f64) -> Option<Duration> {
        let is_worth_it = !self.is_plain(resumed) || state.store.bytes() <= LARGEST_UNASKED;
        self.checkpoint_interval.filter(|_| is_worth_it && state.unfinished().is_some())
    }

    /// Returns the job, the state to fill, and the share of it that is filled already.
    fn prepare(
        &self,
        mut start: Option<Start>,
        folder: &Path,
        checkpoint: &mut Checkpoint,
        device: &Device,
        observer: &mut Observer<'_>,
        warnings: &mut Warnings,
    ) -> Result<(Job, State, f64)> {
        let notes = start.as_ref().map(|start| start.saved.notes.clone()).unwrap_or_default();
        start.take_if(|start| start.saved.is_unplanned());
        let state_of = |scene: &Scene, start: Option<&Start>| self.state_of(scene, start, folder);
        let resumed = |start: &Option<Start>| start.as_ref().map_or(0.0, Start::progress);
        let scene = start.as_ref().map_or(&self.scene, |start| &start.scene);
        if start.as_ref().is_some_and(|start| start.saved.is_scanned())
            && self.scene.settings.resolved_view().is_err()
        {
            // The scan for the view is work done, so progress goes on from where it was.
            Progress::planning(1, 1).send(observer)?;
        }
        let levels = start.as_ref().map_or(Ok(None), |start| start.saved.record.levels(scene))?;
        // A checkpoint of planning holds whatever was drawn before, since it may replace that.
        let mut keep = |notes: &[u8]| {
            checkpoint.save(&State { notes: notes.to_vec(), ..state_of(scene, start.as_ref())? })
        };
        let interval = self.interval(&state_of(scene, None)?, resumed(&start));
        let mut planning = PlanningNotes::new(notes, interval, &mut keep);
        planning.shared = self.shared_scan(scene, warnings)?;
        let job = block_on(Job::plan_with(
            scene,
            levels.as_ref(),
            None,
            device,
            &mut planning,
            observer,
        ))?;
        let notes = planning.notes;
        if let Some(unusable) = start
            .take_if(|start| job.plan.sampling_signature() != start.saved.record.sampling_signature)
        {
            warnings.push(
                WarningKind::Redrawn,
                format!(
                    "the samples in {} were aimed differently, so the picture was drawn afresh",
                    unusable.saved.path.display()
                ),
            );
        }
        let state = State { notes, ..state_of(job.scene(), start.as_ref())? };
        Ok((job, state, resumed(&start)))
    }

    /// Returns whether every output is whole, and from this scene. That may take planning the
    /// scene.
    pub fn is_done(&self, device: &Device, observer: &mut Observer<'_>) -> Result<bool> {
        Ok(self.finished_scene(device, observer)?.is_some())
    }

    /// Returns the scene as the outputs have it, if they are [done](Self::is_done).
    fn finished_scene(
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

    /// Returns the digest of the scene that the outputs are from, if all are whole and from the
    /// same one.
    fn written_digest(&self) -> Result<Option<String>> {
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

/// Returns whether a GPU draws `job` in several tiles, and even one core would be done before a
/// checkpoint fell due. Each tile is then better painted where it lies than stored for none.
fn is_quick_in_tiles(job: &Job, interval: Duration) -> bool {
    let Scene { figure, settings, .. } = job.scene();
    job.resolver.device.gpu.is_some()
        && job.tile_rows().is_ok_and(|rows| rows < job.scene().size()[1])
        && figure.cpu_seconds(settings).is_some_and(|seconds| seconds < interval.as_secs_f64())
}

/// Returns `report`, with the share that was `resumed` and the task's own `warnings`.
fn noted(report: Report, resumed: f64, warnings: &Warnings) -> Report {
    Report { resumed, warnings: warnings.and(&report.warnings).0, ..report }
}

/// The file that a task saves its unfinished work in.
struct Checkpoint {
    path: PathBuf,
    /// Whether a file at `path` is known to be this task's own.
    is_own: bool,
}

impl Checkpoint {
    fn save(&mut self, state: &State) -> Result<()> {
        let staged = Staged::create(&self.path)?;
        numpy::write_npz(&staged, state, state.reduced(staged.folder())?.as_ref())?;
        staged.commit()?;
        self.is_own = true;
        Ok(())
    }

    /// Adds how to go on, where that can help.
    fn explain(&self, error: Error) -> Error {
        if self.is_own && self.path.is_file() && error.kind() != ErrorKind::Input {
            error.more_help(format!(
                "the same command with --resume goes on from {}",
                self.path.display()
            ))
        } else {
            error
        }
    }
}
