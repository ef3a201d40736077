//! The language of `docs/scenes.md`.

use std::f64::consts::{E, FRAC_PI_2, PI};

use frond::{ErrorKind, Job, Scene};
use glam::dvec3;
use proptest::prelude::*;
use proptest::sample::select;

use crate::properties::seeded;
use crate::support::probe::{aimed_at, probed};
use crate::support::*;

fn attractor(formula: &str) -> frond::Result<Scene> {
    Scene::from_toml(&format!("attractor.formula = {}", serde_json::json!(formula)))
}

#[test]
fn formulas_have_their_textbook_values_on_both_back_ends() {
    let (x, y) = (0.6_f64, -0.8_f64);
    let cases = [
        ("(1 + 2 * 3^2, -2^2 + 2^-1)", [19.0, -3.5]),
        ("(2^3^2 * x, 8 / x / 2)", [512.0 * x, 4.0 / x]),
        ("3x^2 + 0.5i", [3.0 * x * x, 0.5]),
        ("2 × x − y ** 3  # a comment", [2.0 * x - y.powi(3), 0.0]),
        ("p * p + 1 / p", [x * x - y * y + x, 2.0 * x * y - y]),
        ("p^-3 * p^3.0 + e^(i * π)", [0.0, 0.0]),
        ("(x * i / x)^i", [E.powf(-FRAC_PI_2), 0.0]),
        ("sqrt((-4 * r, 0)) + ln((-r, 0))", [0.0, 2.0 + PI]),
        ("sin(p)^2 + cos(p)^2 + tanh(p) - sinh(p) / cosh(p)", [1.0, 0.0]),
        ("(asin(x) + atan(y), acos(y) + tan(x))", [x.asin() + y.atan(), y.acos() + x.tan()]),
        ("(log10(x) + exp(y), atan2(0 * x, 0 * x))", [x.log10() + y.exp(), 0.0]),
        ("(mod(y, 0.5), rem(y, 0.5))", [0.2, -0.3]),
        ("floor(p) + 10 * ceil(p) + 100 * round(p) + trunc(p)", [110.0, -101.0]),
        ("(sign(y) + sg(0 * x) + sp(0 * x), clamp(y, -0.5, 0.5))", [-1.0, -0.5]),
        ("(abs(p) + norm(2p), arg(conj(p)))", [5.0, (-y).atan2(x)]),
        (
            "a = x < y or not x == 1 and y != 0\nb = 1 if y >= 0 else\n 2 if a else 3; (a, b)",
            [1.0, 2.0],
        ),
        ("p if x > 0 else ln(-x)", [x, y]),
        ("(y^round(5x), (y - y)^(x - x))", [y.powi(3), 1.0]),
        ("(p - p)^(2 + 0.1i) + (p - p)^p + (p - p)^(p - p)", [1.0, 0.0]),
        ("(within(asin(2x), 9) + within(acos(2y), 9), within(max(0, sqrt(y)), 9))", [0.0, 0.0]),
        ("(within((0 / 0)^x, 9), 1)", [0.0, 1.0]),
        ("(not sqrt(y) < 1, atan(x / trunc(y)))", [1.0, FRAC_PI_2]),
        ("(within(y, 0.7), within(y, 0.9) + within(sqrt(y), 9))", [0.0, 1.0]),
    ];
    for (device, (formula, value)) in
        devices().iter().flat_map(|device| cases.map(|case| (device, case)))
    {
        let own = format!("own = {}", serde_json::json!(formula));
        let scene = aimed_at([x, y, 0.0], "{ variations.own = 1 }", &own, &value);
        assert_eq!(hits(&scene, device), [1], "{formula}");
    }
}

#[test]
fn a_bad_formula_is_refused_with_its_cause() {
    let long_sum = String::from_iter((0..900).map(|k| format!("sin({k}x)+"))) + "1";
    for (formula, cause) in [
        ("", "it is empty"),
        ("(x, y", "`)` is missing"),
        ("x +", "a number, a name or `(` is missing"),
        ("x y", "a product needs `*`"),
        ("x(y)", "`x` is no function"),
        ("sine(x)", "did you mean `sin`?"),
        ("thetta", "did you mean `theta`?"),
        ("sin", "needs brackets"),
        ("min(x)", "takes 2"),
        ("min(p, 1)", "needs real numbers"),
        ("1 if p < 1 else 0", "needs real numbers"),
        ("1 if x", "`else` is missing"),
        ("(x, y, z)", "one value or a pair"),
        ("x; } fn main() {", "at `} fn main() {`"),
        ("1e999", "a number is too large at `1e999`"),
        (&"(".repeat(5000), "nested past the limit"),
        (&"-".repeat(5000), "nested past the limit"),
        (&"x+".repeat(6000), "10000 characters"),
        (&long_sum, "2000 operations"),
    ] {
        let error = attractor(formula).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.message().contains(cause), "{error}");
    }
}

/// Checks the x, y and z that `formula` gives the point `at` as a variation, on both back ends.
fn assert_gives(formula: &str, at: [f64; 3], result: &[f64]) {
    let own =
        format!("own = {{ formula = {}, parameters = {{ n = 3 }} }}", serde_json::json!(formula));
    let scene = aimed_at(at, "{ variations.own = 1 }", &own, result);
    for device in devices() {
        assert_eq!(hits(&scene, &device), [1], "{formula}");
    }
}

#[test]
fn loops_agree_with_plain_ones_on_both_back_ends() {
    let (x, y) = (0.6_f64, -0.8_f64);
    let check = |formula: &str, result: [f64; 2]| assert_gives(formula, [x, y, 0.0], &result);
    let series: f64 = (1..8).map(f64::from).map(|k| (k * x).sin() / k).sum();
    check("s = 0\nfor k in range(1, 8) {\n  s = s + sin(k * x) / k\n}\ns", [series, 0.0]);
    let pairs = (0..4).flat_map(|j| (-1..j).map(move |k| x.powi(j) * f64::from(k + 2)));
    check(
        "s = 0; for j in range(4) { for k in range(-1, j) { s = s + x^j * (k + 2) } }; s",
        [pairs.sum(), 0.0],
    );
    // The counter hides a name only inside the loop, and an empty range takes no turn.
    check(
        "s = y; for x in range(3) { s = s + x }; for k in range(2, 1) { s = 0 }; (x, s)",
        [x, y + 3.0],
    );
    check("s = 1; for k in range(9) while k < n { s = s * y }; s", [y.powi(3), 0.0]);
    check("s = 0; for k in range(1e9) while k < 4 { s = s + x }; s", [4.0 * x, 0.0]);
    // The loop stays ended, though its condition would hold again.
    check("s = 0; for k in range(9) while k != n { s = s + 1 }; s", [3.0, 0.0]);

    let orbit = "v = 0; turns = 0
        for k in range(12) while norm(v) < 4 { v = v^2 + p; turns = k + 1 }
        depth = turns; v";
    for (x, y) in [(0.6, -0.8), (0.4, 0.3), (-0.2, 0.1), (3.0, 0.0)] {
        let mut plain = [0.0_f64; 3];
        while plain[2] < 12.0 && plain[0].hypot(plain[1]) < 2.0 {
            let [re, im, turns] = plain;
            plain = [re * re - im * im + x, 2.0 * re * im + y, turns + 1.0];
        }
        assert_gives(orbit, [x, y, 0.0], &plain);
    }
}

#[test]
fn functions_agree_with_plain_ones_on_both_back_ends() {
    let (x, y) = (0.6_f64, -0.8_f64);
    let horner = |t: f64| (0..5).fold(0.0, |sum, k| sum * t + f64::from(k));
    for (formula, result) in [
        ("f(a, b) = a^2 - b; (f(x, y), f(y, x))", [x * x - y, y * y - x]),
        ("twice(a) = 2a; twice(p) + twice(1)", [2.0 * x + 2.0, 2.0 * y]),
        (
            "h(t) = {\n s = 0\n for k in range(5) { s = s * t + k }\n s\n}\n(h(x), h(h(y)))",
            [horner(x), horner(horner(y))],
        ),
        // A function sees the names outside all functions as they are at the call, and changes none.
        ("g() = x; f(x) = g() + x; (f(5), x)", [x + 5.0, x]),
        ("s = 1; f(a) = { s = s + a; s }; s = 2; (f(y), s)", [2.0 + y, 2.0]),
        // It hides a built-in function, but not from the other built-in ones.
        ("sin(a) = 7; (sin(x), tan(x))", [7.0, x.tan()]),
        (
            "f() = random(); s = 0; for k in range(2) { s = f() - s }; (s != 0, f() != f())",
            [1.0, 1.0],
        ),
        // The words of a loop are no keywords.
        ("for = x; in = y; range = 2; while = 3; (for * range, in * while)", [2.0 * x, 3.0 * y]),
    ] {
        assert_gives(formula, [x, y, 0.0], &result);
    }
}

#[test]
fn triples_agree_with_plain_vectors_on_both_back_ends() {
    let (v, u) = (dvec3(0.6, -0.8, 1.7), dvec3(1.0, 2.0, -3.0));
    let turned = (0..3).fold(v, |v, _| v + u.cross(v) * 0.1);
    for (formula, result) in [
        ("2v - u / 4 + -v * x", 2.0 * v - u / 4.0 - v * v.x),
        ("cross(v, u)", v.cross(u)),
        ("(dot(v, u), norm(v), abs(v))", dvec3(v.dot(u), v.length_squared(), v.length())),
        (
            "floor(v) + 10 ceil(v) + 100 round(v) - trunc(v)",
            v.floor() + 10.0 * v.ceil() + 100.0 * v.round() - v.trunc(),
        ),
        ("(v if y > 0 else u) + (v if x > 0 else u)", u + v),
        ("(v.z^2, p.y, (u + v).x)", dvec3(v.z * v.z, v.y, u.x + v.x)),
        ("(dot(p, u.xy), cross(p, u.xy), 0)", dvec3(v.x + 2.0 * v.y, 2.0 * v.x - v.y, 0.0)),
        ("v; unit(a) = a / abs(a); p = v; o = unit(p)", v.normalize()),
        ("v; for k in range(8) while k < n { o = o + 0.1 * cross(u, o) }", turned),
    ] {
        let formula = format!("v = (x, y, z); u = (1, 2, -3); o = {formula}\ndepth = o.z\no.xy");
        assert_gives(&formula, v.to_array(), &result.to_array());
    }
}

#[test]
fn an_escape_formula_carries_a_triple_from_step_to_step() {
    let typed = |start: &str, formula: &str| {
        format!(
            "[escape]\nstart = '{start}'\nformula = '{formula}'\niterations = 20\n[view]\ncenter = [0, 0]\nheight = 4\n"
        )
    };
    let with_triple = typed(
        "v = (0, 0, 0.25); 0",
        "f(a) = (a.x^2 - a.y^2, 2a.x * a.y, a.z / 2); v = f(v) + (c.x, c.y, 0); v.xy + v.z",
    );
    let with_reals = typed(
        "a = 0; b = 0; h = 0.25; 0",
        "t = a^2 - b^2 + re(c); b = 2a * b + im(c); a = t; h = h / 2; (a, b) + h",
    );
    for device in devices() {
        let [first, second] = [&with_triple, &with_reals]
            .map(|text| escapes(&scene(text, "render.size=15"), &device));
        assert!(first.iter().any(|count| *count != first[0]));
        assert_eq!(first, second);
    }
    for (start, formula) in [("v = (0, 0, 1); 0", "v = 1; z"), ("v = 1; 0", "v = (v, 0, 0); z")] {
        let error = Scene::from_toml(&typed(start, formula)).unwrap_err();
        assert!(error.message().contains("`v` must be a triple both before and after"), "{error}");
    }
}

#[test]
fn a_bad_loop_function_or_triple_is_refused_with_its_cause() {
    let define = |count: usize, body: &str| {
        let later =
            (1..=count).map(|k| format!("f{k}(a)={};", body.replace('f', &format!("f{}", k - 1))));
        format!("f0(a)=a;{}f{count}(x)", String::from_iter(later))
    };
    for (formula, cause) in [
        ("for k range(3) { }; x", "`in` is missing at `range(3)"),
        ("for k in 3 { }; x", "`range` is missing"),
        ("for k in range(3) x = 1", "`{` is missing"),
        ("for k in range(3) { x = 1", "`}` is missing"),
        ("for k in range() { }; x", "range(start, end)"),
        ("for k in range(x) { }; x", "fixed whole number at `x)"),
        ("for k in range(2.5) { }; x", "fixed whole number"),
        ("for k in range(1 / 0) { }; x", "fixed whole number"),
        ("for k in range(3) while p { }; x", "`while` needs real numbers"),
        ("for k in range(3) { x = x + 1 }", "must end with a value"),
        ("for k in range(3) { inner = 1 }; inner", "`inner` has no value"),
        ("for k in range(3) { }; k", "`k` has no value"),
        ("for k in range(3) { x = (1, 2, 3) }; y", "`x` must be a triple both"),
        ("for k in range(1e300) { }; x", "2000 operations"),
        ("for k in range(999) { x = sin(x) }; x", "2000 operations"),
        (&("for k in range(99) { ".repeat(5) + "tanh(p) }}}}}; x"), "200000 steps"),
        (&"for k in range(1) { ".repeat(400), "nested past the limit"),
        ("f(a) = a", "must end with a value"),
        ("f(a) = { }; f(x)", "`f` must end with a value"),
        ("f(a) = a; f(x, y)", "`f` takes 1"),
        ("f(a) = a; f", "needs brackets"),
        ("wave(a) = a; wavy(x)", "did you mean `wave`?"),
        ("f(a, 1) = a; x", "a name of its own at `1)"),
        ("f(a, a) = a; x", "a name of its own at `a)"),
        ("f(a) = f(a - 1) if a > 0 else 0; f(x)", "`f` calls itself"),
        ("f(a) = g(a); g(a) = f(a); f(x)", "`f` calls itself"),
        ("f(a) = { g(b) = b; a }; f(x)", "outside all braces"),
        ("g() = own; f(own) = g(); f(x)", "`own` has no value"),
        (&define(60, "f(f(a))"), "200000 steps"),
        (&define(500, "f(a)"), "nested past the limit"),
        (&define(60, &("-".repeat(120) + "f(a)")), "nested past the limit"),
        ("(1, 2, 3, 4)", "a pair or a triple"),
        ("(p, 2, 3).x", "a triple needs real numbers at `p, 2"),
        ("p.z", "`.z` needs a triple"),
        ("((1, 2, 3) + p).x", "`+` needs two triples"),
        ("v = (1, 2, 3); (v * v).x", "only by a real number at `v * v"),
        ("v = (1, 2, 3); (1 / v).x", "only by a real number"),
        ("v = (1, 2, 3); v < 1", "`<` cannot take a triple"),
        ("v = (1, 2, 3); sin(v)", "`sin` cannot take a triple"),
        ("v = (1, 2, 3); abs(v, v)", "takes one triple"),
        ("v = (1, 2, 3); (v if x else p).x", "`if` needs two triples"),
        ("v = (1, 2, 3); v.x = 1", "only a name"),
    ] {
        let error = attractor(formula).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.message().contains(cause), "{error}");
    }
    let text =
        "[flame]\nxforms = [{ variations.own = 1 }]\nvariations.own = 'depth = (x, y, z); p'";
    assert!(Scene::from_toml(text).unwrap_err().message().contains("must be real"));
}

const WORDS: &str = "x y p i r w u1 pi 0 1 2 0.5 1e30 1e-45 1e300 + - * / ^ < == ( ) , ; \n = a if else and not sin( ln( \
    sqrt( tan( floor( atan2( random() # é $";

fn soup() -> impl Strategy<Value = String> {
    prop::collection::vec(select(Vec::from_iter(WORDS.split(' '))), 1..9)
        .prop_map(|words| words.join(" "))
}

/// Pieces of loops, functions and triples, which are large enough that many a soup of them can be drawn.
fn soup_of_statements() -> impl Strategy<Value = String> {
    let pieces = "for k in range(3) {|for x in range(2, 9) while x < y {|}|};|f(a) = |f(a) = {|f(v)|f(k)|\
        v = |x = |(x, y, 1)|v|v;|p;|.x|.xy|.z| * | + |;|\n|cross(v, v)|x = x + k }|v = -v }";
    prop::collection::vec(select(Vec::from_iter(pieces.split('|'))), 1..7)
        .prop_map(|pieces| format!("v = (y, x, 2); f(a) = a; {}; p + v.x", pieces.concat()))
}

fn well_formed() -> impl Strategy<Value = String> {
    let leaves = ["a", "b", "(a, b)", "i", "k", "0", "-1", "2", "0.5"];
    let functions = ["sin", "ln", "sqrt", "tan", "exp", "floor", "abs", "cosh", "arg", "-"];
    select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(4, 20, 3, move |inner| {
        prop_oneof![
            (select(functions.to_vec()), inner.clone())
                .prop_map(|(name, a)| format!("{name}({a})")),
            (inner.clone(), select(["+", "-", "*", "/", "^"].to_vec()), inner.clone())
                .prop_map(|(a, sign, b)| format!("({a} {sign} {b})")),
            [inner.clone(), inner.clone(), inner]
                .prop_map(|[a, b, c]| format!("({a} if re({b}) < 1 else {c})")),
        ]
    })
}

fn draws(scene: &Scene, device: &frond::Device) {
    let small =
        "render.size=8; render.samples=99; attractor.run_length=9; attractor.fuse=2; view.height=9";
    let small = scene.with_all(small.split(';').filter_map(|pair| pair.split_once('='))).unwrap();
    match Job::new(&small, device).and_then(|job| job.field()) {
        Ok(field) => assert!(field.hits().unwrap().iter().sum::<u64>() <= 99),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{error}"),
    }
}

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn any_text_is_drawn_or_refused(formula in soup()) {
        match attractor(&formula) {
            Ok(scene) => draws(&scene, &cpu()),
            Err(error) => prop_assert_eq!(error.kind(), ErrorKind::Input),
        }
    }

    #[test]
    fn any_statements_are_drawn_or_refused(formula in soup_of_statements()) {
        match attractor(&formula) {
            Ok(scene) => draws(&scene, &cpu()),
            Err(error) => prop_assert_eq!(error.kind(), ErrorKind::Input),
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    /// `src/formula/agreement.rs` holds each evaluator to the definitions. This is the whole way from a
    /// scene, in which `k` is a number that only the CPU's code is made for.
    #[test]
    fn any_well_formed_formula_has_the_same_values_on_both_back_ends(formula in well_formed()) {
        let own = format!(
            "own = {{ formula = 'a = 4 * u1 - 2; b = 4 * u2 - 2; v = {formula}
                (atan(re(v)), atan(im(v))) * 0.5 + (0.03, 0.04) if within(norm(v), 1e9) else (0.9, 0.9)', \
            parameters = {{ k = 0 }} }}"
        ).replace('\n', ";");
        let scene = probed([0.0; 3], "{ variations.own = 1 }", &own, "render.size=9; render.samples=4000");
        let [on_cpu, on_gpu] = devices().map(|device| hits(&scene, &device));
        prop_assert_eq!(on_cpu.iter().sum::<u64>(), 4000);
        prop_assert!(misplaced(&on_gpu, &on_cpu) < 0.02, "{:?}\n{:?}", on_cpu, on_gpu);
    }
}
