//! `frond man`

use std::path::PathBuf;

use clap::Args;

use super::failure::{Failure, Outcome};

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
