//! Timing one scene on one device, with enough work to show its pace.

use std::time::Instant;

use frond::{Device, Job, Scene};
use serde::Serialize;

use super::cases::{Case, Kernel};
use crate::cli::monitor::Monitor;

/// An orbit's first try. Each later one has at most ten times the samples.
const FIRST_SAMPLES: f64 = 1e6;

/// A picture that is fitted to its time has from the first of these heights up to the second.
const HEIGHTS: [u32; 2] = [135, 8640];

/// How much work a scene is given.
#[derive(Clone, Copy)]
pub struct Effort {
    pub seconds: f64,
    /// Whether a picture without samples grows until it takes that long.
    pub fits_size: bool,
}

/// Planning, drawing and painting one picture in memory, or else painting it again and again.
#[derive(Serialize)]
pub struct Timing {
    pub seconds: f64,
    pub work: f64,
    /// The rate counts `samples` or `pixels`.
    pub unit: &'static str,
    pub rate: f64,
    /// The samples that were in view.
    pub hits: Option<u64>,
    /// The seconds in which a GPU ran shaders, and the share of the time in which it did not.
    pub device_seconds: Option<f64>,
    pub idle: Option<f64>,
}

/// What a timed run did: its work, the unit of that, and its hits.
type Done = (f64, &'static str, Option<u64>);

impl Timing {
    pub fn of(case: &Case, device: &Device, effort: Effort) -> frond::Result<Self> {
        let with_samples =
            |samples: f64| case.scene.with("render.samples", &format!("{samples:.0}"));
        let first = with_samples(FIRST_SAMPLES)?;
        if case.kernel == Kernel::Resolve {
            return Self::of_painting(&first, device, effort.seconds);
        }
        let growth = |timing: &Self| (1.3 * effort.seconds / timing.seconds).clamp(1.5, 10.0);
        let with_height =
            |height: u32| first.with("render.size", &format!("{}x{height}", height * 16 / 9));
        // The first run compiles the shaders, some of which depend on the picture's size.
        if effort.fits_size {
            let mut height = HEIGHTS[0];
            if Self::of_picture(&with_height(height)?, device)?.hits.is_none() {
                let mut timing = Self::of_picture(&with_height(height)?, device)?;
                while timing.seconds < effort.seconds && height < HEIGHTS[1] {
                    height = HEIGHTS[1].min((f64::from(height) * growth(&timing).sqrt()) as u32);
                    timing = Self::of_picture(&with_height(height)?, device)?;
                }
                return Ok(timing);
            }
        }
        Self::of_picture(&first, device)?;
        let mut timing = Self::of_picture(&first, device)?;
        while timing.hits.is_some() && timing.seconds < effort.seconds {
            timing = Self::of_picture(&with_samples(timing.work * growth(&timing))?, device)?;
        }
        Ok(timing)
    }

    fn of_picture(scene: &Scene, device: &Device) -> frond::Result<Self> {
        let mut monitor = Monitor::new();
        Self::of_work(device, || {
            let job = Job::observed(scene, device, &mut |progress| monitor.observe(progress))?;
            let (_, report) = job.observed_picture(&mut |progress| monitor.observe(progress))?;
            Ok(match report.samples {
                Some(samples) => (samples as f64, "samples", report.hits),
                None => (pixels(scene), "pixels", None),
            })
        })
    }

    /// Paints one finished Field until that has taken so many `seconds`.
    fn of_painting(scene: &Scene, device: &Device, seconds: f64) -> frond::Result<Self> {
        let mut monitor = Monitor::new();
        let mut renderer = Job::new(scene, device)?.renderer()?;
        renderer.run_to_end(&mut |progress| monitor.observe(progress))?;
        renderer.picture()?;
        Self::of_work(device, || {
            let began = Instant::now();
            let mut work = 0.0;
            while work == 0.0 || began.elapsed().as_secs_f64() < seconds {
                renderer.picture()?;
                work += pixels(scene);
            }
            Ok((work, "pixels", None))
        })
    }

    fn of_work(device: &Device, run: impl FnOnce() -> frond::Result<Done>) -> frond::Result<Self> {
        let (((work, unit, hits), seconds), device_seconds) = device.timed(|| {
            let began = Instant::now();
            Ok((run()?, began.elapsed().as_secs_f64()))
        })?;
        let idle = device_seconds.map(|busy| (1.0 - busy / seconds).max(0.0));
        Ok(Self { seconds, work, unit, rate: work / seconds, hits, device_seconds, idle })
    }
}

fn pixels(scene: &Scene) -> f64 {
    scene.size().map(f64::from).iter().product()
}
