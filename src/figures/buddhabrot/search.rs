//! Finds the samples whose orbits escape, on the CPU.
//!
//! Most orbits end within a few steps, and a few run for thousands. So some thousands of samples
//! go through rounds of growing length together, and after each round those that are left are
//! packed, which keeps every lane of the vectors busy.

use std::ops::Range;

use fearless_simd::{f64x8, prelude::*};
use glam::{DVec2, dvec2};

use super::plan::Orbits;
use crate::math::stream::{BLOCK, Counter};

/// The steps of each round. The last is repeated. An orbit that ends a round where it began will
/// never escape, so the longer ones are multiples of many periods.
const ROUNDS: [u32; 10] = [4, 8, 24, 60, 120, 240, 360, 840, 840, 2520];

/// This many orbits are iterated side by side, so that no step waits for the one before.
const ABREAST: usize = 16;

/// Adding this leaves a whole number in the lowest bits. A cast would check its range.
const SHIFT: f64 = (1u64 << 52) as f64;

/// A sample whose orbit has `inside` points, from c on, before it escapes.
#[derive(Clone, Copy, Default)]
pub struct Escape {
    pub c: DVec2,
    pub inside: u32,
}

/// Working space for a search.
#[derive(Default)]
pub struct Search {
    /// The two parts of c and of z, for each orbit that is left.
    parts: [Vec<f64>; 4],
    /// The samples of the last run that are to be plotted.
    pub escapes: Vec<Escape>,
}

impl Search {
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, orbits: &Orbits, samples: Range<u64>) {
        let mut left = (samples.end - samples.start) as usize;
        self.parts.iter_mut().for_each(|part| part.resize(left.next_multiple_of(ABREAST), 0.0));
        self.escapes.resize(left, Escape::default());
        self.pick(orbits.seed, samples);

        let limit = orbits.figure.rising_limits()[2];
        // The first point is c itself, which is not plotted.
        let least = (orbits.figure.shortest - 1).max(2);
        let mut found = 0;
        let mut done = 0;
        let mut round = 0;
        while left > 0 && done < limit {
            let steps = ROUNDS[round.min(ROUNDS.len() - 1)].min(limit - done);
            let mut kept = 0;
            let [re, im, xs, ys] = &mut self.parts;
            let [re, im, xs, ys] = [&mut re[..], &mut im[..], &mut xs[..], &mut ys[..]];
            let escapes = &mut self.escapes[..];
            for first in (0..left).step_by(ABREAST) {
                let mut results = [[0.0; ABREAST]; 3];
                let parts = [&re[first..], &im[first..], &xs[first..], &ys[first..]];
                iterate(simd, parts, steps, &mut results);
                let [x, y, counts] = &results;
                // Neither list can be foreseen, so each entry is written and then kept or not.
                for (lane, at) in (first..left).enumerate().take(ABREAST) {
                    let c = dvec2(re[at], im[at]);
                    let inside = done + (counts[lane] + SHIFT).to_bits() as u32;
                    let has_escaped = inside < done + steps;
                    escapes[found] = Escape { c, inside };
                    found += usize::from(has_escaped & (inside >= least));
                    let repeats = (x[lane] == xs[at]) & (y[lane] == ys[at]);
                    [re[kept], im[kept], xs[kept], ys[kept]] = [c.x, c.y, x[lane], y[lane]];
                    kept += usize::from(!has_escaped & !repeats);
                }
            }
            left = kept;
            done += steps;
            round += 1;
        }
        self.escapes.truncate(found);
    }

    /// Picks each sample's c, and starts its orbit there.
    #[inline(always)]
    fn pick(&mut self, seed: u64, samples: Range<u64>) {
        let unit = |bits: u32| (f64::from((bits >> 9) as i32) + 0.5) / f64::from(1 << 23);
        let [re, im, x, y] = &mut self.parts;
        let mut first = samples.start;
        while first < samples.end {
            let end = (first + 1).next_multiple_of(BLOCK).min(samples.end);
            let places = (first - samples.start) as usize..(end - samples.start) as usize;
            let mut counter = Counter::at(seed, first);
            // The figure is symmetric, so c is from the upper half, and each point is mirrored.
            for (re, im) in re[places.clone()].iter_mut().zip(&mut im[places]) {
                *re = 4.0 * unit(counter.random_bits()) - 2.0;
                *im = 2.0 * unit(counter.aim_bits());
                counter = counter.skip(1);
            }
            first = end;
        }
        y.copy_from_slice(im);
        // An orbit that starts at NaN has no point inside, and so is dropped after the first round.
        for ((x, re), im) in x.iter_mut().zip(&*re).zip(&*im) {
            *x = if in_main_body(dvec2(*re, *im)) { f64::NAN } else { *re };
        }
    }
}

/// Returns whether c is in the cardioid or the largest bulb, where no orbit escapes.
#[inline(always)]
fn in_main_body(c: DVec2) -> bool {
    let q = c.distance_squared(dvec2(0.25, 0.0));
    (q * (q + c.x - 0.25) < 0.25 * c.y * c.y) | (c.distance_squared(DVec2::NEG_X) < 0.0625)
}

/// Takes some `steps` of the first orbits in `parts`. The `results` are the two parts of z, and how
/// many steps began inside the radius 2. An orbit that has left it never comes back.
#[inline(always)]
fn iterate<S: Simd>(simd: S, parts: [&[f64]; 4], steps: u32, results: &mut [[f64; ABREAST]; 3]) {
    const VECTORS: usize = ABREAST / 8;
    let zero = f64x8::splat(simd, 0.0);
    let mut loaded = [[zero; VECTORS]; 4];
    for (vectors, part) in loaded.iter_mut().zip(parts) {
        for (vector, values) in vectors.iter_mut().zip(part[..ABREAST].as_chunks().0) {
            *vector = f64x8::load_array_ref(simd, values);
        }
    }
    let [re, im, mut x, mut y] = loaded;
    let mut counts = [zero; VECTORS];
    for _ in 0..steps {
        for at in 0..VECTORS {
            let [xx, yy, xy] = [x[at] * x[at], y[at] * y[at], x[at] * y[at]];
            counts[at] += (xx + yy).simd_le(4.0).select(f64x8::splat(simd, 1.0), zero);
            x[at] = xx - yy + re[at];
            y[at] = xy + xy + im[at];
        }
    }
    for at in 0..VECTORS {
        results[0].as_chunks_mut().0[at] = x[at].to_array();
        results[1].as_chunks_mut().0[at] = y[at].to_array();
        results[2].as_chunks_mut().0[at] = counts[at].to_array();
    }
}
