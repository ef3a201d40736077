//! One picture or part, drawn so that it can be killed at any moment.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::checkpoint::Checkpoint;
use super::resume::{Search, Start};
use super::scan::FarmScan;
use super::team::Team;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, ErrorKind, Result};
use crate::figures::planning_notes::PlanningNotes;
use crate::figures::shared_scan::{ScanPass, SharedScan};
use crate::import::is_saved_state;
use crate::import::state::Saved;
use crate::output::{Outputs, staged, stored_digest};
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
    /// The folder of a finished [`FarmScan`]. It saves time, and changes no count.
    pub scan: Option<PathBuf>,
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
            scan: None,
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
        Ok(self.finished_scene(device, observer)?.is_some())
    }

    /// The scene as the outputs have it, if they are [done](Self::is_done).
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
        let job = Job::with_levels(&self.scene, None, device, &mut planning, observer)?;
        Ok(Some(job.scene().clone()).filter(|planned| digest == planned.digest()))
    }

    fn shared_scan(&self, scene: &Scene, warnings: &mut Warnings) -> Result<SharedScan> {
        let Some(folder) = &self.scan else { return Ok(SharedScan::default()) };
        let scan = FarmScan::new(scene, folder);
        let shared = scan.read()?;
        if shared.bounds.is_empty() && scan.passes().contains(&ScanPass::Bounds) {
            let message = format!(
                "{} has no bounds, so the whole orbit was scanned for its view and exposure; `frond scan --bounds` shares that too",
                folder.display()
            );
            warnings.push(WarningKind::Fallback, message);
        }
        Ok(shared)
    }

    /// The digest of the scene that the outputs are from, if all are whole and from the same one.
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

    /// Draws whatever is left, writes the outputs, and removes the checkpoint.
    pub fn run(&self, device: &Device, observer: &mut Observer<'_>) -> Result<Report> {
        self.with_checkpoint(|checkpoint| {
            self.draw(checkpoint, &mut Team::of(std::slice::from_ref(device)), observer)
        })
    }

    /// [`Task::run`], shared among `devices`. When one fails, the work goes on from the last
    /// checkpoint with whatever [takes over](Device::hand_over), and `warn` hears of it at once.
    /// `devices` is left with those that finished.
    pub fn run_on(
        &self,
        devices: &mut Vec<Device>,
        warn: &mut dyn FnMut(String),
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        if devices.is_empty() {
            return Err(Error::input("there is no device to draw on"));
        }
        self.with_checkpoint(|checkpoint| {
            loop {
                let mut team = Team::of(devices);
                let error = match self.draw(checkpoint, &mut team, observer) {
                    Err(error) if error.kind() == ErrorKind::Device => error,
                    outcome => return outcome,
                };
                let (culprit, mut others) = (team.culprit, devices.clone());
                others
                    .remove(culprit)
                    .hand_over(error, &mut others)?
                    .into_iter()
                    .for_each(&mut *warn);
                *devices = others;
            }
        })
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
        team: &mut Team<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        let (outputs, device) = (Outputs::create(&self.outputs)?, &team.devices[0]);
        outputs.check_part(self.part)?;
        outputs.check(&self.scene)?;
        let skipped = |drawn: &Scene| Report {
            resumed: 1.0,
            is_skipped: true,
            extent: drawn.extent(),
            ..Report::default()
        };
        let written = if self.resumes { self.written_digest()? } else { None };
        if written == Some(self.scene.digest()) {
            // Saved state may know the scene as it was asked for, and holds the view as it was framed.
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
        let checkpointer =
            self.interval(&state, resumed).map(|interval| Checkpointer { interval, keep });
        let report = if team.devices.len() > 1 {
            if self.has_svg() {
                // An SVG that cannot be had is refused before any work is spent.
                job.plan.shapes(&job.developer.tone(None)).map(drop)?;
            }
            team.fill(&job, &mut state, checkpointer, observer)?;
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
        let (source, checkpoint) = (source.as_deref(), self.checkpoint());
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

    /// The state of `scene`, with whatever `start` has drawn.
    fn state_of(&self, scene: &Scene, start: Option<&Start>, folder: &Path) -> Result<State> {
        let mut state = State::empty(scene, &self.scene, self.part, folder);
        if let Some(Start { saved, .. }) = start {
            state.record = saved.record.clone();
            saved.add_to(&state.store)?;
        }
        Ok(state)
    }

    fn has_svg(&self) -> bool {
        self.outputs
            .iter()
            .filter_map(|path| path.extension())
            .any(|own| own.eq_ignore_ascii_case("svg"))
    }

    fn is_plain(&self, resumed: f64) -> bool {
        !self.resumes && resumed == 0.0 && self.part == Part::WHOLE
    }

    /// The time between checkpoints of `state`, if it gets any.
    fn interval(&self, state: &State, resumed: f64) -> Option<Duration> {
        let is_worth_it = !self.is_plain(resumed) || state.store.bytes() <= LARGEST_UNASKED;
        self.checkpoint_interval.filter(|_| is_worth_it && state.unfinished().is_some())
    }

    /// The job, the state to fill, and the share of it that is filled already.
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
            Progress::planning(1, 1).tell(observer)?;
        }
        let levels = start.as_ref().map_or(Ok(None), |start| start.saved.record.levels(scene))?;
        // A checkpoint of planning holds whatever was drawn before, since it may replace that.
        let mut keep = |notes: &[u8]| {
            checkpoint.save(&State { notes: notes.to_vec(), ..state_of(scene, start.as_ref())? })
        };
        let interval = self.interval(&state_of(scene, None)?, resumed(&start));
        let mut planning = PlanningNotes::new(notes, interval, &mut keep);
        planning.shared = self.shared_scan(scene, warnings)?;
        let job = Job::with_levels(scene, levels.as_ref(), device, &mut planning, observer)?;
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
}

/// `report`, with the share that was `resumed` and the task's own `warnings`.
fn noted(report: Report, resumed: f64, warnings: &Warnings) -> Report {
    let warnings = warnings.and(&report.all_warnings());
    Report { resumed, ..report }.with_warnings(&warnings)
}
