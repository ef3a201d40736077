//! Reducing a segment to one map by a sum alone, where all the maps share a linear part L.
//!
//! A segment of n steps is p -> L^n p + Σ L^(n-i) t_i. The host makes the terms in f64, and a
//! device adds up the chosen ones. Fixed point makes that sum exact, with twice the digits of f32,
//! so both back ends find the very same starts.

use glam::{DAffine2, DMat2, DVec2, dvec2};

use crate::figures::affine::analysis::chain::Chain;

/// Each half of a term has this many bits, so 256 of them add up within an `i32` with no carry.
const HALF_BITS: i32 = 22;

/// The high halves of x and y, then the low ones.
pub type Term = [i32; 4];

#[derive(Clone, Debug)]
pub struct Offsets {
    /// One row for each step of a segment, one column for each slot.
    pub terms: Vec<Term>,
    power: DMat2,
    unit: DVec2,
}

impl Offsets {
    pub fn new(chain: &Chain, segment: u32) -> Option<Self> {
        let linear = chain.shared_linear()?;
        let mut power = DMat2::IDENTITY;
        let mut exact = vec![DVec2::ZERO; segment as usize * chain.maps.len()];
        for row in exact.chunks_mut(chain.maps.len()).rev() {
            for (term, map) in row.iter_mut().zip(&chain.maps) {
                *term = power * map.translation;
            }
            power = linear * power;
        }
        let largest = exact.iter().fold(DVec2::ZERO, |largest, term| largest.max(term.abs()));
        // A power of two leaves round numbers exact.
        let unit =
            largest.map(|size| libm::scalbn(1.0, (libm::frexp(size).1 - 2 * HALF_BITS).max(-1074)));
        let term = |exact: &DVec2| {
            let whole = (*exact / unit).round().as_i64vec2();
            let high = whole >> HALF_BITS;
            let low = whole & ((1 << HALF_BITS) - 1);
            [high.x, high.y, low.x, low.y].map(|half| half as i32)
        };
        largest.is_finite().then(|| Self { terms: exact.iter().map(term).collect(), power, unit })
    }

    /// The map of a segment whose terms add up to `sum`.
    #[inline(always)]
    pub fn map(&self, sum: Term) -> DAffine2 {
        let [high_x, high_y, low_x, low_y] = sum.map(f64::from);
        let whole = dvec2(high_x, high_y) * f64::from(1 << HALF_BITS) + dvec2(low_x, low_y);
        DAffine2 { matrix2: self.power, translation: whole * self.unit }
    }
}
