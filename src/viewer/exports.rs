//! Drawing the scene to a picture or a movie in the background. Neither replaces a file.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use tempfile::{TempDir, TempPath};

use super::runner::{Pending, Runner};
use super::saving::file::FileName;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::driver::Render;
use crate::driver::events::Event;
use crate::driver::targets::Targets;
use crate::error::{Error, ErrorKind, Result};
use crate::farm::movie::Movie;
use crate::output::memory;
use crate::platform::IS_BROWSER;
use crate::progress::{Observer, Progress, Stage};
use crate::render::job::Job;
use crate::scene::Node;
use crate::warning::{Warning, WarningKind};

/// While a closed window waits for an export, it asks this often whether to stop.
const STOP_INTERVAL: Duration = Duration::from_millis(100);

/// Each of a movie's frames may have a warning of its own, and the notice has little room.
const MAX_SHOWN_WARNINGS: usize = 3;

pub struct Exports {
    /// Each export's file, and its task. The oldest comes first.
    running: Vec<(PathBuf, Pending<Exported>)>,
    /// The files that a web page has yet to hand to the browser.
    pub downloads: Vec<Download>,
    /// These three are as typed in the panel.
    pub name: String,
    pub size: String,
    pub movie_size: String,
    /// A name and a size for the next file alone.
    pub once: Option<(String, String)>,
}

#[cfg_attr(not(target_family = "wasm"), expect(dead_code))]
pub struct Download {
    pub name: PathBuf,
    pub bytes: Vec<u8>,
}

struct Exported {
    message: String,
    download: Option<Download>,
}

impl Exported {
    fn new(verb: &str, path: &Path, mut warnings: Vec<Warning>) -> Self {
        // The loss of a GPU must not be crowded out.
        warnings.sort_by_key(|warning| warning.kind != WarningKind::Fallback);
        let lines = warnings.iter().take(MAX_SHOWN_WARNINGS).map(|it| format!("\n{}", it.message));
        Self {
            message: format!("{verb} {}{}", path.display(), String::from_iter(lines)),
            download: None,
        }
    }
}

impl Default for Exports {
    fn default() -> Self {
        Self {
            running: Vec::new(),
            downloads: Vec::new(),
            name: String::new(),
            size: "3840".to_owned(),
            movie_size: "1280".to_owned(),
            once: None,
        }
    }
}

/// Gives a scene a `typed` size. One number is a width, at the window's `aspect`.
pub fn sized(scene: &Scene, typed: &str, aspect: f32) -> Result<Scene> {
    let mut size = Node::setting("render.size", typed);
    if let Ok(width) = typed.trim().parse::<u32>() {
        size = Node::from([width, (width as f32 / aspect).round().max(1.0) as u32]).at(&size.place);
    }
    scene.with_value("render.size", size)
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

#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Picture,
    Movie,
}

pub struct Export {
    pub scene: Scene,
    pub name: FileName,
    pub medium: Medium,
}

impl Export {
    /// Makes the folder that it is drawn in. Another window may take a picture's name meanwhile, so
    /// a picture is named only when it is whole. A movie's folder of frames reserves its name.
    fn make_folder(&self, path: &Path) -> Result<PathBuf> {
        if self.medium == Medium::Movie {
            let folder = Movie::new(path, &self.scene, &[])?.folder();
            fs::create_dir(&folder).map_err(|cause| Error::output(&folder, cause))?;
            return Ok(folder);
        }
        Targets::one_picture(&self.scene, path, None)?;
        let parent = path.parent().unwrap_or(Path::new("."));
        let folder = TempDir::with_prefix_in(".frond-", parent);
        folder.map(TempDir::keep).map_err(|cause| Error::output(path, cause))
    }

    /// Returns the scene to draw. A render would expose one frame of an animation as it does them
    /// all, unlike the window.
    async fn exposed(&self, device: &Device, observer: &mut Observer<'_>) -> Result<Scene> {
        if self.medium == Medium::Movie || self.scene.frames().is_none() {
            return Ok(self.scene.clone());
        }
        let job = Job::plan(&self.scene, &Device { gpu: None, ..device.clone() }, observer).await?;
        let levels = job.resolver.levels().map(|levels| ("color.levels", levels.to_node()));
        job.scene().with_values(levels)
    }

    /// Draws it for a download. The CPU takes over from a GPU that fails.
    async fn encode(
        &self,
        path: &Path,
        mut device: Device,
        observer: &mut Observer<'_>,
    ) -> Result<Exported> {
        let scene = self.exposed(&device, observer).await?;
        loop {
            let encoding = async {
                memory::encode(&Job::plan(&scene, &device, observer).await?, path, observer).await
            };
            match encoding.await {
                Ok((bytes, warnings)) => {
                    let download = Some(Download { name: path.to_owned(), bytes });
                    return Ok(Exported {
                        download,
                        ..Exported::new("Downloaded", path, warnings)
                    });
                }
                Err(error) if error.kind() == ErrorKind::Device && device.gpu.is_some() => {
                    log::warn!("{error}");
                    device.gpu = None;
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Draws it to a file, leaving nothing behind if it is stopped.
    async fn write(
        &self,
        path: &Path,
        device: Device,
        observer: &mut Observer<'_>,
    ) -> Result<Exported> {
        let scene = self.exposed(&device, observer).await?;
        let targets = match self.medium {
            Medium::Picture => Targets::one_picture(&scene, path, None)?,
            Medium::Movie => Targets::new(&scene, [path], None, None)?,
        };
        let mut render = Render::to_targets(scene, targets);
        render.checkpoint_interval = None;
        render.keeps_frames = false;
        let mut listener =
            |event: Event<'_>| event.progress().map_or(ControlFlow::Continue(()), &mut *observer);
        let warnings = render.run(&mut vec![device], &mut listener)?;
        let is_named = self.medium == Medium::Movie;
        let path = if is_named { path } else { &move_to_unused(path, &self.name)? };
        Ok(Exported::new("Wrote", path, warnings))
    }
}

/// Returns the result of an export to `path`, for which being stopped is no failure.
fn unless_stopped(outcome: Result<Exported>, path: &Path) -> Result<Exported> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Cancelled => {
            Ok(Exported::new("Stopped", path, Vec::new()))
        }
        outcome => outcome,
    }
}

impl Exports {
    pub fn next_name_and_size(&mut self) -> (String, String) {
        self.once.take().unwrap_or_else(|| (self.name.clone(), self.size.clone()))
    }

    pub fn begin(&mut self, export: Export, device: &Device, runner: &Runner) -> Result<()> {
        let path = export.name.unused(&Vec::from_iter(self.running.iter().map(|it| &*it.0)));
        // The window starts a lost GPU again for itself, and the CPU finishes the export.
        let device = Device { fallbacks: Some(Vec::new()), ..device.for_background()? };
        let name = path.clone();
        let task = if IS_BROWSER {
            memory::Format::of(&name)?;
            runner.start(async move |observer| {
                unless_stopped(export.encode(&name, device, observer).await, &name)
            })
        } else {
            let folder = export.make_folder(&path)?;
            let drawn = match export.medium {
                Medium::Picture => folder.join(path.file_name().unwrap_or_default()),
                Medium::Movie => path.clone(),
            };
            runner.start(async move |observer| {
                let outcome = export.write(&drawn, device, observer).await;
                // This removes it only if it is empty.
                _ = fs::remove_dir(&folder);
                unless_stopped(outcome, &name)
            })
        };
        self.running.push((path, task));
        Ok(())
    }

    /// Stops them all. They leave no file.
    pub fn stop(&self) {
        self.running.iter().for_each(|(_, task)| task.stop());
    }

    /// Says how far the oldest export has come.
    pub fn progress(&self) -> Option<String> {
        let (path, task) = self.running.first()?;
        let Progress { stage, done, total, .. } =
            task.progress().unwrap_or(Progress::planning(0, 1));
        let stage = match stage {
            Stage::Planning => "planning ",
            Stage::Drawing => "",
            Stage::Encoding => "encoding ",
        };
        let percent = 100 * u128::from(done) / u128::from(total.max(1));
        Some(format!("{}: {stage}{percent}%", path.display()))
    }

    /// Says what became of an export that has just ended.
    pub fn collect(&mut self) -> Option<Result<String>> {
        let outcome = self.running.iter_mut().find_map(|(_, task)| task.take());
        self.running.retain(|(_, task)| task.is_pending());
        Some(outcome?.map(|Exported { message, download }| {
            self.downloads.extend(download);
            message
        }))
    }

    /// Waits for them all, and stops them if it is told to meanwhile.
    pub fn finish(&mut self, should_stop: fn() -> bool) -> Result<()> {
        let mut outcome = Ok(());
        while !self.running.is_empty() {
            if should_stop() {
                self.stop();
            }
            if let Some(ended) = self.running[0].1.wait(STOP_INTERVAL) {
                self.running.remove(0);
                outcome = outcome.and(ended.map(drop));
            }
        }
        outcome
    }
}
