//! `frond render`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use frond::{Backend, Job, Outputs, Scene};
use serde_json::json;

use super::arguments::{DeviceArguments, SceneArguments};
use super::failure::Failure;
use super::monitor::Monitor;
use super::numbers::with_prefix;
use super::{Outcome, remark, say};

#[derive(Args)]
pub struct Render {
    /// A .png, an .exr, an .npy of raw counts or an .svg of lines; repeat it for several [default: NAME.png]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,

    #[command(flatten)]
    scene: SceneArguments,

    /// Print one JSON object about the render
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Render {
    pub fn run(self) -> Outcome {
        let began = Instant::now();
        let scene = self.scene.load()?;
        let paths = self.paths(&scene)?;
        let mut monitor = Monitor::new();
        let outputs = Outputs::create(&paths)?;
        let device = self.device.open()?;
        let job = Job::observed(&scene, &device, &mut |progress| monitor.observe(progress))?;
        let report = outputs.render(&job, &mut |progress| monitor.observe(progress))?;
        drop(monitor);

        report.warnings.iter().for_each(|warning| remark(format_args!("warning: {warning}")));
        let files: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
        let ([width, height], seconds) = (scene.size(), began.elapsed().as_secs_f64());
        if self.json {
            return say(json!({
                "backend": if device.backend() == Backend::Gpu { "gpu" } else { "cpu" },
                "device": device.name(),
                "seconds": seconds,
                "outputs": files,
                "size": [width, height],
                "samples": report.samples,
                "hits": report.hits,
                "iterations": report.iterations,
                "warnings": report.warnings,
            }));
        }
        let mut work = report
            .iterations
            .map(|limit| format!(", up to {limit} iterations"))
            .unwrap_or_default();
        if let (Some(samples), Some(hits)) = (report.samples, report.hits) {
            work = format!(", {} samples", with_prefix(samples as f64));
            if hits < samples {
                work += &format!(" ({} outside the view)", with_prefix((samples - hits) as f64));
            }
        }
        remark(format_args!(
            "Wrote {}: {width}x{height}{work}, in {seconds:.2} s on {}",
            files.join(", "),
            device.name()
        ));
        Ok(())
    }

    fn paths(&self, scene: &Scene) -> Result<Vec<PathBuf>, Failure> {
        if !self.output.is_empty() {
            return Ok(self.output.clone());
        }
        let usual = PathBuf::from(format!("{}.png", scene.name()));
        if usual
            .canonicalize()
            .is_ok_and(|output| self.scene.scene.canonicalize().is_ok_and(|input| input == output))
        {
            let name = usual.display();
            return Err(Failure::Usage(format!(
                "the picture would replace {name}, which is its own scene\nhelp: name the output with -o"
            )));
        }
        Ok(vec![usual])
    }
}
