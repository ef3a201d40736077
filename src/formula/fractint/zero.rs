//! The sign of an imaginary part that is zero, which chooses a number's side of a branch cut.
//!
//! Fractint keeps both parts of every value as floats, so for a real a, -a has an imaginary part of -0,
//! and `log(-a)` lies below the cut. Formulas rely on that, as when they begin at `(-a * b)^j`. A graph
//! has no negative zero, so the lowering keeps this sign beside each value. The sign is taken to be
//! positive where it depends on a real part that differs between points, or comes from the step before.

use crate::formula::graph::Graph;
use crate::formula::value::Value::{self, Complex, Real};

#[derive(Clone, Copy)]
pub struct Operand {
    pub value: Value,
    /// Whether its imaginary part is -0 wherever it is zero.
    pub is_below: bool,
}

impl Operand {
    pub fn plain(value: Value) -> Self {
        Self { value, is_below: false }
    }

    /// `value`, whose imaginary part is `zero` wherever it is real.
    pub fn with_zero(value: Value, zero: f64) -> Self {
        Self { value, is_below: zero == 0.0 && zero.is_sign_negative() }
    }

    /// Its parts wherever it is real. The first is NaN if it differs between points.
    pub fn parts(self, graph: &Graph) -> [f64; 2] {
        let (Real(re) | Complex(re, _)) = self.value;
        [graph.known(re).unwrap_or(f64::NAN), if self.is_below { -0.0 } else { 0.0 }]
    }
}

/// The imaginary part that an operator gives two real numbers.
pub fn of_operator(sign: &str, [a, b]: [f64; 2], [c, d]: [f64; 2]) -> f64 {
    match sign {
        "+" => b + d,
        "-" => b - d,
        "*" => a * d + b * c,
        "/" => b * c - a * d,
        _ => 0.0,
    }
}

/// The imaginary part that a function gives a real number.
pub fn of_function(name: &str, [re, im]: [f64; 2]) -> f64 {
    match name {
        "conj" | "recip" => -im,
        "ident" => im,
        "sqr" => re * im,
        _ => 0.0,
    }
}
