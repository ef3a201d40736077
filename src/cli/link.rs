//! `frond link`

use clap::Args;

use super::failure::{Outcome, say};
use super::scene_arguments::SceneArguments;

#[derive(Args)]
pub struct Link {
    #[command(flatten)]
    scene: SceneArguments,

    #[command(flatten)]
    page: PageArguments,
}

#[derive(Args)]
pub struct PageArguments {
    /// The address of frond's web page, which links begin with [default: FROND_PAGE, or else http://127.0.0.1:8000/]
    #[arg(long, value_name = "URL")]
    base: Option<String>,
}

impl PageArguments {
    pub fn base(&self) -> String {
        let named = || std::env::var("FROND_PAGE").ok().filter(|page| !page.is_empty());
        self.base.clone().or_else(named).unwrap_or_else(|| frond::LOCAL_PAGE.to_owned())
    }
}

impl Link {
    pub fn run(self) -> Outcome {
        say(self.scene.load()?.link(&self.page.base())?)
    }
}
