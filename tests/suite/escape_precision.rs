//! What f32 cannot settle is finished in f64, so a GPU's counts are those of a plain loop.

use frond::{Backend, Job, Scene};

use crate::support::*;

pub type Point = [f64; 2];

fn times([a, b]: Point, [c, d]: Point) -> Point {
    [a * c - b * d, a * d + b * c]
}

/// The scene of a `figure` in a view, and the point of each cell.
pub fn viewed(
    figure: &str,
    [x, y]: Point,
    height: f64,
    [columns, rows]: [u32; 2],
) -> (Scene, Vec<Point>) {
    let view =
        format!("view.center=[{x:?}, {y:?}]; view.height={height:?}; render.size={columns}x{rows}");
    let offset = |index: u32, count: u32| {
        (f64::from(index) + 0.5 - f64::from(count) / 2.0) * height / f64::from(rows)
    };
    let point = |cell: u32| [x + offset(cell % columns, columns), y - offset(cell / columns, rows)];
    (scene(figure, &view), (0..columns * rows).map(point).collect())
}

/// The steps of z^2 + c until z is past 2.
pub fn count(mut z: Point, c: Point, limit: i32) -> i32 {
    let has_escaped = |_: &i32| {
        let (square, has_escaped) = (times(z, z), z[0] * z[0] + z[1] * z[1] > 4.0);
        z = [square[0] + c[0], square[1] + c[1]];
        has_escaped
    };
    (0..=limit).find(has_escaped).unwrap_or(-1)
}

#[track_caller]
fn assert_near(scene: &Scene, truth: &[i32], share: f64) {
    for device in devices() {
        for (drawn, truth) in escapes(scene, &device).into_iter().zip(truth) {
            let is_near = f64::from((drawn - truth).abs()) <= share * f64::from(*truth);
            assert!(drawn == *truth || is_near, "{drawn} for {truth} on {device:?}");
        }
    }
}

#[test]
fn counts_beside_a_neck_and_a_cusp_are_right_to_a_part_in_two_thousand() {
    let limit = 1_500_000;
    for (center, height, size) in
        [([-0.75, 1e-5], 1.5e-5, [3, 15]), ([0.25 + 8e-11, 0.0], 1e-11, [15, 1])]
    {
        let (scene, points) =
            viewed(&format!("[mandelbrot]\niterations = {limit}"), center, height, size);
        let truth = Vec::from_iter(points.iter().map(|c| count([0.0; 2], *c, limit)));
        assert!(truth.iter().filter(|count| **count > 200_000).count() > 10);
        assert_near(&scene, &truth, 5e-4);
    }
}

#[test]
fn a_typed_julia_set_beside_the_cusp_has_the_c_that_was_typed() {
    // The nearest f32 to this c is 1/4, whose Julia set is solid.
    let figure = "[escape]\nformula = 'z^2 + c'\nbailout = 2\nc = 0.25000001\niterations = 1e5";
    let (scene, points) = viewed(figure, [0.01, 0.02], 2.3, [16, 12]);
    let truth = Vec::from_iter(points.iter().map(|z| count(*z, [0.25000001, 0.0], 100_000)));
    assert!(truth.iter().filter(|count| **count > 30_000).count() > 50);
    assert_near(&scene, &truth, 0.0);
}

#[test]
fn the_julia_set_of_minus_2_is_counted_exactly_where_orbits_graze_the_radius() {
    for figure in ["[julia]\nc = -2", "[escape]\nformula = 'z^2 - 2'\nbailout = 2\nc = 0"] {
        let (scene, points) = viewed(figure, [0.0; 2], 0.03, [60, 60]);
        assert_near(
            &scene,
            &Vec::from_iter(points.iter().map(|z| count(*z, [-2.0, 0.0], 99))),
            0.0,
        );
    }
}

/// The steps of Newton's method for a polynomial with these coefficients, from the highest.
fn newton(coefficients: &[f64], mut z: Point) -> i32 {
    let has_arrived = |_: &i32| {
        let (mut value, mut slope) = ([0.0; 2], [0.0; 2]);
        for coefficient in coefficients {
            let [grown, raised] = [times(slope, z), times(value, z)];
            slope = [grown[0] + value[0], grown[1] + value[1]];
            value = [raised[0] + coefficient, raised[1]];
        }
        let size = slope[0].hypot(slope[1]);
        let step = times(value.map(|part| part / size), [slope[0] / size, -slope[1] / size]);
        z = [z[0] - step[0], z[1] - step[1]];
        step[0].hypot(step[1]) < 1e-9f64.sqrt() * z[0].hypot(z[1]).max(1.0) && size.is_finite()
    };
    (1..5000).find(has_arrived).unwrap_or(-1)
}

#[test]
fn newtons_method_comes_back_from_far_away_and_settles_on_a_double_root() {
    let of_unity = |degree: usize| [vec![1.0], vec![0.0; degree - 1], vec![-1.0]].concat();
    for (function, coefficients) in [
        ("z^8 - 1", of_unity(8)),
        ("z^20 - 1", of_unity(20)),
        ("z^3 - 3z + 2", vec![1.0, 0.0, -3.0, 2.0]),
        ("z^4 - 2z^3 + 2z - 1", vec![1.0, -2.0, 0.0, 2.0, -1.0]),
    ] {
        let figure = format!("[escape]\nnewton = '{function}'");
        let (scene, points) = viewed(&figure, [0.003, 0.007], 3.0, [64, 36]);
        // The plain loop overflows on the longest leaps, and between the basins a nudge changes its count.
        let truth = |[x, y]: &Point| {
            let counts =
                [0.0, 1e-5, -1e-5].map(|nudge| newton(&coefficients, [x + nudge, y + nudge]));
            (counts[0] > 0 && counts == [counts[0]; 3]).then_some(counts[0])
        };
        let truth = Vec::from_iter(points.iter().map(truth));
        assert!(truth.iter().flatten().count() > points.len() * 4 / 5);
        for device in devices() {
            for (drawn, truth) in escapes(&scene, &device).into_iter().zip(&truth) {
                let is_right = drawn > 0 && truth.is_none_or(|truth| (drawn - truth).abs() <= 1);
                assert!(is_right, "{function}: {drawn} for {truth:?} on {device:?}");
            }
        }
    }
}

#[test]
fn a_fourfold_root_that_is_multiplied_out_has_even_bands() {
    // This is (z - 2)^4 (z + 1), so each step near 2 goes a quarter of the way there.
    let figure = "[escape]\nnewton = 'z^5 - 7z^4 + 16z^3 - 8z^2 - 16z + 16'";
    let (scene, points) = viewed(figure, [2.003, 0.007], 0.5, [48, 48]);
    for device in devices() {
        let rests = escapes(&scene, &device).into_iter().zip(&points).map(|(count, [x, y])| {
            f64::from(count) - (x - 2.0).hypot(*y).ln() / (4.0f64 / 3.0).ln()
        });
        let (least, most) = rests.fold((f64::MAX, f64::MIN), |(a, b), it| (a.min(it), b.max(it)));
        assert!(most - least < 1.5, "{least} to {most} on {device:?}");
    }
}

#[test]
fn a_formula_that_cancels_is_not_left_to_f32() {
    // To the sixth digit, this is z^2 + c.
    let figure =
        "[escape]\nformula = '2e6 * (1 - cos(z / 1000)) + c'\nbailout = 2\niterations = 20";
    let (scene, points) = viewed(figure, [-0.503, 0.007], 3.0, [48, 36]);
    for device in devices() {
        let drawn = escapes(&scene, &device).into_iter().zip(&points);
        assert!(drawn.filter(|(drawn, c)| *drawn != count([0.0; 2], **c, 20)).count() < 3);
    }
}

#[test]
fn a_tolerance_finer_than_f32_is_met() {
    let figure = "[escape]\nformula = 'z - (z^3 - 2) / (3z^2)'\nuntil = 'abs(z - last) < 1e-12'";
    let (scene, _) = viewed(figure, [0.003, 0.007], 3.0, [32, 24]);
    let truth = escapes(&scene, &cpu());
    assert!(truth.iter().all(|count| *count > 3) && escapes(&scene, &gpu()) == truth);
}

#[test]
fn deferred_cells_are_the_same_in_any_tiles_slices_and_samples() {
    let figure = "[escape]\nnewton = '(z^9 - 1) * (z^2 - 2z + 1)'\niterations = 3e9";
    for sampling in ["", "render.supersample=2; render.adaptive=true"] {
        let scene = scene(figure, &format!("render.size=37x21; {sampling}"));
        let whole = field(&scene, &gpu());
        assert!(
            field(&scene, &device_with(Backend::Gpu, |options| options.tile_rows = Some(3)))
                == whole
        );
        let mut renderer = Job::new(&scene, &gpu()).unwrap().renderer().unwrap();
        while !renderer.is_done() {
            renderer.run(3000).unwrap();
        }
        assert!(renderer.field().unwrap() == whole);
    }
}
