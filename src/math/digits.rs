//! Complex numbers in fixed point of any length, made for one job: multiplying them many times.
//!
//! A number is a row of signed digits, each a small integer in an f64. Sums of their products are
//! then exact, so they can be vector code or a Fourier transform, and every machine and both
//! methods give the same digits. Signed digits need no sign bit, and their carries die out within
//! three places.

use std::sync::Arc;

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};
use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use glam::dvec2;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::big::{self, Big};
use super::complex_exp::{ComplexExp, power_of_two};
use super::expr::Value;

/// This many digits are worked on together. As many zeros stand before each number.
const BLOCK: usize = 8;

/// The widest digit whose products add up exactly in a row of [`LONGEST_PLAIN`].
const PLAIN_DIGIT_BITS: usize = 22;
const LONGEST_PLAIN: usize = 256;

/// From this many digits on, a Fourier transform is quicker than long multiplication.
const SHORTEST_TRANSFORMED: usize = 200;

/// These hold the whole part, and the last two digits, which a product leaves inexact.
const SPARE_DIGITS: usize = 3;

/// The real and the imaginary digits, from the whole part down.
#[derive(Clone, Debug, PartialEq)]
pub struct Digits(pub [Vec<f64>; 2]);

/// Arithmetic on the first few digits of numbers that all have the same room.
pub struct Arithmetic {
    level: Level,
    digit_bits: usize,
    room: usize,
    length: usize,
    carries: Vec<f64>,
    transform: Transform,
}

impl Arithmetic {
    /// Makes room for `bits` after the point.
    pub fn new(bits: usize, level: Level) -> Self {
        let length = |digit_bits: usize| digits_for(bits, digit_bits);
        let is_exact = |digit_bits: &usize| match length(*digit_bits) {
            ..=LONGEST_PLAIN => true,
            // A transform's rounding must stay well under a half.
            length => 2 * digit_bits + length.ilog2() as usize <= 48,
        };
        let digit_bits = (8..=PLAIN_DIGIT_BITS).rfind(is_exact).unwrap_or(8);
        let room = length(digit_bits);
        let carries = vec![0.0; room + 1];
        let transform = Transform::default();
        Self { level, digit_bits, room, length: room, carries, transform }
    }

    pub fn zero(&self) -> Digits {
        Digits([(); 2].map(|()| vec![0.0; BLOCK + self.room]))
    }

    pub fn read(&mut self, value: &Value) -> Digits {
        let mut number = self.zero();
        let fraction_bits = (self.room - 1) * self.digit_bits;
        for (digits, part) in number.0.iter_mut().zip([&value.re, &value.im]) {
            let fixed = to_fixed(part, fraction_bits);
            let sign = if fixed < IBig::ZERO { -1.0 } else { 1.0 };
            let (fraction, whole) = fixed.unsigned_abs().split_bits(fraction_bits);
            let signed = |digit: &UBig| sign * digit.to_f64().value();
            let chunks = fraction.to_chunks(self.digit_bits);
            digits.iter_mut().rev().zip(&chunks).for_each(|(to, digit)| *to = signed(digit));
            digits[BLOCK] = signed(&whole);
            carry(&mut digits[BLOCK..], &mut self.carries, self.digit_bits);
        }
        number
    }

    /// Converts `number` to decimals with `precision` significant digits.
    pub fn to_value(&self, number: &Digits, precision: usize) -> Value {
        let unit = Big::from(IBig::ONE << ((self.length - 1) * self.digit_bits));
        let [re, im] = number.0.each_ref().map(|digits| {
            let fixed = (self.in_use(digits).iter())
                .fold(IBig::ZERO, |sum, digit| (sum << self.digit_bits) + *digit as i64);
            big::with_digits(Big::from(fixed), precision)
                / big::with_digits(unit.clone(), precision)
        });
        Value { re, im }
    }

    fn in_use<'a>(&self, digits: &'a [f64]) -> &'a [f64] {
        &digits[BLOCK..][..self.length]
    }

    /// Works with `bits` after the point from now on, and rounds `number` to that.
    pub fn set_bits(&mut self, bits: usize, number: &mut Digits) {
        let length = digits_for(bits, self.digit_bits).min(self.room);
        if length != self.length {
            for digits in &mut number.0 {
                digits[BLOCK + length.min(self.length)..].fill(0.0);
            }
            self.length = length;
        }
    }

    /// Returns a copy with zeros after the digits in use.
    pub fn copy(&self, number: &Digits) -> Digits {
        let mut copy = self.zero();
        self.assign(&mut copy, number);
        copy
    }

    pub fn assign(&self, target: &mut Digits, number: &Digits) {
        for (target, digits) in target.0.iter_mut().zip(&number.0) {
            target[BLOCK..][..self.length].copy_from_slice(self.in_use(digits));
        }
    }

    /// Returns the real or the imaginary part, as a real number.
    #[inline]
    pub fn part(&self, number: &Digits, part: usize) -> ComplexExp {
        let digits = self.in_use(&number.0[part]);
        let Some(first) = digits.iter().position(|digit| *digit != 0.0) else {
            return ComplexExp::ZERO;
        };
        let leading = &digits[first..(first + 5).min(digits.len())];
        let append = |sum: i128, digit: &f64| (sum << self.digit_bits) + i128::from(*digit as i64);
        let whole = leading.iter().fold(0, append);
        // Stored pictures depend on this rounding: down to 62 bits, and then to the nearest f64.
        let dropped = (128 - whole.unsigned_abs().leading_zeros()).saturating_sub(62);
        let exponent = dropped as i32 - ((first + leading.len() - 1) * self.digit_bits) as i32;
        ComplexExp::new(dvec2((whole >> dropped) as i64 as f64, 0.0), exponent)
    }

    pub fn negate(&self, number: &mut Digits, part: usize) {
        number.0[part][BLOCK..][..self.length].iter_mut().for_each(|digit| *digit = -*digit);
    }

    /// Adds `other` times 1 or -1.
    pub fn add(&mut self, number: &mut Digits, other: &Digits, sign: f64) {
        let Self { length, digit_bits, carries, .. } = self;
        dispatch!(self.level, _ => for (digits, other) in number.0.iter_mut().zip(&other.0) {
            let digits = &mut digits[BLOCK..][..*length];
            digits.iter_mut().zip(&other[BLOCK..]).for_each(|(to, digit)| *to += sign * digit);
            carry(digits, carries, *digit_bits);
        });
    }

    /// Sets `product` to `a` times `b`, or without a `b` to the square of `a`.
    pub fn multiply(&mut self, product: &mut Digits, a: &Digits, b: Option<&Digits>) {
        let Self { level, length, digit_bits, carries, transform, .. } = self;
        let is_transformed = *length >= SHORTEST_TRANSFORMED && *digit_bits < PLAIN_DIGIT_BITS;
        dispatch!(*level, simd => {
            if is_transformed {
                transform.multiply(product, a, b, *length);
            } else {
                long_multiply(simd, product, a, b, *length);
            }
            for digits in &mut product.0 {
                for _ in 0..2 + usize::from(*digit_bits < 19) {
                    carry(&mut digits[BLOCK..][..*length], carries, *digit_bits);
                }
            }
        });
    }
}

fn digits_for(bits: usize, digit_bits: usize) -> usize {
    (bits.div_ceil(digit_bits) + SPARE_DIGITS).next_multiple_of(BLOCK)
}

/// Returns `value` in units of 2^-`bits`.
pub fn to_fixed(value: &Big, bits: usize) -> IBig {
    let repr = value.repr();
    let scaled = repr.significand() << bits;
    let power = IBig::from(10).pow(repr.exponent().unsigned_abs());
    if repr.exponent() >= 0 { scaled * power } else { scaled / power }
}

/// Rounds a number below 2^51, by adding one so large that the sum has no bits for a fraction.
#[inline(always)]
fn nearest_whole(value: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    value + SHIFT - SHIFT
}

/// Moves what each digit has too much to the one before it, all at once.
#[inline(always)]
fn carry(digits: &mut [f64], carries: &mut [f64], digit_bits: usize) {
    let base = power_of_two(digit_bits as i32);
    let length = digits.len();
    let carries = &mut carries[..=length];
    let inverse = base.recip();
    carries.iter_mut().zip(&*digits).for_each(|(to, digit)| *to = nearest_whole(digit * inverse));
    carries[0] = 0.0;
    carries[length] = 0.0;
    for ((digit, out), taken) in digits.iter_mut().zip(&*carries).zip(&carries[1..]) {
        *digit += taken - out * base;
    }
}

/// Makes only the first `length` digits of the product, and each pair of a square's digits once.
#[inline(always)]
fn long_multiply<S: Simd>(
    simd: S,
    product: &mut Digits,
    a: &Digits,
    b: Option<&Digits>,
    length: usize,
) {
    let [ax, ay] = &a.0;
    let [bx, by] = &b.unwrap_or(a).0;
    for first in (0..length).step_by(BLOCK) {
        let [mut xx, mut yy, mut xy, mut yx] = [f64x8::splat(simd, 0.0); 4];
        let rows = if b.is_some() { first + BLOCK } else { first / 2 };
        let end = first + 2 * BLOCK;
        let factors = ax[BLOCK..][..rows].iter().zip(&ay[BLOCK..][..rows]);
        let windows = bx[..end].array_windows().rev().zip(by[..end].array_windows().rev());
        for ((x, y), (other_x, other_y)) in factors.zip(windows) {
            let other_x = f64x8::load_array_ref(simd, other_x);
            let other_y = f64x8::load_array_ref(simd, other_y);
            xx = other_x.mul_add(*x, xx);
            yy = other_y.mul_add(*y, yy);
            xy = other_y.mul_add(*x, xy);
            yx = other_x.mul_add(*y, yx);
        }
        let mut re = xx - yy;
        let mut im = xy + yx;
        if b.is_none() {
            re = re + re;
            im = im + im;
            // Near the diagonal, a pair counts twice, once, or not at all.
            const WEIGHTS: [f64; 14] = [0., 0., 0., 0., 0., 0., 1., 2., 2., 2., 2., 2., 2., 2.];
            for row in 0..BLOCK / 2 {
                let x = ax[BLOCK + rows + row];
                let y = ay[BLOCK + rows + row];
                let weights = f64x8::from_slice(simd, &WEIGHTS[6 - 2 * row..][..BLOCK]);
                let other_x = f64x8::from_slice(simd, &bx[BLOCK + rows - row..][..BLOCK]) * weights;
                let other_y = f64x8::from_slice(simd, &by[BLOCK + rows - row..][..BLOCK]) * weights;
                re += other_x * x - other_y * y;
                im += other_y * x + other_x * y;
            }
        }
        re.store_slice(&mut product.0[0][BLOCK + first..][..BLOCK]);
        im.store_slice(&mut product.0[1][BLOCK + first..][..BLOCK]);
    }
}

/// Multiplying by Fourier transforms. A pair of digits is one complex coefficient, so a whole
/// complex square takes one transform each way.
#[derive(Default)]
struct Transform {
    planner: Option<FftPlanner<f64>>,
    plan: Option<Arc<dyn Fft<f64>>>,
    spectra: [Vec<Complex64>; 2],
    scratch: Vec<Complex64>,
}

impl Transform {
    #[inline(always)]
    fn multiply(&mut self, product: &mut Digits, a: &Digits, b: Option<&Digits>, length: usize) {
        let whole = (2 * length).next_power_of_two();
        let sizes = [9, 12, 16].map(|sixteenths| whole / 16 * sixteenths);
        let size = sizes.into_iter().find(|size| *size >= 2 * length).unwrap_or(whole);
        let plan = self.plan.take().filter(|plan| plan.len() == size).unwrap_or_else(|| {
            self.planner.get_or_insert_with(FftPlanner::new).plan_fft_forward(size)
        });
        self.scratch.resize(plan.get_inplace_scratch_len(), Complex64::ZERO);
        for (spectrum, Digits([x, y])) in self.spectra.iter_mut().zip([a].into_iter().chain(b)) {
            let pairs = x[BLOCK..][..length].iter().zip(&y[BLOCK..][..length]);
            spectrum.clear();
            spectrum.extend(pairs.map(|(x, y)| Complex64::new(*x, *y)));
            spectrum.resize(size, Complex64::ZERO);
            plan.process_with_scratch(spectrum, &mut self.scratch);
        }
        // The conjugate makes the forward transform serve as its own inverse.
        let [own, other] = &mut self.spectra;
        match b {
            Some(_) => own.iter_mut().zip(other).for_each(|(a, b)| *a = (*a * *b).conj()),
            None => own.iter_mut().for_each(|a| *a = (*a * *a).conj()),
        }
        plan.process_with_scratch(own, &mut self.scratch);
        let scale = (size as f64).recip();
        let [re, im] = &mut product.0;
        for ((re, im), sum) in re[BLOCK..][..length].iter_mut().zip(&mut im[BLOCK..]).zip(own) {
            *re = nearest_whole(sum.re * scale);
            *im = nearest_whole(sum.im * -scale);
        }
        self.plan = Some(plan);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::vectors::Vectors;
    use crate::formula::decimal::evaluate;

    /// Thirds repeat their digits, so all their products add up with one sign: the worst case.
    #[test]
    fn products_are_those_of_big_decimals_at_every_length_and_vector_width() {
        for bits in [100, 1000, 5500, 5700, 30_000, 340_000] {
            let precision = bits * 31 / 100 + 20;
            for texts in
                [["1/3 - 2/3 * i", "-4/3 + 1/3 * i"], ["-13/7 + 1/1021 * i", "1e-9 + i/97"]]
            {
                let [a, b] = texts.map(|text| evaluate(text, precision).unwrap());
                for other in [None, Some(&b)] {
                    let factor = other.unwrap_or(&a);
                    let truth = [
                        &a.re * &factor.re - &a.im * &factor.im,
                        &a.re * &factor.im + &a.im * &factor.re,
                    ];
                    let products = Vectors::available().into_iter().map(|vectors| {
                        let mut arithmetic = Arithmetic::new(bits, vectors.level);
                        let a = arithmetic.read(&a);
                        let b = other.map(|b| arithmetic.read(b));
                        let mut product = arithmetic.zero();
                        arithmetic.multiply(&mut product, &a, b.as_ref());
                        (product, arithmetic)
                    });
                    let products: Vec<_> = products.collect();
                    let (product, arithmetic) = &products[0];
                    assert!(products.iter().all(|(other, _)| other == product));
                    let value = arithmetic.to_value(product, precision);
                    for (part, truth) in [value.re, value.im].into_iter().zip(truth) {
                        let error = to_fixed(&(part - truth), bits - 8);
                        assert_eq!(error, IBig::ZERO, "{texts:?} in {bits} bits");
                    }
                }
            }
        }
    }
}
