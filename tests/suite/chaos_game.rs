//! Systems that contract fast.

mod framing;

use frond::analysis::Orbit;
use frond::{Backend, Job, Scene};

use crate::support::plain::{self, FERN, Row, View};
use crate::support::*;

const PRIME: usize = 1_000_003;

#[track_caller]
fn assert_is_the_plain_orbit(
    scene: &Scene,
    rows: &[Row],
    start: [f64; 2],
    seed: u64,
    samples: usize,
) {
    let scene = scene.with("render.samples", &samples.to_string()).unwrap();
    for device in devices() {
        let job = Job::new(&scene, &device).unwrap();
        let field = job.field().unwrap();
        let truth = View::of(job.scene()).count(plain::orbit(rows, start, seed).take(samples));
        assert_eq!(
            field.hits().unwrap().iter().sum::<u64>(),
            samples as u64,
            "{} on {device:?}",
            scene.name()
        );
        let share = misplaced(field.hits().unwrap(), &truth);
        assert!(share <= 0.005, "{} on {device:?}: {share}", scene.name());
    }
}

#[test]
fn the_fern_is_the_plain_orbit_at_any_length() {
    let fern = scene("fern", "render.seed=18446744073709551557");
    for samples in [1, 1023, 1025, 10_000_019] {
        assert_is_the_plain_orbit(&fern, &FERN, [0.0, 0.0], 18446744073709551557, samples);
    }
}

#[test]
fn every_affine_preset_is_the_plain_orbit() {
    let names = "tree bare-tree oak-leaf sierpinski sierpinski-equilateral carpet cantor-square cantor-set cantor-maze vicsek crystal koch";
    for name in names.split(' ') {
        let scene = scene(name, "render.size=961x541");
        let maps = scene.maps().unwrap();
        let rows: Vec<Row> = maps
            .iter()
            .map(|map| [&map.coefficients[..], &[map.weight]].concat().try_into().unwrap())
            .collect();
        let start = plain::orbit(&rows[..1], [0.0, 0.0], 0).nth(200).unwrap().1;
        assert_is_the_plain_orbit(&scene, &rows, start, 1, PRIME);
    }
}

/// So many maps, whose weights are halved so many times from the first to the last.
fn scattered(count: usize, halvings: i32) -> Vec<Row> {
    let row = |k: usize| {
        let (turn, weight) = (k as f64 * 2.4, 0.5f64.powi(k as i32 * halvings / count as i32));
        plain::similarity(0.3, k as f64 * 77.0, [turn.cos(), turn.sin() * (k % 5) as f64], weight)
    };
    (0..count).map(row).collect()
}

#[test]
fn any_number_of_maps_is_the_plain_orbit() {
    // Weights that span many powers of ten make the search for a map as long as it can be, and
    // nearly equal ones use every place in a vector's table.
    let steep = [2, 7, 9, 13, 16, 17, 1000, 10_000].map(|count| (count, 40));
    let mild = (4..=17).chain([32, 33, 64, 65, 128, 129]).map(|count| (count, 3));
    for (count, halvings) in steep.into_iter().chain(mild) {
        let rows = scattered(count, halvings);
        assert_is_the_plain_orbit(
            &scene(&plain::toml(&rows, [1.0, 0.0]), "render.size=640x360"),
            &rows,
            [1.0, 0.0],
            1,
            300_007,
        );
    }
}

#[test]
fn a_map_of_no_weight_keeps_its_number_and_never_runs() {
    let mut rows = FERN.to_vec();
    rows.insert(1, [5.0, 0.0, 0.0, 5.0, 9.0, 9.0, 0.0]);
    let scene = scene(&plain::toml(&rows, [0.0, 0.0]), "render.size=300");
    assert_is_the_plain_orbit(&scene, &rows, [0.0, 0.0], 1, PRIME);
    for (point, (map, [x, y])) in
        Orbit::new(&scene).unwrap().zip(plain::orbit(&rows, [0.0, 0.0], 1)).take(5000)
    {
        assert_eq!((point.map, point.x, point.y), (map + 1, x, y));
    }
}

#[test]
fn a_rotated_view_is_the_plain_orbit() {
    let scene = scene("fern", "render.size=401x300; render.samples=1e6; view.rotate=30");
    for device in devices() {
        let job = Job::new(&scene, &device).unwrap();
        let truth = View { degrees: 30.0, ..View::of(job.scene()) }
            .count(plain::orbit(&FERN, [0.0, 0.0], 1).take(1_000_000));
        assert_eq!(truth.iter().sum::<u64>(), 1_000_000);
        assert!(misplaced(job.field().unwrap().hits().unwrap(), &truth) <= 0.005);
    }
}

#[test]
fn a_cell_owns_its_left_and_top_edges() {
    let point = scene(
        "[ifs]\nmaps = [[0, 0, 0, 0, 1, 1]]",
        "render.size=4; render.samples=5; view.center=[0,0]; view.height=4",
    );
    for device in devices() {
        assert_eq!(hits(&point, &device).iter().position(|hits| *hits == 5), Some(4 + 3));
    }
}

#[test]
fn threads_and_slices_change_no_count() {
    let scenes = [
        scene("fern", "color.by=address; color.depth=3"),
        scene("mavares-4a", "color.by=time"),
        scene("bare-tree", "view.center=[0.5, 0.3]; view.zoom=30"),
        scene("mavares-3", "game.ratio=1.999; view.center=[1, 1]; view.height=20; color.by=time"),
    ];
    for scene in scenes {
        let scene =
            scene.with_all([("render.size", "320x200"), ("render.samples", "200003")]).unwrap();
        for backend in [Backend::Cpu, Backend::Gpu] {
            let sliced = |(threads, steps)| {
                let device = device_with(backend, |options| options.threads = Some(threads));
                let mut renderer = Job::new(&scene, &device).unwrap().renderer().unwrap();
                // Short slices are slow on a GPU, and the first ones prove as much as the rest would.
                (0..30).for_each(|_| renderer.run(steps).unwrap());
                while !renderer.is_done() {
                    renderer.run(steps.max(31_337)).unwrap();
                }
                renderer.field().unwrap()
            };
            let [whole, odd, even] = [(1, u64::MAX), (3, 777), (7, 65_536)].map(sliced);
            assert!(whole.hits().unwrap().iter().sum::<u64>() > 1000, "too little to compare");
            assert!(whole == odd && whole == even, "{} on {backend:?}", scene.name());
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn every_vector_width_gives_the_same_counts() {
    let sandbox = Sandbox::new();
    let mut widths = vec!["", "sse2"];
    widths.extend(is_x86_feature_detected!("avx2").then_some("avx2"));
    let others = [
        "fern --set color.by=time",
        "koch --set view.center=[0,0] --set view.zoom=1e6 --set color.by=address",
        "pentagon-star",
        "julia-rabbit",
        "zoom-minibrot",
    ];
    let mut scenes = Vec::from(others.map(str::to_owned));
    // Each width has its own ways to search, pick and scan maps, by how many they are.
    for count in [3, 8, 9, 17, 32, 33, 64, 65, 129] {
        sandbox.write(&format!("{count}.toml"), plain::toml(&scattered(count, 3), [1.0, 0.0]));
        scenes.push(format!("{count}.toml --set color.by=address"));
        scenes.push(format!("mavares-4a --set game.vertices={count}"));
    }
    for scene in scenes {
        let render = |width: &&str| {
            let run = Run::of(
                sandbox
                    .command(&format!(
                        "render {scene} --size 300 --samples 1e6 --backend cpu -o out.npz"
                    ))
                    .env("FROND_SIMD", width),
            );
            assert!(run.code == 0 && run.err.contains(width), "{}", run.err);
            sandbox.read("out.npz")
        };
        let files: Vec<Vec<u8>> = widths.iter().map(render).collect();
        assert!(files.iter().all(|file| *file == files[0]), "{scene}");
    }
}

/// A system of `base`-fold smaller copies at these columns and rows of the unit square.
struct Tiling {
    base: usize,
    places: Vec<(usize, usize)>,
}

impl Tiling {
    /// Pearson's statistic for the cells of level `depth`, in standard deviations from its mean.
    fn test(&self, weights: &[f64], depth: u32, device: &frond::Device) -> f64 {
        let scale = 1.0 / self.base as f64;
        let rows: Vec<Row> = self
            .places
            .iter()
            .zip(weights)
            .map(|((x, y), weight)| {
                plain::similarity(scale, 0.0, [*x as f64 * scale, *y as f64 * scale], *weight)
            })
            .collect();
        let side = self.base.pow(depth);
        // A thousandth of a cell keeps the figure's straight edges off the cells' edges.
        let shift = 0.5 - 1e-3 / side as f64;
        let settings = format!(
            "render.size={side}; render.samples=4e6; view.height=1; view.center=[{shift}, {shift}]"
        );
        let drawn = hits(&scene(&plain::toml(&rows, [0.3, 0.0]), &settings), device);
        let (mut statistic, mut cells) = (0.0, 0.0);
        for (cell, count) in drawn.iter().enumerate() {
            let chance = |level: u32| {
                let digit = |value: usize| value / self.base.pow(level) % self.base;
                let map = self.places.iter().position(|place| {
                    *place == (digit(cell % side), digit(side - 1 - cell / side))
                });
                map.map_or(0.0, |map| weights[map] / weights.iter().sum::<f64>())
            };
            let expected = 4e6 * (0..depth).map(chance).product::<f64>();
            if expected > 0.0 {
                statistic += (*count as f64 - expected).powi(2) / expected;
                cells += 1.0;
            }
        }
        // Neighbouring steps share all but one digit, which widens the spread by under a half.
        (statistic - (cells - 1.0)) / (1.5 * (2.0 * cells).sqrt())
    }
}

#[test]
fn cells_have_their_exact_measure() {
    let triangle = Tiling { base: 2, places: vec![(0, 0), (1, 0), (0, 1)] };
    let carpet =
        Tiling { base: 3, places: (0..9).filter(|k| *k != 4).map(|k| (k % 3, k / 3)).collect() };
    for device in devices() {
        let deviations = [
            triangle.test(&[1.0; 3], 7, &device),
            triangle.test(&[0.5, 0.3, 0.2], 6, &device),
            carpet.test(&[1.0; 8], 4, &device),
            carpet.test(&[3.0, 1.0, 2.0, 1.0, 2.0, 1.5, 1.0, 1.0], 4, &device),
        ];
        assert!(
            deviations.iter().all(|deviation| deviation.abs() < 4.0),
            "{device:?}: {deviations:?}"
        );
    }
}

#[test]
fn no_hit_falls_outside_the_attractor() {
    /// Lights every cell that a triangle of the construction touches.
    fn touch(view: &View, [x, y]: [f64; 2], side: f64, touched: &mut [bool]) {
        let cell = view.height / 256.0;
        if side > cell / 8.0 {
            for [dx, dy] in [[0.0, 0.0], [0.25, 0.5], [0.5, 0.0]] {
                touch(view, [x + dx * side, y + dy * side], side / 2.0, touched);
            }
            return;
        }
        for [dx, dy] in [[0.0, 0.0], [side, 0.0], [0.0, side], [side, side]] {
            let (column, row) = (
                128.0 + (x + dx - view.center[0]) / cell,
                128.0 - (y + dy - view.center[1]) / cell,
            );
            touched[row as usize * 256 + column as usize] = true;
        }
    }
    for device in devices() {
        let job =
            Job::new(&scene("sierpinski", "render.size=256; render.samples=2e7"), &device).unwrap();
        let mut touched = vec![false; 256 * 256];
        touch(&View::of(job.scene()), [0.0, 0.0], 1.0, &mut touched);
        assert!(touched.iter().filter(|touched| **touched).count() < 256 * 256 / 5);
        let hits = job.field().unwrap().hits().unwrap().to_vec();
        assert_eq!(hits.iter().sum::<u64>(), 20_000_000);
        assert!(hits.iter().zip(&touched).all(|(hits, touched)| *touched || *hits == 0));
        // A few cells are touched only by a triangle's bounding box.
        let lit = hits.iter().filter(|hits| **hits > 0).count();
        assert!(10 * lit > 8 * touched.iter().filter(|touched| **touched).count(), "{lit}");
    }
}

#[test]
#[ignore = "slow by its nature; .ci/run runs it"]
fn one_pixel_takes_more_than_2_to_the_32_hits() {
    const SAMPLES: u64 = (1 << 32) + 50_000_000;
    let two_points = "[ifs]\nmaps = [[0, 0, 0, 0, -0.5, 0, 999], [0, 0, 0, 0, 0.5, 0, 1]]";
    let scene = scene(
        two_points,
        &format!("render.size=2x1; render.samples={SAMPLES}; view.center=[0,0]; view.height=1"),
    );
    let [on_cpu, on_gpu] = devices().map(|device| hits(&scene, &device));
    assert!(on_cpu[0] > 1 << 32);
    assert_eq!(on_cpu[0] + on_cpu[1], SAMPLES);
    // Equal to the last hit only if both carry the step counter past 32 bits.
    assert_eq!(on_cpu, on_gpu);
}

#[test]
fn framing_fills_the_picture_and_keeps_lines_whole() {
    let lit = |name: &str| {
        let hits = hits(&scene(name, "render.size=400x200; render.samples=1e6"), &cpu());
        let cells: Vec<usize> = (0..hits.len()).filter(|cell| hits[*cell] > 0).collect();
        let span = |of: fn(&usize) -> usize| {
            cells.iter().map(of).max().unwrap() + 1 - cells.iter().map(of).min().unwrap()
        };
        (span(|cell| cell % 400), span(|cell| cell / 400))
    };
    let (width, height) = lit("cantor-set");
    assert!((360..390).contains(&width) && height == 1, "{width}x{height}");
    assert!((180..195).contains(&lit("fern").1));

    let view = View::of(Job::new(&scene("fern", ""), &cpu()).unwrap().scene());
    let stem = (-view.center[0] / view.height * 1080.0).rem_euclid(1.0);
    assert!((0.2..0.8).contains(&stem), "{stem}");
}

#[test]
fn a_figure_far_from_the_origin_or_tiny_is_still_framed() {
    for vertices in
        ["[[1e12, 0], [1000000000001, 0], [1e12, 1]]", "[[0, 0], [1e-295, 0], [0, 1e-295]]"]
    {
        let drawn = hits(
            &scene(
                "[game]",
                &format!("game.vertices={vertices}; render.size=400; render.samples=1e5"),
            ),
            &cpu(),
        );
        assert!(drawn.iter().filter(|hits| **hits > 0).count() > 10_000, "{vertices}");
    }
}
