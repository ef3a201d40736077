//! Drawing the scene to a picture or a movie in the background. Neither replaces a file.

use std::fs;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use tempfile::TempPath;

use super::saving::names::{FileName, MOVIES, PICTURES};
use crate::device::Device;
use crate::document::scene::Scene;
use crate::driver::Render;
use crate::driver::events::Event;
use crate::error::{Error, ErrorKind, Result};
use crate::farm::movie::Movie;
use crate::output::Outputs;
use crate::progress::{Observer, Progress, Stage};
use crate::render::job::Job;
use crate::warning::WarningKind;

/// Between two looks at an export that a closed window waits for.
const POLL: Duration = Duration::from_millis(20);

/// Each of a movie's frames may have a warning of its own, and the notice has little room.
const MAX_SHOWN_WARNINGS: usize = 3;

/// What an export shares with its thread.
#[derive(Default)]
struct State {
    progress: Mutex<Option<Progress>>,
    is_stopped: AtomicBool,
}

struct Export {
    path: PathBuf,
    state: Arc<State>,
    thread: JoinHandle<Result<String>>,
}

impl Export {
    fn wait(self) -> Result<String> {
        self.thread.join().unwrap_or_else(|_| Err(Error::output(&self.path, "the export stopped")))
    }
}

pub struct Exports {
    running: Vec<Export>,
    /// As typed in the panel.
    pub name: String,
    pub size: String,
    pub movie_size: String,
}

impl Default for Exports {
    fn default() -> Self {
        Self {
            running: Vec::new(),
            name: String::new(),
            size: "3840".to_owned(),
            movie_size: "1280".to_owned(),
        }
    }
}

/// A `typed` size of one number is a width, at the window's `aspect`.
pub fn sized(scene: &Scene, typed: &str, aspect: f32) -> Result<Scene> {
    let at_aspect = |width: u32| format!("{width}x{}", (width as f32 / aspect).round().max(1.0));
    scene.with("render.size", &typed.trim().parse().map_or_else(|_| typed.to_owned(), at_aspect))
}

/// Gives a file the first of `name`'s paths that is free at that very moment.
fn move_to_unused(file: &Path, name: &FileName) -> Result<PathBuf> {
    let mut file = TempPath::try_from_path(file).map_err(|cause| Error::output(file, cause))?;
    loop {
        let path = name.unused(&[]);
        match file.persist_noclobber(&path) {
            Ok(()) => return Ok(path),
            Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => {
                file = failure.path
            }
            Err(failure) => return Err(Error::output(&path, failure.error)),
        }
    }
}

/// Returns the warnings to show.
fn draw_movie(
    scene: Scene,
    path: &Path,
    device: &Device,
    observer: &mut Observer<'_>,
) -> Result<Vec<String>> {
    let mut render = Render::new(scene, [path])?;
    render.checkpoint_interval = None;
    render.keeps_frames = false;
    let mut listener =
        |event: Event<'_>| event.progress().map_or(ControlFlow::Continue(()), &mut *observer);
    let mut warnings = render.run(&mut vec![device.clone()], &mut listener)?;
    // The loss of a GPU must not be crowded out.
    warnings.sort_by_key(|warning| warning.kind != WarningKind::Fallback);
    Ok(warnings.into_iter().take(MAX_SHOWN_WARNINGS).map(|warning| warning.message).collect())
}

impl Exports {
    /// `framed` is the scene with the window's view.
    pub fn begin(&mut self, framed: &Scene, aspect: f32, device: &Device) -> Result<()> {
        let scene = sized(framed, &self.size, aspect)?;
        let name = FileName::typed(&self.name, &scene, PICTURES)?;
        let path = self.unused_path(&name);
        Outputs::create([&path])?.check(&scene)?;
        // Another window may take the name while this one draws, so the file is named when it is whole.
        let mut folder = tempfile::Builder::new();
        let folder = folder.prefix(".frond-").tempdir_in(path.parent().unwrap_or(Path::new(".")));
        let folder = folder.map_err(|cause| Error::output(&path, cause))?;
        let file_name = path.file_name().unwrap_or_default().to_owned();
        self.spawn(path, device, move |device, observer| {
            let drawn = folder.path().join(file_name);
            let mut warnings = Vec::new();
            let report = device.with_fallback(&mut |warning| warnings.push(warning), |device| {
                Outputs::create([&drawn])?
                    .render(&Job::observed(&scene, device, observer)?, observer)
            })?;
            warnings.extend(report.warnings.into_iter().map(|warning| warning.message));
            Ok((move_to_unused(&drawn, &name)?, warnings))
        })
    }

    /// Every frame, in the scene's own view, which may move.
    pub fn begin_movie(&mut self, scene: &Scene, aspect: f32, device: &Device) -> Result<()> {
        let scene = sized(scene, &self.movie_size, aspect)?;
        let path = self.unused_path(&FileName::typed(&self.name, &scene, MOVIES)?);
        let folder = Movie::new(&path, &scene, &[])?.folder();
        self.spawn(path.clone(), device, move |device, observer| {
            // The folder keeps other windows from taking the name while the animation is measured.
            fs::create_dir(&folder).map_err(|cause| Error::output(&folder, cause))?;
            let drawn = draw_movie(scene, &path, device, observer);
            // This removes it only if it is empty.
            _ = fs::remove_dir(&folder);
            Ok((path, drawn?))
        })
    }

    fn unused_path(&self, name: &FileName) -> PathBuf {
        name.unused(&Vec::from_iter(self.running.iter().map(|export| export.path.as_path())))
    }

    /// `work` returns the file that it wrote, and its warnings.
    fn spawn(
        &mut self,
        path: PathBuf,
        device: &Device,
        work: impl FnOnce(&mut Device, &mut Observer<'_>) -> Result<(PathBuf, Vec<String>)>
        + Send
        + 'static,
    ) -> Result<()> {
        // The window starts a lost GPU again for itself, and the CPU finishes the export.
        let mut device = Device { fallbacks: Some(Vec::new()), ..device.for_background()? };
        let state = Arc::new(State::default());
        let shared = state.clone();
        let name = path.display().to_string();
        let thread = std::thread::spawn(move || {
            let mut observer = |progress: Progress| {
                *shared.progress.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
                match shared.is_stopped.load(Ordering::Relaxed) {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            };
            match work(&mut device, &mut observer) {
                Ok((path, warnings)) => {
                    Ok([vec![format!("Wrote {}", path.display())], warnings].concat().join("\n"))
                }
                Err(error) if error.kind() == ErrorKind::Cancelled => Ok(format!("Stopped {name}")),
                Err(error) => Err(error),
            }
        });
        self.running.push(Export { path, state, thread });
        Ok(())
    }

    /// Stops them all. They leave no file.
    pub fn stop(&self) {
        self.running
            .iter()
            .for_each(|export| export.state.is_stopped.store(true, Ordering::Relaxed));
    }

    /// How far the oldest export has come.
    pub fn progress(&self) -> Option<String> {
        let Export { path, state, .. } = self.running.first()?;
        let progress = *state.progress.lock().unwrap_or_else(PoisonError::into_inner);
        let Progress { stage, done, total, .. } = progress.unwrap_or(Progress::planning(0, 1));
        let stage = match stage {
            Stage::Planning => "planning ",
            Stage::Drawing => "",
            Stage::Encoding => "encoding ",
        };
        let percent = 100 * u128::from(done) / u128::from(total.max(1));
        Some(format!("{}: {stage}{percent}%", path.display()))
    }

    /// What became of an export that has just ended.
    pub fn collect(&mut self) -> Option<std::result::Result<String, String>> {
        let ended = self.running.iter().position(|export| export.thread.is_finished())?;
        Some(self.running.remove(ended).wait().map_err(|error| error.to_string()))
    }

    /// Waits for them all, and stops them if it is told to meanwhile.
    pub fn finish(&mut self, should_stop: fn() -> bool) -> Result<()> {
        while self.running.iter().any(|export| !export.thread.is_finished()) {
            if should_stop() {
                self.stop();
            }
            std::thread::sleep(POLL);
        }
        let outcomes: Vec<Result<String>> = self.running.drain(..).map(Export::wait).collect();
        outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))
    }
}
