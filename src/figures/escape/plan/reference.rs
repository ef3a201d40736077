//! Reference orbits: one point iterated in big numbers, for every pixel to follow as an offset.
//!
//! An orbit's points depend only on its start and on a rounded depth. Each view takes as many of
//! them as it needs, so one orbit in the cache serves many views, and can be lengthened for the
//! next.

use std::sync::Arc;

use bytemuck::cast_slice;

use super::bla::{BlaBuilder, BlaTable};
use super::builder::{Ending, ReferenceBuilder, Request};
use super::compressed::{Step, Window};
use super::stepper::OrbitStepper;
use crate::device::{Device, cache};
use crate::error::Result;
use crate::math::complex_exp::ComplexExp;
use crate::math::power_map::PowerMap;
use crate::progress::Observer;

/// Depths are rounded up to a multiple of this many bits.
const DEPTH_STEP: u32 = 128;

/// Beside a parabolic point, twice the steps change the derivative by two bits or fewer. The rest
/// allows for the place in the period.
const NEUTRAL_BITS: i32 = 16;

/// This many orbits stay in memory.
const CACHED_ORBITS: usize = 4;

#[derive(Clone, Debug)]
pub struct ReferenceOrbit {
    builder: Arc<ReferenceBuilder>,
    pub last: usize,
    pub ending: Ending,
}

impl ReferenceOrbit {
    pub async fn new(
        request: Request<'_>,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let Request { map, point, julia, varies, depth, .. } = request;
        let depth = depth.next_multiple_of(DEPTH_STEP) as i32;
        let mut stepper = OrbitStepper::new(map, point, julia, varies, depth, device.vectors.level);
        let kind = format!("{map:?} {varies:?} {depth}");
        let [z, c] = [&stepper.orbit.z, &stepper.orbit.c];
        let digits = z.0.iter().chain(&c.0).map(|digits| cast_slice(digits));
        let name = cache::name("orbit", &Vec::from_iter(digits.chain([kind.as_bytes()])));
        let fresh = ReferenceBuilder::new(&stepper);
        let recalled = device.cache.recall::<ReferenceBuilder>(&name);
        let recalled = recalled.filter(|builder| builder.can_serve(&request));
        let mut builder = recalled.unwrap_or_else(|| {
            Arc::new(fresh.read(device.cache.folder.load(&name), &request).unwrap_or(fresh))
        });
        // Unless something else holds it too, it can then be lengthened without a copy.
        device.cache.forget(&name);
        let mut lengthened = Ok(());
        if builder.end_for(&request).is_none() {
            let save = |builder: &ReferenceBuilder| {
                builder.with_pieces(|pieces| device.cache.folder.store(&name, pieces))
            };
            lengthened =
                Arc::make_mut(&mut builder).lengthen(&mut stepper, &request, save, observer).await;
        }
        device.cache.keep(&name, &builder, CACHED_ORBITS);
        lengthened?;
        let (last, ending) = builder.end_for(&request).unwrap_or((0, Ending::Open));
        Ok(Self { builder, last, ending })
    }

    /// Returns the base-2 logarithm of the derivative along the orbit, from the step at `first` to
    /// its end.
    fn growth(&self, map: PowerMap, first: usize) -> i32 {
        let mut window = Window::default();
        let factors = (first..=self.last).map(|index| {
            let step = self.builder.compressed.steps(index, 1, &mut window)[0];
            map.derivative(step.z(), step.crease_signs()).factor
        });
        factors.fold(ComplexExp::ONE, |product, factor| product * factor).exponent
    }

    /// Returns whether an orbit of 0 falls into an attracting cycle: its derivative sinks to
    /// 2^`depth`.
    pub fn is_attracted(&self, map: PowerMap, depth: i32) -> bool {
        match self.ending {
            Ending::Escapes => false,
            Ending::Repeats(first) => {
                self.growth(map, first + 1) < 0 || self.growth(map, 1) < depth
            }
            Ending::Returns | Ending::Open => self.growth(map, 1) < depth,
        }
    }
}

/// The points of each orbit that one reader has decompressed.
pub type Windows = [Window; 2];

/// The orbit of 0, and after it, for a Julia set, that of the view's centre. Their steps are
/// numbered as one list.
#[derive(Debug)]
pub struct ReferenceSet {
    orbits: Vec<ReferenceOrbit>,
    /// The step at which pixels begin.
    pub first: usize,
    /// Each orbit's last step.
    pub ends: [usize; 2],
    /// The step that each of those repeats, or the end itself.
    pub repeats: [usize; 2],
    pub bla: BlaTable,
}

impl ReferenceSet {
    pub fn new(orbits: Vec<ReferenceOrbit>, builder: BlaBuilder) -> Self {
        let mut ends = [0; 2];
        let mut repeats = [0; 2];
        let mut first = 1;
        let mut begin = 0;
        for (index, orbit) in orbits.iter().enumerate() {
            let repeat = if let Ending::Repeats(step) = orbit.ending { step } else { orbit.last };
            ends[index..].fill(begin + orbit.last);
            repeats[index..].fill(begin + repeat);
            first = begin.max(1);
            begin += orbit.last + 1;
        }
        let mut reference = Self { orbits, first, ends, repeats, bla: BlaTable::default() };
        reference.bla = BlaTable::new(ends, builder, |index: usize, windows: &mut Windows| {
            reference.step(index, windows)
        });
        reference
    }

    /// Returns whether a higher limit would lengthen it.
    pub fn is_open(&self) -> bool {
        self.orbits.iter().any(|orbit| orbit.ending == Ending::Open)
    }

    /// Returns whether the orbit that the cells begin on has settled beside a cycle that neither
    /// attracts nor repels: its second half has hardly changed its derivative.
    pub fn is_neutral(&self, map: PowerMap) -> bool {
        let Some(orbit) = self.orbits.last() else { return false };
        orbit.ending == Ending::Open && orbit.growth(map, orbit.last / 2).abs() < NEUTRAL_BITS
    }

    /// Returns the point at `first`, and up to `count` points in all. They may run past an orbit's
    /// end.
    #[inline(always)]
    pub fn steps<'a>(&'a self, first: usize, count: usize, windows: &'a mut Windows) -> &'a [Step] {
        let orbit = usize::from(first > self.ends[0]);
        let points = &self.orbits[orbit].builder.compressed;
        points.steps(first - orbit * (self.ends[0] + 1), count, &mut windows[orbit])
    }

    #[inline(always)]
    pub fn step(&self, index: usize, windows: &mut Windows) -> Step {
        self.steps(index, 1, windows)[0]
    }
}
