//! Iterates one point in big numbers, with no more bits at each step than its neighbours need.
//!
//! Every cell inherits the rounding of the reference, so that need only be small beside the cell's
//! offset from it. Offsets grow with the derivative, so later steps take fewer bits.

use fearless_simd::Level;

use super::compressed::Step;
use crate::math::complex_exp::ComplexExp;
use crate::math::expr::Value;
use crate::math::fixed_point_orbit::FixedPointOrbit;
use crate::math::power_map::PowerMap;

/// The numbers have this many bits beyond those that tell cells apart.
const GUARD_BITS: i32 = 96;

/// Two points are the same if they differ only in this many of their last bits.
const NOISE_BITS: i32 = 8;

/// What differs between the orbit and those of the cells around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Varies {
    /// The cells differ in c, as in the Mandelbrot set.
    Parameter,
    /// They differ in z_0, as in a Julia set.
    Start,
    /// They differ in z_1, as do the cells of a Julia set that pass close to 0.
    SecondPoint,
}

pub struct OrbitStepper {
    pub orbit: FixedPointOrbit,
    varies: Varies,
    /// Cells are at least 2^-`depth` apart.
    depth: i32,
    /// The steps taken.
    pub index: usize,
    /// The derivative of z by whatever varies.
    pub derivative: ComplexExp,
}

impl OrbitStepper {
    pub fn new(
        map: PowerMap,
        point: &Value,
        julia: Option<&Value>,
        varies: Varies,
        depth: i32,
        level: Level,
    ) -> Self {
        // An offset that passes by 0 is raised to the power, with nothing added to it.
        let deepest = if varies == Varies::Start { map.power as i32 * depth } else { depth };
        let orbit = FixedPointOrbit::new(map, point, julia, (GUARD_BITS + deepest) as usize, level);
        let derivative = if varies == Varies::Start { ComplexExp::ONE } else { ComplexExp::ZERO };
        Self { orbit, varies, depth, index: 0, derivative }
    }

    fn bits(&self) -> i32 {
        GUARD_BITS + (self.depth - self.derivative.exponent).max(0)
    }

    /// Returns the power of two below which a gap is only rounding.
    pub fn noise(&self) -> i32 {
        let power = if self.varies == Varies::Start { self.orbit.map.power as i32 } else { 1 };
        NOISE_BITS - self.bits().min(GUARD_BITS + self.depth * power)
    }

    /// Keeps the bits that the next step needs.
    pub fn fit_bits(&mut self) {
        self.orbit.set_bits(self.bits() as usize);
    }

    /// Takes a step, and returns the point that it leaves.
    pub fn step(&mut self) -> Step {
        let map = self.orbit.map;
        let z = self.orbit.point();
        let headroom = self.orbit.headroom();
        let of_step = map.derivative(z, map.apply(z.mantissa).1);
        let is_added = match self.varies {
            Varies::Parameter => true,
            Varies::Start => false,
            Varies::SecondPoint => self.index == 0,
        };
        let added = if is_added { ComplexExp::ONE } else { ComplexExp::ZERO };
        self.derivative = of_step.apply(self.derivative) + added;
        self.index += 1;
        self.fit_bits();
        Step::new(z, headroom, self.orbit.step())
    }

    /// Returns Newton's estimate of the change in whatever varies that would make z zero, as a
    /// power of two.
    pub fn miss(&self) -> i32 {
        self.orbit.point().exponent - self.derivative.exponent
    }
}
