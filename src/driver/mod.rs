//! Rendering a scene to its files: a still, some frames, or a movie.
//!
//! The command, the window's export and Python all make movies through [`Render`], so they resume,
//! fail over and warn alike.

pub mod events;
mod frames;
pub mod targets;

use std::path::PathBuf;
use std::time::Duration;

use crate::device::Device;
use crate::device::failover::with_failover;
use crate::document::scene::Scene;
use crate::error::{Error, ErrorKind, Result};
use crate::farm::frame_lock::FrameLock;
use crate::farm::movie::Movie;
use crate::farm::task::{DEFAULT_CHECKPOINT_INTERVAL, Task};
use crate::warning::Warning;
use events::{Event, Events, Listener};
use frames::FrameLoop;
use targets::Targets;

/// Draws a scene's frames into pictures and movies.
///
/// ```no_run
/// use frond::{Backend, Device, Render, Scene};
///
/// let mut render = Render::new(Scene::preset("fern-wind")?, ["wind.mp4", "wind-####.png"])?;
/// render.resumes = true;
/// let mut devices = vec![Device::new(Backend::Auto)?];
/// for warning in render.run(&mut devices, &mut |_| std::ops::ControlFlow::Continue(()))? {
///     eprintln!("warning: {warning}");
/// }
/// # Ok::<(), frond::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Render {
    /// What to draw.
    pub scene: Scene,
    /// The frames, and their files.
    pub targets: Targets,
    /// Whether to leave finished outputs alone, and to go on from checkpoints and `.npz` outputs.
    pub resumes: bool,
    /// The time between checkpoints, a minute by default. With `None`, not even a stop saves one.
    pub checkpoint_interval: Option<Duration>,
    /// Whether a movie's finished frames stay after a stop or a failure, as they do by default, so
    /// that the render can resume.
    pub keeps_frames: bool,
    /// The file that the scene came from. If it is saved state, its counts are used.
    pub source: Option<PathBuf>,
    /// The folder of a finished [`FarmScan`](crate::farm::FarmScan) of a single picture.
    pub scan: Option<PathBuf>,
}

impl Render {
    /// Draws `scene` afresh into `outputs`, which are read as by [`Targets::new`].
    pub fn new(
        scene: Scene,
        outputs: impl IntoIterator<Item = impl Into<PathBuf>>,
    ) -> Result<Self> {
        let targets = Targets::new(&scene, outputs, None, None)?;
        Ok(Self::to_targets(scene, targets))
    }

    /// Draws `scene` afresh, for a choice of frames or for one part.
    pub fn to_targets(scene: Scene, targets: Targets) -> Self {
        Self {
            scene,
            targets,
            resumes: false,
            checkpoint_interval: Some(DEFAULT_CHECKPOINT_INTERVAL),
            keeps_frames: true,
            source: None,
            scan: None,
        }
    }

    /// Draws and writes everything, shared among `devices`, and returns the warnings.
    ///
    /// When a device fails, the work goes on with whatever [takes over](Device::with_fallback).
    /// `devices` is left with those that finished.
    pub fn run(
        &self,
        devices: &mut Vec<Device>,
        listener: &mut Listener<'_>,
    ) -> Result<Vec<Warning>> {
        if self.scan.is_some() && self.targets.frames.len() > 1 {
            return Err(Error::input("a scan serves one picture")
                .help("leave out --scan, or name one frame with --frames"));
        }
        let events = Events::new(listener);
        let locks = self.targets.pictures.iter().map(|picture| FrameLock::for_picture(picture));
        let _locks = locks.collect::<Result<Vec<Option<FrameLock>>>>()?;
        let scene = self.resolved_scene(devices, &events)?;
        let mut movies = self.targets.movies_of(&scene)?;
        movies.retain(|movie| !(self.resumes && movie.is_done()));
        // A missing ffmpeg is found before anything is drawn.
        for movie in &movies {
            movie.prepare()?;
            if let Some(message) = movie.warning() {
                events.warn_of_fallback(message, None);
            }
        }
        let task_of = |frame: u32| self.task(&scene, frame, &movies, &events);
        let frames = FrameLoop { frames: &self.targets.frames, task_of: &task_of, events: &events };
        frames.run(devices).inspect_err(|_| self.discard_frames(&movies))?;
        for movie in &movies {
            let encoded = movie.encode(&mut |progress| events.ask(Event::Progress(progress)));
            // Frames that ffmpeg failed on are whole, and its error says where they are kept.
            if encoded.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
                self.discard_frames(&movies);
            }
            encoded?;
            events.send(Event::MovieDone(movie.path()));
        }
        Ok(events.into_warnings())
    }

    /// An animation's automatic values are measured over all its frames, so that they do not
    /// flicker.
    fn resolved_scene(&self, devices: &mut Vec<Device>, events: &Events<'_, '_>) -> Result<Scene> {
        let mut observer = |progress| events.ask(Event::Progress(progress));
        let mut warn = |message| events.warn_of_fallback(message, None);
        with_failover(devices, &mut warn, |set| match self.scene.frames() {
            Some(_) => self.scene.resolved(&set.devices[0], &mut observer),
            None => Ok(self.scene.clone()),
        })
    }

    /// Returns `None` for a frame that no file needs.
    fn task(
        &self,
        scene: &Scene,
        frame: u32,
        movies: &[Movie],
        events: &Events<'_, '_>,
    ) -> Result<Option<Task>> {
        let files = self.targets.files(frame, movies);
        if files.is_empty() {
            events.send(Event::FrameUnneeded);
            return Ok(None);
        }
        let task = Task {
            part: self.targets.part,
            resumes: self.resumes,
            checkpoint_interval: self.checkpoint_interval,
            source: self.source.clone(),
            scan: self.scan.clone(),
            ..Task::new(scene.at_frame(frame)?, files)
        };
        if !self.resumes && task.checkpoint().is_file() {
            events.send(Event::CheckpointIgnored(&task.checkpoint()));
        }
        Ok(Some(task))
    }

    fn discard_frames(&self, movies: &[Movie]) {
        if !self.keeps_frames {
            movies.iter().for_each(Movie::remove_frames);
        }
    }
}
