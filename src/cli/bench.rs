//! `frond bench`

use std::time::Instant;

use clap::Args;
use frond::{Backend, Device, Job, Scene};
use serde_json::json;

use super::bench_check::check;
use super::device_arguments::DeviceArguments;
use super::failure::{Failure, Outcome, say};
use super::monitor::Monitor;
use super::numbers::with_prefix;

/// A name, a preset, and the keys that change it.
type Standard = (&'static str, &'static str, &'static [(&'static str, &'static str)]);

/// Each stands for one kernel, or one way of running it.
const STANDARDS: [Standard; 9] = [
    ("fern", "fern", &[]),
    ("fern, by address", "fern", &[("color.depth", "2")]),
    ("koch, zoomed 1e8 times", "koch", &[("view.center", "['1/3', 0]"), ("view.zoom", "1e8")]),
    ("mavares-4a", "mavares-4a", &[]),
    ("mandelbrot", "mandelbrot", &[("mandelbrot.iterations", "1000")]),
    ("zoom-minibrot", "zoom-minibrot", &[]),
    ("zoom-star", "zoom-star", &[]),
    ("hilbert, order 10", "hilbert", &[("lsystem.order", "10")]),
    ("flame-julian", "flame-julian", &[]),
];

/// An orbit's first try. Each later one has at most ten times the samples.
const FIRST_SAMPLES: f64 = 1e6;

#[derive(Args)]
pub struct Bench {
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

/// Planning, drawing and painting one picture in memory.
struct Timing {
    seconds: f64,
    /// The part of those in which a GPU ran shaders, if it can tell.
    device_seconds: Option<f64>,
    work: f64,
    /// Whether the work is counted in samples, and not in pixels.
    has_samples: bool,
}

impl Bench {
    pub fn run(self) -> Outcome {
        let load = |(_, preset, settings): Standard| {
            Scene::preset(preset)?
                .with_all(settings.iter().copied())?
                .with("render.size", &self.size)
        };
        let scenes = STANDARDS.map(load).into_iter().collect::<frond::Result<Vec<Scene>>>()?;
        let (device, [width, height]) = (self.device.open()?, scenes[0].size());
        if self.check {
            if device.backend() == Backend::Cpu {
                let message = "--check compares a GPU with the CPU, and none was chosen\nhelp: --backend gpu takes any that `frond devices` lists";
                return Err(Failure::Usage(message.to_owned()));
            }
            return check(STANDARDS.iter().map(|(name, ..)| *name).zip(scenes), &device, self.json);
        }
        if !self.json {
            let has_clock = device.timed(|| Ok(()))?.1.is_some();
            say(format_args!(
                "{width}x{height} on {}\n\n{:24}{:>16}{:>9}{:>20}{}",
                device.name(),
                "Scene",
                "Work",
                "Seconds",
                "Rate",
                if has_clock { "  On the GPU  Idle" } else { "" }
            ))?;
        }
        let mut rows = Vec::new();
        for ((name, ..), scene) in STANDARDS.into_iter().zip(scenes) {
            let Timing { seconds, device_seconds, work, has_samples } =
                self.measure(&scene, &device)?;
            let idle = device_seconds.map(|busy| (1.0 - busy / seconds).max(0.0));
            let unit = if has_samples { "samples" } else { "pixels" };
            rows.push(json!({ "scene": name, "seconds": seconds, "work": work, "unit": unit, "rate": work / seconds, "device_seconds": device_seconds, "idle": idle }));
            if !self.json {
                let [work, rate] = [work, work / seconds].map(with_prefix);
                let clock = device_seconds
                    .zip(idle)
                    .map(|(busy, idle)| format!("{busy:12.3}{:5.0}%", 100.0 * idle));
                let (pace, clock) = (format!("{unit}/s"), clock.unwrap_or_default());
                say(format!("{name:24}{work:>8} {unit:7}{seconds:9.3}{rate:>10} {pace:9}{clock}")
                    .trim_end())?;
            }
        }
        if self.json {
            say(json!({ "device": device.name(), "size": [width, height], "scenes": rows }))
        } else {
            Ok(())
        }
    }

    fn measure(&self, scene: &Scene, device: &Device) -> Result<Timing, Failure> {
        let with_samples = |samples: f64| scene.with("render.samples", &format!("{samples:.0}"));
        let mut monitor = Monitor::new();
        let mut time = |scene: &Scene| -> frond::Result<Timing> {
            let ((report, seconds), device_seconds) = device.timed(|| {
                let began = Instant::now();
                let job = Job::observed(scene, device, &mut |progress| monitor.observe(progress))?;
                let (_, report) =
                    job.observed_picture(&mut |progress| monitor.observe(progress))?;
                Ok((report, began.elapsed().as_secs_f64()))
            })?;
            let pixels = scene.size().map(f64::from).iter().product();
            let work = report.samples.map_or(pixels, |samples| samples as f64);
            Ok(Timing { seconds, device_seconds, work, has_samples: report.samples.is_some() })
        };
        // The first run compiles the shaders.
        time(&with_samples(FIRST_SAMPLES)?.with("render.size", "64")?)?;
        let mut timing = time(&with_samples(FIRST_SAMPLES)?)?;
        while timing.has_samples && timing.seconds < self.seconds {
            timing = time(&with_samples(
                timing.work * (1.3 * self.seconds / timing.seconds).clamp(1.5, 10.0),
            )?)?;
        }
        Ok(timing)
    }
}
