//! The table of rates. A GPU is shown beside its own ceilings, and beside the CPU.

use frond::device::Ceilings;
use frond::{Backend, Device, Job};
use serde::Serialize;
use serde_json::{Value, json};

use super::cases::{Case, Kernel};
use super::timing::{Effort, Timing};
use crate::cli::console::with_prefix;
use crate::cli::failure::{Failure, say};

/// A job of at least `MIN_SECONDS` should reach this share of the ceiling that binds it, and leave
/// the GPU idle for no more than that share of its time.
const MIN_OF_CEILING: f64 = 0.8;
const MAX_IDLE: f64 = 0.1;
const MIN_SECONDS: f64 = 1.0;

#[derive(Serialize)]
struct Row {
    scene: &'static str,
    #[serde(flatten)]
    timing: Timing,
    /// The ceiling that binds it, and the share of that which it reaches.
    ceiling: Option<&'static str>,
    of_ceiling: Option<f64>,
    cpu_rate: Option<f64>,
    /// The aims that it misses: `ceiling`, `busy` or both.
    misses: Vec<&'static str>,
}

/// Times each case on `device`, and returns the report. Unless that is wanted `as_json`, each row is
/// printed as it comes.
pub fn report(
    cases: &[Case],
    device: &Device,
    effort: Effort,
    as_json: bool,
) -> Result<Value, Failure> {
    let print = |line: String| if as_json { Ok(()) } else { say(line) };
    let [width, height] = cases[0].scene.size();
    let ceilings = device.ceilings()?;
    let cpu = ceilings.map(|_| Device::new(Backend::Cpu)).transpose()?;
    let others = if effort.fits_size { ", or as many pixels as the work says," } else { "" };
    print(format!("{width}x{height}{others} on {}", device.name()))?;
    print(heading(ceilings.zip(cpu.as_ref())))?;
    let mut rows = Vec::new();
    for case in cases {
        let timing = Timing::of(case, device, effort)?;
        let mut row = Row::new(case.name, timing);
        if let Some((ceilings, cpu)) = ceilings.zip(cpu.as_ref()) {
            row.cpu_rate = Some(Timing::of(case, cpu, effort)?.rate);
            (row.ceiling, row.of_ceiling) = of_ceiling(case, &row.timing, ceilings, cpu)?.unzip();
            row.judge();
        }
        print(row.line())?;
        rows.push(row);
    }
    if ceilings.is_some() {
        print(verdict(&rows))?;
    }
    let ceilings = ceilings
        .map(|own| json!({ "atomic_adds": own.atomic_adds, "multiply_adds": own.multiply_adds }));
    Ok(
        json!({ "device": device.name(), "size": [width, height], "ceilings": ceilings, "scenes": rows }),
    )
}

/// Returns the name of the ceiling that binds a case, and the share of it that a `timing` reached.
fn of_ceiling(
    case: &Case,
    timing: &Timing,
    ceilings: Ceilings,
    cpu: &Device,
) -> frond::Result<Option<(&'static str, f64)>> {
    Ok(match case.kernel {
        Kernel::Atomics(per_hit) => {
            let adds = timing.hits.unwrap_or(0) as f64 * f64::from(per_hit);
            Some(("atomic_adds", adds / timing.seconds / ceilings.atomic_adds))
        }
        Kernel::Arithmetic(per_step) => {
            let field = Job::new(&case.small()?, cpu)?.field()?;
            let counts = field.escapes().unwrap_or_default();
            let steps: f64 = counts.iter().map(|count| f64::from(*count.max(&0))).sum();
            let per_pixel = steps / counts.len() as f64 * f64::from(per_step);
            Some(("multiply_adds", timing.rate * per_pixel / ceilings.multiply_adds))
        }
        Kernel::Other | Kernel::Resolve => None,
    })
}

fn heading(beside: Option<(Ceilings, &Device)>) -> String {
    let columns = format!("{:24}{:>16}{:>9}{:>20}", "Scene", "Work", "Seconds", "Rate");
    let Some((ceilings, cpu)) = beside else { return format!("\n{columns}") };
    format!(
        "Its ceilings: {} scattered atomic adds/s, and {} multiply-adds/s\nBeside it: {}\n\n{columns}{:>6}{:>9}{:>12}  Misses",
        with_prefix(ceilings.atomic_adds),
        with_prefix(ceilings.multiply_adds),
        cpu.name(),
        "Idle",
        "Ceiling",
        "Times CPU",
    )
}

fn verdict(rows: &[Row]) -> String {
    let judged = rows.iter().filter(|row| row.timing.seconds >= MIN_SECONDS).count();
    let count = |aim: &str| rows.iter().filter(|row| row.misses.contains(&aim)).count();
    format!(
        "\nOf the {judged} rows that took a second or more, {} reach less than {:.0}% of the ceiling that binds them, and {} keep the GPU less than {:.0}% busy.",
        count("ceiling"),
        100.0 * MIN_OF_CEILING,
        count("busy"),
        100.0 * (1.0 - MAX_IDLE),
    )
}

impl Row {
    fn new(scene: &'static str, timing: Timing) -> Self {
        Self { scene, timing, ceiling: None, of_ceiling: None, cpu_rate: None, misses: Vec::new() }
    }

    /// A shorter job is mostly its start and its end, and is held to no aim.
    fn judge(&mut self) {
        if self.timing.seconds < MIN_SECONDS {
            return;
        }
        if self.of_ceiling.is_some_and(|share| share < MIN_OF_CEILING) {
            self.misses.push("ceiling");
        }
        if self.timing.idle.is_some_and(|share| share > MAX_IDLE) {
            self.misses.push("busy");
        }
    }

    fn line(&self) -> String {
        let Timing { seconds, work, unit, rate, idle, .. } = self.timing;
        let percent = |share: Option<f64>| {
            share.map(|share| format!("{:.0}%", 100.0 * share)).unwrap_or_default()
        };
        let line = format!(
            "{:24}{:>8} {unit:7}{seconds:9.3}{:>10} {:9}{:>6}{:>9}{:>12}  {}",
            self.scene,
            with_prefix(work),
            with_prefix(rate),
            format!("{unit}/s"),
            percent(idle),
            percent(self.of_ceiling),
            self.cpu_rate.map(|cpu| with_prefix(rate / cpu)).unwrap_or_default(),
            self.misses.join(", "),
        );
        line.trim_end().to_owned()
    }
}
