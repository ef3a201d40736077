//! `--choices`, which `render` and `orbit` share.

use std::path::Path;

use clap::Args;
use frond::Scene;

use super::console::warn;
use super::failure::Failure;
use super::scene_arguments::SceneArguments;

#[derive(Args)]
pub struct ChoiceArguments {
    /// Play these maps, numbered from 1, instead of random ones: a list, a file of numbers, FASTA or FASTQ (also as .gz), or - for standard input
    #[arg(long, value_name = "2,1,3|FILE")]
    choices: Vec<String>,
}

impl ChoiceArguments {
    pub fn are_given(&self) -> bool {
        !self.choices.is_empty()
    }

    /// `scene`, as `arguments` loaded it, with any choices. All are played, unless those count them.
    pub fn apply(&self, scene: Scene, arguments: &SceneArguments) -> Result<Scene, Failure> {
        if !self.are_given() {
            return Ok(scene);
        }
        let samples = scene.value("render.samples").filter(|_| arguments.is_counted());
        let chosen = match self.choices.join(",").as_str() {
            "-" if arguments.scene == Path::new("-") => {
                let message = "the scene and the choices cannot both come from standard input";
                return Err(Failure::Usage(message.to_owned()));
            }
            "-" => scene.with_choices_from("standard input", std::io::stdin())?,
            choices => scene.with_choices(choices)?,
        };
        // The scene's own warnings were shown when it was loaded.
        chosen
            .warnings()
            .iter()
            .filter(|warning| !scene.warnings().contains(warning))
            .for_each(warn);
        let Some(samples) = samples else { return Ok(chosen) };
        Ok(chosen.with("render.samples", &samples)?)
    }
}
