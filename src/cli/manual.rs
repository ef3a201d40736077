//! The commands that describe frond itself: `man`, `completions` and `keys`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use clap_complete::Shell;
use frond::Scene;

use super::failure::{Failure, Outcome, say};

#[derive(Args)]
#[command(after_help = "To install them for yourself:  frond man ~/.local/share/man/man1")]
pub struct Man {
    /// Where to write the pages. It is made if it is not there
    folder: PathBuf,
}

impl Man {
    pub fn run(self, command: clap::Command) -> Outcome {
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(command, &self.folder))
            .map_err(|error| Failure::Unwritable(self.folder, error))
    }
}

#[derive(Args)]
#[command(after_help = "For bash, add to ~/.bashrc:  source <(frond completions bash)")]
pub struct Completions {
    /// The shell to write for
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command: clap::Command) -> Outcome {
        // Into memory, because the generator panics if a write fails.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "frond", &mut script);
        Ok(std::io::stdout().write_all(&script)?)
    }
}

pub fn print_keys() -> Outcome {
    say(Scene::reference().trim_end())
}
