//! `frond orbit`

use std::io::{IsTerminal, stdout};
use std::path::PathBuf;

use clap::Args;
use frond::analysis::{Fate, Sequence};
use serde_json::json;

use super::console::{plain, remark, warn};
use super::failure::{Outcome, say};
use super::monitor::Monitor;
use super::output_arguments::spare_inputs;
use super::scene_arguments::{ChoiceArguments, SceneArguments};

/// The points that a terminal gets, unless more are asked for.
const SCREENFUL: u64 = 20;

#[derive(Args)]
pub struct Orbit {
    #[command(flatten)]
    scene: SceneArguments,

    /// Write a .csv, or an .npy of map, x and y, instead of printing CSV
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    choices: ChoiceArguments,

    /// In a Mandelbrot or Julia scene, follow this point and tell its fate; --samples is then how many points to print
    #[arg(long, value_name = "X+Yi", allow_hyphen_values = true, conflicts_with_all = ["output", "choices"])]
    at: Option<String>,

    /// With --at, print one JSON object
    #[arg(long, requires = "at")]
    json: bool,
}

impl Orbit {
    pub fn run(self) -> Outcome {
        let scene = self.scene.load()?;
        if let Some(point) = &self.at {
            return print_sequence(&Sequence::new(&scene, point)?, self.json);
        }
        let scene = self.choices.apply(scene, &self.scene)?;
        let mut orbit = frond::analysis::Orbit::new(&scene)?;
        let is_counted = self.choices.are_given() || self.scene.is_counted();
        let steps = orbit.steps();
        let is_cut =
            self.output.is_none() && !is_counted && steps > SCREENFUL && stdout().is_terminal();
        if is_cut {
            orbit = frond::analysis::Orbit::new(
                &scene.with("render.samples", &SCREENFUL.to_string())?,
            )?;
        }
        match &self.output {
            Some(path) => {
                spare_inputs(path, &scene, &self.scene.scene)?;
                let mut monitor = Monitor::new();
                orbit.save(path, &mut |progress| monitor.observe(progress))?;
            }
            None => orbit.write_csv(stdout().lock())?,
        }
        if let Some(step) = orbit.overflow() {
            warn(format_args!("the orbit leaves the range of f64 at step {step}, and ends there"));
        } else if is_cut {
            remark(format_args!(
                "note: these are the first {SCREENFUL} of {steps} points; --samples N prints more, and a pipe or -o FILE takes them all"
            ));
        }
        Ok(())
    }
}

fn print_sequence(sequence: &Sequence, as_json: bool) -> Outcome {
    let (mut object, words) = match sequence.fate {
        Fate::Escapes { count } => (
            json!({ "fate": "escapes", "escape_count": count }),
            format!("escapes at step {count}"),
        ),
        Fate::Repeats { period: 1 } => {
            (json!({ "fate": "fixed-point", "period": 1 }), "goes to a fixed point".to_owned())
        }
        Fate::Repeats { period } => (
            json!({ "fate": "cycle", "period": period }),
            format!("goes to a cycle of period {period}"),
        ),
        _ => (
            json!({ "fate": "undecided" }),
            format!("is undecided: it neither escapes nor settles in {} steps", sequence.steps),
        ),
    };
    if as_json {
        object["points"] = json!(sequence.points);
        return say(object);
    }
    for (step, [re, im]) in sequence.points.iter().enumerate() {
        say(format_args!(
            "z{step} = {} {} {}i",
            plain(*re),
            if *im < 0.0 { '-' } else { '+' },
            plain(im.abs())
        ))?;
    }
    say(format_args!("The sequence {words}."))
}
