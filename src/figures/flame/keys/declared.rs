//! Each key, with its meaning and its default.

use crate::limits;
use crate::scene::parameter::{Form, Parameter, Scale, Section};

pub static FLAME: Section = Section {
    name: "flame",
    summary: "A [fractal flame](flames.md): the chaos game with nonlinear maps, and a colour for each point.",
    parameters: &[
        Parameter::new("xforms", "The maps that each step chooses from, as [tables](flames.md#xforms)"),
        Parameter::new("final", "An xform, or a list of them, that acts on each point as it is plotted"),
        Parameter::new("symmetry", "Adds xforms for so many turns of symmetry, and for a mirror if it is negative. A list adds each").or(1.0).slider("symmetry", -12.0..=12.0, Scale::Whole),
        Parameter::new("tilt", "A [3D camera](flames.md#the-third-coordinate): a table of `pitch`, `yaw`, `perspective`, `height` and `blur`"),
        Parameter::new("variations", "[Variations of your own](flames.md#variations-of-your-own), by name").holding(Form::NamedFormulas),
        Parameter::new("skip_unknown", "Draws the flame without any variation that is not known, with a warning").flag().or_else("`false`"),
        QUALITY,
        Parameter::new("dialect", "[Whose reading](flames.md#dialects) to follow: `flam3`, `apophysis`, `fractorium` or `jwildfire`").one_of(&["flam3", "apophysis", "fractorium", "jwildfire"]).or_else("`flam3`"),
        Parameter::new("preserve_z", "Makes a flat variation pass on the third coordinate").flag().or_else("Only for `apophysis`"),
        Parameter::new("run_length", "Samples in one run from a random start").or(10_000.0).within(1.0..=1e6),
        Parameter::new("fuse", "Steps that a run takes before it plots").or(15.0).within(0.0..=1e6),
        Parameter::new("spread", "Half the side of the square that runs start in").or(1.0).within(0.0..=1e9),
        Parameter::new("keys", "[Key frames](flames.md#animation), in place of `xforms`. Each is a table of `time`, `palette`, `xforms`, `final`, `symmetry` and `tilt`"),
        Parameter::new("time", "Where among the key frames the flame is").or_else("The first key's"),
        Parameter::new("turn", "Degrees by which the xforms' maps are turned. `\"360 t\"` makes a loop").or(0.0).slider("turn", -180.0..=180.0, Scale::Linear),
        Parameter::new("interpolation", "Between key frames: `linear`, or `smooth` for a spline").one_of(&["linear", "smooth"]).or_else("`linear`"),
        Parameter::new("interpolation_type", "Maps blend by length and angle (`log`), or by coefficient (`linear`)").one_of(&["log", "linear"]).or_else("`log`"),
        Parameter::new("palette_interpolation", "`hsv_circular`, `hsv`, `rgb` or `sweep`").one_of(&["hsv_circular", "hsv", "rgb", "sweep"]).or_else("`hsv_circular`"),
        BLUR,
        BLUR_INSTANTS,
        BLUR_SHAPE,
    ],
};

pub static ATTRACTOR: Section = Section {
    name: "attractor",
    summary: "A [strange attractor](flames.md#attractors): one map, iterated.",
    parameters: &[
        Parameter::new("formula", "The next point, as a [formula](formulas.md) in `x` and `y`, or in `p`").holding(Form::Formula),
        Parameter::new("parameters", "The formula's own names and their values, as in `{ a = 1.4, b = 0.3 }`").holding(Form::NamedNumbers),
        Parameter::new("color", "A formula for the place in the palette, from 0 to 1. `p` is the last point and `q` the new one").holding(Form::Formula).or_else("By the step's direction"),
        QUALITY,
        Parameter::new("start", "The middle of the square that runs start in").or_else("`[0, 0]`"),
        Parameter::new("spread", "Half its side").or(0.1).within(0.0..=1e9),
        Parameter::new("run_length", "Samples in one run from a random start").or(10_000.0).within(1.0..=1e6),
        Parameter::new("fuse", "Steps that a run takes before it plots").or(200.0).within(0.0..=1e6),
        BLUR,
        BLUR_INSTANTS,
        BLUR_SHAPE,
    ],
};

const QUALITY: Parameter =
    Parameter::new("quality", "Samples for each pixel, unless `render.samples` is given")
        .or(100.0)
        .within(1e-6..=1e9)
        .slider("quality", 1.0..=1e4, Scale::Count);
const BLUR: Parameter =
    Parameter::new("blur", "Motion blur: how many frames' time the shutter is open")
        .or(0.0)
        .within(0.0..=100.0);
const BLUR_INSTANTS: Parameter =
    Parameter::new("blur_instants", "The instants that share the samples")
        .or(32.0)
        .within(1.0..=limits::INSTANTS as f64);
const BLUR_SHAPE: Parameter = Parameter::new(
    "blur_shape",
    "`box`, `gaussian`, or a number: the power of the time by which light rises, or falls if it is negative",
)
.or_else("`box`");

pub const XFORM_KEYS: [&str; 9] =
    ["weight", "color", "color_speed", "opacity", "animate", "map", "variations", "post", "xaos"];
pub const TILT_KEYS: [&str; 5] = ["pitch", "yaw", "perspective", "height", "blur"];
pub const GENOME_KEYS: [&str; 4] = ["xforms", "final", "symmetry", "tilt"];

pub const FLAME_COLORS: &[Parameter] = &colors(4.0, 9.0);
pub const ATTRACTOR_COLORS: &[Parameter] = &colors(1.0, 0.0);

const fn colors(brightness: f64, estimator_radius: f64) -> [Parameter; 10] {
    [
        Parameter::new("brightness", "Multiplies the logarithm of the density").or(brightness).within(0.0..=1e9).slider("brightness", 0.0..=40.0, Scale::Linear),
        Parameter::new("gamma_threshold", "Below this, gamma gives way to a straight line, which keeps noise dark").or(0.01).within(0.0..=1e3).slider("threshold", 0.0..=0.2, Scale::Linear),
        Parameter::new("vibrancy", "At 1, gamma keeps colours saturated; at 0 it acts on each channel").or(1.0).within(-100.0..=100.0).slider("vibrancy", 0.0..=1.0, Scale::Linear),
        Parameter::new("highlight_power", "From 0 up, what is too bright keeps its hue and fades to white; at -1 each channel is clipped").or(-1.0).within(-1e3..=1e3).slider("highlights", -1.0..=3.0, Scale::Linear),
        Parameter::new("palette_mode", "`step` takes the nearest of 256 colours below, and `linear` blends two").one_of(&["step", "linear"]).or_else("`step`"),
        Parameter::new("filter", "The radius of the filter that makes pixels of cells, in pixels").or(0.5).within(0.0..=10.0).slider("filter", 0.0..=2.0, Scale::Linear),
        Parameter::new("filter_shape", "One of [flam3's kernels](flames.md#the-picture)").or_else("`gaussian`"),
        Parameter::new("estimator_radius", "Density estimation: how far a lone hit is spread, in pixels. 0 turns it off").or(estimator_radius).within(0.0..=limits::ESTIMATOR_CELLS).slider("smoothing", 0.0..=20.0, Scale::Linear),
        Parameter::new("estimator_minimum", "How far the densest parts are spread").or(0.0).within(0.0..=limits::ESTIMATOR_CELLS),
        Parameter::new("estimator_curve", "How fast the spread falls as hits gather").or(0.4).within(0.01..=100.0),
    ]
}
