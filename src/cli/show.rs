//! `frond show`

use clap::Args;

use super::device_arguments::planning_device;
use super::failure::{Outcome, say};
use super::monitor::Monitor;
use super::scene_arguments::{SceneArguments, TimingArguments};

#[derive(Args)]
pub struct Show {
    #[command(flatten)]
    scene: SceneArguments,

    #[command(flatten)]
    timing: TimingArguments,

    /// Write out the automatic view, exposure and limits, so that no task has to find them again
    #[arg(long)]
    resolved: bool,
}

impl Show {
    pub fn run(self) -> Outcome {
        let mut scene = self.timing.apply(self.scene.load()?, false)?;
        if self.resolved {
            // An animation is measured twice: for its view, and for its exposure.
            let share = if scene.frames().is_some() { 0.5 } else { 1.0 };
            let mut monitor = Monitor::for_planning(share);
            let device = planning_device()?;
            scene = scene.resolved(&device, &mut |progress| monitor.observe(progress))?;
            monitor.finish_if_shown();
        }
        say(scene.to_toml().trim_end())
    }
}
