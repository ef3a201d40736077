//! The arithmetic behind expressions. Each operation checks its domain and range first, because
//! the big-number crate panics outside them.

use crate::limits;
use crate::math::big::{self, Big};

/// A value, or why there is none.
pub type Outcome = Result<Value, String>;

pub const FUNCTIONS: [&str; 11] =
    ["sqrt", "sin", "cos", "tan", "atan", "exp", "ln", "abs", "floor", "ceil", "round"];

/// A complex number.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub re: Big,
    pub im: Big,
}

fn out_of_range() -> String {
    format!("it is past the limit of 1e{0} and 1e-{0}", limits::EXPONENT)
}

impl Value {
    pub fn real(re: Big) -> Self {
        Self { im: big::with_digits(Big::ZERO, re.precision()), re }
    }

    pub fn as_real(&self) -> Result<&Big, String> {
        if !big::is_zero(&self.im) {
            return Err("it must be a real number".to_owned());
        }
        Ok(&self.re)
    }

    /// Returns the nearest f64 parts.
    pub fn to_point(&self) -> glam::DVec2 {
        glam::dvec2(big::to_f64(&self.re), big::to_f64(&self.im))
    }

    fn digits(&self) -> usize {
        self.re.precision().max(big::PLAIN_DIGITS)
    }

    /// Returns 1, with as many digits as this.
    pub fn one(&self) -> Self {
        Self::real(big::with_digits(Big::ONE, self.digits()))
    }

    pub fn checked(self) -> Outcome {
        let in_range = |part: &Big| big::magnitude(part).abs() <= limits::EXPONENT;
        if in_range(&self.re) && in_range(&self.im) { Ok(self) } else { Err(out_of_range()) }
    }

    pub fn negated(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }

    pub fn add(&self, other: &Self) -> Outcome {
        Self { re: &self.re + &other.re, im: &self.im + &other.im }.checked()
    }

    pub fn multiply(&self, other: &Self) -> Outcome {
        let re = &self.re * &other.re - &self.im * &other.im;
        Self { re, im: &self.re * &other.im + &self.im * &other.re }.checked()
    }

    pub fn divide(&self, other: &Self) -> Outcome {
        let (top, bottom) = match other.as_real() {
            Ok(real) => (self.clone(), real.clone()),
            Err(_) => {
                let conjugate = Self { re: other.re.clone(), im: -other.im.clone() };
                (self.multiply(&conjugate)?, other.multiply(&conjugate)?.re)
            }
        };
        if big::is_zero(&bottom) {
            return Err("it divides by zero".to_owned());
        }
        Self { re: top.re / &bottom, im: top.im / &bottom }.checked()
    }

    pub fn power(&self, exponent: &Self) -> Outcome {
        let real = exponent.as_real()?;
        let count = big::to_f64(real);
        if !real.repr().is_int() || count.abs() > 1e9 {
            if big::is_zero(self.as_real()?) && count > 0.0 {
                return Ok(self.clone());
            }
            return self.apply("ln")?.multiply(exponent)?.apply("exp");
        }
        let one = self.one();
        let mut result = one.clone();
        for bit in (0..30).rev().skip_while(|bit| count.abs() as u32 >> bit == 0) {
            result = result.multiply(&result)?;
            if count.abs() as u32 >> bit & 1 == 1 {
                result = result.multiply(self)?;
            }
        }
        if count < 0.0 { one.divide(&result) } else { Ok(result) }
    }

    /// Applies one of [`FUNCTIONS`].
    pub fn apply(&self, function: &str) -> Outcome {
        if function == "exp" && self.as_real().is_err() {
            let [size, angle] = [&self.re, &self.im].map(|part| Self::real(part.clone()));
            let turn = Self { re: angle.apply("cos")?.re, im: angle.apply("sin")?.re };
            return size.apply("exp")?.multiply(&turn);
        }
        let digits = self.digits();
        let mut x = big::with_digits(self.as_real()?.clone(), digits);
        let size = big::to_f64(&x).abs();
        let is_zero = big::is_zero(&x);
        let is_negative = !is_zero && x < Big::ZERO;
        // Below this a series adds nothing to its first term, but would take long to find that out.
        let is_tiny = is_zero || big::magnitude(&x) < -(digits as isize);
        x = match function {
            "sqrt" if is_negative => {
                return Err("it takes the root of a negative number".to_owned());
            }
            "ln" if is_negative || is_zero => {
                return Err("a logarithm or a fractional power needs a positive number".to_owned());
            }
            "exp" if size > 3.0 * limits::EXPONENT as f64 => return Err(out_of_range()),
            "sin" | "cos" | "tan" if size > 1e15 => return Err("the angle is too large".to_owned()),
            "sin" | "tan" | "atan" if is_tiny => x,
            "cos" | "exp" if is_tiny => Big::ONE,
            "sqrt" if is_zero => x,
            "sqrt" => x.sqrt(),
            "sin" => x.sin(),
            "cos" => x.cos(),
            "tan" => x.tan(),
            "atan" => x.atan(),
            "exp" => x.exp(),
            "ln" => x.ln(),
            "floor" => x.floor(),
            "ceil" => x.ceil(),
            "round" => x.round(),
            _ if is_negative => -x,
            _ => x,
        };
        Self::real(big::with_digits(x, digits)).checked()
    }
}
