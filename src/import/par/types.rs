//! Fractint's built-in types of escape times, each as a formula in its own language.
//!
//! Fractint counts a type's steps from 1, and so does a formula. Where Fractint tests z before it
//! takes a step, the step keeps that test in `go`.

/// How an orbit begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// Each point is c. The first z is p1 plus this, or plus `initorbit`. With `inside=bof60` or
    /// `bof61` it is p1 alone.
    Mandel(&'static str),
    /// Each point is c, and the first z is p1 plus the point, whatever `inside` is.
    Point,
    /// Each point is the first z, and c is p1.
    Julia,
}

/// How an orbit ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// It ends by `bailoutest`, with this for the default `bailout`.
    Bailout(&'static str),
    /// It ends by `bailoutest`, or on reaching an attractor.
    Magnet,
    /// It ends by the part of z in which the function grows.
    Growth,
    /// It ends when this condition is false. That may use the bailout, whose default follows.
    Own(&'static str, &'static str),
}

use Ending::{Bailout, Growth, Magnet, Own};
use Start::{Julia, Mandel, Point};

#[derive(Clone, Copy)]
pub struct Family {
    /// The statements that follow those of [`Start`].
    pub start: &'static str,
    /// `TEST` stands for that of `bailoutest`.
    pub step: &'static str,
    pub ending: Ending,
    /// Each type's name, how it begins, its first view as x, y and height, and its first `params`.
    types: &'static [(&'static str, Start, [f64; 3], &'static [f64])],
}

const fn family(
    start: &'static str,
    step: &'static str,
    ending: Ending,
    types: &'static [(&'static str, Start, [f64; 3], &'static [f64])],
) -> Family {
    Family { start, step, ending, types }
}

pub const NEAR: [f64; 3] = [0.0, 0.0, 3.0];
const LEFT: [f64; 3] = [-0.5, 0.0, 3.0];
const WIDE: [f64; 3] = [0.0, 0.0, 6.0];
const FAR: [f64; 3] = [0.0, 0.0, 12.0];

const PIXEL: Start = Mandel("pixel");
const SMALL: Ending = Bailout("4");
const LARGE: Ending = Bailout("64");

#[rustfmt::skip]
const FAMILIES: &[Family] = &[
    family("", "z = sqr(z) + c", SMALL,
        &[("mandel", PIXEL, LEFT, &[]), ("julia", Julia, NEAR, &[0.3, 0.6])]),
    family("", "z = sqr(z), if (TEST), z = sqr(z) + c, endif", SMALL,
        &[("mandel4", PIXEL, NEAR, &[]), ("julia4", Julia, NEAR, &[0.6, 0.55])]),
    family("", "z = z^p2 + c", SMALL,
        &[("manzpower", Point, NEAR, &[0.0, 0.0, 2.0]), ("julzpower", Julia, NEAR, &[0.3, 0.6, 2.0])]),
    family("", "z = z^z + z^trunc(real(p2)) + c", SMALL,
        &[("manzzpwr", Point, LEFT, &[0.0, 0.0, 2.0]), ("julzzpwr", Julia, NEAR, &[-0.3, 0.3, 2.0])]),
    family("n = trunc(real(p2))", "if (n == 2), z = sqr(abs(z)) + conj(c), else, z = conj(abs(z))^n + c, endif", SMALL,
        &[("burning-ship", Point, [-0.5, 0.3, 3.0], &[0.0, 0.0, 2.0])]),
    family("", "z = fn1(z) + sqr(z) + c", SMALL,
        &[("manfn+zsqrd", PIXEL, LEFT, &[]), ("julfn+zsqrd", Julia, NEAR, &[-0.5, 0.5])]),
    family("", "z = fn1(z) + exp(z) + c", SMALL,
        &[("manfn+exp", Point, FAR, &[]), ("julfn+exp", Julia, WIDE, &[])]),
    family("", "z = c * fn1(z)", Growth,
        &[("mandelfn", Point, FAR, &[]), ("lambdafn", Julia, WIDE, &[1.0, 0.4])]),
    family("y = pixel", "x = z, z = sqr(z) + y + c, y = x", SMALL,
        &[("manowar", PIXEL, LEFT, &[]), ("manowarj", Julia, LEFT, &[])]),
    family("", "z = (z - 2 * (z >= 0) + 1) * c", SMALL,
        &[("barnsleym1", Point, NEAR, &[]), ("barnsleyj1", Julia, NEAR, &[0.6, 1.1])]),
    family("", "z = (z - 2 * (imag(z * c) >= 0) + 1) * c", SMALL,
        &[("barnsleym2", Point, NEAR, &[]), ("barnsleyj2", Julia, NEAR, &[0.6, 1.1])]),
    family("", "z = sqr(z) - 1 + (z <= 0) * c * real(z)", SMALL,
        &[("barnsleym3", Point, NEAR, &[]), ("barnsleyj3", Julia, NEAR, &[0.1, 0.36])]),
    family("", "z = sqr(z) + c, c = c / 2 + z", SMALL, &[("spider", PIXEL, LEFT, &[])]),
    family("", "z = c^z", SMALL, &[("tetrate", Point, NEAR, &[])]),
    family("", "z = c * z * (1 - z)", SMALL,
        &[("mandellambda", Mandel("0.5"), [1.0, 0.0, 6.0], &[]), ("lambda", Julia, [0.5, 0.0, 3.0], &[0.85, 0.6])]),
    family("", "z = sqr((sqr(z) + c - 1) / (2 * z + c - 2))", Magnet,
        &[("magnet1m", Mandel("0"), WIDE, &[]), ("magnet1j", Julia, FAR, &[])]),
    family("k = (c - 1) * (c - 2)", "z = sqr((z^3 + 3 * (c - 1) * z + k) / (3 * sqr(z) + 3 * (c - 2) * z + k + 1))", Magnet,
        &[("magnet2m", Mandel("0"), [1.1, 0.0, 3.9], &[]), ("magnet2j", Julia, FAR, &[])]),
    family("", "z = sqr(fn1(z))", LARGE, &[("sqr(fn)", Julia, WIDE, &[])]),
    family("", "z = sqr(1 / fn1(z))", LARGE, &[("sqr(1/fn)", Julia, WIDE, &[])]),
    family("", "z = fn1(z * z)", SMALL, &[("fn(z*z)", Julia, WIDE, &[])]),
    family("", "z = fn1(z) * fn2(z)", LARGE, &[("fn*fn", Julia, WIDE, &[])]),
    family("", "z = p1 * fn1(z) + p2 * fn2(z)", LARGE, &[("fn+fn", Julia, WIDE, &[1.0, 0.0, 1.0])]),
    family("", "z = p1 * fn1(z) * z + p2 * z", LARGE, &[("fn*z+z", Julia, WIDE, &[1.0, 0.0, 1.0])]),
    family("c = p2 * fn2(pixel)", "z = fn1(z) + c", LARGE,
        &[("fn(z)+fn(pix)", Point, [0.0, 0.0, 5.4], &[0.0, 0.0, 1.0])]),
    family("", "if (|z| < p2), z = c * fn1(z), else, z = c * fn2(z), endif", LARGE,
        &[("manlam(fn||fn)", Point, WIDE, &[0.0, 0.0, 10.0]), ("lambda(fn||fn)", Julia, WIDE, &[1.0, 0.1, 1.0])]),
    family("", "if (|z| < p2), z = fn1(z) + c, else, z = fn2(z) + c, endif", LARGE,
        &[("mandel(fn||fn)", Point, WIDE, &[0.0, 0.0, 0.5]), ("julia(fn||fn)", Julia, WIDE, &[0.0, 0.0, 8.0])]),
    family("p = real(c), q = imag(c), n = trunc(real(p2))", PHOENIX, SMALL,
        &[("mandphoenix", Point, LEFT, &[]), ("phoenix", Julia, NEAR, &[0.56667, -0.5])]),
    family("p = c, q = p2, n = trunc(real(p3))", PHOENIX, SMALL,
        &[("mandphoenixclx", Point, LEFT, &[0.0, 0.0, 0.5]), ("phoenixcplx", Julia, NEAR, &[0.2, 0.0, 0.3])]),
    family("k = 1, if (p2 >= 2), k = z^(trunc(real(p2)) - 1), endif", "z = k * sqr(z) + c", SMALL,
        &[("marksmandel", Point, NEAR, &[0.0, 0.0, 1.0])]),
    family("k = 1, if (p2 >= 2), k = c^(trunc(real(p2)) - 1), endif", "z = k * sqr(z) + c", SMALL,
        &[("marksjulia", Julia, NEAR, &[0.1, 0.9, 1.0])]),
    family("z = pixel + p1, k = c^(p2 - 1)", "z = k * sqr(z) + c", SMALL,
        &[("cmplxmarksmand", Point, NEAR, &[0.0, 0.0, 1.0])]),
    family("k = c^(p2 - 1)", "z = k * sqr(z) + c", SMALL, &[("cmplxmarksjul", Julia, NEAR, &[0.3, 0.6, 1.0])]),
    family("k = z^(z - 1)", "z = k * fn1(z) + c", SMALL, &[("marksmandelpwr", PIXEL, LEFT, &[])]),
    family("k = z^(z - 1)", "w = fn1(z), x = real(w * k), z = (x, x * imag(k) - imag(w) * real(k)) + c", SMALL,
        &[("tim's_error", PIXEL, [0.7, 0.0, 5.4], &[])]),
    family(MIX_START, "z = k * (a * z^b + d * z^f) + c", Bailout("imag(p3) + 100"),
        &[("mandelbrotmix4", Julia, LEFT, &[0.05, 3.0, -1.5, -2.0])]),
    family("z = 0, c = pixel, n = 2 - trunc(real(p1))", "z = sqr(z) / (exp(n * log(z)) + imag(p1) + 1e-20) + c", Bailout("16"),
        &[("dividebrot5", Julia, LEFT, &[2.0])]),
    family("", "if (imag(z) > 0.5), z = 2 * z - (0, 1), else, z = 2 * z - (z > 0.5), endif", Bailout("127"),
        &[("sierpinski", Julia, [0.4, 0.4, 2.6], &[])]),
    family("", POPCORN, SMALL, &[("popcornjul", Julia, [0.0, 0.0, 4.5], &[0.05, 0.0, 3.0])]),
    family("h = (c > 1) + (c > 0 && c <= 1) * real(c), c = imag(c), p = (c > 1) + (c > 0 && c <= 1) * c", VOLTERRA_LOTKA, Bailout("256"),
        &[("volterra-lotka", Julia, [3.0, 2.25, 4.5], &[0.739, 0.739])]),
    family("z = 0, c = pixel", QUATERNION, Own("go", "64"), &[("quat", Julia, NEAR, &[])]),
    family("w = p3", QUATERNION, Own("go", "64"), &[("quatjul", Julia, NEAR, &[-0.745, 0.0, 0.113, 0.05])]),
    family("z = 0, c = pixel", HYPERCOMPLEX, Own("|z| + |w| <= limit", "64"), &[("hypercomplex", Julia, NEAR, &[])]),
    family("w = p3", HYPERCOMPLEX, Own("|z| + |w| <= limit", "64"),
        &[("hypercomplexj", Julia, NEAR, &[-0.745, 0.0, 0.113, 0.05])]),
    family("n = trunc(real(p1)), r = 1, if (n < 2), n = 3, endif", NEWTON, Own("|miss| >= 0.3 * pi / n", "0"),
        &[("newton", Julia, NEAR, &[3.0]), ("newtbasin", Julia, NEAR, &[3.0])]),
    family("n = p1, r = p2", NEWTON, Own("|miss| >= 0.001", "0"),
        &[("complexnewton", Julia, NEAR, &[3.0, 0.0, 1.0]), ("complexbasin", Julia, NEAR, &[3.0, 0.0, 1.0])]),
    family("n = trunc(real(p1)), if (n < 2), n = 2, endif", HALLEY, Own("abs(|z| - |old|) >= p2", "0"),
        &[("halley", Julia, NEAR, &[6.0, 1.0, 0.0001])]),
];

const PHOENIX: &str = "x = z
if (n >= 2), z = z^(n - 1) * (z + p), elseif (n <= -3), z = z^(-n - 2) * (sqr(z) + p), else, z = sqr(z) + p, endif
z = z + q * y, y = x";

const MIX_START: &str = "a = real(p1), b = imag(p1), d = real(p2), f = imag(p2), k = real(p3) + 1
z = (-a * b * (1 / f) * (1 / d))^(1 / (f - b)), c = fn1(pixel)
if (p4 < 0), z = conj(z), endif";

const POPCORN: &str = "x = real(z), y = imag(z)
z = z - p1 * fn1(y + fn2(p2 * y)) - flip(p1 * fn3(x + fn4(p2 * x)))";

const VOLTERRA_LOTKA: &str = "x = real(z), y = imag(z), u = x - x * y, w = x * y - y
a = x + p * u, b = y + p * w, z = z + h / 2 * (u + a - a * b, w - b + a * b)";

/// The last two of the four parts are those of w.
const QUATERNION: &str =
    "go = |z| + |w| <= limit, x = real(z), z = sqr(z) - |w| + c, w = 2 * x * w + p2";

const HYPERCOMPLEX: &str = "a = fn1(z + (0, 1) * w), b = fn1(z - (0, 1) * w)
z = (a + b) / 2 + c, w = (a - b) * (0, -0.5) + p2";

const NEWTON: &str = "w = z^(n - 1), miss = w * z - r, z = z - miss / (n * w)";

const HALLEY: &str = "old = z, w = z^(n - 1), f = z * (w * z - 1), g = (n + 1) * w * z - 1
z = z - (imag(p1), imag(p2)) * f / (g - n * (n + 1) * w * f / (2 * g))";

/// The values of `bailoutest`, each with what must hold for an orbit to go on.
pub const TESTS: [(&str, &str); 7] = [
    ("mod", "|z| < limit"),
    ("real", "|real(z)| < limit"),
    ("imag", "|imag(z)| < limit"),
    ("or", "(|real(z)| < limit) && (|imag(z)| < limit)"),
    ("and", "(|real(z)| < limit) || (|imag(z)| < limit)"),
    ("manh", "|real(abs(z)) + imag(abs(z))| < limit"),
    ("manr", "|real(z) + imag(z)| < limit"),
];

#[derive(Clone, Copy)]
pub struct Type {
    pub name: &'static str,
    pub family: Family,
    pub start: Start,
    pub view: [f64; 3],
    pub params: &'static [f64],
}

impl Type {
    pub fn named(wanted: &str) -> Option<Self> {
        FAMILIES.iter().find_map(|family| {
            let (name, start, view, params) = *family.types.iter().find(|own| own.0 == wanted)?;
            Some(Self { name, family: *family, start, view, params })
        })
    }

    /// Returns the step of `mandelfn` or `lambdafn`, whose test depends on the `function`.
    pub fn growing_step(&self, function: &str, release: f64) -> String {
        let step = self.family.step;
        let test = match function {
            "sin" | "cosxx" => TESTS[2].1,
            "cos" if self.start == Julia => TESTS[2].1,
            "sinh" | "cosh" => TESTS[1].1,
            "exp" => {
                let (x, y) = if release > 2002.0 { ("8", "1000") } else { ("640", "1e8") };
                // Any z as large as e^40 fails the next test, and a smaller one does not overflow.
                return format!(
                    "x = real(z), y = imag(z)
go = abs(x) < {x} && abs(y) < {y} && (x < limit || cos(y) < 0)
if (x < 40), {step}, else, z = 1000, endif"
                );
            }
            _ => TESTS[3].1,
        };
        format!("go = {test}, {step}")
    }
}
