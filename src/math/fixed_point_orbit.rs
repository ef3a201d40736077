//! An orbit of a [`PowerMap`], in fixed point of any length.
//!
//! After each step, the leading digits of z are read into floating point, which serves every test
//! but one that is too close to call. Once the point has escaped, the orbit goes on in f64.

use dashu_int::ops::BitTest;
use fearless_simd::Level;
use glam::{DVec2, dvec2};

use super::big::{self, Big};
use super::complex_exp::ComplexExp;
use super::digits::{Arithmetic, Digits, to_fixed};
use super::expr::Value;
use super::power_map::{Fold, PowerMap};

/// Nearer than this to the square of the escape radius, f64 cannot tell the headroom.
const CLOSE_CALL: f64 = 1.0 / (1 << 20) as f64;

/// A point is gone for good once the square of its size is this many times that of the radius.
const GONE: f64 = 1.02;

pub struct FixedPointOrbit {
    pub map: PowerMap,
    arithmetic: Arithmetic,
    pub z: Digits,
    pub c: Digits,
    pub rough_c: DVec2,
    /// The square of the escape radius, max(2, |c|) for a Julia set.
    pub bailout: f64,
    long_bailout: Digits,
    /// A point that has escaped needs no more digits, and would outgrow the whole part.
    pub gone: Option<DVec2>,
    /// The parts of z, as real numbers.
    parts: [ComplexExp; 2],
    spares: [Digits; 2],
}

impl FixedPointOrbit {
    /// Returns the orbit of `point` in a Julia set, or without `julia` that of 0 under the
    /// parameter `point`.
    pub fn new(
        map: PowerMap,
        point: &Value,
        julia: Option<&Value>,
        bits: usize,
        level: Level,
    ) -> Self {
        let mut arithmetic = Arithmetic::new(bits, level);
        let c = arithmetic.read(julia.unwrap_or(point));
        let rough_c = julia.unwrap_or(point).to_point();
        let mut orbit = Self {
            map,
            z: if julia.is_some() { arithmetic.read(point) } else { arithmetic.zero() },
            bailout: julia.map_or(4.0, |_| rough_c.length_squared().max(4.0)),
            long_bailout: arithmetic.read(&Value::real(Big::from(4))),
            gone: None,
            parts: [ComplexExp::ZERO; 2],
            spares: [arithmetic.zero(), arithmetic.zero()],
            arithmetic,
            c,
            rough_c,
        };
        if orbit.bailout > 4.0 {
            let mut conjugate = orbit.c.clone();
            orbit.arithmetic.negate(&mut conjugate, 1);
            orbit.arithmetic.multiply(&mut orbit.long_bailout, &orbit.c, Some(&conjugate));
        }
        orbit.look();
        orbit
    }

    /// Reads z afresh. It must follow any change to `z` or `gone`.
    pub fn look(&mut self) {
        self.parts = match self.gone {
            Some(z) => z.to_array().map(ComplexExp::real),
            None => [0, 1].map(|part| self.arithmetic.part(&self.z, part)),
        };
        let z = self.point().in_units(0);
        self.gone = (z.length_squared() > GONE * self.bailout).then_some(z);
    }

    /// Keeps only so many of the bits that it has room for, from now on.
    pub fn set_bits(&mut self, bits: usize) {
        self.arithmetic.set_bits(bits, &mut self.z);
    }

    /// Returns the creases of the point that it leaves, as real numbers.
    pub fn step(&mut self) -> [ComplexExp; 2] {
        let creases = match self.gone {
            Some(z) => {
                let (power, creases) = self.map.apply(z);
                self.gone = Some(power + self.rough_c);
                creases.to_array().map(ComplexExp::real)
            }
            None => self.long_step(),
        };
        self.look();
        creases
    }

    fn long_step(&mut self) -> [ComplexExp; 2] {
        let Self { map, arithmetic, z, c, parts, spares: [base, product], .. } = self;
        let mut creases = [ComplexExp::ZERO; 2];
        match map.fold {
            Fold::BurningShip => {
                creases = *parts;
                let negative = (0..2).filter(|part| parts[*part].mantissa.x < 0.0);
                negative.for_each(|part| arithmetic.negate(z, part));
            }
            Fold::Tricorn => arithmetic.negate(z, 1),
            Fold::None | Fold::Celtic => {}
        }
        if !map.power.is_power_of_two() {
            arithmetic.assign(base, z);
        }
        for bit in (0..map.power.ilog2()).rev() {
            arithmetic.multiply(product, z, None);
            if map.power >> bit & 1 == 1 {
                arithmetic.multiply(z, product, Some(base));
            } else {
                std::mem::swap(z, product);
            }
        }
        if map.fold == Fold::Celtic {
            creases[0] = arithmetic.part(z, 0);
            if creases[0].mantissa.x < 0.0 {
                arithmetic.negate(z, 0);
            }
        }
        arithmetic.add(z, c, 1.0);
        creases
    }

    pub fn point(&self) -> ComplexExp {
        let [x, y] = self.parts;
        x + ComplexExp { mantissa: dvec2(0.0, y.mantissa.x), ..y }
    }

    /// Returns z, with so many significant digits.
    pub fn value(&self, digits: usize) -> Value {
        self.arithmetic.to_value(&self.z, digits)
    }

    /// Returns the square of the escape radius less that of |z|: negative once z has escaped.
    pub fn headroom(&mut self) -> ComplexExp {
        let rough = self.bailout - self.point().in_units(0).length_squared();
        if rough.abs() > CLOSE_CALL * self.bailout {
            return ComplexExp::real(rough);
        }
        let Self { arithmetic, z, spares: [conjugate, norm], .. } = self;
        arithmetic.assign(conjugate, z);
        arithmetic.negate(conjugate, 1);
        arithmetic.multiply(norm, z, Some(conjugate));
        arithmetic.add(norm, &self.long_bailout, -1.0);
        arithmetic.part(norm, 0) * -1.0
    }

    /// Copies z, for [`Self::is_near`].
    pub fn snapshot(&self) -> Digits {
        self.arithmetic.copy(&self.z)
    }

    /// Returns whether each part of z is within 2^`exponent` of that of `other`.
    pub fn is_near(&mut self, other: &Digits, exponent: i32) -> bool {
        let Self { arithmetic, z, spares: [gap, _], .. } = self;
        let rough_gap = self.parts[0].in_units(0).x - arithmetic.part(other, 0).in_units(0).x;
        if self.gone.is_some() || rough_gap.abs() > 1e-12 {
            return false;
        }
        arithmetic.assign(gap, z);
        arithmetic.add(gap, other, -1.0);
        (0..2).all(|part| arithmetic.part(gap, part).exponent < exponent)
    }
}

/// Converts a decimal number of any size.
pub fn complex_exp_from_decimal(value: &Big) -> ComplexExp {
    let bits = 128 + (-big::magnitude(value)).max(0) as usize * 4;
    let fixed = to_fixed(value, bits);
    let dropped = fixed.bit_len().saturating_sub(62);
    let leading = i64::try_from(fixed >> dropped).unwrap_or_default();
    ComplexExp::new(dvec2(leading as f64, 0.0), dropped as i32 - bits as i32)
}
