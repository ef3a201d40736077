//! Contraction, bounds and dimensions.

use frond::analysis::{Info, Regime};

use crate::support::*;

fn info(source: &str, settings: &str) -> Info {
    Info::new(&scene(source, settings), &cpu()).unwrap()
}

#[test]
fn dimensions_are_the_published_ones() {
    let published = [
        ("sierpinski", 1.58496),
        ("sierpinski-equilateral", 1.58496),
        ("carpet", 1.89279),
        ("cantor-square", 1.26186),
        ("cantor-set", 0.63093),
        ("vicsek", 1.46497),
        ("crystal", 1.67243),
        ("koch", 1.26186),
    ];
    for (name, dimension) in published {
        let info = info(name, "");
        assert!((info.similarity_dimension.unwrap() - dimension).abs() < 1e-5, "{name}: {info:?}");
        assert!((info.box_dimension - dimension).abs() < 0.05, "{name}: {}", info.box_dimension);
        let is_within = (info.box_dimension - dimension).abs() <= info.box_dimension_error;
        assert!(is_within && info.box_dimension_converged, "{name}: {info:?}");
    }
    assert_eq!(info("fern", "").similarity_dimension, None);
    assert_eq!(info("mavares-7", "").similarity_dimension, None);
}

#[test]
fn regimes_and_exponents() {
    let two_scales = |a: f64, b: f64| {
        format!(
            "[ifs]\nmaps = [{{ scale = {a}, rotate = 9, weight = 1 }}, {{ scale = {b}, translate = [1, 0], weight = 1 }}]"
        )
    };
    let cases = [
        ("sierpinski".to_owned(), Regime::Contractive, 0.5f64.ln()),
        ("mavares-2".to_owned(), Regime::Contractive, 0.25f64.ln()),
        ("mavares-4a".to_owned(), Regime::Critical, 0.0),
        ("mavares-7".to_owned(), Regime::Critical, 0.0),
        ("mavares-4b".to_owned(), Regime::Divergent, 1.0000004f64.ln()),
        ("[game]\nratio = 2\nshear = 1".to_owned(), Regime::Critical, 0.0),
        ("[game]\nratio = 0.01\nshear = 5".to_owned(), Regime::Contractive, 0.99f64.ln()),
        (two_scales(0.25, 2.0), Regime::ContractiveOnAverage, 0.5f64.ln() / 2.0),
        (two_scales(0.5, 1.0), Regime::ContractiveOnAverage, 0.5f64.ln() / 2.0),
        (two_scales(0.5, 2.0), Regime::Critical, 0.0),
    ];
    for (source, regime, exponent) in cases {
        let info = info(&source, "render.samples=1e4");
        assert_eq!(info.regime, regime, "{source}");
        assert!((info.lyapunov - exponent).abs() < 1e-13, "{source}: {}", info.lyapunov);
    }
}

#[test]
fn the_maze_contracts_though_two_of_its_maps_do_not() {
    let maze = info("cantor-maze", "");
    assert_eq!(maze.regime, Regime::Contractive);
    assert!(
        maze.maps
            .iter()
            .zip([1.0 / 3.0, 1.0, 1.0])
            .all(|(map, norm)| (map.norm - norm).abs() < 1e-15)
    );
    // The axes swap at random, so each grows by half of what areas do.
    assert!(
        (maze.lyapunov - (8.0 / 7.0) * (1.0f64 / 3.0).ln() / 2.0).abs() < 0.005,
        "{}",
        maze.lyapunov
    );
    assert!(
        maze.bounds
            .as_flattened()
            .iter()
            .zip([0.0, 0.0, 1.0, 1.0])
            .all(|(bound, exact)| (bound - exact).abs() < 1e-9)
    );
}

#[test]
fn random_fibonacci_numbers_grow_by_viswanaths_constant() {
    let fibonacci =
        info("[ifs]\nmaps = [[0, 1, 1, 1, 1, 0], [0, 1, 1, -1, 0, 0]]", "render.samples=100");
    assert_eq!(fibonacci.regime, Regime::Divergent);
    assert!((fibonacci.lyapunov - 1.13198824f64.ln()).abs() < 0.003, "{}", fibonacci.lyapunov);
}

#[test]
fn bounds_are_the_published_ones() {
    let near = |name: &str, expected: [f64; 4], within: f64| {
        let bounds = info(name, "").bounds;
        assert!(
            bounds.as_flattened().iter().zip(expected).all(|(a, b)| (a - b).abs() < within),
            "{name}: {bounds:?}"
        );
    };
    near("fern", [-2.1820, 0.0, 2.6558, 9.9983], 1e-3);
    near(
        "[ifs]\nmaps = [[0.5, 0, 0, 0.5, 0, 1, 1], [0.5, 0, 0, 0.5, 100, 0, 1e-9]]",
        [0.0, 0.0, 200.0, 2.0],
        1e-6,
    );
    near("koch", [0.0, 0.0, 1.0, 3f64.sqrt() / 6.0], 1e-12);
    near("oak-leaf", [84.0, 12.0, 214.0, 154.0], 1.5);
}

#[test]
fn a_box_dimension_holds_the_truth_within_its_error_or_says_that_it_has_not_converged() {
    let gasket = |weight: f64| {
        format!(
            "[ifs]\nmaps = [[0.5,0,0,0.5,0,0,1], [0.5,0,0,0.5,1,0,1], [0.5,0,0,0.5,0,1,{weight:e}]]"
        )
    };
    // McMullen's formula gives this self-affine carpet's dimension.
    let carpet = "[ifs]\nmaps = [[0.5,0,0,'1/3',0,0], [0.5,0,0,'1/3',1,1], [0.5,0,0,'1/3',0,2]]";
    for (source, truth) in [
        ("[game]\nvertices = 3\nratio = 1.9", 2.0),
        ("[game]\nvertices = 3\nratio = 0.4", 2.0),
        ("[game]\nvertices = 10\nratio = 1.5", 2.0),
        ("[ifs]\nmaps = [[0.5,-0.5,0.5,0.5,0,0], [-0.5,-0.5,0.5,-0.5,1,0]]", 2.0),
        (carpet, 1.0 + 1.5f64.log(3.0)),
        (&gasket(5e-3), 3f64.log2()),
        (&gasket(1e-9), 3f64.log2()),
    ] {
        let info = info(source, "");
        let is_within = (info.box_dimension - truth).abs() <= info.box_dimension_error;
        assert!(is_within || !info.box_dimension_converged, "{source}: {info:?}");
    }
}

#[test]
fn a_dimension_past_the_planes_and_an_unsettled_count_are_explained() {
    let (sandbox, overlapping) = (Sandbox::new(), "info chaos-game --set game.ratio=1.9");
    let text = sandbox.ok(&format!("{overlapping} --set stages.count=2"));
    assert_eq!(text.matches("dimension is at most 2").count(), 2, "{text}");
    assert!(text.contains(" ± ") && text.contains("not converged"), "{text}");
    let json = sandbox.json(overlapping);
    assert!(json["similarity_dimension"].as_f64() > Some(10.0) && json["dimension_at_most"] == 2.0);
    assert!(
        json["box_dimension_converged"] == false
            && json["box_dimension_error"].as_f64() > Some(0.1)
    );
}
