//! Blending palettes, colour by colour.

use glam::{DVec3, DVec4, Vec4};

use crate::figures::flame::genome::{Colors, SHADES};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum PaletteBlend {
    /// Hues go the short way round, if there are only two.
    #[default]
    HsvCircular,
    Hsv,
    Rgb,
    /// The second palette comes in from the top.
    Sweep,
}

impl PaletteBlend {
    /// `rgb_share` matters only to [`Self::HsvCircular`].
    pub fn blend(self, palettes: &[&Colors], weights: &[f64], rgb_share: f64) -> Colors {
        if let Some(whole) = weights.iter().position(|weight| *weight == 1.0) {
            return palettes[whole].clone();
        }
        if palettes.iter().all(|palette| *palette == palettes[0]) {
            return palettes[0].clone();
        }
        let rgb_share = match self {
            Self::HsvCircular => rgb_share,
            Self::Rgb => 1.0,
            Self::Hsv | Self::Sweep => 0.0,
        };
        let shade = |shade: usize| {
            if self == Self::Sweep {
                return palettes[usize::from(shade as f64 >= weights[0] * SHADES as f64)][shade];
            }
            let colors = palettes.iter().map(|palette| premultiplied(palette[shade]));
            self.mix(&Vec::from_iter(colors), weights, rgb_share)
        };
        (0..SHADES).map(shade).collect()
    }

    fn mix(self, colors: &[DVec4], weights: &[f64], rgb_share: f64) -> Vec4 {
        let mut hsv: Vec<DVec3> = colors.iter().map(|color| to_hsv(color.truncate())).collect();
        if let (Self::HsvCircular, [from, to]) = (self, &mut hsv[..]) {
            let turn = to.x - from.x;
            // Levels are held in f32, which must not decide the way round between opposite hues.
            if turn.abs() > 3.0 + 1e-5 {
                from.x += 6.0 * turn.signum();
            }
        }
        let hsv: DVec3 = hsv.iter().zip(weights).map(|(hsv, weight)| *hsv * *weight).sum();
        let plain: DVec4 = colors.iter().zip(weights).map(|(color, weight)| *color * *weight).sum();
        let rgb = from_hsv(hsv).lerp(plain.truncate(), rgb_share);
        let alpha = if colors.iter().all(|color| color.w == 1.0) { 1.0 } else { plain.w };
        (rgb / alpha.max(1e-9)).extend(alpha).as_vec4().clamp(Vec4::ZERO, Vec4::ONE)
    }
}

fn premultiplied(color: Vec4) -> DVec4 {
    (color.truncate() * color.w).extend(color.w).as_dvec4()
}

/// The hue runs from 0 to 6, and is 0 for a grey.
fn to_hsv(rgb: DVec3) -> DVec3 {
    let value = rgb.max_element();
    let chroma = value - rgb.min_element();
    if chroma == 0.0 {
        return DVec3::new(0.0, 0.0, value);
    }
    let largest = rgb.max_position();
    let lean = (rgb[(largest + 1) % 3] - rgb[(largest + 2) % 3]) / chroma;
    DVec3::new((2.0 * largest as f64 + lean).rem_euclid(6.0), chroma / value, value)
}

/// Unlike a colour library's, it keeps a saturation or a value that a spline has taken past 1.
fn from_hsv(hsv: DVec3) -> DVec3 {
    let channel = |offset: f64| {
        let sector = (hsv.x + offset).rem_euclid(6.0);
        hsv.z * (1.0 - hsv.y * sector.min(4.0 - sector).clamp(0.0, 1.0))
    };
    DVec3::from_array([5.0, 3.0, 1.0].map(channel))
}
