//! XaoS's formulas and planes, against plain loops.

use frond::Scene;

use super::{Point, assert_cells, product};
use crate::support::import;

fn xpf(before: &str, after: &str) -> Scene {
    import("a.xpf", format!("(initstate) {before} (maxiter 30) (view 0.1 0.07 3 3) {after}"))
        .unwrap()
}

fn point([x, y]: Point) -> Point {
    [0.1 + 3.0 * x, 0.07 - 3.0 * y]
}

fn sum(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1]]
}

fn inverse([x, y]: Point) -> Point {
    [x, -y].map(|part| part / (x * x + y * y))
}

/// XaoS's count, which is of the steps taken before z is 2 or more from 0.
fn count(mut z: Point, mut step: impl FnMut(Point) -> Point) -> i32 {
    let has_escaped = |_: &i32| {
        let is_out = z[0].hypot(z[1]) >= 2.0;
        z = step(z);
        is_out
    };
    (0..30).find(has_escaped).unwrap_or(-1)
}

#[test]
fn powers_are_built_in() {
    let scene = xpf("(formula 'mandel3)", "");
    assert_eq!(scene.value("mandelbrot.power").unwrap(), "3");
    assert_cells(&scene, |place| {
        let c = point(place);
        // frond counts the step from 0 to c too.
        match count(c, |z| sum(product(z, product(z, z)), c)) {
            -1 => -1,
            steps => steps + 1,
        }
    });
}

#[test]
fn a_formula_brings_its_own_view_and_seed() {
    let scene = import("a.xpf", "(view 1 1 1 1) (angle 9) (formula 'barnsley2)").unwrap();
    let values =
        ["view.center", "view.height", "escape.c", "view.rotate"].map(|key| scene.value(key));
    assert_eq!(values.map(Option::unwrap_or_default), ["[0, 0]", "5.5", "[-0.6, 1.1]", ""]);
    assert_cells(&xpf("(formula 'phoenix)", ""), |place| {
        let mut old = [0.0; 2];
        count(point(place), |z| {
            let next = sum(sum(product(z, z), [0.56667, 0.0]), old.map(|part| -0.5 * part));
            old = z;
            next
        })
    });
}

#[test]
fn a_plane_and_a_perturbation_move_c_and_the_first_z() {
    assert_cells(&xpf("", "(plane 5) (perturbation 0.2 -0.1)"), |place| {
        let lambda = sum(inverse(point(place)), [1.0, 0.0]);
        let c = product(lambda, [0.5 - lambda[0] / 4.0, -lambda[1] / 4.0]);
        count(sum(c, [0.2, -0.1]), |z| sum(product(z, z), c))
    });
}

#[test]
fn a_test_of_its_own_is_asked_of_the_first_z_too() {
    assert_cells(&xpf("(formula 'carpet)", "(juliaseed 1.4 1.3) (maxiter 8)"), |place| {
        let [mut x, mut y] = [point(place)[0] / 1.4, point(place)[1] / 1.3];
        let is_outside = x.min(y) < 0.0 || x.max(y) > 1.0;
        let is_in_hole = |_: &i32| {
            let digits = [x, y].map(|part| (3.0 * part).floor());
            (x, y) = (3.0 * x - digits[0], 3.0 * y - digits[1]);
            is_outside || digits == [1.0; 2]
        };
        (1..=8).find(is_in_hole).unwrap_or(-1)
    });
}

#[test]
fn a_typed_formula_has_xaos_rules() {
    // A power groups from the left, a product needs no sign, and p is the z before.
    let scene = xpf("(usrform \"Z^2^2 - 0.2i*RABS(P) + POWD({0;1}z; 2)(0.5) + C\")", "");
    assert_cells(&scene, |place| {
        let (c, mut old) = (point(place), [0.0_f64; 2]);
        count(c, |z| {
            let square = product(z, z);
            let next =
                sum(product(square, sum(square, [-0.5, 0.0])), [c[0], c[1] - 0.2 * old[0].abs()]);
            old = z;
            next
        })
    });
}
