//! Holds the points of a reference orbit in little memory.
//!
//! The first ten million are held as they are. After those, only *waypoints* are held, and the
//! points between them are worked out again in f64. A waypoint is set wherever that would stray.
//! Zhuoran proposed this for Imagina, as reference compression.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, dvec2};

use crate::math::complex_exp::ComplexExp;
use crate::math::power_map::PowerMap;

/// This many points are held as they are. Compression moves the counts of the most chaotic cells by
/// a few, so it is kept for orbits that would otherwise take gigabytes.
const HEAD: usize = 40_000 * MAX_GAP;

/// Two waypoints are at most this many steps apart.
const MAX_GAP: usize = 256;

/// A point that is worked out again must have this many bits right, and its margins that many.
const POINT_BITS: i32 = 44;
const MARGIN_BITS: i32 = 30;

/// One point Z, with its margins, which cancel too much to be worked out from a rounded Z.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Step {
    z: DVec2,
    margins: [f64; 3],
    exponents: [i32; 4],
}

impl Step {
    pub fn new(z: ComplexExp, headroom: ComplexExp, creases: [ComplexExp; 2]) -> Self {
        let [a, b] = creases;
        let margins = [headroom, a, b].map(|margin| margin.mantissa.x);
        Self { z: z.mantissa, margins, exponents: [z, headroom, a, b].map(|part| part.exponent) }
    }

    #[inline(always)]
    pub fn z(&self) -> ComplexExp {
        ComplexExp { mantissa: self.z, exponent: self.exponents[0] }
    }

    #[inline(always)]
    fn margin(&self, index: usize) -> ComplexExp {
        ComplexExp {
            mantissa: dvec2(self.margins[index], 0.0),
            exponent: self.exponents[1 + index],
        }
    }

    /// Returns the square of the escape radius less |Z|^2. A pixel's offset is tested against this,
    /// since it may be far too small to change |Z + d|.
    #[inline(always)]
    pub fn headroom(&self) -> ComplexExp {
        self.margin(0)
    }

    /// Returns the numbers whose signs the map drops at this point.
    #[inline(always)]
    pub fn creases(&self) -> [ComplexExp; 2] {
        [self.margin(1), self.margin(2)]
    }

    pub fn crease_signs(&self) -> DVec2 {
        dvec2(self.margins[1], self.margins[2])
    }

    fn is_close_to(&self, truth: &Self) -> bool {
        let agree = |own: ComplexExp, truth: ComplexExp, bits: i32| {
            own == truth || (own + truth * -1.0).exponent < truth.exponent - bits
        };
        agree(self.z(), truth.z(), POINT_BITS)
            && (0..3).all(|index| agree(self.margin(index), truth.margin(index), MARGIN_BITS))
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Waypoint {
    index: u64,
    step: Step,
}

/// Some points that were worked out, from the one at `first`.
#[derive(Default)]
pub struct Window {
    first: usize,
    steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct CompressedOrbit {
    map: PowerMap,
    c: DVec2,
    bailout: f64,
    pub head: Vec<Step>,
    pub waypoints: Vec<Waypoint>,
    pub length: usize,
    /// The last point, as a reader will find it.
    pub last: Step,
}

impl CompressedOrbit {
    pub fn new(map: PowerMap, c: DVec2, bailout: f64) -> Self {
        let head = Vec::new();
        let waypoints = Vec::new();
        Self { map, c, bailout, head, waypoints, length: 0, last: Step::zeroed() }
    }

    pub fn push(&mut self, step: Step) {
        let guess = || self.rounded(self.after(self.last.z().in_units(0)));
        if self.length < HEAD {
            self.head.push(step);
            self.last = step;
        } else if !self.length.is_multiple_of(MAX_GAP)
            && let guess = guess()
            && guess.is_close_to(&step)
        {
            self.last = guess;
        } else {
            self.waypoints.push(Waypoint { index: self.length as u64, step });
            self.last = step;
        }
        self.length += 1;
    }

    #[inline(always)]
    fn after(&self, z: DVec2) -> DVec2 {
        self.map.apply(z).0 + self.c
    }

    /// Returns the step at `z`, with the margins that f64 gives.
    #[inline(always)]
    fn rounded(&self, z: DVec2) -> Step {
        let creases = if self.map.creases() == 0 { DVec2::ZERO } else { self.map.apply(z).1 };
        let creases = [ComplexExp::real(creases.x), ComplexExp::real(creases.y)];
        let headroom = ComplexExp::real(self.bailout - z.length_squared());
        Step::new(ComplexExp::new(z, 0), headroom, creases)
    }

    /// Returns the point at `first`, and up to `count` points in all.
    #[inline(always)]
    pub fn steps<'a>(&'a self, first: usize, count: usize, window: &'a mut Window) -> &'a [Step] {
        let (start, held) = if first < HEAD {
            (0, &self.head)
        } else {
            if !(window.first..window.first + window.steps.len()).contains(&first) {
                self.work_out(first, window);
            }
            (window.first, &window.steps)
        };
        let rest = &held[first - start..];
        &rest[..count.min(rest.len())]
    }

    /// Fills `window` from the waypoint before `index` up to the next multiple of [`MAX_GAP`].
    #[inline(never)]
    fn work_out(&self, index: usize, window: &mut Window) {
        let next = self.waypoints.partition_point(|waypoint| waypoint.index <= index as u64);
        let Waypoint { index: first, step } = self.waypoints[next - 1];
        let mut later = self.waypoints[next..].iter().peekable();
        window.first = first as usize;
        window.steps.clear();
        window.steps.push(step);
        let mut z = step.z().in_units(0);
        for index in first + 1..(index + 1).next_multiple_of(MAX_GAP).min(self.length) as u64 {
            if let Some(Waypoint { step, .. }) = later.next_if(|waypoint| waypoint.index == index) {
                z = step.z().in_units(0);
                window.steps.push(*step);
            } else {
                z = self.after(z);
                window.steps.push(self.rounded(z));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The true orbit has another c, so f64 strays from it at its own pace.
    #[test]
    fn the_tail_is_small_and_gives_every_point_back() {
        let c = dvec2(-1.401_155, 0.0);
        let mut z = DVec2::ZERO;
        let mut compressed = CompressedOrbit::new(PowerMap::QUADRATIC, c, 4.0);
        let mut truth = Vec::new();
        for _ in 0..HEAD + 100_000 {
            let headroom = ComplexExp::real(4.0 - z.length_squared());
            compressed.push(Step::new(ComplexExp::new(z, 0), headroom, [ComplexExp::ZERO; 2]));
            truth.push(z.x);
            z.x = z.x * z.x + c.x + 1e-15;
        }
        let waypoints = compressed.waypoints.len();
        assert!((500..50_000).contains(&waypoints), "{waypoints}");
        let mut window = Window::default();
        for index in (HEAD - 10..truth.len()).chain((HEAD..truth.len()).rev().step_by(97)) {
            let found = compressed.steps(index, 5, &mut window)[0].z().in_units(0).x;
            assert!((found / truth[index] - 1.0).abs() < 2e-13, "{index}");
        }
    }
}
