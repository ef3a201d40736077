//! Where the programs that draw flames differ.

use std::f64::consts::{LN_10, LOG2_10};
use std::sync::LazyLock;

use super::variation::Variation;
use crate::scene::{Node, Reader};

/// Whose reading of a flame to follow, where programs differ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dialect {
    #[default]
    Flam3,
    Apophysis,
    Fractorium,
    Jwildfire,
}

/// What a variation makes of the third coordinate.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Its formula says what becomes of z.
    Own,
    /// It drops z, unless the flame has `preserve_z`.
    Flat,
    /// It multiplies z by its amount.
    Scaled,
    Unchanged,
}

/// The name that other programs give a filter's kernel, and the one that flam3 gives it.
pub const KERNEL_NAMES: [(&str, &str); 7] = [
    ("mitchell", "lanczos3"),
    ("catrom", "mitchell"),
    ("blackman", "lanczos2"),
    ("hanning", "blackman"),
    ("hamming", "catrom"),
    ("lanczos3", "hamming"),
    ("lanczos2", "hanning"),
];

/// The attributes of Fractorium's tone curves: for all channels, and then for each.
pub const FRACTORIUM_CURVES: [&str; 4] =
    ["overall_curve", "red_curve", "green_curve", "blue_curve"];

/// The pixels by which Fractorium's histogram reaches beyond the picture.
pub const FRACTORIUM_MARGIN: f64 = 10.0;

pub const MAX_JWILDFIRE_OVERSAMPLE: f64 = 6.0;

/// The parameters that one program alone has given a variation of flam3's.
pub const OWN_PARAMETERS: [(&str, &str, Dialect); 2] =
    [("elliptic", "mode", Dialect::Jwildfire), ("log", "base", Dialect::Fractorium)];

/// JWildfire's unplotted steps.
pub const JWILDFIRE_FUSE: u32 = 44;

/// The `white_level` at which JWildfire shows a palette's colours as they are.
pub const JWILDFIRE_WHITE: f64 = 255.0 * 200.0 / 256.0;

/// `color.brightness` for a brightness, a contrast and an oversampling of 1 in JWildfire.
pub const JWILDFIRE_BRIGHTNESS: f64 = 2.0 / LN_10 / FLAM3_GAIN;

const FLAM3_GAIN: f64 = 268.0 / 256.0;

const FLAT_IN_JWILDFIRE: [&str; 4] = ["linear", "cylinder", "bwraps", "crop"];

const SCALED_IN_FRACTORIUM: &str = "sinusoidal spherical swirl horseshoe polar disc spiral \
    hyperbolic pdj fan2 rings2 eyefish noise julian juliascope blur gaussian_blur radial_blur ngon \
    rectangles square cross bipolar escher foci lazysusan loonie polar2 separation splits wedge \
    waves2 log auger mobius";

impl Dialect {
    pub const NAMES: [(&str, Self); 4] = [
        ("flam3", Self::Flam3),
        ("apophysis", Self::Apophysis),
        ("fractorium", Self::Fractorium),
        ("jwildfire", Self::Jwildfire),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    pub fn program(self) -> &'static str {
        ["flam3", "Apophysis", "Fractorium", "JWildfire"][self as usize]
    }

    /// Returns what a hit of an xform counts for.
    pub fn strength(self, opacity: f64) -> f64 {
        if self == Self::Flam3 { libm::pow(opacity, LOG2_10) } else { opacity }
    }

    /// Returns the opacity that gives a hit the strength that `opacity` gives it in the `other`
    /// dialect.
    pub fn opacity_from(self, other: Self, opacity: f64) -> f64 {
        match self {
            _ if self == other => opacity,
            Self::Flam3 => libm::pow(opacity, 1.0 / LOG2_10),
            _ => other.strength(opacity),
        }
    }

    /// Returns a factor of `color.brightness`.
    pub fn gain(self) -> f64 {
        if self == Self::Fractorium { 1.0 } else { FLAM3_GAIN }
    }

    /// Returns the factor and the offset that turn a colour of this program's into one of a
    /// scene's. flam3 spreads the range over 256 entries, Fractorium over 255, and JWildfire over
    /// 254, of which it takes the nearest unless it blends them.
    pub fn color_range(self, is_linear: bool) -> (f64, f64) {
        match self {
            Self::Flam3 | Self::Apophysis => (1.0, 0.0),
            Self::Fractorium => (255.0 / 256.0, 0.0),
            Self::Jwildfire => (254.0 / 256.0, if is_linear { 0.0 } else { 0.5 / 256.0 }),
        }
    }

    pub fn depth_of(self, variation: &Variation) -> Depth {
        let name = variation.name.as_str();
        let is_scaled = || SCALED_IN_FRACTORIUM.split(' ').any(|known| known == name);
        let usual = if variation.has_depth { Depth::Own } else { Depth::Flat };
        let special = match self {
            Self::Jwildfire if FLAT_IN_JWILDFIRE.contains(&name) => Depth::Flat,
            Self::Fractorium if name == "flux" => Depth::Unchanged,
            Self::Fractorium if is_scaled() => Depth::Scaled,
            _ => return usual,
        };
        if variation.is_built_in() { special } else { usual }
    }

    /// Returns what this program takes for the parameters that a file leaves out, where a scene
    /// would take something else. Of two for one parameter, the later counts.
    pub fn defaults(self, variation: &str) -> Vec<(&'static str, f64)> {
        static DEFAULTS: LazyLock<Node> = LazyLock::new(|| {
            Node::parse("defaults", include_str!("defaults.toml")).expect("the defaults are TOML")
        });
        let tables = [Self::Flam3, self]
            .into_iter()
            .filter_map(|dialect| DEFAULTS.get(dialect.name())?.get(variation));
        let entries = tables.flat_map(|table| Reader::named(table, "").entries("")).flatten();
        entries.map(|(name, value)| (name, value.number().expect("it is tested"))).collect()
    }
}
