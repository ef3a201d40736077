//! `frond bench`

mod cases;
mod check;
mod rates;

use clap::Args;
use frond::Backend;

use super::device_arguments::DeviceArguments;
use super::failure::{Failure, Outcome};

#[derive(Args)]
pub struct Bench {
    /// Take only the scenes whose names begin with one of these
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// The size of every picture
    #[arg(long, value_name = "WxH", default_value = "1920x1080")]
    size: String,

    /// An orbit gets more samples until it takes this long
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    seconds: f64,

    /// Compare a GPU's results with the CPU's, in place of timing it
    #[arg(long, conflicts_with_all = ["size", "seconds"])]
    check: bool,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArguments,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds: &f64| (0.0..=3600.0).contains(seconds))
        .ok_or("write a number from 0 to 3600")
}

impl Bench {
    pub fn run(self) -> Outcome {
        let cases = self.chosen()?;
        let device = self.device.open()?;
        if !self.check {
            return rates::print(&cases, &device, self.seconds, self.json);
        }
        if device.backend() == Backend::Cpu {
            let message = "--check compares a GPU with the CPU, and none was chosen\nhelp: --backend gpu takes any that `frond devices` lists";
            return Err(Failure::Usage(message.to_owned()));
        }
        check::print(&cases, &device, self.json)
    }

    fn chosen(&self) -> Result<Vec<cases::Case>, Failure> {
        let mut cases = if self.check { cases::checked()? } else { cases::timed()? };
        for name in &self.names {
            if !cases.iter().any(|case| case.name.starts_with(name)) {
                let known = Vec::from_iter(cases.iter().map(|case| case.name)).join("; ");
                let message =
                    format!("no scene's name begins with `{name}`\nhelp: they are {known}");
                return Err(Failure::Usage(message));
            }
        }
        if !self.names.is_empty() {
            cases.retain(|case| self.names.iter().any(|name| case.name.starts_with(name)));
        }
        for case in &mut cases {
            case.scene = case.scene.with("render.size", &self.size)?;
        }
        Ok(cases)
    }
}
