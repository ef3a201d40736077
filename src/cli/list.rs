//! `frond list`

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;
use frond::Scene;

use super::{Outcome, say};

#[derive(Args)]
pub struct List {
    /// List what this file holds instead
    file: Option<PathBuf>,
}

impl List {
    pub fn run(self) -> Outcome {
        let scenes = match self.file {
            Some(file) => vec![Scene::open(file)?],
            None => Scene::presets().map(Scene::preset).collect::<frond::Result<_>>()?,
        };
        let one_line = |text: &str| text.replace(char::is_control, " ");
        let width = scenes.iter().map(|scene| scene.name().chars().count()).max().unwrap_or(0);
        scenes.iter().try_for_each(|scene| {
            let (name, title) =
                (one_line(scene.name()), one_line(scene.title().unwrap_or_default()));
            if std::io::stdout().is_terminal() {
                say(format_args!("{name:width$}  {title}"))
            } else {
                say(format_args!("{name}\t{title}"))
            }
        })
    }
}
