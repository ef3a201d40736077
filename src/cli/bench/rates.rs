//! Timing scenes. A GPU is shown beside its own ceilings, and beside the CPU.

use std::time::Instant;

use frond::device::Ceilings;
use frond::{Backend, Device, Job, Scene};
use serde::Serialize;
use serde_json::json;

use super::cases::Case;
use crate::cli::console::with_prefix;
use crate::cli::failure::{Outcome, say};
use crate::cli::monitor::Monitor;

/// An orbit's first try. Each later one has at most ten times the samples.
const FIRST_SAMPLES: f64 = 1e6;

/// Planning, drawing and painting one picture in memory.
#[derive(Serialize)]
struct Timing {
    seconds: f64,
    work: f64,
    /// The rate counts `samples` or `pixels`.
    unit: &'static str,
    rate: f64,
    /// The samples that were in view.
    hits: Option<u64>,
    /// The seconds in which a GPU ran shaders, and the share of the time in which it did not.
    device_seconds: Option<f64>,
    idle: Option<f64>,
}

#[derive(Serialize)]
struct Row {
    scene: &'static str,
    #[serde(flatten)]
    timing: Timing,
    /// The rate of atomic additions, as a share of the GPU's ceiling.
    of_ceiling: Option<f64>,
    cpu_rate: Option<f64>,
}

/// Times each case on `device`. An orbit is given enough samples to last `seconds`.
pub fn print(cases: &[Case], device: &Device, seconds: f64, as_json: bool) -> Outcome {
    let [width, height] = cases[0].scene.size();
    let ceilings = device.ceilings()?;
    let cpu = ceilings.map(|_| Device::new(Backend::Cpu)).transpose()?;
    if !as_json {
        say(format_args!("{width}x{height} on {}", device.name()))?;
        say(heading(ceilings.zip(cpu.as_ref())))?;
    }
    let mut rows = Vec::new();
    for case in cases {
        let timing = measure(&case.scene, device, seconds)?;
        let on_cpu = cpu.as_ref().map(|cpu| measure(&case.scene, cpu, seconds)).transpose()?;
        let adds = timing.hits.unwrap_or(0) as f64 * f64::from(case.adds_per_hit);
        let of_ceiling = match ceilings {
            Some(ceilings) if adds > 0.0 => Some(adds / timing.seconds / ceilings.atomic_adds),
            _ => None,
        };
        let row =
            Row { scene: case.name, timing, of_ceiling, cpu_rate: on_cpu.map(|cpu| cpu.rate) };
        if !as_json {
            say(row.line())?;
        }
        rows.push(row);
    }
    if as_json {
        let ceilings = ceilings.map(
            |own| json!({ "atomic_adds": own.atomic_adds, "multiply_adds": own.multiply_adds }),
        );
        say(
            json!({ "device": device.name(), "size": [width, height], "ceilings": ceilings, "scenes": rows }),
        )?;
    }
    Ok(())
}

fn heading(beside: Option<(Ceilings, &Device)>) -> String {
    let columns = format!("{:24}{:>16}{:>9}{:>20}", "Scene", "Work", "Seconds", "Rate");
    let Some((ceilings, cpu)) = beside else { return format!("\n{columns}") };
    format!(
        "Its ceilings: {} scattered atomic adds/s, and {} multiply-adds/s\nBeside it: {}\n\n{columns}{:>6}{:>9}{:>12}",
        with_prefix(ceilings.atomic_adds),
        with_prefix(ceilings.multiply_adds),
        cpu.name(),
        "Idle",
        "Ceiling",
        "Times CPU",
    )
}

impl Row {
    fn line(&self) -> String {
        let Timing { seconds, work, unit, rate, idle, .. } = self.timing;
        let percent = |share: Option<f64>| {
            share.map(|share| format!("{:.0}%", 100.0 * share)).unwrap_or_default()
        };
        let line = format!(
            "{:24}{:>8} {unit:7}{seconds:9.3}{:>10} {:9}{:>6}{:>9}{:>12}",
            self.scene,
            with_prefix(work),
            with_prefix(rate),
            format!("{unit}/s"),
            percent(idle),
            percent(self.of_ceiling),
            self.cpu_rate.map(|cpu| with_prefix(rate / cpu)).unwrap_or_default(),
        );
        line.trim_end().to_owned()
    }
}

fn measure(scene: &Scene, device: &Device, seconds: f64) -> frond::Result<Timing> {
    let with_samples = |samples: f64| scene.with("render.samples", &format!("{samples:.0}"));
    let first = with_samples(FIRST_SAMPLES)?;
    // The first run compiles the shaders, some of which depend on the picture's size.
    time(&first, device)?;
    let mut timing = time(&first, device)?;
    while timing.hits.is_some() && timing.seconds < seconds {
        let growth = (1.3 * seconds / timing.seconds).clamp(1.5, 10.0);
        timing = time(&with_samples(timing.work * growth)?, device)?;
    }
    Ok(timing)
}

fn time(scene: &Scene, device: &Device) -> frond::Result<Timing> {
    let mut monitor = Monitor::new();
    let ((report, seconds), device_seconds) = device.timed(|| {
        let began = Instant::now();
        let job = Job::observed(scene, device, &mut |progress| monitor.observe(progress))?;
        let (_, report) = job.observed_picture(&mut |progress| monitor.observe(progress))?;
        Ok((report, began.elapsed().as_secs_f64()))
    })?;
    let (work, unit) = match report.samples {
        Some(samples) => (samples as f64, "samples"),
        None => (scene.size().map(f64::from).iter().product(), "pixels"),
    };
    let idle = device_seconds.map(|busy| (1.0 - busy / seconds).max(0.0));
    Ok(Timing {
        seconds,
        work,
        unit,
        rate: work / seconds,
        hits: report.hits,
        device_seconds,
        idle,
    })
}
