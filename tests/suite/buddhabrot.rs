//! The Buddhabrot, against a plain loop over a grid of parameters.

use crate::support::*;

const SCENE: &str = "[buddhabrot]\nred = 3000\ngreen = 20\nblue = 100\nshortest = 4
    [view]\ncenter = [-0.5, 0.2]\nheight = 2.4\n[render]\nsize = [16, 12]\nsamples = 1e6";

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
fn limits_that_leave_nothing_are_refused() {
    assert_refused("a.toml", "[buddhabrot]\nshortest = 9000", "no orbit would be plotted");
    assert_refused("a.toml", "[buddhabrot]\nred = 2e6", "from 1 to");
}
