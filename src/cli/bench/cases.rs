//! The scenes that `frond bench` times, and those that it checks.

use std::ops::ControlFlow;

use frond::{Backend, Device, Scene};

/// A name, a preset, and the keys that change it, separated by semicolons.
type Recipe = (&'static str, &'static str, &'static str);

/// What a row times, and what bounds that.
#[derive(Clone, Copy, PartialEq)]
pub enum Kernel {
    /// A hit takes so many atomic additions.
    Atomics(u8),
    /// An iteration takes so many multiply-adds. Every point escapes, so its count tells its work.
    Arithmetic(u8),
    /// Neither ceiling binds it, or its work cannot be counted.
    Other,
    /// Only the painting of a finished Field is timed.
    Resolve,
}

/// Each stands for one kernel, or one way of running it.
const TIMED: [(Recipe, Kernel); 19] = [
    (("fern", "fern", ""), Kernel::Atomics(1)),
    (("fern, by address", "fern", "color.depth=2"), Kernel::Atomics(2)),
    (
        ("koch, zoomed 1e8 times", "koch", "view.center=['1/3', 0];view.zoom=1e8"),
        Kernel::Atomics(1),
    ),
    (("mavares-4a", "mavares-4a", ""), Kernel::Atomics(1)),
    (("mandelbrot", "mandelbrot", "mandelbrot.iterations=1000"), Kernel::Other),
    (("zoom-minibrot", "zoom-minibrot", ""), Kernel::Other),
    (("zoom-star", "zoom-star", ""), Kernel::Other),
    (("hilbert, order 10", "hilbert", "lsystem.order=10"), Kernel::Other),
    (("flame-julian", "flame-julian", ""), Kernel::Atomics(2)),
    (("flame-tiles", "flame-tiles", ""), Kernel::Atomics(2)),
    (("clifford", "clifford", ""), Kernel::Atomics(2)),
    (("a typed formula", "burning-ship", "escape.formula=z^3 - z/2 + c"), Kernel::Other),
    (("newton", "newton", ""), Kernel::Other),
    (("buddhabrot", "buddhabrot", ""), Kernel::Other),
    // Just past the cusp of the cardioid, every orbit creeps through one gap, and then escapes. The
    // square takes four multiply-adds, and the test of its size two.
    (
        (
            "iterating, built in",
            "julia-rabbit",
            "julia.c=0.2501;julia.iterations=1000;color.shading=none;view.center=0;view.height=0.4",
        ),
        Kernel::Arithmetic(6),
    ),
    (
        (
            "iterating, typed",
            "burning-ship",
            "escape.formula=z^2 + 0.2501;escape.iterations=1000;view.center=0;view.height=0.4",
        ),
        Kernel::Arithmetic(6),
    ),
    (("resolve, hits", "fern", "render.supersample=2"), Kernel::Resolve),
    (
        (
            "resolve, escape times",
            "mandelbrot",
            "mandelbrot.iterations=100;color.slope=0.5;render.supersample=2;render.filter=lanczos",
        ),
        Kernel::Resolve,
    ),
    (("resolve, a flame", "flame-julian", "render.supersample=2"), Kernel::Resolve),
];

/// Colourings and variants of kernels that no preset has.
const VARIED: &[Recipe] = &[
    ("fern, by time", "fern", "color.by=time"),
    ("fern, in dots", "fern", "color.point_size=3"),
    ("fern, in coloured dots", "fern", "color.point_size=2.5;color.depth=2"),
    ("fern, unsmoothed", "fern", "render.supersample=1"),
    ("fern, supersampled", "fern", "render.supersample=3"),
    ("fern, on nothing", "fern", "color.background=transparent"),
    ("fern, stage 4", "fern", "stages.count=4"),
    ("fern, stage 30", "fern", "stages.count=30"),
    ("filter, tent", "fern", "render.supersample=2;render.filter=tent"),
    ("filter, gaussian", "dragon", "render.supersample=3;render.filter=gaussian"),
    ("filter, mitchell", "flame-disc", "render.supersample=2;render.filter=mitchell"),
    ("filter, lanczos", "fern", "render.supersample=2;render.filter=lanczos"),
    ("filter, box", "mandelbrot", "render.supersample=2;render.filter=box"),
    ("overlay, vertices", "chaos-game", "overlay.vertices=true"),
    ("overlay, axes", "mandelbrot", "overlay.axes=true"),
    ("overlay, on a flame", "clifford", "overlay.axes=true"),
    ("mavares-4a, with a rule", "mavares-4a", "game.forbid=[0]"),
    ("mandelbrot, adaptive", "mandelbrot", "render.supersample=3;render.adaptive=true"),
    ("mandelbrot, bands", "mandelbrot", "color.by=bands"),
    ("mandelbrot, stripes", "mandelbrot", "color.by=stripes;color.stripes=5"),
    ("mandelbrot, trap", "mandelbrot", "color.by=trap"),
    ("mandelbrot, point trap", "mandelbrot", "color.by=trap;color.trap=point"),
    ("mandelbrot, ring trap", "mandelbrot", "color.by=trap;color.trap=ring"),
    ("mandelbrot, inside", "mandelbrot", "color.inside=nearest"),
    ("mandelbrot, slopes", "mandelbrot", "color.slope=0.5;color.light=30"),
    ("mandelbrot, unshaded", "mandelbrot", "color.shading=none;color.cycles=3;color.offset=0.3"),
    ("mandelbrot, thin shading", "mandelbrot", "color.shading_width=0.2"),
    ("mandelbrot, paced", "mandelbrot", "color.pace=[[0, 0], [3, 0.5]]"),
    ("mandelbrot, power 5", "mandelbrot", "mandelbrot.power=5"),
    ("period, plain", "mandelbrot", "color.period=20;color.shift=3"),
    ("period, smooth bands", "mandelbrot", "color.period=20;color.by=bands;color.measure=smooth"),
    (
        "period, steepness",
        "mandelbrot",
        "color.period=3;color.measure=steepness;color.transfer=log",
    ),
    ("period, ranges", "mandelbrot", "color.period=8;color.ranges=[3, 6, 20]"),
    ("period, sqrt", "mandelbrot", "color.period=4;color.transfer=sqrt"),
    ("period, cbrt", "mandelbrot", "color.period=2;color.transfer=cbrt"),
    ("period, fourth-root", "mandelbrot", "color.period=2;color.transfer=fourth-root"),
    ("period, log", "mandelbrot", "color.period=2;color.transfer=log"),
    ("period, log-log", "mandelbrot", "color.period=1;color.transfer=log-log"),
    ("period, atan", "mandelbrot", "color.period=1;color.transfer=atan"),
    ("tricorn", "burning-ship", "escape.formula=tricorn"),
    ("a typed sine", "burning-ship", "escape.formula=z^2 + sin(z)/4 + c"),
    ("newton, shaded", "newton", "color.by=smooth;color.shading=distance;color.slope=0.5"),
    ("flame, unsmoothed", "flame-julian", "render.supersample=1"),
    ("buddhabrot, filtered", "buddhabrot", "render.supersample=2;render.filter=tent"),
];

/// A frame from the middle of a dive to this still.
const DIVE: Recipe = ("a dive's frame", "zoom-spiral", "");

/// Every scene is checked at this size, which is small enough for a software adapter.
pub const SMALL: [(&str, &str); 2] = [("render.size", "256x144"), ("render.samples", "2e6")];

pub struct Case {
    pub name: &'static str,
    pub scene: Scene,
    pub kernel: Kernel,
}

impl Case {
    fn new((name, preset, keys): Recipe, kernel: Kernel) -> frond::Result<Self> {
        let keys = keys.split(';').filter_map(|setting| setting.split_once('='));
        Ok(Self { name, scene: Scene::preset(preset)?.with_all(keys)?, kernel })
    }

    /// Returns the scene that is compared with the CPU's.
    pub fn small(&self) -> frond::Result<Scene> {
        let scene = self.scene.with_all(SMALL)?;
        if self.name != DIVE.0 {
            return Ok(scene);
        }
        let cpu = Device::new(Backend::Cpu)?;
        scene.dive(Some(2.0), 10.0, &cpu, &mut |_| ControlFlow::Continue(()))?.at_frame(10)
    }
}

/// Returns the timed scenes. Those that time a kernel have one cell for each pixel.
pub fn timed() -> frond::Result<Vec<Case>> {
    let unsmoothed = |(recipe, kernel): (Recipe, Kernel)| {
        let mut case = Case::new(recipe, kernel)?;
        if kernel != Kernel::Resolve {
            case.scene = case.scene.with("render.supersample", "1")?;
        }
        Ok(case)
    };
    TIMED.into_iter().map(unsmoothed).collect()
}

/// Returns the timed scenes, the varied ones, and every other preset, all smoothed as by default.
pub fn checked() -> frond::Result<Vec<Case>> {
    // Orbits that creep through a gap gather rounding on the way, so they are only timed.
    let is_checked = |(_, kernel): &(Recipe, Kernel)| !matches!(kernel, Kernel::Arithmetic(_));
    let mut recipes = Vec::from_iter(TIMED.into_iter().filter(is_checked).map(|timed| timed.0));
    recipes.extend(VARIED);
    recipes.push(DIVE);
    for preset in Scene::presets() {
        if recipes.iter().all(|(name, ..)| *name != preset) {
            recipes.push((preset, preset, ""));
        }
    }
    recipes.into_iter().map(|recipe| Case::new(recipe, Kernel::Other)).collect()
}
