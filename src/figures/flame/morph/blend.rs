//! Blends the numbers and the palettes of key frames that have one shape.

use std::f64::consts::{PI, TAU};

use glam::{DAffine2, DVec2, DVec3, DVec4, Vec4};

use super::align::MapBlend;
use crate::figures::flame::genome::{Camera, Colors, Genome, SHADES, Symmetry, Term, Tilt, Xform};
use crate::math::affine;

/// Angles that differ from a half turn by less than this go round the same way.
const HALF_TURN_TOLERANCE: f64 = 1e-10;

/// The weights of some key frames. Each method takes one item for each weight.
pub struct Blend {
    pub weights: Vec<f64>,
    pub maps: MapBlend,
}

impl Blend {
    /// Returns the weighted sum. It adds differences from one value, so that equal numbers stay
    /// exactly as they are.
    pub fn sum(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        let values: Vec<f64> = values.into_iter().collect();
        let base = values[self.whole().unwrap_or(0)];
        let change = |(value, weight): (&f64, &f64)| weight * (value - base);
        base + values.iter().zip(&self.weights).map(change).sum::<f64>()
    }

    /// Returns the key that the time is at, if it is at one.
    pub fn whole(&self) -> Option<usize> {
        self.weights.iter().position(|weight| *weight == 1.0)
    }

    fn point(&self, points: impl Iterator<Item = DVec2> + Clone) -> DVec2 {
        DVec2::from_array([0, 1].map(|axis| self.sum(points.clone().map(|point| point[axis]))))
    }

    /// Blends all of a genome but its palette.
    pub fn genome(&self, keys: &[Genome]) -> Genome {
        if let Some(key) = self.whole() {
            return keys[key].clone();
        }
        let list = |of: fn(&Genome) -> &[Xform]| {
            let partners = |index: usize| Vec::from_iter(keys.iter().map(|key| &of(key)[index]));
            (0..of(&keys[0]).len()).map(|index| self.xform(&partners(index))).collect()
        };
        let symmetry = |(index, first): (usize, &Symmetry)| Symmetry {
            chance: self.sum(keys.iter().map(|key| key.symmetries[index].chance)).clamp(0.0, 1.0),
            ..*first
        };
        let tilt_number = |index: usize| {
            self.sum(keys.iter().map(|key| key.tilt.unwrap_or_default().to_array()[index]))
        };
        let has_camera = keys.iter().any(|key| key.camera.is_some());
        Genome {
            xforms: list(|key| &key.xforms),
            finals: list(|key| &key.finals),
            palette: None,
            symmetries: keys[0].symmetries.iter().enumerate().map(symmetry).collect(),
            tilt: keys[0].tilt.map(|_| Tilt::from_array(std::array::from_fn(tilt_number))),
            camera: has_camera.then(|| self.camera(keys)),
        }
    }

    fn camera(&self, keys: &[Genome]) -> Camera {
        let cameras = || keys.iter().map(|key| key.camera.unwrap_or_default());
        let smallest = cameras().map(|camera| camera.scale).fold(f64::MAX, f64::min);
        Camera {
            center: self.point(cameras().map(|camera| camera.center)),
            to: self.point(cameras().map(|camera| camera.to)),
            // A spline may overshoot past 0.
            scale: self.sum(cameras().map(|camera| camera.scale)).max(smallest / 1e3),
            zoom: self.sum(cameras().map(|camera| camera.zoom)),
            rotate: self.sum(cameras().map(|camera| camera.rotate)),
        }
    }

    fn xform(&self, xforms: &[&Xform]) -> Xform {
        let number = |of: &dyn Fn(&Xform) -> f64| self.sum(xforms.iter().map(|xform| of(xform)));
        let map = |of: &dyn Fn(&Xform) -> DAffine2| {
            self.map(&Vec::from_iter(xforms.iter().map(|xform| of(xform))))
        };
        let term = |(index, first): (usize, &Term)| {
            let value = |at: usize| number(&|xform| xform.terms[index].values[at]);
            Term {
                amount: number(&|xform| xform.terms[index].amount),
                values: (0..first.values.len()).map(value).collect(),
                ..first.clone()
            }
        };
        let depth_map = |index: usize| map(&|xform| xform.depth_maps.unwrap_or_default()[index]);
        let factor = |index: usize| number(&|xform| xform.xaos[index]).max(0.0);
        let first = xforms[0];
        Xform {
            // A spline may overshoot.
            weight: number(&|xform| xform.weight).max(0.0),
            color: number(&|xform| xform.color).clamp(0.0, 1.0),
            color_speed: number(&|xform| xform.color_speed).clamp(0.0, 1.0),
            opacity: number(&|xform| xform.opacity).clamp(0.0, 1.0),
            animate: number(&|xform| xform.animate),
            map: map(&|xform| xform.map),
            terms: first.terms.iter().enumerate().map(term).collect(),
            post: first.post.map(|_| map(&|xform| xform.post.unwrap_or_default())),
            depth_maps: first.depth_maps.map(|_| std::array::from_fn(depth_map)),
            xaos: (0..first.xaos.len()).map(factor).collect(),
        }
    }

    fn map(&self, maps: &[DAffine2]) -> DAffine2 {
        let is_plain =
            self.maps != MapBlend::Log || maps.iter().all(|map| map.matrix2 == maps[0].matrix2);
        let column = |index: usize| {
            if is_plain {
                self.point(maps.iter().map(|map| map.matrix2.col(index)))
            } else {
                self.polar(maps, index)
            }
        };
        let translation = self.point(maps.iter().map(|map| map.translation));
        DAffine2::from_cols(column(0), column(1), translation)
    }

    /// Returns a column whose length changes by equal factors, and whose angle goes the short way
    /// round. A half turn always goes forwards, so that both columns take it together.
    fn polar(&self, maps: &[DAffine2], index: usize) -> DVec2 {
        let lengths = || maps.iter().map(|map| affine::length(map.matrix2.col(index)));
        let length = if lengths().all(|length| libm::log(length) >= -10.0) {
            libm::exp(self.sum(lengths().map(libm::log)))
        } else {
            self.sum(lengths())
        };
        let mut angles: Vec<f64> = Vec::new();
        for map in maps {
            // A column of length 0 has the angle of the other.
            let own = map.matrix2.col(index);
            let column = if own == DVec2::ZERO { map.matrix2.col(1 - index) } else { own };
            let mut angle = libm::atan2(column.y, column.x);
            let turn = angle - angles.last().unwrap_or(&angle);
            if turn > PI + HALF_TURN_TOLERANCE {
                angle -= TAU;
            } else if turn < HALF_TURN_TOLERANCE - PI {
                angle += TAU;
            }
            angles.push(angle);
        }
        length * affine::direction(self.sum(angles).to_degrees())
    }
}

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
    /// Blends `palettes` colour by colour. `rgb_share` matters only to [`Self::HsvCircular`].
    pub fn blend(self, palettes: &[&Colors], weights: &[f64], rgb_share: f64) -> Colors {
        let whole = weights.iter().position(|weight| *weight == 1.0);
        if whole.is_some() || palettes.iter().all(|palette| *palette == palettes[0]) {
            return palettes[whole.unwrap_or(0)].clone();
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

/// Converts to HSV. The hue runs from 0 to 6, and is 0 for a grey.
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

/// Converts from HSV. Unlike a colour library, it keeps a saturation or a value that a spline has
/// taken past 1.
fn from_hsv(hsv: DVec3) -> DVec3 {
    let channel = |offset: f64| {
        let sector = (hsv.x + offset).rem_euclid(6.0);
        hsv.z * (1.0 - hsv.y * sector.min(4.0 - sector).clamp(0.0, 1.0))
    };
    DVec3::from_array([5.0, 3.0, 1.0].map(channel))
}
