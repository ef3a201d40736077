//! `frond bench`

mod cases;
mod check;
mod rates;
mod timing;

use clap::Args;
use frond::{Backend, Device};

use super::device_arguments::DeviceArguments;
use super::failure::{Failure, Outcome, say};
use cases::Case;
use timing::Effort;

const DEFAULT_SIZE: &str = "1920x1080";

#[derive(Args)]
pub struct Bench {
    /// Take only the scenes whose names begin with one of these
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// The size of every timed picture [default: 1920x1080, but with --check a picture without samples grows until it takes --seconds]
    #[arg(long, value_name = "WxH")]
    size: Option<String>,

    /// An orbit gets more samples until it takes this long
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    seconds: f64,

    /// Prove a GPU: compare every preset and colouring with the CPU's, and then time it
    #[arg(long)]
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
        let mut timed = cases::timed()?;
        let mut checked = if self.check { cases::checked()? } else { Vec::new() };
        self.check_names(&timed, &checked)?;
        for cases in [&mut timed, &mut checked] {
            let is_named = |case: &Case| self.names.iter().any(|name| case.name.starts_with(name));
            cases.retain(|case| self.names.is_empty() || is_named(case));
        }
        for case in &mut timed {
            let size = self.size.as_deref().unwrap_or(DEFAULT_SIZE);
            case.scene = case.scene.with("render.size", size)?;
        }
        let device = self.device.open()?;
        if self.check {
            return self.prove(&checked, &timed, &device);
        }
        let report = rates::report(&timed, &device, self.effort(), self.json)?;
        if self.json { say(report) } else { Ok(()) }
    }

    fn effort(&self) -> Effort {
        Effort { seconds: self.seconds, fits_size: self.check && self.size.is_none() }
    }

    /// Compares, and then times a GPU that has not failed. Only a disagreement is an error.
    fn prove(&self, checked: &[Case], timed: &[Case], gpu: &Device) -> Outcome {
        if gpu.backend() == Backend::Cpu {
            let message = "--check compares a GPU with the CPU, and none was chosen\nhelp: --backend gpu takes any that `frond devices` lists";
            return Err(Failure::Usage(message.to_owned()));
        }
        let check::Comparison { mut report, faults, has_failed } =
            check::compare_all(checked, gpu, self.json)?;
        if !has_failed && !timed.is_empty() {
            if !self.json {
                say("")?;
            }
            report["timings"] = rates::report(timed, gpu, self.effort(), self.json)?;
        }
        if self.json {
            say(report)?;
        } else if faults == 0 {
            say(format_args!("\nAll {} scenes agree with the CPU.", checked.len()))?;
        }
        match faults {
            0 => Ok(()),
            _ => Err(Failure::Disagreement(format!(
                "{} did not draw {faults} of the scenes as the CPU does\nhelp: paste this report into a bug, and use --backend cpu meanwhile",
                gpu.name()
            ))),
        }
    }

    fn check_names(&self, timed: &[Case], checked: &[Case]) -> Outcome {
        let mut known = Vec::from_iter(timed.iter().map(|case| case.name));
        let is_new = |name: &&str| timed.iter().all(|case| case.name != *name);
        known.extend(checked.iter().map(|case| case.name).filter(is_new));
        for name in &self.names {
            if !known.iter().any(|known| known.starts_with(name)) {
                let known = known.join("; ");
                let message =
                    format!("no scene's name begins with `{name}`\nhelp: they are {known}");
                return Err(Failure::Usage(message));
            }
        }
        Ok(())
    }
}
