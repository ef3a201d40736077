//! `frond render`

use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;
use frond::farm::Part;
use frond::{Device, Event, Stage};

use super::device_arguments::DeviceArguments;
use super::failure::Outcome;
use super::monitor::Monitor;
use super::output_arguments::OutputArguments;
use super::scene_arguments::{ChoiceArguments, SceneArguments};
use super::summary::Summary;

/// The share of the progress that is set aside for encoding a movie.
const ENCODING: f64 = 0.05;

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    output: OutputArguments,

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
        let summary = Summary::begin();
        let scene = self.output.timed(self.choices.apply(self.scene.load()?, &self.scene)?)?;
        let targets = self.output.targets(&scene, &self.scene.scene, self.part)?;
        let mut render = frond::Render::to_targets(scene, targets);
        render.resumes = self.resume;
        render.checkpoint_interval = self.output.checkpoint.0;
        render.source = Some(self.scene.scene.clone());
        render.scan = self.scan;

        let mut display = Display {
            monitor: Monitor::with_lines(),
            summary,
            drawing_share: if render.targets.movies.is_empty() { 1.0 } else { 1.0 - ENCODING },
            frames_finished: None,
            is_encoding: false,
        };
        let mut devices = self.device.open_all(&render.scene)?;
        for warning in devices.iter().flat_map(Device::warnings) {
            display.summary.warn(warning, None, &display.monitor);
        }
        render.run(&mut devices, &mut |event| display.show(event))?;
        let Display { monitor, mut summary, .. } = display;
        monitor.finish();

        let targets = render.targets;
        let files = targets.frames.iter().flat_map(|frame| targets.files(*frame, &[]));
        summary.files = files.chain(targets.movies.iter().cloned()).collect();
        summary.names = if targets.frames.len() > 1 {
            [targets.pictures, targets.movies].concat()
        } else {
            summary.files.clone()
        };
        summary.frames = targets.frames.len();
        summary.part = self.part;
        summary.print(&render.scene, &devices, self.json)
    }
}

/// Shows a render's events, and gathers them for its summary.
struct Display {
    monitor: Monitor,
    summary: Summary,
    /// The share of the progress that the frames take.
    drawing_share: f64,
    /// As of the last report on the frames, if there has been one.
    frames_finished: Option<usize>,
    is_encoding: bool,
}

impl Display {
    fn show(&mut self, event: Event<'_>) -> ControlFlow<()> {
        let monitor = &mut self.monitor;
        match event {
            Event::Progress(progress) => {
                if progress.stage == Stage::Encoding && !self.is_encoding {
                    self.is_encoding = true;
                    monitor.enter(self.drawing_share..1.0, None);
                }
                return monitor.observe(progress);
            }
            Event::Frame { frame, finished, count, progress } => {
                if self.frames_finished.is_none() {
                    monitor.rebase();
                }
                if self.frames_finished.replace(finished) != Some(finished) {
                    let each = self.drawing_share / count as f64;
                    let span = each * finished as f64..each * (finished + 1) as f64;
                    monitor.enter(span, (count > 1).then(|| format!("Frame {frame}")));
                }
                return monitor.observe(progress);
            }
            Event::FrameDone(report) => {
                if report.is_skipped {
                    monitor.skip();
                }
                self.summary.add(report);
                if monitor.check().is_err() {
                    return ControlFlow::Break(());
                }
            }
            Event::FrameUnneeded => self.summary.skipped += 1,
            Event::MovieDone(_) => self.summary.has_written = true,
            Event::CheckpointIgnored(path) => monitor.remark(format_args!(
                "note: starting afresh; the command that left {} goes on from it with --resume",
                path.display()
            )),
            Event::Warning { warning, frame } => self.summary.warn(warning, frame, monitor),
            _ => {}
        }
        ControlFlow::Continue(())
    }
}
