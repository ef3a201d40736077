//! A game's rules as one table, so that a throw costs a walker a single look-up more.
//!
//! The boundaries between the maps of all the states cut the random numbers into *intervals*. The
//! table has a row for each state, and in it a [`Draw`] for each interval.

use std::cell::Cell;

use super::graph::Graph;
use crate::limits;
use crate::math::choice::Chooser;
use crate::math::stream::BLOCK;

/// The outcome of a throw. Its high bits are a random number that gives its map among equally
/// likely slots, so a kernel chooses as it does without rules. Its low bits are the next state's
/// [`ROW`].
pub type Draw = u32;

/// A number for each step of a block of the random stream.
pub type Block = [u32; BLOCK as usize];

const ROW_BITS: u32 = 22;

/// The bits of a [`Draw`] that say where its state's row begins.
pub const ROW: u32 = (1 << ROW_BITS) - 1;

/// The most states of any rules.
pub const MAX_STATES: usize = limits::TWO_THROW_TARGETS.pow(2);

/// Equal intervals need no search, so up to this many are used where fewer unequal ones would do.
const MAX_EVEN: usize = 1024;

/// Most tables fit in this many places. Sixteen bits then index them, with no bound to check.
const SHORT: usize = 1 << 16;

const _: () = {
    let one_throw = limits::RULED_MAPS.pow(2).next_power_of_two() * limits::RULED_MAPS;
    let two_throws = (MAX_STATES * limits::TWO_THROW_TARGETS).next_power_of_two()
        * MAX_STATES.next_power_of_two();
    assert!(one_throw <= 1 << ROW_BITS && two_throws <= 1 << ROW_BITS);
    assert!(limits::RULED_MAPS <= MAX_STATES && 4 * limits::RULED_MAPS <= 1 << (32 - ROW_BITS));
};

#[derive(Debug)]
pub struct Automaton {
    /// Chooses an interval from a random number.
    pub intervals: Chooser,
    /// The rows, padded to a power of two, so that a mask keeps an index within them.
    table: Vec<Draw>,
    /// A row has 2^`width` places.
    width: u32,
    states: usize,
    slots: u32,
}

impl Automaton {
    /// The maps of `graph` are numbered by slot, and there are so many `slots`.
    pub fn new(graph: &Graph, slots: usize) -> Self {
        let intervals = intervals(graph);
        let width = intervals.lasts().len().next_power_of_two().ilog2();
        let mut table = vec![0; (graph.states().next_power_of_two() << width).max(SHORT)];
        for (state, row) in table.chunks_mut(1 << width).take(graph.states()).enumerate() {
            for (draw, last) in row.iter_mut().zip(intervals.lasts()) {
                let edge = graph.taken(state, *last);
                let middle = ((2 * edge.map + 1) << (31 - ROW_BITS)) / slots;
                *draw = (middle << ROW_BITS | edge.to << width) as u32;
            }
        }
        Self { intervals, table, width, states: graph.states(), slots: slots as u32 }
    }

    /// Returns the rows of all the states.
    pub fn table(&self) -> &[Draw] {
        &self.table[..self.states << self.width]
    }

    /// Returns a draw that leaves the game in `state`.
    #[inline(always)]
    pub fn draw_for(&self, state: usize) -> Draw {
        (state << self.width) as u32
    }

    #[inline(always)]
    pub fn state(&self, draw: Draw) -> usize {
        ((draw & ROW) >> self.width) as usize
    }

    #[inline(always)]
    pub fn slot(&self, draw: Draw) -> u32 {
        ((draw >> ROW_BITS) * self.slots) >> (32 - ROW_BITS)
    }

    #[inline(always)]
    pub fn interval(&self, random_bits: u32) -> u32 {
        match self.intervals.even() {
            Some(even) => even.slot(random_bits),
            None => self.intervals.slot(random_bits) as u32,
        }
    }

    /// Returns the throw that follows `before`, if its random number falls in `interval`.
    #[inline(always)]
    pub fn next(&self, before: Draw, interval: u32) -> Draw {
        self.table[(before | interval) as usize & (self.table.len() - 1)]
    }

    /// Returns a quicker [`Self::next`], if the table is short.
    #[inline(always)]
    fn quick_next(&self) -> Option<impl Fn(Draw, u32) -> Draw> {
        let table: &[Draw; SHORT] = self.table.as_slice().try_into().ok()?;
        Some(move |before: Draw, interval: u32| table[usize::from((before | interval) as u16)])
    }

    /// Turns the intervals of several games into their draws. `steps` has one for each game in
    /// turn, and begins with the draws before them. There must be a multiple of four `games`.
    ///
    /// Inlined into wide vector code, its look-ups would become one slow gather after another.
    #[inline(never)]
    pub fn play_interleaved(&self, games: usize, steps: &mut [u32]) {
        match self.quick_next() {
            Some(next) => play_interleaved(next, games, steps),
            None => play_interleaved(|draw, interval| self.next(draw, interval), games, steps),
        }
    }

    /// Plays a whole block of the random stream after `before`. It too must not be inlined.
    #[inline(never)]
    pub fn play_block(&self, before: Draw, intervals: &Block, draws: &mut Block) {
        match self.quick_next() {
            Some(next) => play_block(next, before, intervals, draws),
            None => {
                play_block(|draw, interval| self.next(draw, interval), before, intervals, draws)
            }
        }
    }
}

#[inline(always)]
fn play_interleaved(next: impl Fn(Draw, u32) -> Draw, games: usize, steps: &mut [u32]) {
    let steps = Cell::from_mut(steps).as_slice_of_cells();
    for (before, own) in steps.as_chunks::<4>().0.iter().zip(steps[games..].as_chunks::<4>().0) {
        for (before, own) in before.iter().zip(own) {
            own.set(next(before.get(), own.get()));
        }
    }
}

/// Each look-up waits for the last, so the block is played in several runs at once, all from the
/// same guess. Each run is then played again from its true state, until it meets what it guessed.
#[inline(always)]
fn play_block(
    next: impl Fn(Draw, u32) -> Draw,
    before: Draw,
    intervals: &Block,
    draws: &mut Block,
) {
    const RUNS: usize = 8;
    const LENGTH: usize = BLOCK as usize / RUNS;
    let mut latest = [before; RUNS];
    for step in 0..LENGTH {
        for (run, draw) in latest.iter_mut().enumerate() {
            *draw = next(*draw, intervals[run * LENGTH + step]);
            draws[run * LENGTH + step] = *draw;
        }
    }
    for first in (LENGTH..BLOCK as usize).step_by(LENGTH) {
        let mut draw = draws[first - 1];
        for step in first..first + LENGTH {
            draw = next(draw, intervals[step]);
            if std::mem::replace(&mut draws[step], draw) == draw {
                break;
            }
        }
    }
}

/// Returns a chooser that has a boundary wherever any state has one.
fn intervals(graph: &Graph) -> Chooser {
    const ALL: f64 = (1u64 << 32) as f64;
    let mut ends: Vec<f64> = graph.edges().map(|edge| f64::from(edge.last) + 1.0).collect();
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    let has_them_all = |count: &usize| {
        let count = *count as f64;
        ends.iter().all(|end| ((end / ALL * count).round() / count * ALL).round() == *end)
    };
    match (ends.len()..=MAX_EVEN).find(has_them_all) {
        Some(count) => Chooser::new(&vec![1.0; count]),
        None => {
            let starts = [0.0].iter().chain(&ends);
            Chooser::new(&Vec::from_iter(ends.iter().zip(starts).map(|(end, start)| end - start)))
        }
    }
}
