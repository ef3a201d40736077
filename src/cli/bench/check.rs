//! The first half of `frond bench --check`: whether a GPU draws what the CPU does.

use frond::{Backend, Device, Field, Job, Picture, Scene};
use serde_json::{Value, json};

use super::cases::Case;
use crate::cli::failure::{Failure, say};
use crate::cli::monitor::Monitor;

/// Hits and whole pictures are compared in squares of this many pixels, which evens out the noise of
/// a flame's two orbits.
const BLOCK: usize = 16;

/// What rounding may account for: a share of the Field, levels of the pictures of one Field, and
/// levels of the pictures that each device draws alone.
const MAX_UNLIKE: f64 = 0.02;
const MAX_LEVELS: u8 = 3;
const MAX_DRIFT: f64 = 2.0;

pub struct Comparison {
    pub report: Value,
    /// The scenes that differ, or that the GPU failed at.
    pub faults: usize,
    pub has_failed: bool,
}

/// How far a GPU is from the CPU on one scene.
struct Differences {
    unlike: f64,
    levels: u8,
    drift: f64,
}

/// Draws each scene on `gpu` and on the CPU. Unless the report is wanted `as_json`, each row is
/// printed as it comes.
pub fn compare_all(cases: &[Case], gpu: &Device, as_json: bool) -> Result<Comparison, Failure> {
    let print = |line: String| if as_json { Ok(()) } else { say(line) };
    let cpu = Device::new(Backend::Cpu)?;
    let version = env!("CARGO_PKG_VERSION");
    let system = [std::env::consts::OS, std::env::consts::ARCH].join(" ");
    let driver = gpu.driver().unwrap_or_default();
    print(format!("frond {version} on {system}\n{}: {driver}\n{}\n", gpu.name(), cpu.name()))?;
    print(format!(
        "{:26}{:>14}{:>16}{:>16}",
        "Scene", "Field unlike", "Levels unlike", "Whole picture"
    ))?;
    let mut rows = Vec::new();
    let mut has_failed = false;
    for case in cases {
        let name = case.name;
        match compare(&case.small()?, gpu, &cpu) {
            Ok(Differences { unlike, levels, drift }) => {
                let agrees = unlike <= MAX_UNLIKE && levels <= MAX_LEVELS && drift <= MAX_DRIFT;
                let verdict = if agrees { "ok" } else { "DIFFERS" };
                let percent = 100.0 * unlike;
                print(format!("{name:26}{percent:13.3}%{levels:16}{drift:16.2}  {verdict}"))?;
                rows.push(
                    json!({ "scene": name, "agrees": agrees, "unlike": unlike, "levels": levels, "drift": drift }),
                );
            }
            Err(error) if error.kind() == frond::ErrorKind::Device => {
                has_failed = true;
                print(format!("{name:26}FAILED: {}", error.message()))?;
                rows.push(json!({ "scene": name, "agrees": false, "error": error.message() }));
            }
            Err(error) => return Err(error.into()),
        }
    }
    let faults = rows.iter().filter(|row| row["agrees"] == Value::Bool(false)).count();
    let report = json!({ "version": version, "system": system, "device": gpu.name(), "driver": driver, "scenes": rows });
    Ok(Comparison { report, faults, has_failed })
}

fn compare(scene: &Scene, gpu: &Device, cpu: &Device) -> frond::Result<Differences> {
    let mut monitor = Monitor::new();
    let on_gpu = Job::observed(scene, gpu, &mut |progress| monitor.observe(progress))?;
    // The CPU plans for itself, since a scan and a dive's strips are a GPU's work too.
    let on_cpu = Job::observed(scene, cpu, &mut |progress| monitor.observe(progress))?;
    let mut draw = |job: &Job| -> frond::Result<(Field, Picture)> {
        let mut renderer = job.renderer()?;
        renderer.run_to_end(&mut |progress| monitor.observe(progress))?;
        Ok((renderer.field()?, renderer.picture()?))
    };
    let (field, picture) = draw(&on_gpu)?;
    let (true_field, true_picture) = draw(&on_cpu)?;
    let repainted = on_cpu.develop(&field)?;
    let levels = picture.pixels().as_flattened().iter().zip(repainted.pixels().as_flattened());
    Ok(Differences {
        unlike: unlike(&field, &true_field),
        levels: levels.map(|(a, b)| a.abs_diff(*b)).max().unwrap_or(0),
        drift: drift(&picture, &true_picture),
    })
}

/// Returns by how many levels two pictures' blocks differ in their mean colours, in the root mean
/// square.
fn drift(a: &Picture, b: &Picture) -> f64 {
    let width = a.width() as usize;
    let across = width.div_ceil(BLOCK);
    let mut sums = vec![[0.0; 4]; across * (a.height() as usize).div_ceil(BLOCK)];
    for (index, (a, b)) in a.pixels().iter().zip(b.pixels()).enumerate() {
        let block = &mut sums[index / width / BLOCK * across + index % width / BLOCK];
        for channel in 0..4 {
            block[channel] += f64::from(a[channel]) - f64::from(b[channel]);
        }
    }
    let means = sums.as_flattened().iter().map(|sum| sum / (BLOCK * BLOCK) as f64);
    (means.map(|mean| mean * mean).sum::<f64>() / (4 * sums.len()) as f64).sqrt()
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
    let apart = a.iter().zip(&b).fold(0.0, |sum: f64, (a, b)| sum + (a - b).abs());
    apart / a.iter().chain(&b).sum::<f64>().max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::bench::cases::SMALL;

    #[test]
    fn a_slightly_wrong_field_or_picture_of_any_kind_is_noticed() {
        let cpu = Device::new(Backend::Cpu).unwrap();
        for preset in ["fern", "mandelbrot", "dragon"] {
            let scene = Scene::preset(preset).unwrap().with_all(SMALL).unwrap();
            let right = Job::new(&scene, &cpu).unwrap();
            let wrong = Job::new(&right.scene().with("view.rotate", "8").unwrap(), &cpu).unwrap();
            let pictures = [&right, &wrong].map(|job| job.picture().unwrap());
            assert!(drift(&pictures[0], &pictures[1]) > MAX_DRIFT, "{preset}");
            let [right, wrong] = [right, wrong].map(|job| job.field().unwrap());
            assert!(
                unlike(&right, &right) == 0.0 && unlike(&wrong, &right) > MAX_UNLIKE,
                "{preset}"
            );
        }
    }
}
