//! Turns a flame's histogram into its picture, as flam3 does.
//!
//! Each cell's density goes through a logarithm. The result is spread over a disc that is wider
//! where hits are few (density estimation), and filtered into pixels. Gamma comes last.

pub mod curve;
pub mod filter;
pub mod kernels;
pub mod scatter;

use glam::Vec4;

use super::dialect::Dialect;
use super::look::Look;
use crate::film::{Grid, Tone};
use crate::scene::Settings;
use curve::{Curve, Finish};
use kernels::Kernels;
use scatter::Development;

/// Returns the tone for a histogram of this many `samples`. A flame has the `enlargement` of its
/// key frames' camera, and an attractor none.
pub fn tone(
    settings: &Settings,
    look: &Look,
    dialect: Dialect,
    enlargement: Option<f64>,
    samples: u64,
) -> Tone {
    let [_, height] = settings.sampling.cells();
    // flam3 measures density in the world's units. An attractor's units are arbitrary, so its
    // density is measured as if the picture were two units high.
    let cell = match (Grid::of(settings, None), enlargement) {
        (Ok(grid), Some(enlargement)) => grid.cell / enlargement,
        _ => 2.0 / f64::from(height),
    };
    let samples = samples.max(1) as f64;
    let gain = settings.style.exposure.exp2();
    let pixels: f64 = settings.sampling.size.map(f64::from).iter().product();
    // Only the scene's own background can give a picture its alpha.
    let mut backdrop = look.backdrop;
    if settings.style.background.w >= 1.0 {
        backdrop.0 = backdrop.0.map(|color| (color * color.w).with_w(1.0));
    }
    let threshold = look.gamma_threshold.max(1e-30);
    let curve = Curve {
        background: backdrop.0[0].to_array(),
        balance: look.balance.extend(look.coverage).as_vec4().to_array(),
        brightness: (look.brightness * dialect.gain() * gain) as f32,
        density: (look.density_scale / (samples * cell * cell)).min(1e25) as f32,
        power: (1.0 / look.gamma) as f32,
        threshold: threshold as f32,
        slope: threshold.powf(1.0 / look.gamma - 1.0).min(1e30) as f32,
        vibrancy: look.vibrancy as f32,
        highlight_power: look.highlight_power as f32,
        glow: (look.low_density_brightness * gain * pixels / samples) as f32,
        saturation: (look.saturation - 1.0) as f32,
        has_backdrop: backdrop.as_plain().is_none().into(),
        has_curves: (!look.curves.is_empty()).into(),
        // A flame must look as its own program draws it, and none of those pools.
        is_pooled: (enlargement.is_none() && settings.sampling.supersample > 1).into(),
    };
    let kernels =
        Kernels::new(&look.filter, look.active_estimator(), settings.sampling.supersample);
    let finish = Finish::new(backdrop, &look.curves);
    let side = settings.sampling.supersample;
    let development = Development { curve, finish, kernels, side, height };
    // The resolve stage is given whole pixels, which have their background already.
    let mut tone = Tone::new(&settings.per_pixel(), Vec::new(), development);
    tone.background = Vec4::ZERO;
    tone
}
