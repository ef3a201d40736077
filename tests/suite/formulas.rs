//! The language of `docs/formulas.md`.

use std::f64::consts::{E, FRAC_PI_2, PI};

use frond::{ErrorKind, Job, Scene};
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

const WORDS: &str = "x y p i r w u1 pi 0 1 2 0.5 1e30 1e-45 1e300 + - * / ^ < == ( ) , ; \n = a if else and not sin( ln( \
    sqrt( tan( floor( atan2( random() # é $";

fn soup() -> impl Strategy<Value = String> {
    prop::collection::vec(select(Vec::from_iter(WORDS.split(' '))), 1..9)
        .prop_map(|words| words.join(" "))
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
