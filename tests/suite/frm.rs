//! Fractint's formulas and built-in types, against plain loops.

mod edges;
mod types;

use frond::Collection;

use crate::escape_formulas::{assert_counts, count_until};
use crate::support::*;

#[test]
fn the_language_has_fractints_own_rules() {
    // The sign binds before the power, |z| is a square, and a comparison sees only real parts.
    let text = "comment { not a formula: |z| }\nOdd (XAXIS) { ; a remark
        Z = c = Pixel, k = (0.1, -.2) :
        IF (z > 0 && imag(z) > -0.5)
           z = -z^2 + c
        ELSEIF (|z| < 0.25)
           z = Flip(Abs(z)) + \\
               k
        ELSE
           z = sqr(z) + c + unset
        ENDIF
        unset = 1e-1
        |z| <= 9 }";
    let file = Collection::from_reader("a.frm", text.as_bytes()).unwrap();
    assert_eq!(file.names(), ["Odd"]);
    assert_counts(&file.scene(None).unwrap(), |c| {
        let ([mut x, mut y], mut unset) = (c, 0.0);
        count_until(1, 150, || {
            (x, y) = match () {
                () if x > 0.0 && y > -0.5 => (x * x - y * y + c[0], 2.0 * x * y + c[1]),
                () if x * x + y * y < 0.25 => (y.abs() + 0.1, x.abs() - 0.2),
                () => (x * x - y * y + c[0] + unset, 2.0 * x * y + c[1]),
            };
            unset = 0.1;
            x * x + y * y > 9.0
        })
    });
}

#[test]
fn a_par_finds_its_formula_in_itself_or_beside_it() {
    let formula =
        "wave { z = pixel: z = p1 * fn1(z) + fn2(pixel), lastsqr = 0, w = sqr(z), lastsqr < 50 }";
    let entry = "a { type=formula formulafile=C:\\frm\\mine.frm formulaname=Wave function=cosxx/conj params=1.1/0 maxiter=40 }";
    let sandbox = Sandbox::new();
    sandbox.write("a.par", entry);
    sandbox.run("show a.par").fails(2, &["`wave` is not in this file", "mine.frm"]);
    sandbox.write("MINE.FRM", formula);
    for scene in [
        scene(&sandbox.ok("show a.par"), ""),
        import("b.par", format!("{entry}\nfrm:{formula}")).unwrap(),
    ] {
        assert_counts(&scene, |c| {
            let [mut x, mut y] = c;
            count_until(1, 39, || {
                (x, y) = (1.1 * x.cos() * y.cosh() + c[0], 1.1 * x.sin() * y.sinh() - c[1]);
                x * x + y * y >= 50.0
            })
        });
    }
}

#[test]
fn built_in_types_are_their_published_formulas() {
    let par = |keys: &str| import("a.par", format!("a {{ reset maxiter=60 {keys} }}")).unwrap();
    assert_counts(&par("type=spider"), |mut c| {
        let [mut x, mut y] = c;
        count_until(1, 59, || {
            (x, y) = (x * x - y * y + c[0], 2.0 * x * y + c[1]);
            c = [c[0] / 2.0 + x, c[1] / 2.0 + y];
            x * x + y * y >= 4.0
        })
    });
    assert_counts(
        &par("type=barnsleyj1 params=0.6/1.1 bailout=2 bailoutest=or"),
        |[mut x, mut y]| {
            count_until(1, 59, || {
                let moved = if x >= 0.0 { x - 1.0 } else { x + 1.0 };
                (x, y) = (0.6 * moved - 1.1 * y, 1.1 * moved + 0.6 * y);
                x * x >= 2.0 || y * y >= 2.0
            })
        },
    );
    assert_counts(&par("type=mandel params=0.1/0 invert=0.5/0.2/0"), |[re, im]| {
        let scale = 0.5 / ((re - 0.2).powi(2) + im * im);
        let c = [0.2 + scale * (re - 0.2), scale * im];
        let (mut x, mut y) = (c[0] + 0.1, c[1]);
        count_until(1, 59, || {
            (x, y) = (x * x - y * y + c[0], 2.0 * x * y + c[1]);
            x * x + y * y >= 4.0
        })
    });
}

#[test]
fn parameters_have_no_case_and_an_empty_function_is_the_usual_one() {
    let with = |name: &str| {
        format!(
            "[escape]\ndialect='fractint'\nformula='z=0: z=z*z+K*pixel, |z|<4'\nparameters.{name}=1"
        )
    };
    let [upper, lower] =
        ["K", "k"].map(|name| escapes(&scene(&with(name), "render.size=8"), &cpu()));
    assert!(upper == lower && upper.contains(&1));
    let functions =
        import("a.par", "a { type=fn*fn function=/cos }").unwrap().value("escape.functions");
    assert_eq!(functions.unwrap(), r#"["sin", "cos"]"#);
}

#[test]
fn a_formula_may_choose_its_functions_after_its_name() {
    let file = |settings: &str| {
        format!("a(XAXIS)[{settings}] {{ z = pixel: z = fn1(z) + fn2(z), |z| < 9 }}")
    };
    let scene = import("a.frm", file("float=y function=tan/conj")).unwrap();
    assert_eq!(scene.value("escape.functions").unwrap(), r#"["tan", "conj"]"#);
    assert_refused("a.frm", &file("invert=1"), "`invert` is no known key");
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let deep = format!("a {{ z = {}1 }}", "(".repeat(500));
    for (text, cause) in [
        ("a { z = rand: z = z * z, |z| < 4 }", "`rand` is not supported"),
        ("a { z = 0: z = gamma(z), |z| < 4 }", "`gamma` is not supported"),
        ("a { z = 0: if (z), z = 1, |z| < 4 }", "`endif` is missing"),
        ("a { z = 0: endif }", "no `if`"),
        ("a { z = 0: }", "no step"),
        (&deep, "nested past the limit"),
    ] {
        assert_refused("a.frm", text, cause);
    }
    assert_refused("a.par", "a { type=lambdafn function=sine }", "sin");
}

#[test]
fn a_formula_that_needs_parameters_gets_those_of_its_comments_or_some_that_show_it() {
    let parameters = |text: &str| {
        let scene = import("a.frm", text).unwrap();
        (scene.value("escape.parameters").unwrap_or_default(), scene.warnings().len())
    };
    let step = "z = pixel: z = fn1(z) + p1, |z| < p2 }";
    assert_eq!(
        parameters(&format!("a {{ ; Try p1 = (-.1, 0.7), fn1=sqr, p2=9.\n{step}")),
        ("{ p1 = [-0.1, 0.7], p2 = [9, 0] }".to_owned(), 1)
    );
    assert_eq!(
        parameters("a { z = 0: z = z * z + pixel, |z| < p1 }"),
        ("{ p1 = 4 }".to_owned(), 1)
    );
    assert_eq!(
        parameters("a { ; try p1 = 1\nz = p1: z = z * z + pixel, |z| < 4 }"),
        (String::new(), 0)
    );
    let flat = import("a.frm", "a { z = pixel: z = z + 9, |z| < 4 }")
        .unwrap()
        .with("render.size", "32")
        .unwrap();
    assert!(report(&flat, &cpu()).warnings[0].message.contains("one colour"));
}
