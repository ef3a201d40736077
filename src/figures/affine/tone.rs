//! Tone mapping, from a cell's hits to its colour. `cpu/tone.rs` and `shaders/affine/tone.wgsl`
//! apply the numbers that are worked out here.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;

use super::dots::Dots;
use super::keys::system::System;
use super::tint::Tint;
use crate::film::tone::ramp;
use crate::film::{PaletteRole, Tone};
use crate::math::srgb;
use crate::scene::style::is_light;
use crate::scene::{Settings, Style};

/// A cell's level is log2(1 + gain * hits) * scale, and its opacity follows from that.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Curve {
    pub gain: f32,
    pub scale: f32,
    pub inverse_gamma: f32,
    /// Opacity is level times this, up to 1.
    pub fade: f32,
    /// 1 to square the opacity, which makes it look even on a dark background, or else 0.
    pub squared: f32,
    /// A dot's radius in pixels, or 0 to light single ones.
    pub radius: f32,
    /// The pixels that a dot reaches beyond its own.
    pub reach: u32,
    /// The cells along a pixel.
    pub side: u32,
}

/// Returns the tone mapping for a film that holds so many `samples`.
pub(super) fn tone(
    settings: &Settings,
    system: &System,
    tint: Tint,
    dots: &Dots,
    samples: u64,
) -> Tone {
    let style = &settings.style;
    let expected = dots.typical * samples as f64;
    let contrast = (dots.contrast * 1.5).clamp(2.5, 200.0);
    // While cells hold a hit or two, it is chance that makes the brightest, not density.
    let white = (expected * contrast + expected.sqrt()).max(1.15);
    // Lone points that were white would outshine the figure that they are filling in.
    let white = white.max(dots.dimming * 2.0 * contrast);
    // Finer cells part an uneven measure into more and fainter dust, which needs more range.
    let range = 4.0 * contrast * (contrast / 2.5).powf(dots.octaves.clamp(-3.0, 6.0) / 8.0);
    let radius = dots.diameter / 2.0;
    let curve = Curve {
        gain: (range / white * style.exposure.exp2()) as f32,
        scale: (1.0 / (1.0 + range).log2()) as f32,
        inverse_gamma: (1.0 / style.gamma) as f32,
        fade: if tint == Tint::None { 5.0 } else { 1.6 },
        squared: if is_light(style.background) { 0.0 } else { 1.0 },
        radius: if radius > 0.5 { radius as f32 } else { 0.0 },
        reach: dots.reach(),
        side: settings.sampling.supersample,
    };
    let ramp = match tint {
        Tint::None => ramp(style, "ember", PaletteRole::Strength),
        Tint::Time => ramp(style, "aurora", PaletteRole::Label),
        Tint::Address { depth, .. } => address_ramp(style, system, depth),
    };
    Tone::new(settings, ramp, curve).pooled(settings)
}

/// Gives each top-level copy its map's colour, and tinges it with those of the maps below.
pub fn address_ramp(style: &Style, system: &System, depth: u32) -> Vec<Vec4> {
    /// The share of a colour that the next level down decides.
    const TINGE: f32 = 0.3;
    let palette = ramp(style, "prism", PaletteRole::Label);
    let base = system.colors.len();
    let of_map = |map: usize| {
        let spread = palette[map * (palette.len() - 1) / (base - 1).max(1)];
        system.colors[map].unwrap_or_else(|| srgb::to_levels(spread))
    };
    let own: Vec<Vec4> = (0..base).map(of_map).collect();
    let addresses = base.pow(depth);
    let color = |tint: usize| {
        let address = (2 * tint + 1) * addresses / (2 * palette.len());
        let deepest_first = (0..depth).map(|place| own[address / base.pow(place) % base]);
        let mixed = deepest_first.reduce(|below, above| above.lerp(below, TINGE));
        srgb::to_light(mixed.unwrap_or(Vec4::ONE))
    };
    (0..palette.len()).map(color).collect()
}
