//! The addresses that the rules allow: sequences of maps, from the latest back to the earliest.
//!
//! That is the order in which a stage's copies lie inside each other. The allowed sequences are the
//! paths of a finite automaton, whose nodes are called *places* to tell them from the rules'
//! states.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::graph::Graph;

/// A map that may come next, going back in time, and the place that this leads to.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub map: usize,
    pub place: usize,
}

/// Each allowed sequence is exactly one path from the place [`Addresses::ROOT`].
#[derive(Clone, Debug)]
pub struct Addresses(Vec<Vec<Branch>>);

impl Addresses {
    pub const ROOT: usize = 0;

    /// Allows every sequence of so many `maps`, or only those that the `rules` do.
    pub fn new(maps: usize, rules: Option<&Graph>) -> Self {
        let Some(graph) = rules else {
            return Self(vec![(0..maps).map(|map| Branch { map, place: Self::ROOT }).collect()]);
        };
        // A place is the set of states from which the maps so far can be thrown.
        let mut places = vec![BTreeSet::from_iter(0..graph.states())];
        let mut numbers = HashMap::from([(places[0].clone(), 0)]);
        let mut branches = Vec::new();
        while let Some(states) = places.get(branches.len()) {
            let mut before: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
            for edge in states.iter().flat_map(|state| graph.entering(*state)) {
                before.entry(edge.map).or_default().insert(edge.from);
            }
            let branch = |(map, states): (usize, BTreeSet<usize>)| {
                let place = *numbers.entry(states).or_insert_with_key(|states| {
                    places.push(states.clone());
                    places.len() - 1
                });
                Branch { map, place }
            };
            branches.push(before.into_iter().map(branch).collect());
        }
        Self(branches)
    }

    pub fn places(&self) -> usize {
        self.0.len()
    }

    pub fn all_branches(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    pub fn branches(&self, place: usize) -> &[Branch] {
        &self.0[place]
    }

    /// Whether an address may begin with these `maps`, the latest first.
    #[cfg(feature = "viewer")]
    pub fn allows(&self, mut maps: impl Iterator<Item = usize>) -> bool {
        let follow = |place: usize, map: usize| {
            self.0[place].iter().find(|branch| branch.map == map).map(|branch| branch.place)
        };
        maps.try_fold(Self::ROOT, follow).is_some()
    }

    /// Adds up the product of each map's `factor`, over all the sequences of some `length`.
    pub fn total(&self, length: u32, factor: impl Fn(usize) -> f64) -> f64 {
        if let [branches] = &self.0[..] {
            let sum: f64 = branches.iter().map(|branch| factor(branch.map)).sum();
            return sum.powi(length as i32);
        }
        let longer = |totals: Vec<f64>, _| {
            let term = |branch: &Branch| factor(branch.map) * totals[branch.place];
            self.0.iter().map(|branches| branches.iter().map(term).sum()).collect()
        };
        (0..length).fold(vec![1.0; self.places()], longer)[Self::ROOT]
    }
}
