//! Slopes, stripes, traps and the inside of the set.

use frond::Backend;

use crate::support::*;

const VIEW: &str =
    "render.size=32x24; view.center=[-0.7, 0.31]; view.height=1.2; color.shading=none";

fn plane(scene: &frond::Scene, backend: &str, name: &str) -> Vec<f32> {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", scene.for_counts().unwrap().to_toml());
    sandbox.ok(&format!("render a.toml -o a.npz --backend {backend}"));
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(sandbox.path("a.npz")).unwrap()).unwrap();
    npyz::NpyFile::new(archive.by_name(&format!("{name}.npy")).unwrap())
        .unwrap()
        .into_vec()
        .unwrap()
}

/// The orbit of c from z_1, until it is past the radius 128 or has 300 points.
fn orbit(cell: usize) -> Vec<[f64; 2]> {
    let c = [-0.7 + ((cell % 32) as f64 - 15.5) / 20.0, 0.31 + (11.5 - (cell / 32) as f64) / 20.0];
    let next = |[x, y]: &[f64; 2]| {
        (x.hypot(*y) <= 128.0).then(|| [x * x - y * y + c[0], 2.0 * x * y + c[1]])
    };
    std::iter::successors(Some(c), next).take(300).collect()
}

#[test]
fn tints_and_the_nearest_approach_are_those_of_a_plain_loop() {
    type Step = fn(f64, &[f64; 2]) -> f64;
    let kinds: [(&str, f64, Step); 4] = [
        ("color.by=stripes; color.stripes=3", 0.0, |tint, [x, y]| {
            0.9 * tint + 0.1 * (3.0 * y.atan2(*x)).sin()
        }),
        ("color.by=trap", 2.0, |tint, [x, y]| (tint + 0.002).min(x.abs().min(y.abs()))),
        ("color.by=trap; color.trap=point", 2.0, |tint, [x, y]| (tint + 0.002).min(x.hypot(*y))),
        ("color.by=trap; color.trap=ring", 2.0, |tint, [x, y]| {
            (tint + 0.002).min((x.hypot(*y) - 1.0).abs())
        }),
    ];
    for ((keys, first, step), backend) in
        kinds.into_iter().flat_map(|kind| [(kind, "cpu"), (kind, "gpu")])
    {
        let scene = scene(
            "[mandelbrot]\niterations = 300",
            &format!("{VIEW}; {keys}; color.inside=nearest"),
        );
        let (tints, nearest) =
            (plane(&scene, backend, "tints"), plane(&scene, backend, "fractions"));
        let (mut outside, mut inside) = (0, 0);
        for (cell, orbit) in (0..32 * 24).map(orbit).enumerate() {
            let (last, before) = orbit.split_last().unwrap();
            if orbit.len() < 25 {
                let (earlier, excess) = (
                    before.iter().fold(first, step),
                    (last[0].hypot(last[1]).ln() / 128f64.ln()).log2(),
                );
                let truth = step(earlier, last) * (1.0 - excess) + earlier * excess;
                assert!((f64::from(tints[cell]) - truth).abs() < 2e-3, "{keys} on {backend}");
                outside += 1;
            } else if orbit.len() == 300 {
                let truth =
                    orbit.iter().map(|[x, y]| (x * x + y * y).log2()).fold(f64::MAX, f64::min);
                inside += usize::from((f64::from(nearest[cell]) - truth).abs() < 0.01);
            }
        }
        assert!(outside > 200 && inside > 300, "{outside} {inside}");
    }
}

#[test]
fn the_inside_of_a_julia_set_that_is_drawn_to_zero_shows_the_first_close_point() {
    let disc = scene(
        "[julia]\nc = 0",
        "render.size=8x1; view.center=[0.5,0]; view.height=0.1; color.inside=nearest",
    );
    for backend in ["cpu", "gpu"] {
        for (cell, nearest) in plane(&disc, backend, "fractions").into_iter().enumerate() {
            let mut logs =
                std::iter::successors(Some(2.0 * (0.15 + 0.1 * cell as f32).log2()), |log| {
                    Some(2.0 * log)
                });
            assert!((nearest - logs.find(|log| *log < -12.0).unwrap()).abs() < 0.01, "{backend}");
        }
    }
}

/// At c = i, a view that is 1024 times smaller and turned by half a turn looks the same, 8 steps later.
#[test]
fn skips_keep_the_stripes_of_a_deep_view() {
    for backend in ["cpu", "gpu"] {
        let [shallow, deep] = [2, 41].map(|turns| {
            let view = format!("view.height='1e-3 / 1024^{turns}'; view.rotate={}", 180 * turns);
            plane(
                &scene("zoom-dendrite", &format!("render.size=8x6; color.by=stripes; {view}")),
                backend,
                "tints",
            )
        });
        assert!(
            shallow.iter().zip(&deep).all(|(a, b)| (a - b).abs() < 0.02),
            "{shallow:?} {deep:?}"
        );
        assert!(deep.iter().any(|tint| (tint - deep[0]).abs() > 0.2));
    }
}

#[test]
fn a_slope_is_bright_on_the_side_of_its_light_and_tiles_leave_no_seam() {
    let lit = |keys: &str| {
        scene(
            "mandelbrot",
            &format!(
                "render.size=41; view.center=[0,0]; view.height=7; color.palette=grey,grey; {keys}"
            ),
        )
    };
    for backend in [Backend::Cpu, Backend::Gpu] {
        let [whole, tiled] =
            [None, Some(3)].map(|rows| device_with(backend, |options| options.tile_rows = rows));
        let [left, right, top, bottom] = [20 * 41 + 2, 20 * 41 + 38, 2 * 41 + 20, 38 * 41 + 20];
        for (angle, facing, away) in [(180, left, right), (90, top, bottom)] {
            let scene = lit(&format!("color.slope=1; color.light={angle}"));
            let drawn = picture(&scene, &whole);
            assert!(drawn.pixels()[facing][0] > 133 && drawn.pixels()[away][0] < 121);
            assert!(drawn.pixels() == picture(&scene, &tiled).pixels());
        }
    }
}

#[test]
fn a_distance_that_is_estimated_from_neighbours_shades_as_the_exact_one_does() {
    let shaded = |figure: &str| {
        picture(
            &scene(
                figure,
                "render.size=160x120; view.center=[-0.7,0]; view.height=2.6; color.palette=white,white; color.shading=distance",
            ),
            &cpu(),
        )
    };
    let (exact, estimated) =
        (shaded("[mandelbrot]\niterations = 250"), shaded("[escape]\nformula = 'z^2 + c'"));
    let pairs = || {
        exact
            .pixels()
            .iter()
            .zip(estimated.pixels())
            .filter(|(exact, _)| (1..250).contains(&exact[0]))
    };
    let gap: f64 =
        pairs().map(|(exact, estimated)| f64::from(exact[0].abs_diff(estimated[0]))).sum();
    assert!(pairs().count() > 500 && gap / (pairs().count() as f64) < 40.0, "{gap}");
}
