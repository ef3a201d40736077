//! What a flame is, apart from its camera and its tone. flam3 calls that a genome.

use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2, Vec4};

use super::dialect::Dialect;
use super::variation::{Stage, Variation};
use crate::math::affine;

/// A flame's palette has this many entries.
pub const SHADES: usize = 256;

/// [`SHADES`] colours in sRGB levels, with straight alpha.
pub type Colors = Arc<[Vec4]>;

/// Turns the plane upside down.
pub const FLIP: DAffine2 = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::ZERO);

/// These variations are their own mirror images, whatever their parameters.
const SYMMETRIC: &str = "linear linear3D sinusoidal spherical horseshoe eyefish bubble cylinder \
    blur gaussian_blur pre_blur curl flatten hemisphere";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Genome {
    pub xforms: Vec<Xform>,
    /// These act in turn on a copy of the point, which is then plotted.
    pub finals: Vec<Xform>,
    /// A key frame's own palette. `color.palette` overrules it.
    pub palette: Option<Colors>,
    /// These act in turn after every step.
    pub symmetries: Vec<Symmetry>,
    pub tilt: Option<Tilt>,
    pub camera: Option<Camera>,
}

/// Moves a point to any one of its copies, so that all are equally bright.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symmetry {
    /// The number of turns. If it is negative, there is a mirror too.
    pub kind: i32,
    /// The chance that it acts: 1, except in a blend.
    pub chance: f64,
}

/// A key frame's own view. It enlarges and turns the picture about `center`, which it puts at `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub center: DVec2,
    pub to: DVec2,
    /// The enlargement is `scale` times 2 to the power `zoom`. Each of the two blends by itself.
    pub scale: f64,
    pub zoom: f64,
    /// The turn, in degrees.
    pub rotate: f64,
}

/// One of the maps that a step chooses from.
#[derive(Clone, Debug, PartialEq)]
pub struct Xform {
    pub weight: f64,
    /// The place in the palette, from 0 to 1, that it draws a point's colour towards.
    pub color: f64,
    pub color_speed: f64,
    /// For a final xform, the chance that it acts.
    pub opacity: f64,
    /// How much of a loop's turn it takes: 1 or 0, except in a blend.
    pub animate: f64,
    pub map: DAffine2,
    pub terms: Vec<Term>,
    pub post: Option<DAffine2>,
    /// Maps of (y, z) and of (x, z) that go with `map`, and then those that go with `post`.
    pub depth_maps: Option<[DAffine2; 4]>,
    /// The factors of the xforms' weights on the step after this one. Those left out are 1.
    pub xaos: Vec<f64>,
}

/// One use of a variation.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// The name as it was typed, with any pre_ or post_, and any `#2` that tells a second use from
    /// the first.
    pub name: String,
    pub variation: Arc<Variation>,
    pub amount: f64,
    /// The value of each of the variation's parameters.
    pub values: Vec<f64>,
    /// Whether its pre_ and post_ forms add to the point, and do not replace it.
    pub adds: bool,
    /// Whether it is the variation's mirror image in the x axis.
    pub is_mirrored: bool,
}

/// A camera that looks at the third coordinate. Angles are in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tilt {
    pub pitch: f64,
    pub yaw: f64,
    pub perspective: f64,
    pub height: f64,
    pub blur: f64,
    /// A turn about the y axis, between the yaw and the pitch.
    pub bank: f64,
    /// What is added to x, y and the depth once they are turned.
    pub shift: [f64; 3],
    /// Depth of field for only what lies below the depth `focus`.
    pub far_blur: f64,
    pub focus: f64,
    /// The share of `far_blur`'s points that fall on the rim of its disc.
    pub rim: f64,
    /// Unless both are 0, `blur` is multiplied by these times the squares of x and y, summed.
    pub edge_blur: [f64; 2],
}

/// How a flame's points are played. None of it can be interpolated, so a blend takes its nearer
/// key's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Play {
    pub dialect: Dialect,
    /// Whether a variation that says nothing of z passes it on.
    pub keeps_depth: bool,
    /// The samples in a run, and the unplotted steps before them.
    pub run_length: u32,
    pub fuse: u32,
    /// The middle of the square that runs start in, and half its side.
    pub start: DVec2,
    pub spread: f64,
    /// Each step falls short by up to this share of its length, so that rounding cannot trap the
    /// orbit.
    pub dither: f64,
}

impl Default for Play {
    /// Plays runs as flam3 does.
    fn default() -> Self {
        Self {
            dialect: Dialect::Flam3,
            keeps_depth: false,
            run_length: 10_000,
            fuse: 15,
            start: DVec2::ZERO,
            spread: 1.0,
            dither: 0.0,
        }
    }
}

impl Term {
    /// Returns a term with its parameters' defaults. `name` may be a built-in variation, or one of
    /// the `own`.
    pub fn find(name: &str, amount: f64, own: &[Arc<Variation>]) -> Option<Self> {
        let variation = Variation::find(name.split('#').next()?, own)?;
        Some(Self::new(name, variation, amount))
    }

    pub fn new(name: &str, variation: Arc<Variation>, amount: f64) -> Self {
        let values = variation.parameters.iter().map(|(_, default)| *default).collect();
        let adds = variation.adds;
        Self { name: name.to_owned(), variation, amount, values, adds, is_mirrored: false }
    }

    /// Sets a parameter, if the variation has one of that name.
    pub fn set(&mut self, parameter: &str, value: f64) {
        let index = self.parameters().position(|(name, _)| name == parameter);
        if let Some(index) = index {
            self.values[index] = value;
        }
    }

    pub fn get(&self, parameter: &str) -> Option<f64> {
        self.parameters().find(|(name, _)| *name == parameter).map(|(_, value)| value)
    }

    /// Returns a copy with the parameters that a program takes where a file gives none.
    pub fn with_defaults_of(&self, dialect: Dialect) -> Self {
        let values = self.variation.parameters.iter().map(|(_, default)| *default).collect();
        let mut term = Self { values, ..self.clone() };
        if self.variation.is_built_in() {
            for (parameter, value) in dialect.defaults(&self.variation.name) {
                term.set(parameter, value);
            }
        }
        term
    }

    /// Returns whether a parameter has the variation's default.
    pub fn is_default(&self, parameter: &str) -> bool {
        let default = self.variation.parameters.iter().find(|(name, _)| name == parameter);
        default.map(|(_, value)| *value) == self.get(parameter)
    }

    pub fn stage(&self) -> Stage {
        Stage::of(&self.name).0
    }

    /// Returns each parameter's name and value.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        let names = self.variation.parameters.iter().map(|(name, _)| name.as_str());
        names.zip(self.values.iter().copied())
    }
}

impl Xform {
    /// Returns an affine map alone, which leaves the colour as it is and stays still in a loop.
    pub fn affine(map: DAffine2, weight: f64) -> Self {
        Self {
            weight,
            color: 0.0,
            color_speed: 0.0,
            opacity: 1.0,
            animate: 0.0,
            map,
            terms: Vec::from_iter(Term::find("linear", 1.0, &[])),
            post: None,
            depth_maps: None,
            xaos: Vec::new(),
        }
    }

    fn mirror(&mut self) {
        self.map = FLIP * self.map * FLIP;
        self.post = self.post.map(|post| FLIP * post * FLIP);
        if let Some([yz, _, yz_post, _]) = &mut self.depth_maps {
            // There y is the first coordinate.
            let flip = DAffine2::from_cols(DVec2::NEG_X, DVec2::Y, DVec2::ZERO);
            *yz = flip * *yz * flip;
            *yz_post = flip * *yz_post * flip;
        }
        for term in &mut self.terms {
            let is_listed = SYMMETRIC.split(' ').any(|name| name == term.variation.name);
            term.is_mirrored ^= !(is_listed && term.variation.is_built_in());
        }
    }

    /// Returns the xforms that flam3 adds for `kind` turns of symmetry, with a mirror if it is
    /// negative.
    pub fn of_symmetry(kind: i32) -> impl Iterator<Item = Self> {
        let mirror = (kind < 0).then(|| affine::reflection(90.0));
        let maps = mirror.into_iter().chain(turns(kind).skip(1));
        maps.map(|linear| Self::affine(DAffine2::from_mat2(linear), 1.0))
    }
}

/// Returns the rotations of a symmetry, from the identity on.
fn turns(kind: i32) -> impl Iterator<Item = DMat2> {
    let order = kind.unsigned_abs().max(1);
    (0..order).map(move |k| affine::rotation(360.0 * f64::from(k) / f64::from(order)))
}

impl Symmetry {
    /// Returns each map that it may apply, with its chance.
    pub fn copies(self) -> Vec<(DMat2, f64)> {
        let mut maps: Vec<DMat2> = turns(self.kind).collect();
        if self.kind < 0 {
            maps.extend(turns(self.kind).map(|turn| affine::reflection(90.0) * turn));
        }
        let each = self.chance / maps.len() as f64;
        let mut copies: Vec<(DMat2, f64)> = maps.into_iter().map(|map| (map, each)).collect();
        copies[0].1 += 1.0 - self.chance;
        copies
    }
}

impl Default for Camera {
    fn default() -> Self {
        Self { center: DVec2::ZERO, to: DVec2::ZERO, scale: 1.0, zoom: 0.0, rotate: 0.0 }
    }
}

impl Camera {
    pub fn enlargement(&self) -> f64 {
        self.scale * libm::exp2(self.zoom)
    }

    pub fn map(&self) -> DAffine2 {
        let linear = affine::rotation(self.rotate) * self.enlargement();
        DAffine2::from_mat2_translation(linear, self.to - linear * self.center)
    }
}

impl Genome {
    /// Makes it the flame whose picture is this one's upside down. It must have no camera.
    pub fn mirror(&mut self) {
        self.xforms.iter_mut().chain(&mut self.finals).for_each(Xform::mirror);
        self.tilt = self.tilt.map(Tilt::mirrored);
    }

    /// Gives each hit the strength in one dialect that it had in another.
    pub fn convert_opacities(&mut self, from: Dialect, to: Dialect) {
        for xform in &mut self.xforms {
            xform.opacity = to.opacity_from(from, xform.opacity);
        }
    }

    /// Returns the terms of all the xforms, final or not.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.xforms.iter().chain(&self.finals).flat_map(|xform| &xform.terms)
    }

    pub fn has_xaos(&self) -> bool {
        self.xforms.iter().any(|xform| !xform.xaos.is_empty())
    }

    /// Returns the relative chance of each xform on a run's first step, or else on the step after
    /// `last`.
    pub fn weights(&self, last: Option<&Xform>) -> Vec<f64> {
        let factors = last.map_or(&[][..], |last| &last.xaos).iter().chain(std::iter::repeat(&1.0));
        self.xforms.iter().zip(factors).map(|(xform, factor)| xform.weight * factor).collect()
    }
}

impl Tilt {
    pub fn to_array(self) -> [f64; 14] {
        let Self { pitch, yaw, perspective, height, blur, bank, far_blur, focus, rim, .. } = self;
        let [x, y, z] = self.shift;
        let [across, up] = self.edge_blur;
        [pitch, yaw, perspective, height, blur, bank, far_blur, focus, rim, x, y, z, across, up]
    }

    pub fn from_array(numbers: [f64; 14]) -> Self {
        let [pitch, yaw, perspective, height, blur, bank, far_blur, focus, rim, rest @ ..] =
            numbers;
        let [shift @ .., across, up] = rest;
        let edge_blur = [across, up];
        Self { pitch, yaw, perspective, height, blur, bank, shift, far_blur, focus, rim, edge_blur }
    }

    /// Returns the camera that sees a point's mirror image as the mirror image of what this one
    /// sees.
    pub fn mirrored(self) -> Self {
        let [x, y, z] = self.shift;
        Self { pitch: -self.pitch, yaw: -self.yaw, shift: [x, -y, z], ..self }
    }
}
