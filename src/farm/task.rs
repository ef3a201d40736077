//! One picture or part, drawn so that it can be killed at any moment.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::scan::FarmScan;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::shared_scan::{ScanPass, SharedScan};
use crate::state::part::Part;
use crate::warning::{WarningKind, Warnings};

pub const DEFAULT_CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

/// A render of one picture to files, which saves checkpoints and can go on from them.
///
/// ```no_run
/// use frond::farm::Part;
/// use frond::{Backend, Device, Scene, Task};
///
/// let mut task = Task::new(Scene::preset("fern")?, ["fern-3.npz"]);
/// task.part = Part::new(3, 8)?;
/// task.resumes = true;
/// let mut devices = vec![Device::new(Backend::Auto)?];
/// let mut warn = |warning| eprintln!("warning: {warning}");
/// task.run_on(&mut devices, &mut warn, &mut |_| std::ops::ControlFlow::Continue(()))?;
/// # Ok::<(), frond::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// What to draw. For an animation, give one frame of [`Scene::resolved`].
    pub scene: Scene,
    /// The files to write. Each extension chooses a format: `.png`, `.jpg`, `.webp`, `.tif`,
    /// `.exr`, `.svg`, `.npy` or `.npz`.
    pub outputs: Vec<PathBuf>,
    /// The share to draw. Any but the whole can be written only as `.npz`.
    pub part: Part,
    /// Whether to leave finished outputs alone, and to go on from the checkpoint or an `.npz`
    /// output.
    pub resumes: bool,
    /// The time between checkpoints, a minute at first. With `None`, not even a stop saves one.
    pub checkpoint_interval: Option<Duration>,
    /// The file that the scene came from. If it is saved state, its counts are used.
    pub source: Option<PathBuf>,
    /// The folder of a finished [`FarmScan`]. It saves time, and changes no count.
    pub scan: Option<PathBuf>,
}

impl Task {
    /// Returns a task that draws the whole of `scene` afresh.
    pub fn new(scene: Scene, outputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            scene,
            outputs: outputs.into_iter().map(Into::into).collect(),
            part: Part::WHOLE,
            resumes: false,
            checkpoint_interval: Some(DEFAULT_CHECKPOINT_INTERVAL),
            source: None,
            scan: None,
        }
    }

    /// Returns where the checkpoint goes: the first output's name, with `.checkpoint.npz` added.
    pub fn checkpoint(&self) -> PathBuf {
        self.outputs
            .first()
            .map_or(Path::new("frond"), PathBuf::as_path)
            .with_added_extension("checkpoint.npz")
    }

    /// Returns what the farm has scanned of the orbit of `scene`, which may be nothing.
    pub(super) fn shared_scan(&self, scene: &Scene, warnings: &mut Warnings) -> Result<SharedScan> {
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
}
