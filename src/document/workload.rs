//! Leaving a small job to the CPU, which is done with it before a GPU would have opened.
//!
//! The choice goes by the scenes alone. A clock, the number of threads or the load would make one
//! command give different pictures, since two devices round differently.

use super::scene::Scene;
use crate::device::adapters::is_adapter_named;
use crate::device::{Backend, DeviceOptions};
use crate::platform;

/// A job is small under so many seconds of one core. Four cores do that in the half second that it
/// takes to list the adapters, open one and compile its shaders.
const SMALL_JOB_SECONDS: f64 = 2.0;

/// Colouring and filtering one cell takes a core about this long.
const CELL_SECONDS: f64 = 2e-8;

impl DeviceOptions {
    /// Returns the options for a job that draws these `scenes`. [`Backend::Auto`] becomes
    /// [`Backend::Cpu`] if the job is too small to be worth opening a GPU, unless an adapter is
    /// chosen. No driver is loaded.
    ///
    /// A frame of an animation counts as the whole animation, so that all its frames are drawn
    /// alike.
    pub fn for_scenes<'a>(&self, scenes: impl IntoIterator<Item = &'a Scene>) -> Self {
        let mut options = self.clone();
        if self.backend != Backend::Auto || self.adapter.is_some() || is_adapter_named() {
            return options;
        }
        let limit = platform::variable("FROND_SMALL_JOB").and_then(|text| text.parse().ok());
        let seconds: Option<f64> = scenes.into_iter().map(job_seconds).sum();
        if seconds.is_some_and(|seconds| seconds < limit.unwrap_or(SMALL_JOB_SECONDS)) {
            options.backend = Backend::Cpu;
        }
        options
    }
}

/// Estimates one core's time for all the frames, by the slowest of the first, the middle and the
/// last.
fn job_seconds(scene: &Scene) -> Option<f64> {
    let Some(frames) = scene.frames() else { return picture_seconds(scene) };
    let mut slowest: f64 = 0.0;
    for frame in [1, frames.div_ceil(2), frames] {
        slowest = slowest.max(picture_seconds(&scene.at_frame(frame).ok()?)?);
    }
    Some(slowest * f64::from(frames))
}

fn picture_seconds(scene: &Scene) -> Option<f64> {
    // The default smoothing is left out, so that it cannot move the counts to another device.
    let cells: f64 = scene.settings.sampling.asked_cells().map(f64::from).iter().product();
    Some(scene.figure.cpu_seconds(&scene.settings)? + cells * CELL_SECONDS)
}
