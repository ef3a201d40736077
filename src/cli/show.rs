//! `frond show`

use clap::Args;

use super::arguments::SceneArguments;
use super::{Outcome, say};

#[derive(Args)]
pub struct Show {
    #[command(flatten)]
    scene: SceneArguments,
}

impl Show {
    pub fn run(self) -> Outcome {
        say(self.scene.load()?.to_toml().trim_end())
    }
}
