//! Recognising a built-in formula that has been turned or mirrored.
//!
//! If f(z) = T g(T⁻¹ z) for a turn or a mirror T, then the orbit of f(z) + c is that of g(z) + T⁻¹
//! c, moved by T. So the built-in g draws the picture of f, at any depth, in a view that is moved
//! by T⁻¹. The formulas are compared by their values at points all round the origin.

use std::f64::consts::{PI, TAU};

use glam::{DMat2, DVec2};

use super::viewport::{FLIP, Viewport};
use crate::formula::graph::Numbers;
use crate::formula::scope::Scope;
use crate::formula::value::Value::Complex;
use crate::limits;
use crate::math::big::{self, Big};
use crate::math::power_map::{FOLDS, PowerMap};

/// With this many points, several fall between any two creases of the highest power.
const SAMPLES: u32 = 8 * limits::POWER;

const GUARD_DIGITS: usize = 5;

/// T, which mirrors in the real axis or not, and then turns by `steps` times π / `divisor`.
#[derive(Clone, Copy)]
pub struct Turn {
    steps: u32,
    divisor: u32,
    is_mirror: bool,
}

impl Turn {
    pub const MIRROR: Self = Self { steps: 0, divisor: 2, is_mirror: true };

    fn matrix(self) -> DMat2 {
        let turn = DMat2::from_angle(PI * f64::from(self.steps) / f64::from(self.divisor));
        if self.is_mirror { turn * FLIP } else { turn }
    }

    /// Returns the cosine and the sine, which are exact for quarter turns. They are a root of z^n =
    /// 1, and each step of Newton's method doubles their digits. A series would take minutes at the
    /// greatest depth.
    fn direction(self, digits: usize) -> [Big; 2] {
        let near = self.matrix().x_axis;
        if self.divisor == 2 {
            return near.round().to_array().map(big::from_f64);
        }
        let order = 2 * self.divisor;
        let product = |[a, b]: &[Big; 2], [c, d]: &[Big; 2]| [a * c - b * d, a * d + b * c];
        let mut z = near.to_array().map(big::from_f64);
        let mut known = 14;
        while known < digits {
            known = (2 * known - 2).min(digits);
            z = z.map(|part| big::with_digits(part, known + GUARD_DIGITS));
            let power = (0..order).fold(z.clone(), |power, _| product(&power, &z));
            z = [0, 1].map(|part| &z[part] + (&z[part] - &power[part]) / Big::from(order));
        }
        z
    }

    /// Moves a view by T⁻¹.
    pub fn undo(self, viewport: &mut Viewport) {
        if self.steps != 0 {
            let depth = (-big::magnitude(&viewport.height.exact)).clamp(0, limits::DEPTH) as usize;
            let own = viewport.center.iter().map(|part| part.exact.precision()).max().unwrap_or(0);
            let digits = own.max(big::PLAIN_DIGITS + depth);
            let [cos, sin] = self.direction(digits);
            let [x, y] = viewport.center.clone().map(|part| big::with_digits(part.exact, digits));
            viewport.center[0].exact = &cos * &x + &sin * &y;
            viewport.center[1].exact = cos * y - sin * x;
        }
        if self.is_mirror {
            viewport.center[1].exact = -&viewport.center[1].exact;
        }
        viewport.axes = self.matrix().transpose() * viewport.axes;
    }
}

/// Returns the value of a `formula` in `z`.
fn evaluate(formula: &str, z: DVec2) -> Option<DVec2> {
    let mut scope = Scope::new(Numbers::Folded);
    let point = Complex(scope.graph.constant(z.x), scope.graph.constant(z.y));
    scope.define("z", point);
    let [re, im] = scope.run(formula).ok()?.parts(&mut scope.graph);
    Some(DVec2::new(scope.graph.known(re)?, scope.graph.known(im)?))
}

/// Returns the power with which a `formula` in `z` grows.
pub fn degree(formula: &str) -> Option<f64> {
    let size = |scale: f64| evaluate(formula, DVec2::new(0.8, 0.45) * scale).map(DVec2::length);
    Some((size(2048.0)? / size(1024.0)?).log2().round()).filter(|degree| *degree >= 2.0)
}

/// Returns the built-in map that a `formula` in `z` equals after some turn, with the simplest such
/// turn.
pub fn built_in(formula: &str) -> Option<(PowerMap, Turn)> {
    let power = degree(formula).filter(|power| *power <= limits::POWER.into())? as u32;
    let sample = |index: u32| {
        let angle = TAU * (f64::from(index) + 0.37) / f64::from(SAMPLES);
        let z = DVec2::from_angle(angle) * (0.7 + 0.1 * f64::from(index % 7));
        Some((z, evaluate(formula, z)?))
    };
    let samples: Vec<(DVec2, DVec2)> = (0..SAMPLES).map(sample).collect::<Option<_>>()?;
    // A sign before z^p is a turn by π / (p - 1), and one before conj(z)^p a turn by π / (p + 1).
    let turns = [2, power + 1, power - 1].into_iter().flat_map(|divisor| {
        (0..2 * divisor).flat_map(move |steps| {
            [false, true].map(|is_mirror| Turn { steps, divisor, is_mirror })
        })
    });
    let mut pairs = turns.flat_map(|turn| FOLDS.map(|(_, fold)| (PowerMap { power, fold }, turn)));
    pairs.find(|(map, turn)| {
        let matrix = turn.matrix();
        let image = |z: DVec2| matrix * map.apply(matrix.transpose() * z).0;
        samples.iter().all(|(z, value)| image(*z).distance(*value) <= 1e-9 * value.length())
    })
}
