//! Other formulas than z^2 + c: the built-in ones against big floats, and typed ones against plain loops.

use dashu_float::DBig;
use frond::{Job, Scene, WarningKind};

use crate::support::place::{PLAIN, Place};
use crate::support::*;

/// Checks `start`, and then some views on the way down to its edge, at these powers of ten.
fn check_down_to(start: Place<'_>, depths: &[i32]) {
    Place { limit: 30, ..start }.check();
    let (device, digits) = (cpu(), 20 + depths[depths.len() - 1] as usize);
    let number = |text: &str| text.parse::<DBig>().unwrap().with_precision(digits).value();
    let (mut center, mut limit) = (start.center.map(number), 20);
    for depth in 0..=depths[depths.len() - 1] {
        let (texts, height) = (center.each_ref().map(DBig::to_string), format!("3.1e-{depth}"));
        let place = Place { center: [&texts[0], &texts[1]], height: &height, limit, ..start };
        if depths.contains(&depth) {
            place.check();
        }
        // The slowest of the cells that escape is the nearest to the set.
        let counts = escapes(&scene(&place.toml(), "render.size=31"), &device);
        let cell = (0..counts.len()).max_by_key(|cell| counts[*cell]).unwrap() as i32;
        let steps = [cell % 31 - 15, 15 - cell / 31]
            .map(|steps| number(&format!("{steps}e-{}", depth + 1)));
        center = [&center[0] + &steps[0], &center[1] + &steps[1]];
        limit = counts[cell as usize] + 12;
    }
}

#[test]
fn every_fold_and_power_at_any_depth() {
    for (formula, power) in [("burning-ship", 2), ("tricorn", 2), ("celtic", 2), ("mandelbrot", 3)]
    {
        check_down_to(Place { formula, power, center: ["-0.1", "0.03"], ..PLAIN }, &[6, 40, 320]);
    }
    for (formula, power) in
        [("burning-ship", 3), ("tricorn", 4), ("celtic", 5), ("mandelbrot", 7), ("mandelbrot", 16)]
    {
        check_down_to(Place { formula, power, center: ["-0.1", "0.03"], ..PLAIN }, &[6, 50]);
    }
}

#[test]
fn their_julia_sets_at_any_depth() {
    for (formula, power) in [("burning-ship", 2), ("tricorn", 2), ("celtic", 3), ("mandelbrot", 4)]
    {
        let julia = Some(["-0.31", "-0.27"]);
        check_down_to(Place { formula, power, julia, center: ["0.1", "0.03"], ..PLAIN }, &[6, 50]);
    }
}

#[test]
fn a_high_power_keeps_cells_that_stay_when_their_reference_leaps_away() {
    let center = ["-1.0061917427131251376790378326", "0.1673396950219103124882640369"];
    Place {
        formula: "celtic",
        power: 16,
        julia: Some(["-0.3", "0.2"]),
        center,
        height: "1e-20",
        limit: 100,
    }
    .check();
}

/// Along the needle, y is far too small beside x to share its exponent, and yet its sign matters.
#[test]
fn the_burning_ship_beside_its_crease() {
    for (im, height) in [("0", "1e-60"), ("-2e-61", "1e-60"), ("-3e-401", "1e-400")] {
        Place { formula: "burning-ship", center: ["-1.9", im], height, limit: 2500, ..PLAIN }
            .check();
    }
}

type Point = [f64; 2];

fn times([a, b]: Point, [c, d]: Point) -> Point {
    [a * c - b * d, a * d + b * c]
}

/// Only a few chaotic cells may differ from the `count` of their point, and more in f32.
#[track_caller]
pub fn assert_counts(scene: &Scene, count: impl Fn(Point) -> i32) {
    let scene = scene
        .with_all([
            ("render.size", "48x36"),
            ("view.center", "[0.01, 0.02]"),
            ("view.height", "3.6"),
        ])
        .unwrap();
    let point = |cell: i32| {
        [0.01 + (f64::from(cell % 48) - 23.5) / 10.0, 0.02 + (17.5 - f64::from(cell / 48)) / 10.0]
    };
    let truth: Vec<i32> = (0..48 * 36).map(|cell| count(point(cell))).collect();
    assert!(truth.iter().collect::<std::collections::HashSet<_>>().len() > 3, "nothing to see");
    for (device, most) in devices().into_iter().zip([2, 17]) {
        let wrong =
            escapes(&scene, &device).iter().zip(&truth).filter(|(own, truth)| own != truth).count();
        assert!(wrong <= most, "{wrong} on {device:?}: {}", scene.to_toml());
    }
}

/// The first count from `first` at which `step` says that the orbit has ended, or -1 past `limit`.
pub fn count_until(first: i32, limit: i32, mut step: impl FnMut() -> bool) -> i32 {
    (first..=limit).find(|_| step()).unwrap_or(-1)
}

#[test]
fn typed_formulas_are_their_plain_loops() {
    let sin = |[x, y]: Point| [x.sin() * y.cosh(), x.cos() * y.sinh()];
    assert_counts(&scene("[escape]\nformula = 'z^3 + c*sin(z)'", ""), |c| {
        let mut z = c;
        count_until(2, 250, || {
            let (cube, wave) = (times(z, times(z, z)), times(c, sin(z)));
            z = [cube[0] + wave[0], cube[1] + wave[1]];
            z[0].hypot(z[1]) > 100.0
        })
    });
    // The Phoenix set, whose step needs the point before the last.
    let phoenix =
        "[escape]\nc = 0.5667\nstart = 'old = 0; pixel'\nparameters = { p = -0.5 }\niterations = 60
        formula = 'new = z^2 + c + p * old; old = z; new'\nuntil = 'abs(re(z)) > 3'";
    assert_counts(&scene(phoenix, ""), |mut z| {
        let mut old = [0.0; 2];
        count_until(1, 60, || {
            let square = times(z, z);
            (z, old) = ([square[0] + 0.5667 - 0.5 * old[0], square[1] - 0.5 * old[1]], z);
            z[0].abs() > 3.0 || z[1].abs() > 3e18
        })
    });
}

#[test]
fn a_typed_mandelbrot_set_is_the_built_in_one_until_its_precision_ends() {
    let at = |figure: &str, height: &str| {
        let view = format!("render.size=24x16; view.center=[0, 1]; view.height={height}");
        scene(&format!("{figure}\niterations = 250"), &view)
    };
    let typed = "[escape]\nformula = 'z^2 + c'\nbailout = 2";
    for (height, is_on_cpu) in [("3", false), ("1e-9", true)] {
        let (truth, scene) = (escapes(&at("[mandelbrot]", height), &cpu()), at(typed, height));
        assert!(devices().iter().all(|device| escapes(&scene, device) == truth));
        assert_eq!(
            report(&scene, &gpu()).warnings.kinds().contains(&WarningKind::Fallback),
            is_on_cpu
        );
    }
    let error = Job::new(&at(typed, "1e-15"), &cpu()).unwrap_err().to_string();
    assert!(error.contains("the limit is a height of 1.42") && error.contains("f64"), "{error}");
}

#[test]
fn newtons_method_gives_each_root_its_own_colour() {
    let scene = scene(
        "newton",
        "render.size=48x36; render.supersample=1; view.center=[0.01, 0.02]; view.height=3.6; \
         color.levels={low=99,spread=9}",
    );
    let root = |cell: usize| {
        let mut z =
            [0.01 + ((cell % 48) as f64 - 23.5) / 10.0, 0.02 + (17.5 - (cell / 48) as f64) / 10.0];
        for _ in 0..200 {
            let [a, b] = times(z, z);
            z = [
                (2.0 * z[0] + a / (a * a + b * b)) / 3.0,
                (2.0 * z[1] - b / (a * a + b * b)) / 3.0,
            ];
        }
        (z[1] * 1.1547).round() as i32
    };
    for device in devices() {
        let drawn = picture(&scene, &device);
        let colors = [-1, 0, 1]
            .map(|wanted| drawn.pixels()[(0..).find(|cell| root(*cell) == wanted).unwrap()]);
        let is_wrong = |cell: &usize| {
            largest_difference(&[drawn.pixels()[*cell]], &[colors[(root(*cell) + 1) as usize]]) > 2
        };
        assert!((0..48 * 36).filter(is_wrong).count() <= 2);
        assert!(
            (0..3).all(|one| largest_difference(&[colors[one]], &[colors[(one + 1) % 3]]) > 40)
        );
    }
}

#[test]
fn an_orbit_that_overflows_has_found_no_root() {
    // The first step leaps to e^10, whose exponential is past the range of f64.
    let scene = scene(
        "[escape]\nnewton = 'exp(z) - 1'",
        "render.size=4; view.center=[-10,0]; view.height=1e-1",
    );
    assert!(devices().iter().all(|device| escapes(&scene, device) == [-1; 16]));
}

#[test]
fn slices_change_no_count_of_a_typed_formula() {
    let scene = scene("[escape]\nformula = 'c * cos(z)'\niterations = 3000", "render.size=21x13");
    for device in devices() {
        let mut renderer = Job::new(&scene, &device).unwrap().renderer().unwrap();
        while !renderer.is_done() {
            renderer.run(300).unwrap();
        }
        assert!(renderer.field().unwrap() == field(&scene, &device));
    }
}

/// The CPU fuses a formula's operations, and moves blocks from place to place as others end.
#[test]
fn plain_arithmetic_is_its_scalar_loop_in_every_cell_of_a_long_row() {
    let text = "[escape]\nformula = 'w = conj(z) * z * z; \
        (c - w if re(z) < 0 else last - z^2 * c) + 0.25 * last'";
    let view = "view.center=[0, 0]; view.height=0.140625; escape.iterations=60; render.size=515x9";
    let count = |cell: i32| {
        let c = [f64::from(cell % 515 - 257) / 64.0, f64::from(4 - cell / 515) / 64.0];
        let (mut z, mut last) = (c, c);
        count_until(2, 60, || {
            let (w, other) = (times(times([z[0], -z[1]], z), z), times(times(z, z), c));
            let part = |at: usize| if z[0] < 0.0 { c[at] - w[at] } else { last[at] - other[at] };
            (z, last) = ([0, 1].map(|at| part(at) + 0.25 * last[at]), z);
            z[0] * z[0] + z[1] * z[1] > 1e4
        })
    };
    let truth: Vec<i32> = (0..515 * 9).map(count).collect();
    assert!(truth.contains(&-1) && truth.iter().any(|count| *count > 30));
    assert_eq!(escapes(&scene(text, view), &cpu()), truth);
}

#[test]
fn faults_are_named() {
    for (keys, cause) in [
        ("", "has no `formula`"),
        ("formula = 'burning-shp'", "did you mean `burning-ship`"),
        ("formula = 'z^2 + k'", "`k` has no value"),
        ("formula = 'z^2'\nuntil = 'z > 2'", "escape.until"),
        ("formula = 'z^2'\nuntil = 'z'", "must be a condition"),
        ("formula = 'z + random()'", "`random`"),
        ("formula = 'z^2'\npower = 3", "only for a built-in"),
        ("formula = 'celtic'\nbailout = 3", "only for a typed"),
        ("formula = 'celtic'\nnewton = 'z'", "beside `newton`"),
        ("formula = 'celtic'\npower = 3\nc = 5", "limit of 2"),
        ("formula = 'celtic'\n[color]\nby = 'root'", "typed formula"),
        ("formula = 'z'\nparameters = { z = 1 }", "no name for a parameter"),
        ("formula = 'z'\nfunctions = ['sin']", "fractint"),
    ] {
        let error = Scene::from_toml(&format!("[escape]\n{keys}")).unwrap_err().to_string();
        assert!(error.contains(cause), "{keys}: {error}");
    }
}

#[test]
fn other_programs_name_the_same_formulas() {
    let hybrid = "UseHybridFormula: 1\nHybridFormula: 0/1|1,1,0,0,3,1,0;0,0,0,0,0,0,0;0";
    for (name, text, formula, power) in [
        ("a.kfr", "Power: 3", None, Some("3")),
        ("a.kfr", "FractalType: 1", Some("burning-ship"), None),
        ("a.kfr", "FractalType: 3", Some("celtic"), None),
        ("a.kfr", "FractalType: 4\nPower: 5", Some("tricorn"), Some("5")),
        ("a.kfr", &format!("Re: 0\n{hybrid}"), Some("burning-ship"), Some("3")),
        (
            "a.f3.toml",
            "[[formula]]\nabs_x = true\nabs_y = true\nneg_x = false",
            Some("burning-ship"),
            None,
        ),
        ("a.f3.toml", "[[formula]]\nneg_y = true\npower = 4", Some("tricorn"), Some("4")),
        ("a.f3.toml", "[[formula]]\nopcodes = 'store sqr mul absx add'", Some("celtic"), Some("3")),
        ("a.toml", "real = '0'\nfractal_power = 3", None, Some("3")),
    ] {
        let scene = import(name, text).unwrap();
        assert_eq!(
            scene.value("escape.formula"),
            formula.map(|name| format!("{name:?}")),
            "{text}"
        );
        assert_eq!(scene.value(&format!("{}.power", scene.kind())).as_deref(), power, "{text}");
    }
}
