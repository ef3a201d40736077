//! The sets of states that games from every state pass through first, worked out once.
//!
//! The first sets are the largest, so one look-up for each spares most of the work of a coupling.

use std::collections::HashMap;

use super::automaton::{Automaton, Draw};

/// The look-ups that making them may take: a few milliseconds' worth.
const BUDGET: usize = 100_000;

#[derive(Debug)]
pub struct Subsets {
    sets: Vec<Vec<Draw>>,
    /// For each of the first sets, a row with the number of the set that each interval leads to.
    rows: Vec<u32>,
    intervals: usize,
}

impl Subsets {
    /// The `firsts` keep their numbers.
    pub fn new(automaton: &Automaton, firsts: Vec<Vec<Draw>>) -> Self {
        let intervals = automaton.intervals.lasts().len();
        let mut sets = firsts;
        let mut rows = Vec::new();
        let mut numbers = HashMap::new();
        let mut work = 0;
        while let Some(set) = sets.get(rows.len() / intervals).cloned() {
            work += set.len() * intervals;
            if work > BUDGET {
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

    /// Follows `intervals` from the set with this `number`, until they end, or one state is left, or
    /// the way on is not known.
    pub fn follow(&self, mut number: usize, intervals: &mut impl Iterator<Item = u32>) -> &[Draw] {
        while self.sets[number].len() > 1
            && let Some(row) = self.rows.get(number * self.intervals..(number + 1) * self.intervals)
            && let Some(interval) = intervals.next()
        {
            number = row[interval as usize] as usize;
        }
        &self.sets[number]
    }
}
