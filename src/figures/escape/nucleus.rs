//! Finds a minibrot's *nucleus*: the c at which the orbit of 0 comes back to 0 after some period.
//!
//! The orbit of the view's centre passes close to 0 at the period of each minibrot near it.
//! Newton's method then solves z_period(c) = 0. Its derivative is a difference of two orbits, or of
//! three for a folded map, which gives it as many digits as it needs.

use std::f64::consts::LOG10_2;

use fearless_simd::Level;
use rayon::prelude::*;

use super::plan::stepper::{OrbitStepper, Varies};
use crate::error::Result;
use crate::limits;
use crate::math::big::{self, Big};
use crate::math::complex_exp::ComplexExp;
use crate::math::expr::Value;
use crate::math::fixed_point_orbit::complex_exp_from_decimal;
use crate::math::power_map::{Fold, PowerMap};
use crate::progress::{Observer, Progress};

/// A nucleus is found to this many bits below the minibrot's size.
const FINE_BITS: i32 = 64;

/// An orbit whose derivative has sunk to 2 to this power is in a cycle, and has no more to tell.
const ATTRACTED: i32 = -200;

/// The spacing of the tries doubles after this many failures. Once the orbit has ended, the last
/// few guesses are tried.
const EACH_SPACING: i32 = 12;
const LAST_TRIES: usize = 8;

/// Newton's method takes at most this many steps for one period.
const MAX_STEPS: usize = 48;

/// A smaller minibrot could not be drawn.
const MAX_BITS: i32 = 10 * limits::DEPTH as i32 / 3;

/// A nucleus may lie this many bits further away than its first estimate.
const LEEWAY: i32 = 3;

pub struct Nucleus {
    pub period: usize,
    pub point: Value,
    /// The base-2 logarithm of its size beside the whole set.
    pub log_size: f64,
    pub is_in_view: bool,
}

pub struct Search<'a> {
    pub map: PowerMap,
    pub center: &'a Value,
    /// How far from the centre a nucleus is looked for.
    pub radius: ComplexExp,
    pub is_in_view: &'a (dyn Fn(&Value) -> bool + Sync),
    pub longest_period: usize,
    pub level: Level,
}

/// An orbit of 0, with the product of the derivatives along it.
struct Orbit {
    stepper: OrbitStepper,
    product: ComplexExp,
}

/// A period, and what the centre's orbit says of its nucleus: the exponents of its distance and
/// size.
#[derive(Clone, Copy)]
struct Guess {
    period: usize,
    miss: i32,
    size: i32,
}

impl Orbit {
    fn step(&mut self) {
        let step = self.stepper.step();
        if self.stepper.index > 1 {
            self.product = self.product
                * self.stepper.orbit.map.derivative(step.z(), step.crease_signs()).factor;
        }
    }

    /// Returns the estimate of Hunt and Ott (1997), for a minibrot whose period is the steps so
    /// far.
    fn log_size(&self) -> f64 {
        let log = |value: ComplexExp| {
            libm::log2(value.mantissa.length().max(1.0)) + f64::from(value.exponent)
        };
        -log(self.stepper.derivative)
            - log(self.product) / f64::from(self.stepper.orbit.map.power - 1)
    }
}

impl Search<'_> {
    /// Returns the nucleus of the lowest period in view for which Newton's method converges. With
    /// none in view, it returns one nearby that the centre's orbit points to.
    pub async fn run(&self, observer: &mut Observer<'_>) -> Result<Option<Nucleus>> {
        let mut orbit = self.orbit(self.center, -self.radius.exponent);
        let mut guesses = Vec::<Guess>::new();
        let mut failures = 0;
        let mut next_miss = self.radius.exponent;
        let mut nearby = None;
        while orbit.stepper.index < self.longest_period && orbit.product.exponent > ATTRACTED {
            orbit.step();
            let period = orbit.stepper.index;
            let miss = orbit.stepper.miss();
            if orbit.stepper.orbit.gone.is_some() {
                break;
            }
            if period.is_multiple_of(1024) {
                Progress::planning(period as u64, self.longest_period as u64)
                    .report(observer)
                    .await?;
            }
            if guesses.last().is_some_and(|nearest| nearest.miss <= miss) {
                continue;
            }
            let guess = Guess { period, miss, size: orbit.log_size() as i32 };
            guesses.push(guess);
            if miss <= next_miss {
                match self.solve(guess, self.radius.exponent, observer).await? {
                    Some(nucleus) if nucleus.is_in_view => return Ok(Some(nucleus)),
                    found => nearby = nearby.or(found),
                }
                // In a spiral every period seems near, so the tries are spaced ever more widely.
                failures += 1;
                next_miss = miss - (1 << (failures / EACH_SPACING).min(20));
            }
        }
        if nearby.is_some() {
            return Ok(nearby);
        }
        for guess in guesses.into_iter().rev().take(LAST_TRIES) {
            let reach = guess.miss.max(self.radius.exponent) + LEEWAY;
            if let Some(nucleus) = self.solve(guess, reach, observer).await? {
                return Ok(Some(nucleus));
            }
        }
        Ok(None)
    }

    fn orbit(&self, c: &Value, depth: i32) -> Orbit {
        let stepper =
            OrbitStepper::new(self.map, c, None, Varies::Parameter, depth.max(0), self.level);
        Orbit { stepper, product: ComplexExp::ONE }
    }

    /// Runs Newton's method. Returns `None` unless it settles within about 2^`reach` of the centre.
    async fn solve(
        &self,
        mut guess: Guess,
        reach: i32,
        observer: &mut Observer<'_>,
    ) -> Result<Option<Nucleus>> {
        let mut c = self.center.clone();
        for _ in 0..MAX_STEPS {
            // A step can at most double the bits that are right.
            let fine = guess.size.min(reach).clamp(-MAX_BITS, 0) - FINE_BITS;
            let depth = -fine + (guess.miss - fine).max(0) / 2;
            let digits = big::PLAIN_DIGITS + (f64::from(depth) * LOG10_2) as usize;
            let exact = |part: &Big| big::with_digits(part.clone(), digits);
            let x = exact(&c.re);
            let y = exact(&c.im);
            let nudge = big::power_of_ten((f64::from(fine) * LOG10_2) as isize);
            let points =
                [(x.clone(), y.clone()), (&x + &nudge, y.clone()), (x.clone(), &y + &nudge)];
            let points = &points.map(|(re, im)| Value { re, im })
                [..2 + usize::from(self.map.fold != Fold::None)];
            let Some((orbits, period)) = self.orbits(points, guess.period, depth, observer).await?
            else {
                return Ok(None);
            };
            let ends: Vec<Value> =
                orbits.iter().map(|orbit| orbit.stepper.orbit.value(digits)).collect();
            let column = |end: &Value| [&end.re - &ends[0].re, &end.im - &ends[0].im];
            let [xx, yx] = column(&ends[1]);
            let [xy, yy] = ends.get(2).map_or_else(|| [-yx.clone(), xx.clone()], column);
            let determinant = &xx * &yy - &xy * &yx;
            if big::is_zero(&determinant) {
                return Ok(None);
            }
            let Value { re, im } = &ends[0];
            let step =
                [re * &yy - im * &xy, im * &xx - re * &yx].map(|part| part * &nudge / &determinant);
            c = Value { re: x - &step[0], im: y - &step[1] };
            let log_size = orbits[0].log_size();
            let miss = exponent_of(step);
            if exponent_of([&c.re - &self.center.re, &c.im - &self.center.im]) > reach + 1 {
                return Ok(None);
            }
            if period == guess.period && miss < log_size as i32 - FINE_BITS / 2 && miss < reach {
                let is_in_view = (self.is_in_view)(&c);
                return Ok(Some(Nucleus { period, point: c, log_size, is_in_view }));
            }
            guess = Guess { period, miss, size: log_size as i32 };
        }
        Ok(None)
    }

    /// Returns the orbits of `points` after `period` steps, or `None` if one escapes. If they come
    /// back to 0 after a divisor of it, they stop there, and that is the period returned.
    async fn orbits(
        &self,
        points: &[Value],
        period: usize,
        depth: i32,
        observer: &mut Observer<'_>,
    ) -> Result<Option<(Vec<Orbit>, usize)>> {
        let mut orbits: Vec<Orbit> = points.iter().map(|c| self.orbit(c, depth)).collect();
        let mut done = 0;
        while done < period {
            let next =
                (done + 1..(done + 4096).min(period)).find(|steps| period.is_multiple_of(*steps));
            done = next.unwrap_or((done + 4096).min(period));
            orbits
                .par_iter_mut()
                .for_each(|orbit| (orbit.stepper.index..done).for_each(|_| orbit.step()));
            if orbits.iter().any(|orbit| orbit.stepper.orbit.gone.is_some()) {
                return Ok(None);
            }
            let first = &orbits[0];
            if period.is_multiple_of(done)
                && f64::from(first.stepper.miss()) < first.log_size() - 8.0
            {
                break;
            }
            Progress::planning(done as u64, period as u64).report(observer).await?;
        }
        Ok(Some((orbits, done)))
    }
}

/// Returns the binary exponent of the larger part.
fn exponent_of(parts: [Big; 2]) -> i32 {
    let [x, y] = parts
        .map(|part| complex_exp_from_decimal(&big::with_digits(part, big::PLAIN_DIGITS)).exponent);
    x.max(y)
}
