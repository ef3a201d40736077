//! Kalles Fraktaler's and Fraktaler 3's formulas, stretches and colours, against plain loops.

use frond::Scene;

use super::{Point, assert_cells, product, turned};
use crate::support::Warned;
use crate::support::{cpu, devices, escapes, import, picture};

type Map = fn(Point) -> Point;

/// What chooses the colour in each column.
type Value<'a> = &'a dyn Fn(f64) -> f64;

const PLACE: &str = "Re: -0.25\nIm: 0.1\nZoom: 1.25\nIterations: 30\nSmoothMethod: 1\n";

fn kfr(more: &str) -> Scene {
    import("a.kfr", format!("{PLACE}{more}")).unwrap()
}

/// The point at a picture's offset from the centre of [`PLACE`], with y down.
fn point([x, y]: Point) -> Point {
    [3.2 * x - 0.25, 3.2 * y + 0.1]
}

fn count(mut z: Point, c: Point, limit: i32, map: impl Fn(Point) -> Point) -> i32 {
    let escapes = |_: &i32| {
        let [x, y] = map(z);
        z = [x + c[0], y + c[1]];
        z[0].hypot(z[1]) > 2.0
    };
    (1..=limit).find(escapes).unwrap_or(-1)
}

fn cubic_mandelbar([x, y]: Point) -> Point {
    [-(x * x - 3.0 * y * y) * x, (3.0 * x * x - y * y) * y]
}

fn ship([x, y]: Point) -> Point {
    [x * x - y * y, 2.0 * (x * y).abs()]
}

#[test]
fn types_are_built_in_where_a_turn_makes_them_so_and_else_typed() {
    const NONE: &str = ";0,0,0,0,0,0,0;0";
    let celtic =
        format!("UseHybridFormula: 1\nHybridFormula: 0/1|0,0,0,0,2,1,0{NONE}|1,0,0,0,1,1,0{NONE}");
    let maps: [(&str, bool, Map); 7] = [
        ("FractalType: 4\nPower: 3", true, cubic_mandelbar),
        ("FractalType: 3", true, |[x, y]| [(x * x - y * y).abs(), 2.0 * x * y]),
        (&celtic, true, |[x, y]| [(x * x - y * y).abs(), 2.0 * x * y]),
        ("FractalType: 2", false, |[x, y]| [(x * x - y * y).abs(), (2.0 * x * y).abs()]),
        ("FractalType: 14", false, |[x, y]| {
            [(x * x - 3.0 * y * y) * x.abs(), -(3.0 * x * x - y * y).abs() * y]
        }),
        ("FractalType: 55", false, |z| product(z, product(z.map(f64::abs), z.map(f64::abs)))),
        ("FractalType: 43\nFactorAI: 0.5", false, |z| {
            product(product(z, z), [1.0 - z[0], 0.5 - z[1]])
        }),
    ];
    for (keys, is_built_in, map) in maps {
        let scene = kfr(keys);
        assert_eq!(scene.value("escape.start").is_none(), is_built_in, "{keys}");
        assert_cells(&scene, |[x, y]| count([0.0; 2], point([x, -y]), 30, map));
    }
    assert_cells(&kfr("SeedR: 0.3\nSeedI: -0.2"), |[x, y]| {
        count([0.3, -0.2], point([x, -y]), 30, |z| product(z, z))
    });
}

#[test]
fn fraktaler_3_changes_signs_before_its_power() {
    let maps: [(&str, Map); 4] = [
        ("neg_x = true\npower = 3", cubic_mandelbar),
        ("opcodes = 'absx absy sqr negy add'", |z| [ship(z)[0], -ship(z)[1]]),
        ("neg_x = true\nneg_y = true\npower = 5", |z| {
            (0..4).fold(z.map(|part| -part), |power, _| product(power, z))
        }),
        ("abs_x = true", |[x, y]| [x * x - y * y, 2.0 * x.abs() * y]),
    ];
    for (keys, map) in maps {
        let file = format!(
            "location = {{ real = '-0.25', imag = '0.1', zoom = '1.25' }}
            bailout = {{ iterations = 30, escape_radius = 2 }}\n[[formula]]\n{keys}"
        );
        let scene = import("a.f3.toml", file).unwrap();
        assert_eq!(scene.value("escape.start").is_some(), keys == "abs_x = true");
        assert_cells(&scene, |place| count([0.0; 2], point(place), 30, map));
    }
}

#[test]
fn a_turned_formula_keeps_its_place_at_any_depth() {
    // On the imaginary axis the cubic Mandelbar is y -> c - y³, whose orbit has the period 2 at c = 1.
    let file = "Re: 0\nIm: 1\nZoom: 1e60\nIterations: 500\nFractalType: 4\nPower: 3";
    let deep = import("a.kfr", file).unwrap();
    let center = deep.value("view.center").unwrap();
    let root = "0.70710678118654752440084436210484903928483593768847403658833986899536623923105351";
    assert_eq!(center.matches(root).count(), 2, "{center}");
    assert_eq!(escapes(&deep.with("render.size", "2").unwrap(), &cpu()), [-1; 4]);
}

#[test]
fn old_and_new_stretches_move_each_pixel() {
    let assert_moves = |keys: &str, moved: &dyn Fn(Point) -> Point| {
        let scene = kfr(&format!("FractalType: 1\n{keys}"));
        assert!(scene.warnings().is_empty());
        assert_cells(&scene, |[x, y]| count([0.0; 2], point(moved([x, -y])), 30, ship));
    };
    assert_moves("Ratio: 180", &|[x, y]| [2.0 * x, y]);
    assert_moves("Rotate: 0.5", &|place| turned(place, -0.5_f64.to_degrees()));
    assert_moves("Ratio: 900\nRotate: 1", &|[x, y]| turned([0.4 * x, y], -1_f64.to_degrees()));
    assert_moves("Ratio: 180\nRotateAngle: 0", &|place| place);
    assert_moves("StretchAmount: 1\nStretchAngle: 20\nRotateAngle: 30", &|place| {
        let [x, y] = turned(place, 10.0);
        turned([2.0 * x, y / 2.0], 20.0)
    });
}

#[test]
fn a_deep_stretch_changes_the_shape_of_the_picture() {
    let scene = import("a.kfr", "Re: -1\nIm: 0\nZoom: 4e50\nRatio: 180").unwrap();
    assert_eq!((scene.kind(), scene.size()), ("mandelbrot", [3840, 1080]));
    assert_eq!(scene.value("view.height").unwrap(), "1e-50");
    assert!(scene.warnings().text().contains("`Ratio: 180` stretches"));
}

/// The smooth count of c at the escape radius of 10,000.
fn smooth_count(c: Point) -> f64 {
    let (mut z, mut count) = (c, 1.0);
    while z[0].hypot(z[1]) <= 1e4 {
        z = [product(z, z)[0] + c[0], product(z, z)[1] + c[1]];
        count += 1.0;
    }
    count - (z[0].hypot(z[1]).ln() / 1e4_f64.ln()).log2()
}

#[test]
fn colours_follow_each_method() {
    let point = |column: f64| [0.5 + (column - 31.5) / 256.0, 0.0];
    let count = |column: f64| smooth_count(point(column));
    // The rise from cell to cell, in a picture of 640 columns.
    let slope = |column: f64| (count(column - 1.0) - count(column)) / 10.0;
    let methods: [(&str, f64, Value<'_>); 6] = [
        ("ColorMethod: 0", 0.01, &count),
        ("Flat: 1", 0.01, &|column| count(column).floor()),
        ("ColorMethod: 1", 0.002, &|column| count(column).sqrt()),
        ("ColorMethod: 3", 0.001, &|column| count(column).ln()),
        ("ColorMethod: 5\nDifferences: 7", 2e-5, &|column| slope(column) * 2_f64.ln()),
        ("ColorMethod: 7\nDifferences: 3", 5e-5, &|column| (slope(column) * 8_f64.sqrt()).ln_1p()),
    ];
    for (keys, divisor, value) in methods {
        let file = format!(
            "Re: 0.5\nIm: 0\nZoom: 1024\nIterDiv: {divisor}\nColorOffset: 100\nColors: 0,0,0,255,255,255,\n{keys}"
        );
        let scene = import("a.kfr", file).unwrap().with("render.size", "64x1").unwrap();
        assert!(scene.warnings().is_empty(), "{keys}");
        for device in devices() {
            let drawn = picture(&scene.for_counts().unwrap(), &device);
            for column in 1..63 {
                let turns = (value(column as f64) / divisor + 100.0) / 1024.0;
                let truth = 127.5 * (1.0 - (turns * std::f64::consts::TAU).cos());
                let level = f64::from(drawn.pixels()[column][0]);
                assert!((level - truth).abs() < 4.0, "{level} for {truth} at {column}: {keys}");
            }
        }
    }
}
