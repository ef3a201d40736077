//! The scenes that `frond bench` times, and those that it checks.

use frond::Scene;

/// A name, a preset, and the keys that change it.
type Recipe = (&'static str, &'static str, &'static [(&'static str, &'static str)]);

/// Each stands for one kernel, or one way of running it. The number is the atomic additions of a
/// hit, or 0 if they do not bound the work.
const TIMED: [(Recipe, u8); 14] = [
    (("fern", "fern", &[]), 1),
    (("fern, by address", "fern", &[("color.depth", "2")]), 2),
    (("koch, zoomed 1e8 times", "koch", &[("view.center", "['1/3', 0]"), ("view.zoom", "1e8")]), 1),
    (("mavares-4a", "mavares-4a", &[]), 1),
    (("mandelbrot", "mandelbrot", &[("mandelbrot.iterations", "1000")]), 0),
    (("zoom-minibrot", "zoom-minibrot", &[]), 0),
    (("zoom-star", "zoom-star", &[]), 0),
    (("hilbert, order 10", "hilbert", &[("lsystem.order", "10")]), 0),
    (("flame-julian", "flame-julian", &[]), 2),
    (("flame-tiles", "flame-tiles", &[]), 2),
    (("clifford", "clifford", &[]), 2),
    (("a typed formula", "burning-ship", &[("escape.formula", "z^3 - z/2 + c")]), 0),
    (("newton", "newton", &[]), 0),
    (("buddhabrot", "buddhabrot", &[]), 0),
];

/// Colourings and variants of kernels that no preset has.
const VARIED: [Recipe; 14] = [
    ("fern, by time", "fern", &[("color.by", "time")]),
    ("fern, in dots", "fern", &[("color.point_size", "3")]),
    ("fern, supersampled", "fern", &[("render.supersample", "2")]),
    ("fern, stage 4", "fern", &[("stages.count", "4")]),
    ("mavares-4a, with a rule", "mavares-4a", &[("game.forbid", "[0]")]),
    ("mandelbrot, bands", "mandelbrot", &[("color.by", "bands")]),
    ("mandelbrot, stripes", "mandelbrot", &[("color.by", "stripes")]),
    ("mandelbrot, trap", "mandelbrot", &[("color.by", "trap")]),
    ("mandelbrot, inside", "mandelbrot", &[("color.inside", "nearest")]),
    ("mandelbrot, slopes", "mandelbrot", &[("color.slope", "0.5")]),
    ("mandelbrot, power 5", "mandelbrot", &[("mandelbrot.power", "5")]),
    ("tricorn", "burning-ship", &[("escape.formula", "tricorn")]),
    ("a typed sine", "burning-ship", &[("escape.formula", "z^2 + sin(z)/4 + c")]),
    ("flame, supersampled", "flame-julian", &[("render.supersample", "2")]),
];

pub struct Case {
    pub name: &'static str,
    pub scene: Scene,
    pub adds_per_hit: u8,
}

impl Case {
    fn new((name, preset, keys): Recipe, adds_per_hit: u8) -> frond::Result<Self> {
        let scene = Scene::preset(preset)?.with_all(keys.iter().copied())?;
        Ok(Self { name, scene, adds_per_hit })
    }
}

pub fn timed() -> frond::Result<Vec<Case>> {
    TIMED.into_iter().map(|(recipe, adds)| Case::new(recipe, adds)).collect()
}

/// Returns the timed scenes, the varied ones, and every other preset.
pub fn checked() -> frond::Result<Vec<Case>> {
    let mut recipes: Vec<Recipe> = TIMED.into_iter().map(|(recipe, _)| recipe).collect();
    recipes.extend(VARIED);
    for preset in Scene::presets() {
        if recipes.iter().all(|(name, ..)| *name != preset) {
            recipes.push((preset, preset, &[]));
        }
    }
    recipes.into_iter().map(|recipe| Case::new(recipe, 0)).collect()
}
