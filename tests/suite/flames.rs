//! The histograms of flames and attractors.

mod attractors;

use std::f64::consts::{LOG2_10, PI};

use frond::{Backend, Job, WarningKind};

use crate::support::*;

/// Xaos, a post map, a faint xform, a random variation, a mirror and a final xform.
const EVERYTHING: &str = r##"
[flame]
xforms = [
  { weight = 2, color = 0, map = [0.5, -0.3, 0.3, 0.5, 0.4, 0], variations = { linear = 0.6, sinusoidal = 0.5 }, xaos = [0.2, 1, 3] },
  { weight = 1, color = 1, color_speed = 0.8, opacity = 0.8, map.translate = [0.2, 0.5], variations.julia = 0.7, post.translate = [0, -0.3] },
]
symmetry = -1
symmetry_weight = 1
final = { color_speed = 0, variations.eyefish = 1 }
[view]
center = [0, 0]
height = 3
[color]
palette = ["#ff0000", "#ff0000", "#0000ff", "#0000ff"]
[render]
size = 24
"##;

/// Uniform numbers that owe nothing to frond's.
fn uniform(state: &mut u64) -> f64 {
    *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    (*state >> 11) as f64 / (1u64 << 53) as f64
}

/// The cell of a point in a view of `side` cells and `height` units about the origin.
fn cell([x, y]: [f64; 2], side: usize, height: f64) -> Option<usize> {
    let [column, row] = [x, -y].map(|place| (place / height + 0.5) * side as f64);
    let inside = 0.0..side as f64;
    (inside.contains(&column) && inside.contains(&row))
        .then(|| row as usize * side + column as usize)
}

/// For [`EVERYTHING`]: the hits, their strength, and the strength of those in the palette's upper half.
fn plain_loop(samples: usize) -> [Vec<u64>; 3] {
    let (mut state, mut sums) = (1, [(); 3].map(|()| vec![0; 24 * 24]));
    let (mut x, mut y, mut color, mut last) = (0.0_f64, 0.0_f64, 0.0, 1);
    for _ in 0..samples {
        let weights = if last == 0 { [0.4, 1.0, 3.0] } else { [2.0, 1.0, 1.0] };
        let ticket = uniform(&mut state) * weights.iter().sum::<f64>();
        last = usize::from(ticket > weights[0]) + usize::from(ticket > weights[0] + weights[1]);
        (x, y, color) = match last {
            0 => {
                let (u, v) = (0.5 * x - 0.3 * y + 0.4, 0.3 * x + 0.5 * y);
                (0.6 * u + 0.5 * u.sin(), 0.6 * v + 0.5 * v.sin(), 0.5 * color)
            }
            1 => {
                let (u, v) = (x + 0.2, y + 0.5);
                let angle = u.atan2(v) / 2.0 + PI * uniform(&mut state).round();
                let radius = 0.7 * u.hypot(v).sqrt();
                (radius * angle.cos(), radius * angle.sin() - 0.3, 0.2 * color + 0.8)
            }
            _ => (-x, y, color),
        };
        let strength = if last == 1 { (255.0 * 0.8_f64.powf(LOG2_10)) as u64 } else { 255 };
        if let Some(cell) = cell([x, y].map(|part| 2.0 * part / (x.hypot(y) + 1.0)), 24, 3.0) {
            sums[0][cell] += 1;
            sums[1][cell] += strength;
            sums[2][cell] += if color > 0.5 { strength } else { 0 };
        }
    }
    sums
}

#[test]
fn a_flame_is_that_of_a_plain_loop() {
    let (sandbox, truth) = (Sandbox::new(), plain_loop(2_000_000));
    let halves = [vec!["#ff0000"; 128], vec!["#0000ff"; 128]].concat();
    sandbox.write("a.toml", scene(EVERYTHING, &format!("color.palette={halves:?}")).to_toml());
    for backend in ["cpu", "gpu"] {
        sandbox.ok(&format!("render a.toml --samples 2e6 --backend {backend} -o a.npz"));
        for (plane, truth) in ["counts", "strength", "blue"].iter().zip(&truth) {
            let off = misplaced(&read_plane(&sandbox.path("a.npz"), plane), truth);
            assert!(off < 0.012, "{plane} on the {backend}: {off}");
        }
    }
}

#[test]
fn counts_depend_on_no_slice_thread_vector_or_tuning() {
    let flame = scene(EVERYTHING, "render.samples=2500003; flame.run_length=700");
    for device in devices() {
        let mut renderer = Job::new(&flame, &device).unwrap().renderer().unwrap();
        for work in [1, 777, 30_000, 400_000].into_iter().cycle() {
            if renderer.is_done() {
                break;
            }
            renderer.run(work).unwrap();
        }
        assert!(renderer.field().unwrap() == field(&flame, &device));
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", flame.to_toml());
    let planes = |flags: &str, (variable, value): (&str, &str)| {
        let mut command = sandbox.command(&format!("render a.toml {flags} -o a.npz"));
        assert_eq!(Run::of(command.env(variable, value)).code, 0);
        ["counts", "red", "blue", "strength"].map(|name| read_plane(&sandbox.path("a.npz"), name))
    };
    let alone = planes("--backend cpu --threads 1", ("FROND_SIMD", "sse2"));
    assert!(alone == planes("--backend cpu --threads 3", ("FROND_SIMD", "avx2")));
    let [unsorted, sorted] =
        ["0", "1"].map(|is| planes("--backend gpu", ("FROND_AS_HARDWARE", is)));
    assert!(unsorted == sorted);
}

#[test]
fn no_sum_saturates_or_wraps() {
    // Red passes 2^32, and every hit is in one cell.
    const SAMPLES: u64 = 17_000_003;
    let sandbox = Sandbox::new();
    let text = "flame.xforms = [{ map = [0, 0, 0, 0, 0, 0] }]\nview = { center = [0, 0], height = 1 }\ncolor.palette = ['#ff0380', '#ff0380']";
    sandbox.write("a.toml", text);
    // Hardware combines the hits of a hot cell in each workgroup.
    for (backend, as_hardware) in [("cpu", "0"), ("gpu", "0"), ("gpu", "1")] {
        let mut command = sandbox.command(&format!(
            "render a.toml --size 3 --samples {SAMPLES} --backend {backend} -o a.npz \
             --set render.supersample=1"
        ));
        assert_eq!(Run::of(command.env("FROND_AS_HARDWARE", as_hardware)).code, 0);
        for (plane, each) in [("counts", 1), ("red", 255), ("green", 3), ("blue", 128)] {
            let sums = read_plane(&sandbox.path("a.npz"), plane);
            assert_eq!(sums, [0, 0, 0, 0, each * SAMPLES, 0, 0, 0, 0], "{plane} on the {backend}");
        }
    }
}

#[test]
fn a_histogram_in_two_banks_is_that_of_two_tiles() {
    // lavapipe's buffers hold 11.2 million translucent cells.
    let flame = scene(
        EVERYTHING,
        "render.size=3400; render.samples=2e5; color.estimator_radius=0; view.center=[0, 1.5]",
    );
    let tiled = device_with(Backend::Gpu, |options| options.tile_rows = Some(1800));
    let banked = picture(&flame, &gpu());
    assert!(banked.pixels()[3400 * 3350..].iter().any(|pixel| pixel[0] > 0));
    assert!(banked == picture(&flame, &tiled));
}

#[cfg(target_os = "linux")]
#[test]
fn changing_a_number_compiles_nothing() {
    let (gpus, sandbox) = (gpus::Gpus::discrete(&["card"]), Sandbox::new());
    let moving = "animation.frames=5; flame.xforms.1.variations.linear='1 - t'; flame.xforms.1.weight='1 + t'; \
        flame.turn='90 t'; view.height='3 - t'; color.gamma='2 + t'; render.samples=1e4";
    sandbox.write("a.toml", scene(EVERYTHING, moving).to_toml());
    gpus.json(&sandbox, "render a.toml --frames 1 -o #.png");
    let for_one = gpus.count("card", "compile");
    gpus.json(&sandbox, "render a.toml -o #.png");
    assert_eq!(gpus.count("card", "compile"), 2 * for_one);
}

#[test]
fn the_tilted_camera_sees_the_third_coordinate() {
    // A quarter turn of yaw takes (0.2, 0.4) to (0.4, -0.2), and z is 0.5 above the camera's height.
    let (sin, cos) = 30_f64.to_radians().sin_cos();
    let nearness = 1.0 - 0.5 * (-0.2 * sin + 0.5 * cos);
    let center = [0.4 / nearness, (-0.2 * cos - 0.5 * sin) / nearness];
    let settings = format!(
        "flame.tilt={{ pitch = 30, yaw = 90, perspective = 0.5, height = 0.25 }}; \
        view.center={center:?}; view.height=1e-5; render.size=1; render.samples=10"
    );
    for device in devices() {
        assert_eq!(
            hits(&probe::probed([0.2, 0.4, 0.75], "{}", "a = 'p'", &settings), &device),
            [10]
        );
    }
}

#[test]
fn a_symmetry_gives_equal_copies() {
    // One point, at 1.5 from the origin and a little off the x axis.
    let point =
        "[flame]\nxforms = [{ map = [0, 0, 0, 0, 1.4, 0.6] }]\n[view]\ncenter = [0, 0]\nheight = 4
        [render]\nsize = 16\nsamples = 2.4e5";
    for (device, (kind, turns, sides)) in devices()
        .iter()
        .flat_map(|device| [("3", 3, 1), ("-4", 4, 2), ("[2, 3]", 6, 1)].map(|case| (device, case)))
    {
        let mut truth = vec![0; 16 * 16];
        for (turn, side) in (0..turns).flat_map(|turn| (0..sides).map(move |side| (turn, side))) {
            let (sin, cos) = (2.0 * PI * f64::from(turn) / f64::from(turns)).sin_cos();
            let (x, y) = (1.4 * cos - 0.6 * sin, 1.4 * sin + 0.6 * cos);
            let copy = cell([if side == 1 { -x } else { x }, y], 16, 4.0).unwrap();
            truth[copy] += 240_000 / (turns * sides) as u64;
        }
        let drawn = hits(&scene(point, &format!("flame.symmetry={kind}")), device);
        assert!(misplaced(&drawn, &truth) < 0.01, "{kind}");
    }
}

#[test]
fn a_scene_of_version_1_keeps_the_defaults_that_it_had() {
    let old = "version = 1\n[flame]\nsymmetry = 3\nvariations = { blob = 'w * p' }
        xforms = [{ variations = { 'PRE_julian#2' = '1/2', blob = 1, splits.x = 2 } }]
        final = { variations.bent2 = 1 }";
    let old = scene(old, "");
    assert_eq!(
        ["flame.symmetry_weight", "flame.xforms.1.variations", "flame.final.variations.bent2"]
            .map(|key| old.value(key).unwrap()),
        [
            "1",
            r#"{ "PRE_julian#2" = { amount = "1/2", power = 1 }, blob = 1, splits = { x = 2, y = 0 } }"#,
            "{ amount = 1, x = 1, y = 1 }"
        ]
    );
    let keyed =
        "version = 1\n[flame]\nkeys = [{ xforms = [{ variations.flower = 1 }], symmetry = 2 }]";
    assert_eq!(
        scene(keyed, "").value("flame.keys.1.xforms.1.variations.flower.petals").unwrap(),
        "0"
    );
    assert_eq!(numbers(&scene(keyed, ""), "symmetry_weight"), [1.0]);
    let attractor = scene(&format!("version = 1\n{HENON}"), "");
    assert_eq!(numbers(&attractor, "run_length"), [10_000.0]);
}

const HENON: &str =
    "[attractor]\nformula = '(1 - a * x^2 + y, b * x)'\nparameters = { a = 1.4, b = 0.3 }";

#[test]
fn an_attractor_is_that_of_a_plain_loop_and_is_framed_whole() {
    let (mut truth, mut point) = (vec![0; 32 * 32], [0.0, 0.0]);
    for _ in 0..1_000_000 {
        point = [1.0 - 1.4 * point[0] * point[0] + point[1], 0.3 * point[0]];
        truth[cell(point, 32, 3.0).unwrap()] += 1;
    }
    for device in devices() {
        let fixed =
            scene(HENON, "render.size=32; render.samples=1e6; view.center=[0, 0]; view.height=3");
        assert!(misplaced(&hits(&fixed, &device), &truth) < 0.01);
        let framed = hits(&scene(HENON, "render.size=100; render.samples=1e6"), &device);
        let columns =
            (0..100).filter(|column| framed.iter().skip(*column).step_by(100).any(|n| *n > 0));
        assert!(framed.iter().sum::<u64>() == 1_000_000 && columns.count() > 80);
    }
}

#[test]
fn a_picture_that_shows_no_figure_says_why() {
    for (source, settings, kind) in [
        (HENON, "attractor.parameters.a=3", WarningKind::Overflow),
        (EVERYTHING, "view.center=[50, 50]", WarningKind::Blank),
        (
            EVERYTHING,
            "flame.symmetry=1; flame.xforms.1.xaos=auto; flame.xforms.1.opacity=0; flame.xforms.2.opacity=0",
            WarningKind::Blank,
        ),
    ] {
        let scene = scene(source, &format!("render.size=16; render.samples=1e4; {settings}"));
        assert!(report(&scene, &cpu()).warnings.kinds().contains(&kind), "{settings}");
    }
}

#[test]
fn a_bad_flame_is_refused_with_its_cause() {
    for (flame, cause) in [
        ("xforms = []", "is empty"),
        ("xforms = [{ weight = 0 }]", "no xform with a weight"),
        ("xforms = [{ xaos = [0] }]", "lets no xform follow"),
        ("xforms = [{ xaos = [1, 2] }]", "more `xaos` than"),
        ("xforms = [{ map = [1, 2] }]", "2 numbers, not 6"),
        ("xforms = [{ variations.julian.powr = 2 }]", "powr"),
        ("xforms = [{ variations.crackle = 1, xaos = [0] }]", "no variation `crackle`"),
        ("xforms = [{}]\nsymmetry = 1e9", "limit of 256"),
        ("keys = [{ time = 1, xforms = [{}] }, { time = 1, xforms = [{}] }]", "no later"),
    ] {
        assert_refused("a.toml", &format!("[flame]\n{flame}"), cause);
    }
}
