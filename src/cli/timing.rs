//! `--duration` and `--fps`, which also make a dive of a still.

use clap::Args;
use frond::Scene;

use super::cache::planning_device;
use super::failure::Failure;
use super::monitor::Monitor;

const DEFAULT_FPS: f64 = 30.0;

#[derive(Args)]
pub struct TimingArguments {
    /// A movie's length. A still of escape times becomes a dive to its view [default: the animation's own, or a third of a second for each halving]
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    duration: Option<f64>,

    /// A movie's frames in a second; an animation keeps its length in seconds [default: its own, or 30]
    #[arg(long, value_name = "N", value_parser = positive)]
    fps: Option<f64>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && *number <= 1e6)
        .ok_or("write a number above 0, up to 1e6")
}

impl TimingArguments {
    /// `scene` with this timing. `wants_movie` says whether an output needs an animation anyway.
    pub fn apply(&self, scene: Scene, wants_movie: bool) -> Result<Scene, Failure> {
        let is_given = self.duration.or(self.fps).is_some();
        if scene.can_dive() && (is_given || wants_movie) {
            // It prints no lines of progress, since those of the work that follows would fall below them.
            let mut monitor = Monitor::new();
            let fps = self.fps.unwrap_or(DEFAULT_FPS);
            let dive = scene.dive(self.duration, fps, &planning_device()?, &mut |progress| {
                monitor.observe(progress)
            })?;
            return Ok(dive);
        }
        match scene.frames().zip(scene.fps()) {
            _ if !is_given => Ok(scene),
            Some((frames, own)) => {
let seconds = self.duration.unwrap_or(f64::from(frames) / own);
let fps = self.fps.unwrap_or(own);
                let timing = [("animation.frames", (seconds * fps).round().max(1.0)), ("animation.fps", fps)];
                Ok(scene.with_all(timing.map(|(key, number)| (key, number.to_string())))?)
            }
            None => Err(Failure::Usage(
                "--duration and --fps need an animation, or a still of escape times to dive to\nhelp: add [animation] with frames = 240, and use `t` in its numbers".to_owned(),
            )),
        }
    }
}
