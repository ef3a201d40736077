//! `frond bench --check`: whether a GPU draws what the CPU does.

use frond::{Backend, Device, Field, Job, Scene};
use serde_json::{Value, json};

use super::cases::Case;
use crate::cli::failure::{Failure, Outcome, say};
use crate::cli::monitor::Monitor;

const SMALL: [(&str, &str); 2] = [("render.size", "256x144"), ("render.samples", "4e6")];

/// Hits are compared in squares of this many cells, which evens out the noise of a flame's two
/// orbits.
const BLOCK: usize = 16;

/// What rounding may account for: a share of the Field, and levels of the picture.
const MAX_UNLIKE: f64 = 0.02;
const MAX_LEVELS: u8 = 3;

/// Draws each scene on `gpu` and on the CPU, and prints a report. It fails if any two differ.
pub fn print(cases: &[Case], gpu: &Device, as_json: bool) -> Outcome {
    let cpu = Device::new(Backend::Cpu)?;
    let mut monitor = Monitor::new();
    let version = env!("CARGO_PKG_VERSION");
    let system = [std::env::consts::OS, std::env::consts::ARCH];
    let system = system.join(" ");
    let driver = gpu.driver().unwrap_or_default();
    let mut lines = vec![
        format!("frond {version} on {system}\n{}: {driver}\n{}\n", gpu.name(), cpu.name()),
        format!("{:26}{:>14}{:>16}", "Scene", "Field unlike", "Levels unlike"),
    ];
    let mut rows = Vec::new();
    for Case { name, scene, .. } in cases {
        let (row, line) = match compare(&scene.with_all(SMALL)?, gpu, &cpu, &mut monitor) {
            Ok((unlike, levels)) => {
                let agrees = unlike <= MAX_UNLIKE && levels <= MAX_LEVELS;
                let verdict = if agrees { "ok" } else { "DIFFERS" };
                (
                    json!({ "scene": name, "agrees": agrees, "unlike": unlike, "levels": levels }),
                    format!("{name:26}{:13.3}%{levels:16}  {verdict}", 100.0 * unlike),
                )
            }
            Err(error) if error.kind() == frond::ErrorKind::Device => (
                json!({ "scene": name, "agrees": false, "error": error.message() }),
                format!("{name:26}FAILED: {}", error.message()),
            ),
            Err(error) => return Err(error.into()),
        };
        rows.push(row);
        lines.push(line);
    }
    let faults = rows.iter().filter(|row| row["agrees"] == Value::Bool(false)).count();
    if as_json {
        say(
            json!({ "version": version, "system": system, "device": gpu.name(), "driver": driver, "scenes": rows }),
        )?;
    } else {
        say(lines.join("\n"))?;
    }
    match faults {
        0 => Ok(()),
        _ => Err(Failure::Disagreement(format!(
            "{} did not draw {faults} of the scenes as the CPU does\nhelp: paste this report into a bug, and use --backend cpu meanwhile",
            gpu.name()
        ))),
    }
}

/// Returns how unlike the two Fields are, and how unlike the GPU's picture is to the CPU's of the
/// same Field.
fn compare(
    scene: &Scene,
    gpu: &Device,
    cpu: &Device,
    monitor: &mut Monitor,
) -> frond::Result<(f64, u8)> {
    let on_gpu = Job::observed(scene, gpu, &mut |progress| monitor.observe(progress))?;
    let on_cpu = Job::new(on_gpu.scene(), cpu)?;
    let mut renderer = on_gpu.renderer()?;
    renderer.run_to_end(&mut |progress| monitor.observe(progress))?;
    let field = renderer.field()?;
    let picture = renderer.picture()?;
    let truth = on_cpu.develop(&field)?;
    let levels = picture.pixels().as_flattened().iter().zip(truth.pixels().as_flattened());
    let levels = levels.map(|(a, b)| a.abs_diff(*b)).max().unwrap_or(0);
    Ok((unlike(&field, &on_cpu.field()?), levels))
}

/// Returns 0 for equal Fields, and up to 1 for those with nothing in common.
fn unlike(a: &Field, b: &Field) -> f64 {
    if let (Some(a), Some(b)) = (a.escapes(), b.escapes()) {
        // A chaotic cell's count hangs on rounding. Those are the ones that differ much from the
        // next cell's.
        let is_calm = |cell: &usize| {
            (b[cell - 1] - b[cell + 1]).abs() <= 2 && (b[*cell] - b[cell + 1]).abs() <= 2
        };
        let calm = Vec::from_iter((1..b.len() - 1).filter(is_calm));
        return calm.iter().filter(|cell| a[**cell] != b[**cell]).count() as f64
            / calm.len().max(1) as f64;
    }
    let [a, b] = [a, b].map(|field| {
        let hits = field.hits().map(|hits| hits.iter().map(|count| *count as f32).collect());
        let (cells, width): (Vec<f32>, usize) =
            (hits.or(field.coverage()).unwrap_or_default(), field.width() as usize);
        let mut blocks = vec![0.0; cells.len()];
        for (cell, amount) in cells.into_iter().enumerate() {
            blocks[cell / width / BLOCK * width + cell % width / BLOCK] += f64::from(amount);
        }
        blocks
    });
    let apart: f64 = a.iter().zip(&b).map(|(a, b)| (a - b).abs()).sum();
    apart / a.iter().chain(&b).sum::<f64>().max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slightly_wrong_field_of_any_kind_is_noticed() {
        let cpu = Device::new(Backend::Cpu).unwrap();
        for preset in ["fern", "mandelbrot", "dragon"] {
            let scene = Scene::preset(preset).unwrap().with_all(SMALL).unwrap();
            let right = Job::new(&scene, &cpu).unwrap();
            let wrong = Job::new(&right.scene().with("view.rotate", "8").unwrap(), &cpu).unwrap();
            let [right, wrong] = [right, wrong].map(|job| job.field().unwrap());
            assert!(
                unlike(&right, &right) == 0.0 && unlike(&wrong, &right) > MAX_UNLIKE,
                "{preset}"
            );
        }
    }
}
