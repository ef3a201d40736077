//! A formula's two types, real and complex, and their arithmetic as nodes of a graph.

use super::graph::{Graph, Id};
use super::operation::{Binary, Unary};

/// A literal power up to this is taken by multiplying, which is quicker and more exact.
const MAX_MULTIPLIED: f64 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Real(Id),
    /// Also a point of the plane.
    Complex(Id, Id),
}

use Value::{Complex, Real};

impl Value {
    pub fn parts(self, graph: &mut Graph) -> [Id; 2] {
        match self {
            Real(re) => [re, graph.constant(0.0)],
            Complex(re, im) => [re, im],
        }
    }

    pub fn each(self, mut change: impl FnMut(Id) -> Id) -> Self {
        match self {
            Real(re) => Real(change(re)),
            Complex(re, im) => Complex(change(re), change(im)),
        }
    }

    /// Joins two values part by part.
    pub fn pairwise(
        self,
        other: Self,
        graph: &mut Graph,
        join: impl Fn(&mut Graph, Id, Id) -> Id,
    ) -> Self {
        if let (Real(a), Real(b)) = (self, other) {
            return Real(join(graph, a, b));
        }
        let [a, b] = self.parts(graph);
        let [c, d] = other.parts(graph);
        Complex(join(graph, a, c), join(graph, b, d))
    }

    pub fn times(self, other: Self, graph: &mut Graph) -> Self {
        match (self, other) {
            (Real(factor), value) | (value, Real(factor)) => {
                value.each(|part| graph.multiply(factor, part))
            }
            (Complex(a, b), Complex(c, d)) => {
                let [ac, bd, ad, bc] =
                    [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| graph.multiply(x, y));
                Complex(graph.subtract(ac, bd), graph.add(ad, bc))
            }
        }
    }

    pub fn over(self, other: Self, graph: &mut Graph) -> Self {
        match (self, other) {
            // A true division, so that floor(x / size) is exact at the multiples of a size.
            (Real(a), Real(b)) => Real(graph.binary(Binary::Divide, a, b)),
            (_, Real(b)) => {
                let one = graph.constant(1.0);
                self.times(Real(graph.binary(Binary::Divide, one, b)), graph)
            }
            (_, Complex(..)) => {
                let top = self.times(other.conj(graph), graph);
                let bottom = other.norm(graph);
                top.over(Real(bottom), graph)
            }
        }
    }

    pub fn conj(self, graph: &mut Graph) -> Self {
        match self {
            Real(_) => self,
            Complex(re, im) => Complex(re, graph.unary(Unary::Negate, im)),
        }
    }

    /// Returns the square of its size.
    pub fn norm(self, graph: &mut Graph) -> Id {
        let [re, im] = self.parts(graph).map(|part| graph.multiply(part, part));
        graph.add(re, im)
    }

    pub fn arg(self, graph: &mut Graph) -> Id {
        let [re, im] = self.parts(graph);
        graph.binary(Binary::Atan2, im, re)
    }

    /// Returns the point at this angle on the unit circle.
    pub fn cis(angle: Id, graph: &mut Graph) -> Self {
        let phase = graph.unary(Unary::Phase, angle);
        Complex(graph.unary(Unary::CosOfPhase, phase), graph.unary(Unary::SinOfPhase, phase))
    }

    pub fn exp(self, graph: &mut Graph) -> Self {
        match self {
            Real(re) => Real(graph.unary(Unary::Exp, re)),
            Complex(re, im) => Real(re).exp(graph).times(Self::cis(im, graph), graph),
        }
    }

    pub fn ln(self, graph: &mut Graph) -> Self {
        match self {
            Real(re) => Real(graph.unary(Unary::Ln, re)),
            Complex(..) => {
                let norm = self.norm(graph);
                let half = graph.constant(0.5);
                let twice = graph.unary(Unary::Ln, norm);
                Complex(graph.multiply(half, twice), self.arg(graph))
            }
        }
    }

    /// Takes a power by multiplying. Returns `None` unless the exponent is a small whole number
    /// that is written in the formula.
    pub fn whole_power(self, exponent: Self, graph: &mut Graph) -> Option<Self> {
        let Real(exponent) = exponent else { return None };
        let count = graph.as_constant(exponent)?;
        if count.fract() != 0.0 || count.abs() > MAX_MULTIPLIED {
            return None;
        }
        let one = Real(graph.constant(1.0));
        let mut result = one;
        for bit in (0..=MAX_MULTIPLIED.log2() as u32).rev() {
            result = result.times(result, graph);
            if count.abs() as u32 >> bit & 1 == 1 {
                result = result.times(self, graph);
            }
        }
        Some(if count < 0.0 { one.over(result, graph) } else { result })
    }
}
