//! The values of Fractint's functions at their edges, as its source gives them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, LN_2, PI};

use crate::support::{devices, escapes, import};

const LN_3: f64 = 1.098_612_288_668_109_7;

/// In each, `a` is 1.25 and `n` is -1.25, and both have an imaginary part of +0.
const VALUES: [(&str, [f64; 2]); 33] = [
    ("asin(a)", [FRAC_PI_2, LN_2]),
    ("asin(n)", [-FRAC_PI_2, LN_2]),
    ("asin(-a)", [-FRAC_PI_2, -LN_2]),
    ("acos(a)", [0.0, -LN_2]),
    ("acos(a * 0.4)", [FRAC_PI_3, 0.0]),
    ("acos(n * 0.4)", [-2.0 * FRAC_PI_3, 0.0]),
    ("acos(flip(n * 0.6))", [-FRAC_PI_2, -LN_2]),
    ("acosh(a)", [LN_2, 0.0]),
    ("acosh(n * 0.4)", [0.0, -2.0 * FRAC_PI_3]),
    ("asinh(flip(a))", [LN_2, FRAC_PI_2]),
    ("asinh(flip(n))", [LN_2, -FRAC_PI_2]),
    ("atanh(a)", [LN_3, FRAC_PI_2]),
    ("atanh(n)", [-LN_3, FRAC_PI_2]),
    ("atanh(a - 0.25)", [1.0, 0.0]),
    ("atan(flip(a))", [-FRAC_PI_2, LN_3]),
    ("atan(flip(n + 0.25))", [0.0, -1.0]),
    ("log(a + n)", [0.0, 0.0]),
    ("log(n * 1.6)", [LN_2, PI]),
    ("log(-(a * 1.6))", [LN_2, -PI]),
    ("log(-2)", [LN_2, PI]),
    ("sqrt(a + n)", [0.0, 0.0]),
    ("sqrt(n * 3.2)", [0.0, 2.0]),
    ("sqrt(conj(n * 3.2))", [0.0, -2.0]),
    ("sqrt(b = -(a * 3.2)) + sqrt(b)", [0.0, -4.0]),
    ("sqrt(-p1 * 3.2)", [0.0, -2.0]),
    ("(-(a * 3.2))^0.5", [0.0, -2.0]),
    ("(n * 3.2)^0.5", [0.0, 2.0]),
    ("(a + n)^0", [0.0, 0.0]),
    ("(a + n)^(-2, 1)", [0.0, 0.0]),
    ("round((n * 0.4, a * 2))", [0.0, 3.0]),
    ("trunc((n, a))", [-1.0, 1.0]),
    ("ceil((n, a))", [-1.0, 2.0]),
    ("floor((n, a))", [-2.0, 1.0]),
];

/// The count of a formula's one cell on each back end. `a` is worked out in the step, from that cell.
fn counts(start: &str, step: &str) -> [i32; 2] {
    let formula = format!("{start}: k = k + 1, a = 1.25 * (|pixel| < 99), n = 0 - a, {step}");
    let par = format!("a {{ type=formula formulaname=f params=1.25 }}\nfrm:f {{ {formula} }}");
    let scene = import("a.par", par).unwrap().with("render.size", "1").unwrap();
    devices().map(|device| escapes(&scene, &device)[0])
}

#[test]
fn functions_have_fractints_values_on_their_cuts() {
    // The nth step goes on if the nth value is right, so the count names the first wrong one.
    for values in VALUES.chunks(7) {
        let check = |(at, (text, [re, im])): (usize, &(&str, [f64; 2]))| {
            format!("(k == {}) * (|{text} - ({re}, {im})| < 1e-7)", at + 1)
        };
        let step = values.iter().enumerate().map(check).collect::<Vec<String>>().join(" + ");
        for count in counts("", &step) {
            assert_eq!(values.get(count as usize - 1), None);
        }
    }
}

#[test]
fn a_division_by_0_ends_the_orbit_wherever_its_result_goes() {
    assert_eq!(counts("", "unused = 1 / (k - 5), 1"), [5; 2]);
    assert_eq!(counts("", "if (k > 3), unused = recip(k - 2) + cotan(k - 6), endif, 1"), [6; 2]);
    assert_eq!(counts("unused = 0 / p2", "1"), [1; 2]);
}
