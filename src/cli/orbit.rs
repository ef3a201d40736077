//! `frond orbit`

use std::path::PathBuf;

use clap::Args;

use super::arguments::SceneArguments;
use super::monitor::Monitor;
use super::{Outcome, remark};

#[derive(Args)]
pub struct Orbit {
    #[command(flatten)]
    scene: SceneArguments,

    /// Write a .csv, or an .npy of map, x and y, instead of printing CSV
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Play these maps, numbered from 1, instead of random ones
    #[arg(long, value_name = "2,1,3", value_delimiter = ',', value_parser = choice, conflicts_with = "samples")]
    choices: Vec<usize>,
}

fn choice(text: &str) -> Result<usize, &'static str> {
    text.trim().parse().map_err(|_| "write the maps' numbers with commas between, as in 2,1,3")
}

impl Orbit {
    pub fn run(self) -> Outcome {
        let scene = self.scene.load()?;
        let mut orbit = if self.choices.is_empty() {
            frond::Orbit::new(&scene)?
        } else {
            frond::Orbit::with_choices(&scene, &self.choices)?
        };
        match &self.output {
            Some(path) => {
                let mut monitor = Monitor::new();
                orbit.save(path, &mut |progress| monitor.observe(progress))?;
            }
            None => orbit.write_csv(std::io::stdout().lock())?,
        }
        if let Some(step) = orbit.overflow() {
            remark(format_args!(
                "warning: the orbit leaves the range of f64 at step {step}, and ends there"
            ));
        }
        Ok(())
    }
}
