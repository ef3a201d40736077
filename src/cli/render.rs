//! `frond render`

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use clap::Args;
use frond::{Device, FrameLock, Movie, Part, Scene, Task};

use super::choices::ChoiceArguments;
use super::device_arguments::DeviceArguments;
use super::failure::{Failure, Outcome};
use super::frame_sharing::share_frames;
use super::monitor::Monitor;
use super::order::{Order, OrderArguments};
use super::scene_arguments::SceneArguments;
use super::summary::Summary;

/// The share of the progress that is set aside for encoding a movie.
const ENCODING: f64 = 0.05;

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    order: OrderArguments,

    #[command(flatten)]
    scene: SceneArguments,

    #[command(flatten)]
    choices: ChoiceArguments,

    /// Draw only the Kth of N equal shares of the picture, as an .npz for `frond merge`
    #[arg(long, value_name = "K/N")]
    part: Option<Part>,

    /// The folder that `frond scan` filled, which spares a part scanning the orbit before it
    #[arg(long, value_name = "FOLDER")]
    scan: Option<PathBuf>,

    /// Skip finished outputs, and go on from a checkpoint or an .npz output
    #[arg(long)]
    resume: bool,

    /// Print one JSON object about the render
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Render {
    pub fn run(self) -> Outcome {
        let mut summary = Summary::begin();
        let mut scene = self.order.timed(self.choices.apply(self.scene.load()?, &self.scene)?)?;
        let order = self.order.order(&scene, &self.scene.scene, self.part)?;
        if self.scan.is_some() && order.frames.len() > 1 {
            return Err(Failure::Usage(
                "a scan serves one picture\nhelp: leave out --scan, or name one frame with --frames"
                    .to_owned(),
            ));
        }
        let locks = order.pictures.iter().map(|picture| FrameLock::for_picture(picture));
        let _locks = locks.collect::<frond::Result<Vec<Option<FrameLock>>>>()?;
        let (mut monitor, mut devices) = (Monitor::with_lines(), self.device.open_all()?);
        summary.warn(devices.iter().flat_map(Device::warnings).cloned(), None, &monitor);
        if scene.frames().is_some() {
            scene = resolved(&scene, &mut devices, &mut monitor, &mut summary)?;
            monitor.rebase();
        }
        let mut movies = order.movies_of(&scene)?;
        movies.retain(|movie| !(self.resume && movie.is_done()));
        for movie in &movies {
            movie.prepare()?;
            summary.warn(movie.warning(), None, &monitor);
        }
        self.draw(&scene, &order, &movies, &mut devices, &mut monitor, &mut summary)?;
        monitor.enter(1.0 - ENCODING..1.0, None);
        for movie in &movies {
            movie.encode(&mut |progress| monitor.observe(progress))?;
        }
        monitor.finish();

        summary.has_written |= !movies.is_empty();
        let files = order.frames.iter().flat_map(|frame| order.files(*frame, &[]));
        summary.files = files.chain(order.movies.iter().cloned()).collect();
        summary.names = if order.frames.len() > 1 {
            [order.pictures, order.movies].concat()
        } else {
            summary.files.clone()
        };
        (summary.frames, summary.part) = (order.frames.len(), self.part);
        summary.tell(&scene, &devices, self.json)
    }

    fn draw(
        &self,
        scene: &Scene,
        order: &Order,
        movies: &[Movie],
        devices: &mut Vec<Device>,
        monitor: &mut Monitor,
        summary: &mut Summary,
    ) -> Outcome {
        let (count, all) =
            (order.frames.len(), if movies.is_empty() { 1.0 } else { 1.0 - ENCODING });
        let task_of = |frame: u32, monitor: &Monitor| {
            self.task(scene, frame, order.files(frame, movies), monitor)
        };
        if devices.len() > 1 && count >= devices.len() {
            monitor.enter(0.0..all, None);
            return share_frames(&order.frames, &task_of, devices, monitor, summary);
        }
        let each = all / count as f64;
        for (index, frame) in order.frames.iter().enumerate() {
            let Some(task) = task_of(*frame, monitor)? else {
                summary.skipped += 1;
                continue;
            };
            let frame = (count > 1).then_some(*frame);
            let label = frame.map(|frame| format!("Frame {frame}"));
            monitor.enter(each * index as f64..each * (index + 1) as f64, label);
            monitor.check()?;
            // Both callbacks print, and neither runs during the other.
            let shared = Mutex::new(&mut *monitor);
            let lend = || shared.lock().unwrap_or_else(PoisonError::into_inner);
            let warn = &mut |warning| summary.warn([warning], frame, &lend());
            let report = task.run_on(devices, warn, &mut |progress| lend().observe(progress))?;
            if report.is_skipped {
                monitor.skip();
            }
            summary.add(report, frame, monitor);
        }
        Ok(())
    }

    /// `None` for a frame that no file needs.
    fn task(
        &self,
        scene: &Scene,
        frame: u32,
        files: Vec<PathBuf>,
        monitor: &Monitor,
    ) -> frond::Result<Option<Task>> {
        if files.is_empty() {
            return Ok(None);
        }
        let mut task = Task::new(scene.at_frame(frame)?, files);
        (task.part, task.resumes) = (self.part.unwrap_or(Part::WHOLE), self.resume);
        (task.checkpoint_interval, task.source) =
            (self.order.checkpoint.0, Some(self.scene.scene.clone()));
        task.scan.clone_from(&self.scan);
        if !self.resume && task.checkpoint().is_file() {
            monitor.remark(format_args!(
                "note: starting afresh; the command that left {} goes on from it with --resume",
                task.checkpoint().display()
            ));
        }
        Ok(Some(task))
    }
}

/// Resolves an animation on the first of `devices` that does not fail.
fn resolved(
    scene: &Scene,
    devices: &mut Vec<Device>,
    monitor: &mut Monitor,
    summary: &mut Summary,
) -> frond::Result<Scene> {
    loop {
        match scene.resolved(&devices[0], &mut |progress| monitor.observe(progress)) {
            Ok(scene) => return Ok(scene),
            Err(error) => summary.warn(devices.remove(0).hand_over(error, devices)?, None, monitor),
        }
    }
}
