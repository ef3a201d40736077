//! Each key, with its meaning and its default.

use crate::limits;
use crate::scene::levels::LEVELS;
use crate::scene::parameter::Section;
use crate::scene::{Parameter, Scale};

pub static IFS: Section = Section {
    name: "ifs",
    summary: "An iterated function system: affine maps, one of which is chosen at random at each \
        step. [Scenes](scenes.md#maps) shows the ways to write a map.",
    parameters: &[
        Parameter::new(
            "maps",
            "Each is a row `[a, b, c, d, e, f, weight]`, for x' = a x + b y + e and y' = c x + d \
             y + f, or a table of `[game]`'s transform keys with `weight` and `color`. Rows of 12 \
             or 13 numbers are [3D](scenes.md#3d-systems)",
        ),
        Parameter::new("weights", "One relative chance for each map, in place of their own")
            .or_else("Each map's area, but at least a twentieth of the mean"),
        TRANSITIONS,
        CHOICES,
        MAP_COLORS,
        START,
        Parameter::new("turn", "3D only: degrees about the y axis, moving the front to the right")
            .or(-30.0)
            .slider("turn", -180.0..=180.0, Scale::Linear),
        Parameter::new("tilt", "3D only: degrees that you look down from").or(20.0).slider(
            "tilt",
            -90.0..=90.0,
            Scale::Linear,
        ),
    ],
};

pub static GAME: Section = Section {
    name: "game",
    summary: "The classroom game. Each step picks a vertex V at random, and moves the point P to \
        T(P + ratio (V - P)). The transform keys make up T, and act in this order: `matrix`, \
        `scale`, `shear`, `reflect`, `rotate`, `translate`.",
    parameters: &[
        Parameter::new("ratio", "How far towards the vertex the point moves. It may be any number")
            .or(0.5)
            .slider("ratio", 0.0..=2.2, Scale::Critical(2.0)),
        MATRIX,
        SCALE,
        SHEAR,
        REFLECT,
        ROTATE,
        TRANSLATE,
        Parameter::new(
            "vertices",
            "A count, spread on the unit circle from the top and anticlockwise, or `[[x, y], ...]`",
        )
        .or_else("3")
        .slider("vertices", 1.0..=16.0, Scale::Whole)
        .resetting(&["weights", "colors", "transitions"]),
        Parameter::new(
            "midpoints",
            "Whether the middle of each edge is a target too. They are numbered after the vertices",
        )
        .flag()
        .or_else("`false`"),
        Parameter::new("center", "Whether the mean of the vertices is a target too, the last one")
            .flag()
            .or_else("`false`"),
        Parameter::new("weights", "One relative chance for each vertex or other target")
            .or_else("Equal"),
        Parameter::new(
            "forbid",
            "[Forbids](chaos-game.md#restricted-games) the vertices that lie so many places round \
             from the last one: `[0]` is no repeat, and `[1, -1]` no neighbour",
        ),
        Parameter::new("forbid_second", "The same, counted from the throw before the last"),
        Parameter::new(
            "forbid_after_repeat",
            "The same as `forbid`, but only when the last two throws were alike",
        ),
        TRANSITIONS,
        CHOICES,
        MAP_COLORS,
        START,
    ],
};

/// The keys of a map that is written as a table.
pub const MAP: &[Parameter] = &[
    MATRIX,
    SCALE,
    SHEAR,
    REFLECT,
    ROTATE,
    TRANSLATE,
    Parameter::new("weight", "The map's relative chance"),
    Parameter::new("color", "The map's colour, for colouring by address"),
];

const MATRIX: Parameter =
    Parameter::new("matrix", "`[[a, b], [c, d]]`, `[a, b, c, d]` or `[a, b, c, d, e, f]`");
const SCALE: Parameter = Parameter::new("scale", "One factor, or `[x, y]`");
const SHEAR: Parameter = Parameter::new("shear", "k for x' = x + k y, or `[kx, ky]`");
const REFLECT: Parameter = Parameter::new(
    "reflect",
    "The mirror: `\"x\"` or `\"y\"` for that axis, or the angle of a line through the origin",
);
const ROTATE: Parameter = Parameter::new("rotate", "Degrees, anticlockwise").or(0.0).slider(
    "rotation",
    -180.0..=180.0,
    Scale::Linear,
);
const TRANSLATE: Parameter = Parameter::new("translate", "A point to add");

const TRANSITIONS: Parameter = Parameter::new(
    "transitions",
    "A row for each map, with the weights of the map that [follows \
     it](chaos-game.md#transitions). They replace the other weights",
);
const CHOICES: Parameter = Parameter::new(
    "choices",
    "[The throws to play](chaos-game.md#your-own-throws) in place of random ones: `[2, 1, 3]`, \
     `\"213\"`, `\"GATTACA\"`, or the path of a file of numbers, FASTA or FASTQ",
);

const MAP_COLORS: Parameter =
    Parameter::new("colors", "One colour for each map, for colouring by address")
        .or_else("From the palette");
const START: Parameter = Parameter::new("start", "The point before step 1").or_else(
    "The fixed point of the first contracting map, if the system contracts at least on average; \
     otherwise the origin. Under rules, that of their shortest cycle",
);

pub const COLORS: &[Parameter] = &[
    Parameter::new(
        "by",
        "What the palette follows: `density`, `time` or `address`. Changing it changes the Field",
    )
    .or_else("`address` if `depth` or a map's colour is given; otherwise `density`"),
    ADDRESS_DEPTH,
    POINT_SIZE,
    KEEP_WEIGHT,
    LEVELS,
];

pub const ADDRESS_DEPTH: Parameter = Parameter::new(
    "depth",
    "The levels of copies that get colours of their own, up to 12. Changing it changes the Field",
)
.or(1.0)
.slider("levels", 1.0..=5.0, Scale::Whole);

const POINT_SIZE: Parameter =
    Parameter::new("point_size", "A dot's diameter in pixels, or 0 for single pixels")
        .or_else("Larger for a thin figure in a large picture, and as the samples get sparse")
        .within(0.0..=limits::POINT_SIZE);

const KEEP_WEIGHT: Parameter = Parameter::new(
    "keep_weight",
    "Sizes the dots so that [a thin figure keeps its weight](pictures.md#thin-figures)",
)
.flag()
.or_else("`true`");
