//! `frond find`

use clap::Args;
use frond::analysis::Minibrot;
use serde_json::json;

use super::device_arguments::planning_device;
use super::failure::{Outcome, say};
use super::monitor::Monitor;
use super::scene_arguments::SceneArguments;

#[derive(Args)]
pub struct Find {
    #[command(flatten)]
    scene: SceneArguments,

    /// Print one JSON object, with the period, the nucleus, the size and the scene
    #[arg(long)]
    json: bool,
}

impl Find {
    pub fn run(self) -> Outcome {
        let scene = self.scene.load()?;
        let mut monitor = Monitor::for_planning(1.0);
        let found =
            Minibrot::find(&scene, &planning_device()?, &mut |progress| monitor.observe(progress))?;
        monitor.finish_if_shown();
        let scene = found.scene.to_toml();
        if self.json {
            return say(
                json!({ "period": found.period, "nucleus": found.nucleus, "size": found.size, "scene": scene }),
            );
        }
        say(scene.trim_end())
    }
}
