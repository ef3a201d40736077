//! `frond sheet`, and the lists and ranges that its `--vary` takes.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use frond::Scene;

use super::console::{remark, warn};
use super::device_arguments::DeviceArguments;
use super::failure::{Failure, Outcome};
use super::monitor::Monitor;
use super::output_arguments::spare_inputs;
use super::scene_arguments::SceneArguments;

#[derive(Args)]
pub struct Sheet {
    /// The .png, .jpg, .webp or .tif to write [default: NAME-sheet.png]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Lay out stages 0 to N, or those depths of a line figure
    #[arg(long, value_name = "N", required_unless_present = "vary", conflicts_with = "vary")]
    stages: Option<u32>,

    /// Lay out these values of one key, as in samples=1e3,1e4,1e5 or seed=1..6 or game.ratio=0.4..0.6:0.05
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Option<String>,

    /// Pictures in a row [default: about as many as there are rows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    columns: Option<u32>,

    #[command(flatten)]
    scene: SceneArguments,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Sheet {
    pub fn run(self) -> Outcome {
        let began = Instant::now();
        let scene = self.scene.load_sized("480")?;
        let vary = self.vary.unwrap_or_else(|| format!("stage=0..{}", self.stages.unwrap_or(0)));
        let usage = || {
            Failure::Usage("--vary takes KEY=VALUES, as in samples=1e3,1e4 or seed=1..6".to_owned())
        };
        let (name, list) = vary.split_once('=').ok_or_else(usage)?;
        let path = self.output.unwrap_or_else(|| format!("{}-sheet.png", scene.name()).into());
        let mut sheet = frond::Sheet::default();
        let mut panels = Vec::new();
        for value in values(list).map_err(Failure::Usage)? {
            let caption = if name == "stage" {
                format!("stage {value}")
            } else {
                format!("{} = {value}", name.rsplit('.').next().unwrap_or(name))
            };
            let panel = scene.with(&key(name, &scene), &value)?;
            spare_inputs(&path, &panel, &self.scene.scene)?;
            for warning in panel.warnings().iter().filter(|it| !scene.warnings().contains(it)) {
                warn(format_args!("{caption}: {warning}"));
            }
            sheet.add(&caption, panel.clone());
            panels.push(panel);
        }
        let mut monitor = Monitor::new();
        let mut device = self.device.open_for(&panels)?;
        let mut failures = Vec::new();
        let warnings = device.with_fallback(&mut |failure| failures.push(failure), |device| {
            sheet.save(&path, self.columns, device, &mut |progress| monitor.observe(progress))
        })?;
        drop(monitor);
        failures.iter().for_each(warn);
        warnings.iter().for_each(warn);
        let [width, height] = sheet.size(self.columns)?;
        let seconds = began.elapsed().as_secs_f64();
        let path = path.display();
        let device = device.name();
        remark(format_args!("Wrote {path}: {width}x{height}, in {seconds:.2} s on {device}"));
        Ok(())
    }
}

/// Returns a key's full name. A key may go without its table where that is plain.
fn key(name: &str, scene: &Scene) -> String {
    match name {
        "stage" => scene.depth_key().unwrap_or("stages.count").to_owned(),
        "samples" | "seed" | "supersample" => format!("render.{name}"),
        "zoom" => "view.zoom".to_owned(),
        "palette" => "color.palette".to_owned(),
        _ if name.contains('.') => name.to_owned(),
        _ => format!("{}.{name}", scene.kind()),
    }
}

/// Ranges are cut off here, which is past what a sheet holds.
const LONGEST_RANGE: usize = 1000;

/// Splits at the commas outside brackets, and writes out ranges.
fn values(list: &str) -> Result<Vec<String>, String> {
    let mut open = 0;
    let items = list.split(|letter: char| {
        open += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        letter == ',' && open == 0
    });
    Ok(items.map(|item| expand(item.trim())).collect::<Result<Vec<_>, _>>()?.concat())
}

/// Expands `FIRST..LAST` or `FIRST..LAST:STEP`. Anything else, such as a path, stands for itself.
fn expand(item: &str) -> Result<Vec<String>, String> {
    let (ends, step) = item.split_once(':').map_or((item, None), |(ends, step)| (ends, Some(step)));
    let numbers = ends.split_once("..").and_then(|(a, b)| Decimal::parse(a).zip(Decimal::parse(b)));
    let Some((first, last)) = numbers else { return Ok(vec![item.to_owned()]) };
    let fault = |what: &str| {
        format!("the range {item} {what}\nhelp: write FIRST..LAST:STEP, as in 0.4..0.6:0.05")
    };
    let step = match step {
        Some(step) => Decimal::parse(step)
            .filter(|step| step.digits != 0)
            .ok_or_else(|| fault("needs a step that is a number, and not 0"))?,
        None if ends.contains(['e', 'E']) => return Err(fault("needs a step")),
        None => Decimal { digits: 1, exponent: first.exponent.min(last.exponent) },
    };
    let exponent = first.exponent.min(last.exponent).min(step.exponent);
    let [Some(first), Some(last), Some(step)] = [first, last, step].map(|own| own.at(exponent))
    else {
        return Err(fault("has more than 36 digits"));
    };
    if step < 0 && first < last {
        return Err(fault("rises, and its step is negative"));
    }
    let step = if first <= last { step.abs() } else { -step.abs() };
    let steps = (0..=(last - first) / step).take(LONGEST_RANGE);
    Ok(steps.map(|count| Decimal { digits: first + count * step, exponent }.text()).collect())
}

/// `digits` times 10^`exponent`. Sums of these are exact, as those of floats are not.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let places = i32::try_from(fraction.len()).ok()?;
        Some(Self {
            digits: format!("{whole}{fraction}").parse().ok()?,
            exponent: exponent.parse::<i32>().ok()?.checked_sub(places)?,
        })
    }

    /// Returns its digits for a lower `exponent`, if they leave room for sums.
    fn at(self, exponent: i32) -> Option<i128> {
        let digits = self.digits.checked_mul(10i128.checked_pow(self.exponent.abs_diff(exponent))?);
        digits.filter(|digits| digits.unsigned_abs() < 10u128.pow(36))
    }

    fn text(self) -> String {
        let sign = if self.digits < 0 { "-" } else { "" };
        let digits = self.digits.abs();
        match self.exponent {
            0 => format!("{sign}{digits}"),
            exponent @ -36..0 => {
                let places = exponent.unsigned_abs() as usize;
                let padded = format!("{digits:00$}", places + 1);
                let (whole, fraction) = padded.split_at(padded.len() - places);
                format!("{sign}{whole}.{fraction}")
            }
            exponent => format!("{sign}{digits}e{exponent}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_have_exact_values() {
        for (list, expected) in [
            ("0.4..0.6:0.05", "0.40 0.45 0.50 0.55 0.60"),
            ("0.1..0.3", "0.1 0.2 0.3"),
            ("-0.1..0.15:.1", "-0.10 0.00 0.10"),
            ("1.9999996..2.0000004:4e-7", "1.9999996 2.0000000 2.0000004"),
            ("1..10:4, -1..1", "1 5 9 -1 0 1"),
            ("3..1,1..0:-0.5", "3 2 1 1.0 0.5 0.0"),
            ("1e3..3e3:1e3", "1e3 2e3 3e3"),
            ("1e-400..2e-400:1e-400", "1e-400 2e-400"),
            ("../a.map,[1,2],lerp(1,2,t),C:a", "../a.map [1,2] lerp(1,2,t) C:a"),
        ] {
            assert_eq!(values(list).unwrap().join(" "), expected);
        }
        assert_eq!(values("0..1:1e-30").unwrap().len(), LONGEST_RANGE);
    }

    #[test]
    fn a_faulty_range_is_explained() {
        for (list, cause) in [
            ("0..1:0", "not 0"),
            ("0..1:x", "a number"),
            ("0..1:-0.1", "negative"),
            ("1e3..1e6", "needs a step"),
            ("0..1:1e-2000000000", "36 digits"),
        ] {
            assert!(values(list).unwrap_err().contains(cause), "{list}");
        }
    }
}
