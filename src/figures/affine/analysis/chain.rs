//! The one orbit that a system and a seed define.
//!
//! A map whose chance is 0 is left out, so the maps that remain are numbered by *slot*. The
//! chooser's `options` give each slot's number in the scene.

use std::borrow::Borrow;
use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};

use super::automaton::Draw;
use super::coupling::Coupling;
use super::graph::Graph;
use super::regime::{self, Growth, Regime};
use crate::figures::affine::keys::choices::Throws;
use crate::figures::affine::keys::system::System;
use crate::math::affine;
use crate::math::choice::Chooser;
use crate::math::stream::{BLOCK, Counter, counters};

/// A system that is ready to run, as a Markov chain.
#[derive(Clone, Debug)]
pub struct Chain {
    /// The maps, by slot.
    pub maps: Vec<DAffine2>,
    /// How often each runs, in the long run.
    pub chances: Vec<f64>,
    /// Picks a slot from a random number. Its slots are equally likely unless `selection` is free.
    pub chooser: Chooser,
    pub selection: Selection,
    /// Which slots may follow which.
    pub graph: Arc<Graph>,
    pub seed: u64,
    pub regime: Regime,
    pub growth: Growth,
    /// The default start: a point of the attractor, where there is one.
    pub anchor: DVec2,
    pub start: DVec2,
    /// The attractor of a contractive system lies within this distance of the anchor.
    pub radius: Option<f64>,
}

/// Where an orbit's throws come from.
#[derive(Clone, Debug)]
pub enum Selection {
    /// Each random number gives a slot by itself.
    Free,
    /// Each random number gives a slot that depends on the throws before.
    Ruled(Arc<Coupling>),
    /// The scene gives each step's slot.
    Given(Throws),
}

/// The choice that one step makes.
#[derive(Clone, Copy, Debug)]
pub struct Throw {
    pub slot: usize,
    /// The state of the rules after it.
    pub state: usize,
    pub counter: Counter,
}

/// One step of an orbit.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub slot: usize,
    pub state: usize,
    pub point: DVec2,
    pub counter: Counter,
}

impl Chain {
    pub fn new(system: &System, seed: u64) -> Self {
        let (chooser, graph) = slots(system);
        let maps: Vec<DAffine2> = chooser.options().iter().map(|k| system.maps[*k]).collect();
        let chances = graph.frequencies(maps.len());
        let selection = match (&system.choices, &system.rules) {
            (Some(choices), _) => Selection::Given(choices.clone()),
            (None, Some(_)) => Selection::Ruled(Arc::new(Coupling::new(&graph, maps.len(), seed))),
            (None, None) => Selection::Free,
        };
        let linears: Vec<DMat2> = maps.iter().map(|map| map.matrix2).collect();
        let (regime, reach) = regime::classify(&linears, &graph);
        // Under rules a map may not follow itself, so that its fixed point is off the attractor.
        let cycle = Vec::from_iter(graph.first_cycle(&maps));
        let repeatable = if graph.states() == 1 { &maps } else { &cycle };
        let contracting = |measure: fn(&DMat2) -> f64| {
            repeatable
                .iter()
                .filter(|map| measure(&map.matrix2) < 1.0 - regime::ROUNDING)
                .find_map(affine::fixed_point)
        };
        let fixed = contracting(affine::norm).or_else(|| contracting(affine::spectral_radius));
        let anchor = if regime.settles() { fixed.unwrap_or_default() } else { DVec2::ZERO };
        let growth = Growth::new(&linears, &graph);
        let start = system.start.unwrap_or(anchor);
        let radius = reach.map(|reach| reach * longest_move(&maps, anchor));
        let radius = radius.filter(|radius| radius.is_finite());
        let graph = Arc::new(graph);
        Self {
            maps,
            chances,
            chooser,
            selection,
            graph,
            seed,
            regime,
            growth,
            anchor,
            start,
            radius,
        }
    }

    /// Returns whether the orbit of `system` settles on an attractor.
    pub fn settles(system: &System) -> bool {
        let contracts = |map: &DAffine2| affine::norm(&map.matrix2) < 1.0 - regime::ROUNDING;
        // Most systems need no chain to tell, and every edit of a scene asks.
        system.maps.iter().all(contracts) || Self::new(system, 0).regime.settles()
    }

    /// Returns the farthest that one step can move `point`.
    pub fn longest_move(&self, point: DVec2) -> f64 {
        longest_move(&self.maps, point)
    }

    /// Returns the linear part of all the maps, if they have the same one.
    pub fn shared_linear(&self) -> Option<DMat2> {
        let first = self.maps[0].matrix2;
        self.maps.iter().all(|map| map.matrix2 == first).then_some(first)
    }

    /// Returns the rules as walkers play them, if there are any.
    #[inline(always)]
    pub fn coupling(&self) -> Option<&Coupling> {
        if let Selection::Ruled(coupling) = &self.selection { Some(coupling) } else { None }
    }

    /// Returns the chooser that a random number goes to first. Under rules, it picks an interval.
    pub fn first_chooser(&self) -> &Chooser {
        self.coupling().map_or(&self.chooser, |coupling| &coupling.automaton.intervals)
    }

    pub fn given(&self) -> Option<&Throws> {
        if let Selection::Given(throws) = &self.selection { Some(throws) } else { None }
    }

    pub fn is_given(&self) -> bool {
        self.given().is_some()
    }

    /// Yields the throws of `chain` that follow step `done`. Given ones come to an end.
    pub fn throws_after(chain: impl Borrow<Self>, done: u64) -> impl Iterator<Item = Throw> {
        let own: &Self = chain.borrow();
        let mut draw = own.coupling().map_or(0, |coupling| coupling.after(done));
        let mut given = own.given().map(|throws| throws.clone().iter_from(done));
        counters(own.seed, done).map_while(move |counter| match &mut given {
            Some(slots) => Some(Throw { slot: slots.next()?.into(), state: 0, counter }),
            None => Some(chain.borrow().throw(&mut draw, counter)),
        })
    }

    /// Yields random throws, the same for every seed: those after step `done`, from `state`.
    pub fn typical_throws(&self, done: u64, state: usize) -> impl Iterator<Item = Throw> + '_ {
        let mut draw = self.coupling().map_or(0, |coupling| coupling.automaton.draw_for(state));
        counters(0, done).map(move |counter| self.throw(&mut draw, counter))
    }

    /// Makes a random throw. Under rules it follows `draw`, and replaces it.
    #[inline(always)]
    fn throw(&self, draw: &mut Draw, counter: Counter) -> Throw {
        let Some(Coupling { automaton, .. }) = self.coupling() else {
            return Throw { slot: self.chooser.slot(counter.random_bits()), state: 0, counter };
        };
        *draw = automaton.next(*draw, automaton.interval(counter.random_bits()));
        Throw { slot: automaton.slot(*draw) as usize, state: automaton.state(*draw), counter }
    }

    /// Yields the steps that follow step `done`, which ended at `point`.
    pub fn steps_after(&self, done: u64, point: DVec2) -> impl Iterator<Item = Step> + '_ {
        self.steps_by(Self::throws_after(self, done), point)
    }

    /// Yields points spread by the measure of a system that settles, the same for every seed.
    pub fn typical_steps(&self) -> impl Iterator<Item = Step> + '_ {
        self.steps_by(self.typical_throws(0, 0), self.anchor).skip(BLOCK as usize)
    }

    pub fn steps_by(
        &self,
        throws: impl Iterator<Item = Throw>,
        mut point: DVec2,
    ) -> impl Iterator<Item = Step> {
        throws.map(move |Throw { slot, state, counter }| {
            point = self.maps[slot].transform_point2(point);
            Step { slot, state, point, counter }
        })
    }
}

fn longest_move(maps: &[DAffine2], point: DVec2) -> f64 {
    let moves = maps.iter().map(|map| affine::length(map.transform_point2(point) - point));
    moves.map(|length| if length.is_nan() { f64::INFINITY } else { length }).fold(0.0, f64::max)
}

/// Returns the chooser among the maps that can run, and their graph by slot.
fn slots(system: &System) -> (Chooser, Graph) {
    let count = system.maps.len();
    if let (Some(rules), None) = (&system.rules, &system.choices) {
        let runs = rules.frequencies(count).into_iter().map(|share| f64::from(share > 0.0));
        let chooser = Chooser::new(&Vec::from_iter(runs));
        let graph = rules.renumbered(|map| chooser.options().partition_point(|other| *other < map));
        return (chooser, graph);
    }
    let weights = if system.choices.is_some() { &vec![1.0; count] } else { &system.weights };
    let chooser = Chooser::new(weights);
    let total: f64 = weights.iter().sum();
    let chances: Vec<f64> = chooser.options().iter().map(|k| weights[*k] / total).collect();
    let graph = Graph::free(&chooser, &chances);
    (chooser, graph)
}
