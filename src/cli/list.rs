//! `frond list`

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;
use frond::Scene;

use super::console::printable;
use super::failure::{Outcome, say};
use super::scene_arguments::open;

#[derive(Args)]
pub struct List {
    /// List this file's entries instead
    file: Option<PathBuf>,
}

impl List {
    pub fn run(self) -> Outcome {
        let titled = |name: &str, scene: frond::Result<Scene>| {
            let title = scene.map_or_else(
                |error| format!("cannot be drawn: {}", error.message()),
                |scene| scene.title().unwrap_or_default().to_owned(),
            );
            [name, &title].map(printable)
        };
        let lines: Vec<[String; 2]> = match self.file {
            Some(file) => {
                open(&file)?.checked()?.entries().map(|(name, scene)| titled(name, scene)).collect()
            }
            None => Scene::presets().map(|name| titled(name, Scene::preset(name))).collect(),
        };
        let width = lines.iter().map(|[name, _]| name.chars().count()).max().unwrap_or(0).min(40);
        lines.iter().try_for_each(|[name, title]| {
            if std::io::stdout().is_terminal() {
                say(format_args!("{name:width$}  {title}"))
            } else {
                say(format_args!("{name}\t{title}"))
            }
        })
    }
}
