//! The state of a game's rules at any step of an orbit, without playing all the steps before it.
//!
//! Games that begin in different states and share their random numbers soon fall into one state,
//! and stay together. If games from *every* state have met by some step, the true orbit is among
//! them, whatever came earlier. This is Propp and Wilson's coupling from the past, and it is exact.

use std::collections::HashMap;
use std::sync::Mutex;

use super::automaton::{Automaton, Draw, MAX_STATES};
use super::graph::Graph;
use crate::math::stream::{BLOCK, Counter, counters};
use crate::platform::threads::locked;

/// Rules whose games take longer than this to meet are played from the orbit's first step.
const MAX_MEETING_STEPS: u64 = 1 << 13;

/// The places in the random stream at which the time to meet is tried.
const TRIALS: u64 = 8;

#[derive(Debug)]
pub struct Coupling {
    pub automaton: Automaton,
    seed: u64,
    /// The first of these are the [phases](Graph::phases), of which there are `period`.
    subsets: Subsets,
    period: u64,
    /// The steps that games mostly take to meet, unless they are too many.
    meeting: Option<u64>,
    /// For rules that are played from the first step, the state before each [`BLOCK`] of steps.
    blocks: Mutex<Vec<Draw>>,
}

impl Coupling {
    /// The maps of `graph` are numbered by slot, and there are so many `slots`.
    pub fn new(graph: &Graph, slots: usize, seed: u64) -> Self {
        let automaton = Automaton::new(graph, slots);
        let draws = |states: &Vec<usize>| states.iter().map(|at| automaton.draw_for(*at)).collect();
        let phases: Vec<Vec<Draw>> = graph.phases().iter().map(draws).collect();
        let period = phases.len() as u64;
        let subsets = Subsets::new(&automaton, phases);
        let mut coupling =
            Self { automaton, seed, subsets, period, meeting: None, blocks: Mutex::new(vec![0]) };
        let meet_within = |steps: &u64| {
            (0..TRIALS).all(|trial| {
                let stream = counters(0, trial * MAX_MEETING_STEPS).take(*steps as usize);
                coupling.met(0, stream).is_some()
            })
        };
        coupling.meeting =
            (2..=MAX_MEETING_STEPS.ilog2()).map(|power| 1 << power).find(meet_within);
        coupling
    }

    /// Whether a step's state can be found only by playing all the steps before it.
    pub fn is_sequential(&self) -> bool {
        self.meeting.is_none()
    }

    /// Returns the state after `done` steps.
    pub fn after(&self, done: u64) -> Draw {
        self.since((0, 0), done)
    }

    /// Yields the state after each of some rising numbers of steps.
    pub fn after_each(&self, steps: impl Iterator<Item = u64>) -> impl Iterator<Item = Draw> {
        steps.scan((0, 0), |known, done| {
            *known = (done, self.since(*known, done));
            Some(known.1)
        })
    }

    /// Returns the state after `done` steps, given the state after an earlier number of them.
    fn since(&self, mut known: (u64, Draw), done: u64) -> Draw {
        let stream = |from: u64| counters(self.seed, from).take((done - from) as usize);
        match self.meeting {
            Some(meeting) => {
                let spans = std::iter::successors(Some(meeting), |span| Some(span * 4));
                for span in spans.take_while(|span| known.0 + span < done) {
                    let phase = (done - span) % self.period;
                    if let Some(draw) = self.met(phase as usize, stream(done - span)) {
                        return draw;
                    }
                }
            }
            None if known.0 < done - done % BLOCK => {
                known = (done - done % BLOCK, self.before_block(done / BLOCK));
            }
            None => {}
        }
        self.played(known.1, stream(known.0))
    }

    fn played(&self, before: Draw, stream: impl Iterator<Item = Counter>) -> Draw {
        let automaton = &self.automaton;
        stream.fold(before, |draw, at| automaton.next(draw, automaton.interval(at.random_bits())))
    }

    /// Returns where the games from all the states of a `phase` end, if they have met.
    fn met(&self, phase: usize, mut stream: impl Iterator<Item = Counter>) -> Option<Draw> {
        let automaton = &self.automaton;
        let mut intervals = stream.by_ref().map(|at| automaton.interval(at.random_bits()));
        let states = self.subsets.follow(phase, &mut intervals);
        if let [draw] = states {
            return Some(self.played(*draw, stream));
        }
        let mut games = [0; MAX_STATES];
        let mut count = states.len();
        games[..count].copy_from_slice(states);
        while count > 1 {
            let interval = intervals.next()?;
            let mut is_taken = [0u64; MAX_STATES.div_ceil(64)];
            for game in 0..std::mem::take(&mut count) {
                let draw = automaton.next(games[game], interval);
                let word = automaton.state(draw) / 64;
                let bit = 1 << (automaton.state(draw) % 64);
                games[count] = draw;
                count += usize::from(is_taken[word] & bit == 0);
                is_taken[word] |= bit;
            }
        }
        Some(self.played(games[0], stream))
    }

    fn before_block(&self, block: u64) -> Draw {
        let mut blocks = locked(&self.blocks);
        for last in blocks.len() as u64 - 1..block {
            let stream = counters(self.seed, last * BLOCK).take(BLOCK as usize);
            let next = self.played(blocks[last as usize], stream);
            blocks.push(next);
        }
        blocks[block as usize]
    }
}

/// The look-ups that making the [`Subsets`] may take, which last a few milliseconds.
const SUBSET_BUDGET: usize = 100_000;

/// The sets of states that games from every state pass through first, worked out once.
///
/// The first sets are the largest, so one look-up for each spares most of the work of a coupling.
#[derive(Debug)]
struct Subsets {
    sets: Vec<Vec<Draw>>,
    /// For each of the first sets, a row with the number of the set that each interval leads to.
    rows: Vec<u32>,
    intervals: usize,
}

impl Subsets {
    /// Explores the sets that the `firsts` lead to. The `firsts` keep their numbers.
    fn new(automaton: &Automaton, firsts: Vec<Vec<Draw>>) -> Self {
        let intervals = automaton.intervals.lasts().len();
        let mut sets = firsts;
        let mut rows = Vec::new();
        let mut numbers = HashMap::new();
        let mut work = 0;
        while let Some(set) = sets.get(rows.len() / intervals).cloned() {
            work += set.len() * intervals;
            if work > SUBSET_BUDGET {
                break;
            }
            for interval in 0..intervals as u32 {
                let state = |draw: &Draw| automaton.state(automaton.next(*draw, interval));
                let mut next =
                    Vec::from_iter(set.iter().map(state).map(|at| automaton.draw_for(at)));
                next.sort_unstable();
                next.dedup();
                rows.push(*numbers.entry(next).or_insert_with_key(|next| {
                    sets.push(next.clone());
                    sets.len() as u32 - 1
                }));
            }
        }
        Self { sets, rows, intervals }
    }

    /// Follows `intervals` from the set with this `number`, until they end, or one state is left,
    /// or the way on is not known.
    fn follow(&self, mut number: usize, intervals: &mut impl Iterator<Item = u32>) -> &[Draw] {
        while self.sets[number].len() > 1
            && let Some(row) = self.rows.get(number * self.intervals..(number + 1) * self.intervals)
            && let Some(interval) = intervals.next()
        {
            number = row[interval as usize] as usize;
        }
        &self.sets[number]
    }
}
