//! Which maps may follow which: a graph whose *states* hold what the rules remember of the past.

use std::collections::{HashMap, VecDeque};
use std::ops::Mul;

use crate::math::choice::Chooser;

/// One throw that a state allows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub from: usize,
    pub map: usize,
    pub to: usize,
    /// Its chance among the edges that leave the same state.
    pub chance: f64,
    /// The highest random number that takes this edge.
    pub last: u32,
}

/// Every state leads to every other. An orbit begins in state 0. Without rules, that is all.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    /// The edges that leave each state, in the order of their maps.
    leaving: Vec<Vec<Edge>>,
    entering: Vec<Vec<Edge>>,
    /// The share of a long orbit that is spent in each state.
    pub shares: Vec<f64>,
}

/// A state that an orbit can come to, and that allows no map.
#[derive(Debug)]
pub struct DeadEnd(pub usize);

impl Graph {
    /// Returns the one state of a game without rules, with an edge for each of `chooser`'s slots.
    pub fn free(chooser: &Chooser, chances: &[f64]) -> Self {
        let lasts = chooser.lasts();
        let edge =
            |map: usize| Edge { from: 0, map, to: 0, chance: chances[map], last: lasts[map] };
        Self::of(vec![(0..chances.len()).map(edge).collect()])
    }

    /// Builds a graph from each state's weight for each map. `next` says where a map leads.
    ///
    /// It keeps the first group of states that an orbit never leaves, and merges equivalent ones.
    pub fn new(
        weights: &[Vec<f64>],
        next: impl Fn(usize, usize) -> usize,
    ) -> Result<Self, DeadEnd> {
        let edges = |(from, row): (usize, &Vec<f64>)| {
            let total: f64 = row.iter().sum();
            if total == 0.0 {
                return Vec::new();
            }
            let chooser = Chooser::new(row);
            let edge = |(&map, &last): (&usize, &u32)| Edge {
                from,
                map,
                to: next(from, map),
                chance: row[map] / total,
                last,
            };
            chooser.options().iter().zip(chooser.lasts()).map(edge).collect()
        };
        let leaving: Vec<Vec<Edge>> = weights.iter().enumerate().map(edges).collect();
        Ok(Self::of(merged(&leaving, &closed_class(&leaving)?)))
    }

    fn of(leaving: Vec<Vec<Edge>>) -> Self {
        Self { entering: entering(&leaving), shares: stationary(&leaving), leaving }
    }

    /// Returns the same graph, with each map under the number that `renumber` gives it.
    pub fn renumbered(&self, renumber: impl Fn(usize) -> usize) -> Self {
        let mut graph = self.clone();
        let edges = graph.leaving.iter_mut().chain(&mut graph.entering).flatten();
        edges.for_each(|edge| edge.map = renumber(edge.map));
        graph
    }

    pub fn states(&self) -> usize {
        self.leaving.len()
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.leaving.iter().flatten()
    }

    pub fn leaving(&self, state: usize) -> &[Edge] {
        &self.leaving[state]
    }

    /// Returns the edge that the random number `bits` takes from `state`.
    pub fn taken(&self, state: usize, bits: u32) -> Edge {
        let edges = self.leaving(state);
        edges[edges.partition_point(|edge| edge.last < bits)]
    }

    pub fn entering(&self, state: usize) -> &[Edge] {
        &self.entering[state]
    }

    /// Returns the chance that an orbit which is at the end of `edge` came by it.
    pub fn chance_back(&self, edge: &Edge) -> f64 {
        self.shares[edge.from] * edge.chance / self.shares[edge.to]
    }

    /// Returns how often each of so many maps runs in the long run: 0 only if it never does.
    pub fn frequencies(&self, maps: usize) -> Vec<f64> {
        let mut frequencies = vec![0.0; maps];
        self.edges().for_each(|edge| frequencies[edge.map] += self.shares[edge.from] * edge.chance);
        frequencies
    }

    /// Composes the `maps` of a shortest way from state 0 back to it.
    pub fn first_cycle<T: Copy + Mul<Output = T>>(&self, maps: &[T]) -> Option<T> {
        let away = distances(&self.entering, 0, |edge| edge.from);
        let mut cycle = None;
        let mut state = 0;
        while let Some(edge) = self.leaving[state].iter().min_by_key(|edge| away[edge.to]) {
            cycle = Some(cycle.map_or(maps[edge.map], |earlier| maps[edge.map] * earlier));
            state = edge.to;
            if state == 0 {
                break;
            }
        }
        cycle
    }

    /// Returns the states that an orbit can be in after each number of steps, until those sets
    /// repeat. There is one set, unless the length of every cycle is a multiple of some period.
    pub fn phases(&self) -> Vec<Vec<usize>> {
        let steps: Vec<usize> =
            distances(&self.leaving, 0, |edge| edge.to).into_iter().flatten().collect();
        let period = self.edges().map(|edge| steps[edge.from] + 1 - steps[edge.to]).fold(0, gcd);
        let phase =
            |phase: usize| (0..self.states()).filter(|at| steps[*at] % period == phase).collect();
        (0..period).map(phase).collect()
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn entering(leaving: &[Vec<Edge>]) -> Vec<Vec<Edge>> {
    let mut entering = vec![Vec::new(); leaving.len()];
    leaving.iter().flatten().for_each(|edge| entering[edge.to].push(*edge));
    entering
}

/// Returns the fewest `edges` from `start` to each state, where `across` gives an edge's far end.
fn distances(edges: &[Vec<Edge>], start: usize, across: fn(&Edge) -> usize) -> Vec<Option<usize>> {
    let mut distances = vec![None; edges.len()];
    let mut open = VecDeque::from([(start, 0)]);
    distances[start] = Some(0);
    while let Some((state, distance)) = open.pop_front() {
        for next in edges[state].iter().map(across) {
            if distances[next].is_none() {
                distances[next] = Some(distance + 1);
                open.push_back((next, distance + 1));
            }
        }
    }
    distances
}

/// Returns the first set of states that all lead to each other, and to no other.
fn closed_class(leaving: &[Vec<Edge>]) -> Result<Vec<usize>, DeadEnd> {
    let entering = entering(leaving);
    let states = 0..leaving.len();
    // Some states stand for a past that the rules themselves forbid. Nothing leads to those.
    let mut is_possible = vec![true; leaving.len()];
    while let Some(state) = states.clone().find(|state| {
        is_possible[*state] && !entering[*state].iter().any(|edge| is_possible[edge.from])
    }) {
        is_possible[state] = false;
    }
    let mut dead_ends = states.clone().filter(|state| leaving[*state].is_empty());
    if let Some(state) = dead_ends.clone().find(|state| is_possible[*state]) {
        return Err(DeadEnd(state));
    }
    let class = states.clone().filter(|state| is_possible[*state]).find_map(|state| {
        let there = distances(leaving, state, |edge| edge.to);
        let back = distances(&entering, state, |edge| edge.from);
        let reached: Vec<usize> = states.clone().filter(|other| there[*other].is_some()).collect();
        reached.iter().all(|other| back[*other].is_some()).then_some(reached)
    });
    class.ok_or_else(|| DeadEnd(dead_ends.next().unwrap_or(0)))
}

/// Merges the `kept` states that have the same future (Moore's algorithm), and returns their edges.
fn merged(leaving: &[Vec<Edge>], kept: &[usize]) -> Vec<Vec<Edge>> {
    let mut groups = vec![0; leaving.len()];
    let mut count = 1;
    loop {
        let mut known = HashMap::new();
        let mut finer = groups.clone();
        let mut firsts = Vec::new();
        for state in kept {
            let future = leaving[*state].iter().map(|edge| (edge.map, edge.last, groups[edge.to]));
            finer[*state] = *known.entry(Vec::from_iter(future)).or_insert_with(|| {
                firsts.push(*state);
                firsts.len() - 1
            });
        }
        groups = finer;
        if std::mem::replace(&mut count, firsts.len()) == firsts.len() {
            let edge = |edge: &Edge| Edge { from: groups[edge.from], to: groups[edge.to], ..*edge };
            return firsts.iter().map(|state| leaving[*state].iter().map(edge).collect()).collect();
        }
    }
}

/// Finds the stationary distribution by the elimination of Grassmann, Taksar and Heyman. That never
/// subtracts, and so loses no digits where some states are seldom reached.
fn stationary(leaving: &[Vec<Edge>]) -> Vec<f64> {
    const MIN_SHARE: f64 = 1e-290;
    let mut chances = vec![vec![0.0; leaving.len()]; leaving.len()];
    leaving.iter().flatten().for_each(|edge| chances[edge.from][edge.to] += edge.chance);
    for state in (1..leaving.len()).rev() {
        let (earlier, later) = chances.split_at_mut(state);
        let out = &later[0][..state];
        let total = out.iter().sum::<f64>().max(MIN_SHARE);
        for row in earlier.iter_mut().filter(|row| row[state] > 0.0) {
            row[state] /= total;
            let through = row[state];
            row.iter_mut().zip(out).for_each(|(chance, out)| *chance += through * out);
        }
    }
    let mut shares = vec![1.0];
    for state in 1..leaving.len() {
        let share: f64 = shares.iter().zip(&chances).map(|(share, row)| share * row[state]).sum();
        shares.push(share);
        shares.iter_mut().for_each(|each| *each = (*each / (1.0 + share)).max(MIN_SHARE));
    }
    shares
}
