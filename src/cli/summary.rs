//! What `render` and `merge` say when they are done.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Instant;

use frond::farm::Part;
use frond::{Backend, Device, Extent, Report, Scene};
use serde_json::{Value, json};

use super::console::{remark, with_prefix};
use super::failure::{Outcome, say};
use super::monitor::Monitor;

pub struct Summary {
    began: Instant,
    /// Every file that was written.
    pub files: Vec<PathBuf>,
    /// The same, with a sequence of frames as its pattern.
    pub names: Vec<PathBuf>,
    pub frames: usize,
    pub skipped: usize,
    pub has_written: bool,
    pub part: Option<Part>,
    /// Samples and hits are summed over the frames.
    total: Report,
    warnings: Vec<String>,
    /// Whether two frames have shown different parts of the plane.
    has_moved: bool,
}

impl Summary {
    pub fn begin() -> Self {
        Self {
            began: Instant::now(),
            files: Vec::new(),
            names: Vec::new(),
            frames: 1,
            skipped: 0,
            has_written: false,
            part: None,
            total: Report::default(),
            warnings: Vec::new(),
            has_moved: false,
        }
    }

    /// Takes in one picture's figures.
    pub fn add(&mut self, report: &Report) {
        let total = &mut self.total;
        let sum = |all: Option<u64>, more: Option<u64>| {
            more.map(|more| all.unwrap_or(0).saturating_add(more)).or(all)
        };
        total.samples = sum(total.samples, report.samples);
        total.hits = sum(total.hits, report.hits);
        total.iteration_limit = total.iteration_limit.max(report.iteration_limit);
        total.resumed += if report.is_skipped { 0.0 } else { report.resumed };
        self.has_moved |= total.extent.is_some() && total.extent != report.extent;
        total.extent.clone_from(&report.extent);
        self.skipped += usize::from(report.is_skipped);
        self.has_written |= !report.is_skipped;
    }

    pub fn warn(&mut self, warning: &impl Display, frame: Option<u32>, monitor: &Monitor) {
        let place = frame.map(|frame| format!("in frame {frame}, ")).unwrap_or_default();
        monitor.remark(format_args!("warning: {place}{warning}"));
        self.warnings.push(warning.to_string());
    }

    pub fn print(&self, scene: &Scene, devices: &[Device], is_json: bool) -> Outcome {
        let device = devices.iter().map(Device::name).collect::<Vec<String>>().join(" and ");
        let is_gpu = devices.iter().any(|device| device.backend() == Backend::Gpu);
        let texts = |paths: &[PathBuf]| {
            paths.iter().map(|path| path.display().to_string()).collect::<Vec<String>>()
        };
        let [width, height] = scene.size();
        let seconds = self.began.elapsed().as_secs_f64();
        let resumed = (self.total.resumed + self.skipped as f64) / self.frames as f64;
        if is_json {
            let extent = self.total.extent.as_ref().filter(|_| !self.has_moved);
            let of_scene = scene.warnings().iter().map(|warning| &warning.message);
            return say(json!({
                "backend": if is_gpu { "gpu" } else { "cpu" },
                "device": device,
                "seconds": seconds,
                "outputs": texts(&self.files),
                "size": [width, height],
                "dpi": scene.dpi(),
                "extent": extent.and_then(|extent| extent.edges),
                "view": extent.map(view_as_json),
                "samples": self.total.samples,
                "hits": self.total.hits,
                "iterations": self.total.iteration_limit,
                "warnings": Vec::from_iter(of_scene.chain(&self.warnings)),
                "frames": self.frames,
                "skipped": self.skipped,
                "resumed": resumed,
            }));
        }
        let names = texts(&self.names).join(", ");
        if self.has_written {
            let work = self.work(resumed);
            remark(format_args!(
                "Wrote {names}: {width}x{height}{work}, in {seconds:.2} s on {device}"
            ));
        } else {
            remark(format_args!("Already finished: {names}"));
        }
        Ok(())
    }

    fn work(&self, resumed: f64) -> String {
        let mut work = self.part.map(|part| format!(", part {part}")).unwrap_or_default();
        if self.frames > 1 {
            work += &format!(", {} frames", self.frames);
        }
        if let Some(limit) = self.total.iteration_limit {
            work += &format!(", up to {limit} iterations");
        }
        if let (Some(samples), Some(hits)) = (self.total.samples, self.total.hits) {
            work += &format!(", {} samples", with_prefix(samples as f64));
            if hits < samples {
                work += &format!(" ({} outside the view)", with_prefix((samples - hits) as f64));
            }
        }
        if resumed > 0.0 {
            work += &format!(", {:.0}% drawn before", (100.0 * resumed).floor());
        }
        work
    }
}

fn view_as_json(extent: &Extent) -> Value {
    json!({
        "center": extent.center,
        "width": extent.width,
        "height": extent.height,
        "rotate": extent.rotate,
        "mirror": extent.is_mirrored,
        "corners": extent.corners,
    })
}
