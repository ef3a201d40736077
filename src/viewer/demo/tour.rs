//! The playlist that `--demo` plays unless it is given another.

use crate::document::scene::Scene;
use crate::error::Result;

/// A preset, with the keys that set it in motion. Flames and deep views move by themselves.
type Entry = (&'static str, &'static [(&'static str, &'static str)]);

const TOUR: &[Entry] = &[
    ("flame-pearls", &[]),
    ("flame-ribbons", &[]),
    ("flame-julian", &[]),
    (
        "zoom-spiral",
        &[
            ("view.height", "1e-5"),
            ("note", "'The spiral winds in for ever, and has smaller spirals all along it.'"),
        ],
    ),
    (
        "fern-wind",
        &[
            ("title", "\"Barnsley's fern\""),
            ("note", "'Four maps draw it. The wind is a turn of a few degrees in three of them.'"),
            ("animation", "{ frames = 360, fps = 60, loop = true }"),
        ],
    ),
    (
        "clifford",
        &[
            ("animation", "{ frames = 840, fps = 60 }"),
            ("attractor.parameters.c", "'lerp(1, 1.5, ease(t))'"),
            ("attractor.parameters.d", "'lerp(0.7, 1.4, ease(t))'"),
            ("note", "'One point, moved again and again by four sines and cosines.'"),
        ],
    ),
    (
        "julia-walk",
        &[
            ("title", "'Julia sets'"),
            ("note", "'c runs along the edge of the Mandelbrot set.'"),
            ("animation", "{ frames = 1200, fps = 60 }"),
            (
                "julia.c",
                "'1.02 * (exp(i lerp(1.2, 2.7, ease(t)))/2 - exp(2i lerp(1.2, 2.7, ease(t)))/4)'",
            ),
            ("view", "{ center = [0, 0], height = 2.5 }"),
            ("color.palette", "inferno"),
        ],
    ),
    ("flame-silk", &[]),
    (
        "mavares-4a",
        &[
            ("animation", "{ frames = 840, fps = 60 }"),
            ("game.ratio", "'2 + 3e-7 ease(t)'"),
            ("note", "'At a ratio of 2 the chaos game wanders. A shade more, and it flies apart.'"),
        ],
    ),
    (
        "icon",
        &[
            ("animation", "{ frames = 720, fps = 60 }"),
            ("attractor.parameters.omega", "'0.188 (1 - ease(t))'"),
            ("note", "'The orbit is chaotic, and its picture has five-fold symmetry.'"),
        ],
    ),
    (
        "chaos-game",
        &[
            ("title", "'The chaos game, with a twist'"),
            ("note", "'Jump most of the way to one of five corners, turn, and jump again.'"),
            ("animation", "{ frames = 840, fps = 60 }"),
            ("game", "{ vertices = 5, ratio = 0.6, rotate = '72 ease(t)' }"),
            ("color.depth", "2"),
            ("overlay", "auto"),
            ("render.samples", "auto"),
        ],
    ),
    ("flame-shells", &[]),
    ("flame-disc", &[]),
    ("flame-splits", &[]),
    (
        "zoom-minibrot",
        &[
            ("color.palette", "ember"),
            ("note", "'Small copies of the whole set lie everywhere along its edge.'"),
        ],
    ),
    (
        "turtle-tree-wind",
        &[
            ("animation", "{ frames = 480, fps = 60, loop = true }"),
            ("tree.wind", "'12 sin(tau t)'"),
            ("note", "'Each branch forks in two, and leans by the same angle.'"),
        ],
    ),
];

pub fn scenes() -> impl Iterator<Item = Result<Scene>> {
    TOUR.iter().map(|(preset, settings)| {
        let settings = [("note", "auto")].iter().chain(*settings).copied();
        Scene::preset(preset)?.with_all(settings)
    })
}
