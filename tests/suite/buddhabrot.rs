//! The Buddhabrot, against a plain loop over a grid of parameters.

use frond::Job;

use crate::support::*;

const SCENE: &str = "[buddhabrot]\nred = 3000\ngreen = 20\nblue = 100\nshortest = 4
    [view]\ncenter = [-0.5, 0.2]\nheight = 2.4\n[render]\nsize = [16, 12]\nsamples = 1e6
    supersample = 1";

/// For a million parameters over the upper half of the square, with each point and its mirror image.
fn plain(limit: usize) -> Vec<u64> {
    let mut hits = vec![0; 16 * 12];
    for index in 0..1_000_000 {
        let c = [
            (f64::from(index % 1000) + 0.5) / 250.0 - 2.0,
            (f64::from(index / 1000) + 0.5) / 500.0,
        ];
        let orbit = std::iter::successors(Some(c), |[x, y]| {
            Some([x * x - y * y + c[0], 2.0 * x * y + c[1]])
        });
        let points: Vec<[f64; 2]> =
            orbit.take(limit).take_while(|[x, y]| x * x + y * y <= 4.0).collect();
        if (3..limit).contains(&points.len()) {
            for [x, y] in points[1..].iter().flat_map(|[x, y]| [[*x, *y], [*x, -y]]) {
                let (column, row) = (((x + 2.1) * 5.0).floor(), ((1.4 - y) * 5.0).floor());
                if (0.0..16.0).contains(&column) && (0.0..12.0).contains(&row) {
                    hits[row as usize * 16 + column as usize] += 1;
                }
            }
        }
    }
    hits
}

#[test]
fn each_colour_has_the_orbits_within_its_limit_and_parts_add_up() {
    let (sandbox, truths) =
        (Sandbox::new(), [("green", plain(20)), ("blue", plain(100)), ("red", plain(3000))]);
    sandbox.write("a.toml", SCENE);
    for backend in ["cpu", "gpu"] {
        sandbox.ok(&format!("render a.toml -o whole.npz --backend {backend}"));
        for part in 1..=2 {
            sandbox.ok(&format!(
                "render a.toml --part {part}/2 --tile 5 -o {part}.npz --backend {backend}"
            ));
        }
        sandbox.ok("merge 1.npz 2.npz -o sum.npz");
        for ((name, truth), noise) in truths.iter().zip([0.015, 0.03, 0.12]) {
            let drawn = read_plane(&sandbox.path("whole.npz"), name);
            let gaps: u64 = drawn.iter().zip(truth).map(|(own, truth)| own.abs_diff(*truth)).sum();
            assert!(
                (gaps as f64) < noise * truth.iter().sum::<u64>() as f64,
                "{name} on {backend}: {gaps}"
            );
            assert_eq!(drawn, read_plane(&sandbox.path("sum.npz"), name));
        }
    }
}

#[test]
fn counts_depend_on_no_slice_and_the_tally_is_their_sum() {
    let scene = scene(SCENE, "render.samples=70001; buddhabrot.red=20000");
    for device in devices() {
        let mut renderer = Job::new(&scene, &device).unwrap().renderer().unwrap();
        for work in [1, 777, 300_000, 40_000].into_iter().cycle() {
            if renderer.is_done() {
                break;
            }
            renderer.run(work).unwrap();
        }
        assert!(renderer.field().unwrap() == field(&scene, &device));
        let landed: u64 = hits(&scene, &device).iter().sum();
        assert!(landed > 70001);
        assert_eq!(report(&scene, &device).hits, Some(landed));
    }
}

#[test]
fn the_shaders_paint_as_the_cpu_does() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", SCENE);
    for flags in [
        "--set render.supersample=1",
        "--set render.supersample=2 --set color.gamma=1.7 --tile 8",
        "--set render.supersample=3 --set render.filter=lanczos --set buddhabrot.blue=20",
    ] {
        let own = "--size 37x29 --samples 2e5 --backend gpu";
        sandbox.ok(&format!("render a.toml {own} {flags} -o a.npz -o film.png"));
        sandbox.ok("render a.npz --backend gpu -o saved.png");
        sandbox.ok("render a.npz --backend cpu -o cpu.png");
        let open = |name: &str| image::open(sandbox.path(name)).unwrap().into_rgba8();
        let by_cpu = open("cpu.png");
        assert!(by_cpu.pixels().filter(|pixel| (20..235).contains(&pixel[1])).count() > 100);
        for by_shaders in ["film.png", "saved.png"].map(open) {
            let gap = largest_difference(by_cpu.as_chunks().0, by_shaders.as_chunks().0);
            assert!(gap <= 1, "{flags}");
        }
    }
}

#[test]
fn limits_that_leave_nothing_are_refused() {
    assert_refused("a.toml", "[buddhabrot]\nshortest = 9000", "no orbit would be plotted");
    assert_refused("a.toml", "[buddhabrot]\nred = 2e6", "from 1 to");
}
