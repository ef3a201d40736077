//! From a flame's keys in `[color]` to the numbers that develop its histogram.

use super::develop::curve::Curve;
use super::develop::kernels::Kernels;
use super::develop::scatter::Development;
use super::genome::Dialect;
use super::keys::look::Look;
use crate::film::grid::Grid;
use crate::film::tone::Tone;
use crate::scene::settings::Settings;

/// For a histogram of so many `samples`.
pub fn tone(
    settings: &Settings,
    look: &Look,
    dialect: Dialect,
    is_attractor: bool,
    samples: u64,
) -> Tone {
    let [_, height] = settings.sampling.cells();
    // flam3 measures density in the world's units. An attractor's units are arbitrary, so its
    // density is measured as if the picture were two units high.
    let cell = match Grid::of(settings, None) {
        Ok(grid) if !is_attractor => grid.cell,
        _ => 2.0 / f64::from(height),
    };
    let gain = if dialect == Dialect::Fractorium { 1.0 } else { 268.0 / 256.0 };
    let threshold = look.gamma_threshold.max(1e-30);
    let curve = Curve {
        background: settings.style.background.to_array(),
        brightness: (look.brightness * gain * settings.style.exposure.exp2()) as f32,
        density: (1.0 / (samples.max(1) as f64 * cell * cell)).min(1e25) as f32,
        power: (1.0 / look.gamma) as f32,
        threshold: threshold as f32,
        slope: threshold.powf(1.0 / look.gamma - 1.0).min(1e30) as f32,
        vibrancy: look.vibrancy as f32,
        highlight_power: look.highlight_power as f32,
        padding: 0.0,
    };
    let kernels = Kernels::new(&look.filter, look.estimator, settings.sampling.supersample);
    Tone::new(settings, Vec::new(), Development { curve, kernels, height })
}
