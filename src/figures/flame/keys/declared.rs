//! Declares each key, with its meaning and its default.

use crate::limits;
use crate::scene::parameter::Section;
use crate::scene::{Form, Parameter, Scale};

pub static FLAME: Section = Section {
    name: "flame",
    summary: "A [fractal flame](flames.md): the chaos game with nonlinear maps, and a colour for each point.",
    parameters: &[
        Parameter::new("xforms", "The maps that each step chooses from, as [tables](flames.md#xforms)"),
        Parameter::new("final", "An xform, or a list of them, that acts on each point as it is plotted"),
        Parameter::new("symmetry", "So many equal copies round the origin, with their mirror images if it is negative. A list gives each").or(1.0).slider("symmetry", -12.0..=12.0, Scale::Whole),
        Parameter::new("symmetry_weight", "Makes `symmetry` add xforms of this weight, as flam3 does. The copies are then unequal").or_else("Equal copies").within(0.0..=1e30),
        Parameter::new("tilt", "A [3D camera](flames.md#the-third-coordinate): a table of `pitch`, `yaw`, `perspective` and more"),
        Parameter::new("tone", "The flame's own values for the keys of `[color]`, which overrules them. `gamma` may be up to 1e6 here"),
        Parameter::new("variations", "[Variations of your own](flames.md#variations-of-your-own), by name").holding(Form::NamedFormulas),
        Parameter::new("unsupported", "What a flame file asks for that frond cannot draw, as a list of names"),
        Parameter::new("skip_unknown", "Draws the flame without any variation that is not known, and without what is `unsupported`, with a warning").flag().or_else("`false`"),
        QUALITY,
        Parameter::new("dialect", "[Whose reading](flames.md#dialects) to follow: `flam3`, `apophysis`, `fractorium` or `jwildfire`").one_of(&["flam3", "apophysis", "fractorium", "jwildfire"]).or_else("`flam3`"),
        Parameter::new("preserve_z", "Makes a flat variation pass on the third coordinate").flag().or_else("Only for `apophysis`"),
        Parameter::new("run_length", "Samples in one run from a random start").or(10_000.0).within(1.0..=1e6),
        Parameter::new("fuse", "Steps that a run takes before it plots").or(15.0).within(0.0..=1e6),
        Parameter::new("spread", "Half the side of the square that runs start in").or(1.0).within(0.0..=1e9),
        Parameter::new("keys", "[Key frames](flames.md#animation), in place of `xforms`. Each is a table of `time`, `palette`, `xforms` and more"),
        Parameter::new("keys_for", "In a frame's stored scene, which has only the key frames near it: the one `time` that it can draw"),
        Parameter::new("time", "Where among the key frames the flame is").or_else("The first key's"),
        Parameter::new("turn", "Degrees by which the xforms' maps are turned. `\"360 t\"` makes a loop").or(0.0).slider("turn", -180.0..=180.0, Scale::Linear),
        Parameter::new("interpolation", "Between key frames: `linear`, or `smooth` for a spline").one_of(&["linear", "smooth"]).or_else("`linear`"),
        Parameter::new("interpolation_type", "Maps blend by length and angle (`log`), or by coefficient (`linear`). `old` also blends missing parts plainly").one_of(&["log", "linear", "old"]).or_else("`log`"),
        Parameter::new("palette_interpolation", "`hsv_circular`, `hsv`, `rgb` or `sweep`").one_of(&["hsv_circular", "hsv", "rgb", "sweep"]).or_else("`hsv_circular`"),
        Parameter::new("hsv_rgb_palette_blend", "The share of an `rgb` blend in an `hsv_circular` one").or(0.0).within(0.0..=1.0),
        BLUR,
        BLUR_INSTANTS,
        BLUR_SHAPE,
    ],
};

pub static ATTRACTOR: Section = Section {
    name: "attractor",
    summary: "A [strange attractor](flames.md#attractors): one map, iterated.",
    parameters: &[
        Parameter::new("formula", "The next point, as a [formula](scenes.md#formulas) in `x` and `y`, or in `p`").holding(Form::Formula),
        Parameter::new("parameters", "The formula's own names and their values, as in `{ a = 1.4, b = 0.3 }`").holding(Form::NamedNumbers),
        Parameter::new("color", "A formula for the place in the palette, from 0 to 1. `p` is the last point and `q` the new one").holding(Form::Formula).or_else("By the step's direction"),
        QUALITY,
        Parameter::new("start", "The orbit's first point, or the middle of the square that runs start in").or_else("`[0, 0]`"),
        Parameter::new("spread", "Half that square's side. If it is given, 0 asks for one orbit and more asks for runs").or(0.1).within(0.0..=1e9),
        Parameter::new("run_length", "Samples in one run from a random start. Giving it asks for runs").or(10_000.0).within(1.0..=1e6),
        Parameter::new("fuse", "Steps that the orbit, or a run, takes before it plots").or(200.0).within(0.0..=1e6),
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
pub const DEPTH_MAP_KEYS: [&str; 4] = ["yz_map", "xz_map", "yz_post", "xz_post"];
pub const TILT_KEYS: [&str; 14] = [
    "pitch",
    "yaw",
    "perspective",
    "height",
    "blur",
    "bank",
    "far_blur",
    "focus",
    "rim",
    "shift_x",
    "shift_y",
    "shift_z",
    "edge_blur_x",
    "edge_blur_y",
];
pub const GENOME_KEYS: [&str; 5] = ["xforms", "final", "symmetry", "tilt", "tone"];

/// The keys of `[flame]` that each key frame may have a value of its own for.
pub const KEYED: [&str; 10] = [
    "quality",
    "dialect",
    "preserve_z",
    "run_length",
    "fuse",
    "spread",
    "interpolation",
    "interpolation_type",
    "palette_interpolation",
    "hsv_rgb_palette_blend",
];

/// What a key frame has that `[flame]` has not.
pub const KEY_FRAME: &[Parameter] = &[Parameter::new("palette", ""), Parameter::new("camera", "")];

/// The keys of `tone` that are common to all figures in `[color]`.
pub const TONE: &[Parameter] =
    &[Parameter::new("gamma", "").within(0.05..=1e6), Parameter::new("background", "")];

pub const FLAME_COLORS: &[Parameter] = &colors(4.0, 9.0);
pub const ATTRACTOR_COLORS: &[Parameter] = &colors(1.0, 0.0);

const fn colors(brightness: f64, estimator_radius: f64) -> [Parameter; 17] {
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
        Parameter::new("density_scale", "Multiplies the density before its logarithm is taken").or(1.0).within(1e-12..=1e12),
        Parameter::new("low_density_brightness", "Adds light to cells of few hits, or takes it away").or(0.0).within(-1e6..=1e6),
        Parameter::new("balance", "Factors of red, green and blue, before gamma").or_else("`[1, 1, 1]`"),
        Parameter::new("coverage", "A factor of how much the figure hides of the background").or(1.0).within(0.0..=1e3),
        Parameter::new("saturation", "What it is above 1 is added to each pixel's saturation").or(1.0).within(-1e3..=1e3),
        Parameter::new("curves", "[Tone curves](flames.md#the-picture): a table of `all`, `red`, `green` and `blue`, each a list of points"),
        Parameter::new("backdrop", "A gradient behind the figure, unless `background` is given: two or three rows of as many colours"),
    ]
}
