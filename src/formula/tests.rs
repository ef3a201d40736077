//! The test that holds every evaluator to the definitions in `operation.rs` and `docs/scenes.md`.
//!
//! It makes formulas at random, as text and as a tree. The tree's own evaluation uses the standard
//! library, and shares no code with the graph. It is repeated with f32's rounding drawn at random,
//! and a point whose value then changes much is left out, since f32 could not get it right.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::device::gpu::bind;
use crate::device::shader::shader;
use crate::device::vectors::Vectors;
use crate::formula::batch::Batch;
use crate::formula::graph::{Graph, Numbers, Program};
use crate::formula::plain::Plain;
use crate::formula::scope::Scope;
use crate::formula::tape::{Registers, Tape};
use crate::formula::wgsl::Wgsl;
use crate::{Backend, Device};

const EDGES: [f64; 8] = [0.0, 1.0, -1.0, 0.5, -2.0, 3.0, -0.375, 1.25];
const UNARY: [&str; 19] = [
    "-", "abs", "sqrt", "exp", "ln", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh",
    "tanh", "floor", "ceil", "trunc", "round", "sign",
];
const INFIX: [&str; 11] = ["+", "-", "*", "/", "^", "<", "<=", "==", "!=", "and", "or"];
const BINARY: [&str; 6] = ["min", "max", "atan2", "mod", "rem", "within"];

/// `x` and `y` are inputs, and `k` and `m` are a scene's numbers.
enum Tree {
    Leaf(usize),
    Call(&'static str, Vec<Tree>),
}

impl Tree {
    fn random(depth: u32, rng: &mut Xoshiro256PlusPlus) -> Self {
        let (names, count): (&[&'static str], usize) = match rng.random_range(0..8) {
            _ if depth == 0 => return Self::Leaf(rng.random_range(0..6) % 4),
            0..3 => (&UNARY, 1),
            3..6 => (&INFIX, 2),
            6 => (&BINARY, 2),
            _ => (&["if"], 3),
        };
        let name = names[rng.random_range(0..names.len())];
        let mut operand = |_| Self::random(rng.random_range(depth / 2..depth), rng);
        Self::Call(name, (0..count).map(&mut operand).collect())
    }

    fn text(&self) -> String {
        let (name, operands) = match self {
            Self::Leaf(index) => return ["x", "y", "k", "m"][*index].to_owned(),
            Self::Call(name, operands) => (name, Vec::from_iter(operands.iter().map(Self::text))),
        };
        match &operands[..] {
            [a, b, c] => format!("({a} if {b} else {c})"),
            [a, b] if INFIX.contains(name) => format!("({a} {name} {b})"),
            _ => format!("({name}({}))", operands.join(", ")),
        }
    }

    /// `round` is given each result, and whether frond gets it from a fitted function.
    fn value(&self, leaves: &[f64; 4], round: &mut dyn FnMut(f64, bool) -> f64) -> f64 {
        let (name, operands) = match self {
            Self::Leaf(index) => return leaves[*index],
            Self::Call(name, operands) => (*name, operands),
        };
        let values = Vec::from_iter(operands.iter().map(|tree| tree.value(leaves, round) + 0.0));
        let a = values[0];
        let b = values[values.len() - 1];
        let exact = match name {
            "-" if values.len() == 1 => Some(-a),
            "abs" => Some(a.abs()),
            "sqrt" => Some(a.sqrt()),
            "floor" => Some(a.floor()),
            "ceil" => Some(a.ceil()),
            "trunc" => Some(a.trunc()),
            "round" => Some(a.round_ties_even()),
            "sign" => Some(f64::from(a > 0.0) - f64::from(a < 0.0)),
            "+" => Some(a + b),
            "-" => Some(a - b),
            "*" => Some(a * b),
            "/" => Some(a / b),
            "<" => Some(f64::from(a < b)),
            "<=" => Some(f64::from(a <= b)),
            "==" => Some(f64::from(a == b)),
            "!=" => Some(f64::from(a != b)),
            "and" => Some(if a != 0.0 { b } else { a }),
            "or" => Some(if a != 0.0 { a } else { b }),
            "if" => Some(if values[1] != 0.0 { a } else { b }),
            "min" | "max" if a.is_nan() || b.is_nan() => Some(f64::NAN),
            "min" => Some(a.min(b)),
            "max" => Some(a.max(b)),
            "within" => Some(f64::from(a.abs() <= b)),
            "mod" => Some(a - b * round(a / b, false).floor()),
            "rem" => Some(a - b * round(a / b, false).trunc()),
            "^" if b == 0.0 => Some(1.0),
            "^" if b.is_nan() || a.abs() == 1.0 && b.is_infinite() => Some(f64::NAN),
            "^" if a == f64::NEG_INFINITY && b != b.floor() => Some(f64::NAN),
            "^" if a == 0.0 => Some(a.powf(b)),
            "atan2" if a.is_infinite() && b.is_infinite() => Some(f64::NAN),
            _ => None,
        };
        if let Some(value) = exact {
            return round(value, false);
        }
        // An infinite angle may have any phase.
        let mut angle = || if a.is_infinite() { 1e7 * round(1.0, true) } else { round(a, true) };
        let fitted = match name {
            "exp" => a.exp(),
            "ln" => a.ln(),
            "sin" => angle().sin(),
            "cos" => angle().cos(),
            "tan" => angle().tan(),
            "asin" => a.asin(),
            "acos" => a.acos(),
            "atan" => a.atan(),
            "sinh" => a.sinh(),
            "cosh" => a.cosh(),
            "tanh" => a.tanh(),
            "atan2" => a.atan2(b),
            "^" => a.powf(b),
            _ => unreachable!("{name}"),
        };
        round(fitted, true)
    }

    /// Returns the true value, or `None` where f32 cannot tell it.
    fn truth(&self, leaves: &[f64; 4], rng: &mut Xoshiro256PlusPlus) -> Option<f64> {
        let mut fits = true;
        let truth = self.value(leaves, &mut |value, _| {
            fits &= value == 0.0 || !value.is_finite() || (1e-6..1e6).contains(&value.abs());
            value
        });
        let mut round = |value: f64, is_fitted: bool| {
            let noise = rng.random_range(-1e-6..1e-6);
            match is_fitted {
                _ if !value.is_finite() => value,
                true => value + noise * (1.0 + value.abs()),
                false if f64::from(value as f32) == value => value,
                false => value * (1.0 + noise),
            }
        };
        let is_steady = (0..24).all(|_| agree(self.value(leaves, &mut round), truth, 1e-4));
        (fits && is_steady).then_some(truth)
    }
}

fn agree(value: f64, truth: f64, tolerance: f64) -> bool {
    value == truth
        || value.is_nan() && truth.is_nan()
        || truth.is_finite() && (value - truth).abs() <= tolerance * (1.0 + truth.abs())
}

fn points() -> Vec<[f64; 2]> {
    EDGES.iter().flat_map(|x| EDGES.map(|y| [*x, y])).collect()
}

/// Builds a program as a flame does: it is parsed once, and then given a scene's numbers.
fn program(text: &str, parameters: [f64; 2], numbers: Numbers) -> Program {
    let mut scope = Scope::with_inputs(["x", "y", "k", "m"]);
    let value = scope.run(text).unwrap();
    let parsed = scope.finish(&[value]);
    let mut graph = Graph::new(numbers);
    let [k, m] = parameters.map(|value| graph.number(value));
    let arguments = [graph.input(0), graph.input(1), k, m];
    let outputs = graph.inline(&parsed, &arguments);
    Program { graph, outputs }
}

fn on_the_cpu(program: &Program) -> [(&'static str, Vec<f64>); 3] {
    let points = points();
    let mut plain = Plain::new(program);
    let plain = points.iter().map(|point| plain.evaluate::<1>(point, |_| 0.0)[0]).collect();
    let mut batch = Batch::new(program);
    let batch = EDGES.iter().flat_map(|x| batch.evaluate(&[[*x; 8], EDGES]).next().unwrap());
    let tape = Tape::new(program, 2);
    let mut registers = Registers::new([&tape]);
    let (_, [xs, ys]) = registers.inputs();
    for (index, [x, y]) in points.iter().enumerate() {
        xs[index] = *x as f32;
        ys[index] = *y as f32;
    }
    dispatch!(Level::new(), simd => tape.run(simd, &mut registers, points.len(), || {}));
    let taped = registers.output(&tape, 0)[..points.len()].iter().map(|value| f64::from(*value));
    [("plain", plain), ("batch", batch.collect()), ("tape", taped.collect())]
}

/// One shader evaluates them all, at every point. It has `division` in place of each `/`.
fn on_the_gpu(device: &Device, programs: &[Program], division: &str) -> Vec<Vec<f64>> {
    let mut functions = String::new();
    let mut calls = String::new();
    let mut numbers = vec![0.0];
    for (index, program) in programs.iter().enumerate() {
        let Wgsl { body, numbers: own, .. } = Wgsl::new(program);
        let base = numbers.len();
        let body = body.replace('/', division);
        numbers.extend(own);
        functions += &format!(
            "fn formula_{index}(inputs: array<f32, 2>) -> array<f32, 1> {{ let base = {base}u; {body} }}"
        );
        calls += &format!("values[{index}u * 64u + id] = formula_{index}(points[id])[0];");
    }
    let shader = shader!("common/formula", "common/stream").declare(format_args!(
        "@group(0) @binding(0) var<storage> points: array<array<f32, 2>>;
        @group(0) @binding(1) var<storage> numbers: array<f32>;
        @group(0) @binding(2) var<storage, read_write> values: array<f32>;
        fn number(index: u32) -> f32 {{ return numbers[index]; }}
        {functions}
        @compute @workgroup_size(64) fn main(@builtin(local_invocation_index) id: u32) {{
            values[id] = number(0u); {calls}
        }}"
    ));
    let gpu = device.gpu.as_ref().unwrap();
    let count = 64 * programs.len();
    let inputs = Vec::from_iter(points().as_flattened().iter().map(|value| *value as f32));
    let buffers = [
        &gpu.storage("points", &inputs),
        &gpu.storage("numbers", &numbers),
        &gpu.zeroed::<f32>("values", count),
    ];
    let mut encoder = gpu.encoder("formulas");
    gpu.dispatch(&mut encoder, shader, &bind(0, &buffers), [1, 1]);
    let values: Vec<f32> =
        pollster::block_on(gpu.read_after(encoder, buffers[2], 0..count)).unwrap();
    values.chunks(64).map(|row| row.iter().map(|value| f64::from(*value)).collect()).collect()
}

struct Case {
    text: String,
    parameters: [f64; 2],
    /// There is one for each point.
    truths: Vec<Option<f64>>,
}

fn check(cases: &[Case]) {
    let device = Device::new(Backend::Gpu).unwrap();
    let mut faults = Vec::new();
    for cases in cases.chunks(100) {
        let build = |numbers| {
            Vec::from_iter(cases.iter().map(|case| program(&case.text, case.parameters, numbers)))
        };
        let kept = build(Numbers::Kept);
        let folded = build(Numbers::Folded);
        for (index, shaded) in on_the_gpu(&device, &kept, "/").into_iter().enumerate() {
            let Case { text, parameters, truths } = &cases[index];
            let all = on_the_cpu(&kept[index]).into_iter().chain(on_the_cpu(&folded[index]));
            for (name, values) in all.chain([("shader", shaded)]) {
                let is_wrong =
                    |at: &usize| truths[*at].is_some_and(|truth| !agree(values[*at], truth, 1e-3));
                let Some(at) = (0..64).find(is_wrong) else { continue };
                let case = format!("{text} at {:?} with {parameters:?}", points()[at]);
                faults.push(format!("{name}: {case} is {}, not {:?}", values[at], truths[at]));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_evaluator_gives_random_real_formulas_their_defined_values() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut cases = Vec::new();
    for index in 0..1500 {
        let tree = Tree::random(1 + index % 4, &mut rng);
        let [k, m] = [(); 2].map(|()| EDGES[rng.random_range(0..11) % 8]);
        let truths = points().iter().map(|[x, y]| tree.truth(&[*x, *y, k, m], &mut rng)).collect();
        cases.push(Case { text: tree.text(), parameters: [k, m], truths });
    }
    let truths = || cases.iter().flat_map(|case| case.truths.iter().flatten());
    assert!(truths().count() > 64 * cases.len() * 4 / 5);
    assert!(truths().filter(|truth| truth.is_nan()).count() > 3000);
    assert!(truths().filter(|truth| truth.is_infinite()).count() > 500);
    check(&cases);
}

/// Software adapters divide exactly, so the error that WGSL allows a card is put in by hand.
#[test]
fn a_whole_quotient_stays_whole_where_division_is_inexact() {
    let device = Device::new(Backend::Gpu).unwrap();
    let texts = [
        "mod(24 * x * k, m)",
        "rem(24 * x * k, m)",
        "floor(24 * x * k / m)",
        "ceil(24 * x * k / m)",
        "trunc(abs(24 * x * k / m))",
        "round(12 * x * k / m)",
        "24 * x * k / m == 8 * x * k",
    ];
    let programs = texts.map(|text| program(text, [7.0, 3.0], Numbers::Kept));
    for division in ["* 0.9999998 /", "* 1.0000002 /"] {
        let shaded = on_the_gpu(&device, &programs, division);
        for (index, text) in texts.iter().enumerate() {
            let [(_, exact), ..] = on_the_cpu(&programs[index]);
            assert_eq!(shaded[index], exact, "{text} with {division}");
        }
    }
}

#[test]
fn every_evaluator_gives_complex_operations_their_principal_values() {
    type Point = [f64; 2];
    type Truth<'a> = &'a dyn Fn(Point, Point) -> Point;
    let ln = |[x, y]: Point| [x.hypot(y).ln(), y.atan2(x)];
    let power = |z: Point, [k, m]: Point| match ln(z) {
        _ if [k, m] == [0.0; 2] => [1.0, 0.0],
        _ if z == [0.0; 2] => [if k > 0.0 { 0.0 } else { f64::NAN }, 0.0],
        [size, angle] => {
            let (size, angle) = ((k * size - m * angle).exp(), k * angle + m * size);
            [size * angle.cos(), size * angle.sin()]
        }
    };
    let truths: [(&str, Truth<'_>); 8] = [
        ("(x, y)^(k, m)", &power),
        ("(k, m)^(x, y)", &|z, w| power(w, z)),
        ("(x, y)^k", &|z, [k, _]| power(z, [k, 0.0])),
        ("x^(k, m)", &|[x, _], w| power([x, 0.0], w)),
        ("(x, y)^2.5", &|z, _| power(z, [2.5, 0.0])),
        ("sqrt(conj((x, -y)))", &|z, _| power(z, [0.5, 0.0])),
        ("ln(-(-x, -y))", &|z, _| ln(z)),
        ("(k, m) / (x, y)", &|[x, y], [k, m]| {
            [k * x + m * y, m * x - k * y].map(|top| top / (x * x + y * y))
        }),
    ];
    assert_eq!(ln([-1.0, 0.0]), [0.0, PI]);
    let mut cases = Vec::new();
    for (text, truth) in truths {
        for parameters in [[0.0, 0.0], [2.0, 0.1], [-1.5, 0.0], [0.0, 1.0]] {
            for (part, name) in ["re", "im"].iter().enumerate() {
                let truths = points().iter().map(|z| Some(truth(*z, parameters)[part])).collect();
                cases.push(Case { text: format!("{name}({text})"), parameters, truths });
            }
        }
    }
    check(&cases);
}

/// The batch's own functions must do for deep views, where the tolerance above would not.
#[test]
fn a_batch_has_the_functions_of_f64_to_their_last_digits_at_every_vector_width() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let extremes = [0.0, 5e-324, 1e-310, 1.0, 709.7, 709.9, 745.0, 1e15, f64::MAX, f64::INFINITY];
    let mut draw = || {
        let size = match rng.random_range(0..8) {
            0 => extremes[rng.random_range(0..extremes.len())],
            1 => f64::from_bits(rng.random()),
            2 => 1.0 + rng.random_range(-1e-6..1e-6),
            _ => rng.random_range(-7.0..7.0f64).exp(),
        };
        if rng.random() { size } else { -size }
    };
    // A sine's phase is rounded, so its error is not in proportion to its size.
    let floors = [("exp(x)", 1e-307), ("ln(x)", 0.0), ("atan2(x, y)", 1e-307)];
    for (text, floor) in floors.into_iter().chain([("sin(x)", 1.0), ("cos(x)", 1.0)]) {
        let program = program(text, [0.0; 2], Numbers::Kept);
        let mut plain = Plain::new(&program);
        let mut batch = Batch::new(&program);
        for _ in 0..20_000 {
            let [xs, ys] = [(); 2].map(|()| [(); 8].map(|()| draw()));
            let values = batch.evaluate(&[xs, ys]).next().unwrap();
            for lane in 0..8 {
                let [truth] = plain.evaluate(&[xs[lane], ys[lane]], |_| 0.0);
                let is_near = (values[lane] - truth).abs() <= 6e-16 * truth.abs().max(floor);
                let is_right = agree(values[lane], truth, 0.0) || truth.is_finite() && is_near;
                assert!(is_right, "{text} at {}, {}: {}", xs[lane], ys[lane], values[lane]);
            }
            for vectors in Vectors::available() {
                batch.input(0)[0] = xs;
                if text.contains('y') {
                    batch.input(1)[0] = ys;
                }
                batch.run(vectors.level, 1);
                let mut pairs = batch.output(0)[0].into_iter().zip(values);
                assert!(pairs.all(|(own, best)| agree(own, best, 0.0)), "{text}, {}", vectors.name);
            }
        }
    }
    let exact = "exp(ln(x)) + cos(x - 1) + sin(x * pi / 2) + sin(x - 1)";
    let mut batch = Batch::new(&program(exact, [0.0; 2], Numbers::Kept));
    assert_eq!(batch.evaluate(&[[1.0; 8]]).next(), Some([3.0; 8]));
}
