//! The tone curves: the logarithm for each cell, and gamma for each pixel.
//!
//! They act on sRGB levels and not on linear light, since that is the look that flames are made
//! for. `shaders/flame/gather.wgsl` and `shaders/flame/light.wgsl` are the twins.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use crate::figures::flame::film::{ALPHA, FULL, HITS, STRENGTH, Sums};
use crate::figures::flame::look::{Backdrop, Curves};
use crate::math::srgb;

/// The table of the tone curves has this many entries.
const LEVELS: usize = 256;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Curve {
    /// The background, in sRGB levels with straight alpha.
    pub background: [f32; 4],
    /// Factors of red, green and blue, and of the share of the background that is hidden.
    pub balance: [f32; 4],
    pub brightness: f32,
    /// The density of one hit in a cell.
    pub density: f32,
    /// One over gamma.
    pub power: f32,
    pub threshold: f32,
    /// The slope of the straight line that replaces the power below the threshold.
    pub slope: f32,
    pub vibrancy: f32,
    pub highlight_power: f32,
    /// A cell gains this light, divided by one more than its hits.
    pub glow: f32,
    /// This is added to a pixel's saturation.
    pub saturation: f32,
    /// Whether each part of the [`Finish`] is in use.
    pub has_backdrop: u32,
    pub has_curves: u32,
    /// 1 if the logarithm goes by the hits in a whole pixel's square around a cell, or else 0.
    pub is_pooled: u32,
}

/// The tables that a pixel may need.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Finish {
    backdrop: [[f32; 4]; 9],
    /// What evenly spaced levels from 0 to 1 become in each channel.
    curves: [[f32; 4]; LEVELS],
}

impl Finish {
    pub fn new(backdrop: Backdrop, curves: &Curves) -> Self {
        let entry = |index: usize| curves.at(index as f64 / (LEVELS - 1) as f64).as_vec3();
        Self {
            backdrop: backdrop.0.map(|color| color.to_array()),
            curves: std::array::from_fn(|index| entry(index).extend(0.0).to_array()),
        }
    }

    /// Applies the curves to a colour from 0 to 1.
    fn curved(&self, color: Vec3) -> Vec3 {
        let level = |channel: usize| {
            let place = color[channel] * (LEVELS - 1) as f32;
            let index = (place as usize).min(LEVELS - 2);
            let [below, above] = [index, index + 1].map(|index| self.curves[index][channel]);
            below + (above - below) * (place - index as f32)
        };
        Vec3::from_array([0, 1, 2].map(level))
    }
}

impl Curve {
    /// Returns a cell's colour and alpha in units of one hit, and its hits weighted by their
    /// strength.
    #[inline]
    pub fn weights(sums: Sums, is_translucent: bool) -> (Vec4, f32) {
        // No sum comes near 2^63, and a signed number converts faster.
        let sums = sums.map(|sum| sum as i64 as f32);
        let [alpha, hits] = if is_translucent {
            [sums[ALPHA], sums[STRENGTH]].map(|sum| sum / FULL as f32)
        } else {
            [sums[HITS]; 2]
        };
        let color = Vec3::new(sums[0], sums[1], sums[2]) * (1.0 / FULL as f32);
        (color.extend(alpha), hits)
    }

    /// Returns the light of a cell that has these `weights`. The logarithm is that of a cell whose
    /// alpha is `typical`.
    #[inline]
    pub fn light(&self, weights: Vec4, typical: f32) -> Vec4 {
        let light =
            self.brightness * (typical * self.density).ln_1p() + self.glow / (typical + 1.0);
        if weights.w > 0.0 && typical > 0.0 { weights * (light / typical) } else { Vec4::ZERO }
    }

    /// Returns a pixel's colour from 0 to 256 and beyond, and its straight alpha from 0 to 1. Its
    /// `place` runs from (0, 0) at the top left to (1, 1).
    #[inline]
    pub fn pixel(&self, light: Vec4, finish: &Finish, place: Vec2) -> Vec4 {
        let background = match self.has_backdrop {
            0 => Vec4::from_array(self.background),
            _ => Backdrop(finish.backdrop.map(Vec4::from_array)).at(place),
        };
        let pixel = self.over(light, background);
        if self.saturation == 0.0 && self.has_curves == 0 {
            return pixel;
        }
        let mut color = (pixel.truncate() / 256.0).min(Vec3::ONE);
        if self.saturation != 0.0 {
            color = saturated(color, self.saturation);
        }
        if self.has_curves != 0 {
            color = finish.curved(color);
        }
        (256.0 * color).extend(pixel.w)
    }

    #[inline]
    fn over(&self, light: Vec4, background: Vec4) -> Vec4 {
        let balance = Vec4::from_array(self.balance);
        let light = light * balance.with_w(1.0);
        let mut color = Vec3::ZERO;
        let mut alpha = 0.0;
        if light.w > 0.0 {
            let share = (light.w / self.threshold).min(1.0);
            let curved = light.w.powf(self.power);
            let lifted = (1.0 - share) * light.w * self.slope + share * curved;
            color =
                self.highlighted(light.truncate() * (256.0 * self.vibrancy * (lifted / light.w)));
            if self.vibrancy != 1.0 {
                color += 256.0
                    * (1.0 - self.vibrancy)
                    * light.truncate().max(Vec3::ZERO).powf(self.power);
            }
            alpha = (lifted * balance.w).min(1.0);
        }
        let behind = (1.0 - alpha) * background.w;
        let color = (color + 256.0 * behind * background.truncate()).max(Vec3::ZERO);
        match alpha + behind {
            _ if background.w >= 1.0 => color.extend(1.0),
            0.0 => Vec4::ZERO,
            alpha => (color / alpha).min(Vec3::splat(256.0)).extend(alpha),
        }
    }

    #[inline]
    fn highlighted(&self, color: Vec3) -> Vec3 {
        let fit = 255.0 / color.max_element();
        if !(0.0..1.0).contains(&fit) {
            color
        } else if self.highlight_power >= 0.0 {
            255.0 - (255.0 - color * fit) * fit.powf(self.highlight_power)
        } else {
            let kept = (-self.highlight_power).min(1.0);
            color * (kept + (1.0 - kept) * fit)
        }
    }
}

/// Adds to a colour's saturation in HSL. A grey counts as red, as in JWildfire.
fn saturated(color: Vec3, more: f32) -> Vec3 {
    let low = color.min_element();
    let high = color.max_element();
    let lightness = (low + high) / 2.0;
    let chroma = high - low;
    let room = 1.0 - (2.0 * lightness - 1.0).abs();
    let hue = if chroma > 0.0 { (color - lightness) / chroma } else { Vec3::new(0.5, -0.5, -0.5) };
    (lightness + hue * (chroma + more * room).clamp(0.0, room)).clamp(Vec3::ZERO, Vec3::ONE)
}

/// Converts a pixel to bytes. It rounds down, as flam3 does.
pub fn to_bytes(pixel: Vec4) -> [u8; 4] {
    pixel.with_w(255.0 * pixel.w).to_array().map(|level| level as u8)
}

/// Converts a pixel to premultiplied linear light, in which an opaque highlight may pass white.
pub fn to_light(pixel: Vec4) -> Vec4 {
    srgb::to_light((pixel / 256.0).with_w(pixel.w))
}
