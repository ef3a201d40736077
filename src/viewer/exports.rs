//! Saving the scene, and drawing it to a picture or a movie in the background. Neither replaces a file.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use super::movie;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, ErrorKind, Result};
use crate::farm::movie::Movie;
use crate::output::Outputs;
use crate::output::picture::PICTURE_FORMATS;
use crate::progress::{Observer, Progress, Stage};
use crate::render::job::Job;

/// The extensions of movies, the usual one first.
const MOVIES: [&str; 3] = ["mp4", "webm", "gif"];

fn extension_among(typed: &str, known: &[&'static str]) -> Option<&'static str> {
    let extension = Path::new(typed.trim()).extension()?;
    known.iter().copied().find(|known| extension.eq_ignore_ascii_case(known))
}

fn picture_extension(typed: &str) -> Option<&'static str> {
    extension_among(typed, &PICTURE_FORMATS.map(|(name, _)| name))
}

/// `typed`, or else the scene's name, with a number added if that file is there.
fn unused_path(scene: &Scene, typed: &str, extension: &str, taken: &[&Path]) -> PathBuf {
    let has_ours = picture_extension(typed).is_some()
        || extension_among(typed, &MOVIES).or(extension_among(typed, &["toml"])).is_some();
    let typed = Path::new(if typed.trim().is_empty() { scene.name() } else { typed.trim() });
    let stem = if has_ours { typed.with_extension("") } else { typed.to_owned() };
    let numbered = |number: u32| {
        PathBuf::from(format!(
            "{}{}.{extension}",
            stem.display(),
            if number == 1 { String::new() } else { format!("-{number}") }
        ))
    };
    // A movie's frames wait in a folder, which may hold those of another render.
    let is_there = |path: &Path| path.exists() || path.with_added_extension("frames").exists();
    (1..)
        .map(numbered)
        .find(|path| !is_there(path) && !taken.contains(&path.as_path()))
        .unwrap_or_default()
}

pub fn save_scene(scene: &Scene, name: &str) -> Result<PathBuf> {
    let path = unused_path(scene, name, "toml", &[]);
    Outputs::write_text(&path, &scene.to_toml()).map(|()| path)
}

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

impl Exports {
    /// `framed` is the scene with the window's view.
    pub fn begin(&mut self, framed: &Scene, aspect: f32, device: &Device) -> Result<()> {
        let scene = sized(framed, &self.size, aspect)?;
        let path = self.unused_path(&scene, picture_extension(&self.name).unwrap_or("png"));
        let outputs = Outputs::create([&path])?;
        outputs.check(&scene)?;
        let (mut outputs, target) = (Some(outputs), path.clone());
        self.spawn(path, device, move |device, observer| {
            let mut warnings = Vec::new();
            let report = device.with_fallback(&mut |warning| warnings.push(warning), |device| {
                let outputs = outputs.take().map_or_else(|| Outputs::create([&target]), Ok)?;
                outputs.render(&Job::observed(&scene, device, observer)?, observer)
            })?;
            Ok([warnings, report.warnings].concat())
        })
    }

    /// Every frame, in the scene's own view, which may move.
    pub fn begin_movie(&mut self, scene: &Scene, aspect: f32, device: &Device) -> Result<()> {
        let scene = sized(scene, &self.movie_size, aspect)?;
        let path =
            self.unused_path(&scene, extension_among(&self.name, &MOVIES).unwrap_or(MOVIES[0]));
        let movie = Movie::new(&path, &scene, &Vec::from_iter(1..=scene.frames().unwrap_or(1)))?;
        self.spawn(path, device, move |device, observer| {
            movie::draw(&movie, &scene, device, observer)
        })
    }

    fn unused_path(&self, scene: &Scene, extension: &str) -> PathBuf {
        let taken = Vec::from_iter(self.running.iter().map(|export| export.path.as_path()));
        unused_path(scene, &self.name, extension, &taken)
    }

    /// `work` returns its warnings.
    fn spawn(
        &mut self,
        path: PathBuf,
        device: &Device,
        work: impl FnOnce(&mut Device, &mut Observer<'_>) -> Result<Vec<String>> + Send + 'static,
    ) -> Result<()> {
        // The window starts a lost GPU again for itself, and the CPU finishes the export.
        let mut device = Device { spares: Some(Vec::new()), ..device.for_background()? };
        let state = Arc::new(State::default());
        let (shared, name) = (state.clone(), path.display().to_string());
        let thread = std::thread::spawn(move || {
            let mut observer = |progress: Progress| {
                *shared.progress.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
                match shared.is_stopped.load(Ordering::Relaxed) {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            };
            match work(&mut device, &mut observer) {
                Ok(warnings) => Ok([vec![format!("Wrote {name}")], warnings].concat().join("\n")),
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

    /// Waits for them all.
    pub fn finish(&mut self) -> Result<()> {
        let outcomes: Vec<Result<String>> = self.running.drain(..).map(Export::wait).collect();
        outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))
    }
}
