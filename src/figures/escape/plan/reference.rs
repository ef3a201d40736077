//! The reference orbits of one view, numbered as one list of steps, with their skips.

use super::bla::{BlaTable, Skipping};
use super::builder::Ending;
use super::compressed::{Step, Window};
use super::orbit::ReferenceOrbit;
use crate::math::power_map::PowerMap;

/// What a reader has worked out of each orbit.
pub type Windows = [Window; 2];

/// The orbit of 0, and after it, for a Julia set, that of the view's centre.
#[derive(Debug)]
pub struct ReferenceSet {
    orbits: Vec<ReferenceOrbit>,
    /// Where pixels begin.
    pub first: usize,
    /// Each orbit's last step.
    pub ends: [usize; 2],
    /// The step that each of those repeats, or the end itself.
    pub repeats: [usize; 2],
    pub bla: BlaTable,
}

impl ReferenceSet {
    pub fn new(orbits: Vec<ReferenceOrbit>, skipping: Skipping) -> Self {
        let mut ends = [0; 2];
        let mut repeats = [0; 2];
        let mut first = 1;
        let mut begin = 0;
        for (index, orbit) in orbits.iter().enumerate() {
            let repeat = if let Ending::Repeats(step) = orbit.ending { step } else { orbit.last };
            ends[index..].fill(begin + orbit.last);
            repeats[index..].fill(begin + repeat);
            first = begin.max(1);
            begin = begin + orbit.last + 1;
        }
        let mut reference = Self { orbits, first, ends, repeats, bla: BlaTable::default() };
        reference.bla = BlaTable::new(ends, skipping, |index: usize, windows: &mut Windows| {
            reference.step(index, windows)
        });
        reference
    }

    /// Whether a higher limit would lengthen it.
    pub fn is_open(&self) -> bool {
        self.orbits.iter().any(|orbit| orbit.ending == Ending::Open)
    }

    /// Whether the orbit that the cells begin on has settled beside a cycle that neither attracts nor repels.
    pub fn is_neutral(&self, map: PowerMap) -> bool {
        self.orbits.last().is_some_and(|orbit| orbit.is_neutral(map))
    }

    /// The point at `first`, and up to `count` points in all. They may run past an orbit's end.
    #[inline(always)]
    pub fn steps<'a>(&'a self, first: usize, count: usize, windows: &'a mut Windows) -> &'a [Step] {
        let orbit = usize::from(first > self.ends[0]);
        self.orbits[orbit].steps(first - orbit * (self.ends[0] + 1), count, &mut windows[orbit])
    }

    #[inline(always)]
    pub fn step(&self, index: usize, windows: &mut Windows) -> Step {
        self.steps(index, 1, windows)[0]
    }
}
