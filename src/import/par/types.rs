//! Fractint's built-in types of escape times, each as a formula in its own language.

/// How an orbit ends.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    /// By `bailoutest`, with this for the usual `bailout`.
    Bailout(u32),
    /// The same, or on reaching 1.
    Magnet,
    /// By the part of z in which the function grows.
    Growth,
    Converges,
}

use Ending::{Bailout, Converges, Growth, Magnet};

/// Each type's names, its start, its step, its ending, and its usual `params`. Where a type has two
/// names, the first takes each point as c and adds p1 to the first z. The second has p1 for its c.
const TYPES: &[(&str, &str, &str, Ending, [f64; 4])] = &[
    ("mandel julia", "", "z = sqr(z) + c", Bailout(4), [0.3, 0.6, 0.0, 0.0]),
    ("mandel4 julia4", "", "z = z^4 + c", Bailout(4), [0.6, 0.55, 0.0, 0.0]),
    ("manzpower julzpower", "", "z = z^p2 + c", Bailout(4), [0.3, 0.6, 2.0, 0.0]),
    ("manzzpwr julzzpwr", "", "z = z^z + z^real(p2) + c", Bailout(4), [-0.3, 0.3, 2.0, 0.0]),
    ("manfn+zsqrd julfn+zsqrd", "", "z = fn1(z) + sqr(z) + c", Bailout(4), [-0.5, 0.5, 0.0, 0.0]),
    ("manfn+exp julfn+exp", "", "z = fn1(z) + exp(z) + c", Bailout(4), [0.0; 4]),
    ("mandelfn lambdafn", "", "z = c * fn1(z)", Growth, [1.0, 0.4, 0.0, 0.0]),
    ("manowar manowarj", "y = z", "x = z, z = sqr(z) + y + c, y = x", Bailout(4), [0.0; 4]),
    (
        "barnsleym1 barnsleyj1",
        "",
        "z = (z - 2 * (z >= 0) + 1) * c",
        Bailout(4),
        [0.6, 1.1, 0.0, 0.0],
    ),
    (
        "barnsleym2 barnsleyj2",
        "",
        "z = (z - 2 * (imag(z * c) >= 0) + 1) * c",
        Bailout(4),
        [0.6, 1.1, 0.0, 0.0],
    ),
    (
        "barnsleym3 barnsleyj3",
        "",
        "z = sqr(z) - 1 + (z <= 0) * c * real(z)",
        Bailout(4),
        [0.1, 0.36, 0.0, 0.0],
    ),
    ("spider", "z = pixel + p1, c = pixel", "z = sqr(z) + c, c = c / 2 + z", Bailout(4), [0.0; 4]),
    ("tetrate", "z = pixel + p1", "z = pixel^z", Bailout(4), [0.0; 4]),
    ("mandellambda", "z = 0.5 + p1", "z = pixel * z * (1 - z)", Bailout(4), [0.0; 4]),
    ("lambda", "", "z = p1 * z * (1 - z)", Bailout(4), [0.85, 0.6, 0.0, 0.0]),
    ("magnet1m", "z = p1, c = pixel", MAGNET_1, Magnet, [0.0; 4]),
    ("magnet1j", "c = p1", MAGNET_1, Magnet, [0.0; 4]),
    ("magnet2m", "z = p1, c = pixel", MAGNET_2, Magnet, [0.0; 4]),
    ("magnet2j", "c = p1", MAGNET_2, Magnet, [0.0; 4]),
    ("sqr(fn)", "", "z = sqr(fn1(z))", Bailout(64), [0.0; 4]),
    ("sqr(1/fn)", "", "z = sqr(1 / fn1(z))", Bailout(64), [0.0; 4]),
    ("fn(z*z)", "", "z = fn1(z * z)", Bailout(4), [0.0; 4]),
    ("fn*fn", "", "z = fn1(z) * fn2(z)", Bailout(64), [0.0; 4]),
    ("fn+fn", "", "z = p1 * fn1(z) + p2 * fn2(z)", Bailout(64), [1.0, 0.0, 1.0, 0.0]),
    ("fn*z+z", "", "z = p1 * fn1(z) * z + p2 * z", Bailout(64), [1.0, 0.0, 1.0, 0.0]),
    (
        "fn(z)+fn(pix)",
        "z = pixel + p1, c = p2 * fn2(pixel)",
        "z = fn1(z) + c",
        Bailout(64),
        [0.0, 0.0, 1.0, 0.0],
    ),
    (
        "lambda(fn||fn)",
        "",
        "if (|z| < p2), z = p1 * fn1(z), else, z = p1 * fn2(z), endif",
        Bailout(64),
        [1.0, 0.1, 1.0, 0.0],
    ),
    (
        "julia(fn||fn)",
        "",
        "if (|z| < p2), z = fn1(z) + p1, else, z = fn2(z) + p1, endif",
        Bailout(64),
        [0.0, 0.0, 8.0, 0.0],
    ),
    ("newton", "n = real(p1), r = 1", NEWTON, Converges, [3.0, 0.0, 0.0, 0.0]),
    ("newtbasin", "n = real(p1), r = 1", NEWTON, Converges, [3.0, 0.0, 0.0, 0.0]),
    ("complexnewton", "n = p1, r = p2", NEWTON, Converges, [3.0, 0.0, 1.0, 0.0]),
    ("complexbasin", "n = p1, r = p2", NEWTON, Converges, [3.0, 0.0, 1.0, 0.0]),
];

const MAGNET_1: &str = "z = sqr((sqr(z) + c - 1) / (2 * z + c - 2))";
const MAGNET_2: &str = "k = (c - 1) * (c - 2), z = sqr((z^3 + 3 * (c - 1) * z + k) / (3 * sqr(z) + 3 * (c - 2) * z + k + 1))";
const NEWTON: &str = "w = z^(n - 1), miss = w * z - r, z = z - miss / (n * w)";

/// The values of `bailoutest`, each with the size that must stay under the bailout.
pub const TESTS: [(&str, &str); 7] = [
    ("mod", "|z| < limit"),
    ("real", "|real(z)| < limit"),
    ("imag", "|imag(z)| < limit"),
    ("or", "(|real(z)| < limit) && (|imag(z)| < limit)"),
    ("and", "(|real(z)| < limit) || (|imag(z)| < limit)"),
    ("manh", "|real(abs(z)) + imag(abs(z))| < limit"),
    ("manr", "|real(z) + imag(z)| < limit"),
];

pub struct Type {
    start: String,
    step: &'static str,
    ending: Ending,
    pub params: [f64; 4],
}

impl Type {
    pub fn named(name: &str) -> Option<Self> {
        let (names, own, step, ending, mut params) =
            *TYPES.iter().find(|(names, ..)| names.split(' ').any(|known| known == name))?;
        let common = match names.split_once(' ') {
            Some((first, _)) if first == name => {
                params[..2].fill(0.0);
                "z = pixel + p1, c = pixel"
            }
            Some(_) => "z = pixel, c = p1",
            None => "z = pixel",
        };
        Some(Self { start: format!("{common}, {own}"), step, ending, params })
    }

    /// `test` is one of [`TESTS`], and `function` is what `fn1` stands for.
    pub fn formula(&self, bailout: Option<f64>, test: &str, function: &str) -> String {
        let (usual, goes_on) = match (self.ending, function) {
            (Bailout(usual), _) => (usual, test),
            (Magnet, _) => (100, "(|z| < limit) && (|z - 1| >= 1e-10)"),
            (Growth, "sin" | "cos" | "cosxx") => (64, TESTS[2].1),
            (Growth, "sinh" | "cosh") => (64, TESTS[1].1),
            (Growth, "exp") => (64, "real(z) < 50"),
            (Growth, _) => (64, TESTS[3].1),
            (Converges, _) => (0, "|miss| >= 1e-6"),
        };
        let limit = bailout.unwrap_or(usual.into());
        format!(
            "{}, limit = {limit}:\n{}\n{goes_on}",
            self.start.trim_end_matches([',', ' ']),
            self.step
        )
    }
}
