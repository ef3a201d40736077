//! `frond find`, against published nuclei and plain iteration.

use std::ops::ControlFlow;

use dashu_float::DBig;
use frond::Scene;
use frond::analysis::Minibrot;

use crate::support::*;

fn find(scene: &Scene) -> Minibrot {
    Minibrot::find(scene, &cpu(), &mut |_| ControlFlow::Continue(())).unwrap()
}

#[test]
fn the_published_nuclei_and_the_size_of_the_largest_copy() {
    for (center, height, period, nucleus) in [
        ("[-1.76, 0.001]", 0.03, 3, [-1.754_877_666_246_693, 0.0]),
        ("[-0.157, 1.033]", 0.01, 4, [-0.156_520_166_833_755, 1.032_247_108_922_832]),
        ("[-1.985, 0]", 1e-3, 5, [-1.985_424_253_054_205, 0.0]),
    ] {
        let found =
            find(&scene("mandelbrot", &format!("view.center={center}; view.height={height}")));
        assert_eq!(found.period, period);
        for (part, truth) in found.nucleus.iter().zip(nucleus) {
            assert!((part.parse::<f64>().unwrap() - truth).abs() < 2e-15, "{found:?}");
        }
        // Its cusp is at -1.75, a quarter of its size from the nucleus.
        assert!(period != 3 || (found.size.parse::<f64>().unwrap() / 0.0195 - 1.0).abs() < 0.05);
    }
}

#[test]
fn the_presets_lead_to_their_own_periods_and_to_a_copy_of_the_set() {
    for (name, period) in [("zoom-minibrot", 75), ("zoom-star", 1340)] {
        let sandbox = Sandbox::new();
        let said = sandbox.json(&format!("find {name}"));
        assert_eq!(said["period"], period);
        assert_eq!(said["scene"], sandbox.ok(&format!("find {name}")));
        let counts = escapes(&scene(said["scene"].as_str().unwrap(), "render.size=61x45"), &cpu());
        // The set's area is 1.5066, and the view is 4.6 sizes high.
        let stayed = counts.iter().filter(|count| **count == -1).count() as f64;
        assert!(
            (stayed / (1.5066 * (45.0 / 4.6f64).powi(2)) - 1.0).abs() < 0.1,
            "{name}: {stayed}"
        );
    }
}

#[test]
fn a_nucleus_of_another_formula_comes_back_to_zero() {
    for (figure, center) in [
        ("[escape]\nformula = 'burning-ship'", "[-1.862, -0.0001]"),
        ("[escape]\nformula = 'tricorn'", "[-1.477, 0.0001]"),
        ("[mandelbrot]\npower = 3", "[0.265, 1.26]"),
    ] {
        let found = find(&scene(figure, &format!("view.center={center}; view.height=0.004")));
        let ([re, im], mut x, mut y) =
            (found.nucleus.clone().map(|part| part.parse::<f64>().unwrap()), 0f64, 0f64);
        let sizes = (0..found.period).map(|_| {
            (x, y) = match figure {
                _ if figure.contains("ship") => (x * x - y * y + re, 2.0 * (x * y).abs() + im),
                _ if figure.contains("tricorn") => (x * x - y * y + re, -2.0 * x * y + im),
                _ => (x * (x * x - 3.0 * y * y) + re, y * (3.0 * x * x - y * y) + im),
            };
            x.hypot(y)
        });
        let zeros: Vec<bool> = sizes.map(|size| size < 1e-9).collect();
        assert_eq!(zeros.iter().position(|is_zero| *is_zero), Some(zeros.len() - 1), "{found:?}");
    }
}

#[test]
fn a_spiral_whose_every_period_seems_near_has_one_too() {
    let found = find(&scene("zoom-spiral", "render.size=31"));
    let [re, im] = found.nucleus.map(|part| part.parse::<f64>().unwrap());
    let next = |[x, y]: [f64; 2], _| [x * x - y * y + re, 2.0 * x * y + im];
    let [x, y] = (0..found.period).fold([0.0; 2], next);
    assert!(x.hypot(y) < 1e-6 && found.period > 100);
    assert_eq!(escapes(&found.scene, &cpu())[15 * 31 + 15], -1);
}

#[test]
fn what_has_no_minibrot_says_so() {
    let sandbox = Sandbox::new();
    for name in ["fern", "julia-rabbit", "newton"] {
        sandbox.run(&format!("find {name}")).fails(2, &["minibrots are found in"]);
    }
    sandbox
        .run("find mandelbrot --set view.center=[9,9] --set view.height=0.1")
        .fails(2, &["no minibrot"]);
}

#[test]
fn a_view_that_filaments_fill_gives_a_nucleus_in_it() {
    let filaments = ["-1.28075067608023029729578467", "0.41354480341738793934781576"];
    for (center, height) in [
        (filaments, 4.787e-17),
        (filaments, 2e-17),
        (["-0.7453", "0.1127"], 6e-4),
        (["-0.1", "0.96"], 3e-3),
    ] {
        let view = format!("view.center={center:?}; view.height={height}; render.size=1600x900");
        let found = find(&scene("mandelbrot", &view));
        for (axis, side) in [16.0 / 9.0 * height, height].into_iter().enumerate() {
            let [own, middle] =
                [&found.nucleus[axis], center[axis]].map(|text| text.parse::<DBig>().unwrap());
            assert!((own - middle).to_f64().value().abs() <= side / 2.0, "{view}: {found:?}");
        }
    }
}
