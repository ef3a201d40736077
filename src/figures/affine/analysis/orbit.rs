//! An orbit's points, one after another.

use std::sync::Arc;

use glam::{DAffine2, DAffine3, DVec2};

use super::chain::Chain;
use super::space::Space;
use crate::error::{Error, Result};
use crate::figures::affine::keys::system::System;
use crate::scene::Sampling;

/// The point after one step of an orbit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OrbitPoint {
    /// The step's number, from 1.
    pub step: u64,
    /// The map or vertex that was chosen, from 1.
    pub map: usize,
    /// The point's x.
    pub x: f64,
    /// The point's y.
    pub y: f64,
}

/// The orbit that a scene draws, computed in f64. It ends early if it leaves that range.
pub struct Orbit {
    maps: Vec<DAffine2>,
    /// A 3D system's maps, and the point's depth.
    space: Option<(Vec<DAffine3>, f64)>,
    choices: Box<dyn Iterator<Item = usize> + Send>,
    point: DVec2,
    done: u64,
    steps: u64,
    overflow: Option<u64>,
}

impl Orbit {
    pub(crate) fn random(system: &System, sampling: &Sampling) -> Self {
        let chain = Arc::new(Chain::new(system, sampling.seed));
        let maps = chain.chooser.options().to_vec();
        let choices = Chain::throws_after(chain.clone(), 0).map(move |throw| maps[throw.slot]);
        Self::playing(system, &chain, Box::new(choices), system.samples(sampling))
    }

    pub(crate) fn chosen(system: &System, sampling: &Sampling, choices: &[usize]) -> Result<Self> {
        let count = system.maps.len();
        if let Some(wrong) = choices.iter().find(|choice| !(1..=count).contains(choice)) {
            return Err(Error::input(format!("there is no map {wrong}"))
                .help(format!("the maps are numbered 1 to {count}")));
        }
        let indices: Vec<usize> = choices.iter().map(|choice| choice - 1).collect();
        let chain = Chain::new(system, sampling.seed);
        Ok(Self::playing(system, &chain, Box::new(indices.into_iter()), choices.len() as u64))
    }

    fn playing(
        system: &System,
        chain: &Chain,
        choices: Box<dyn Iterator<Item = usize> + Send>,
        steps: u64,
    ) -> Self {
        let anchor = system.space.as_ref().map(|maps| Space::new(maps, chain).anchor);
        let point = anchor.map_or(chain.start, |anchor| anchor.truncate());
        let space = system.space.clone().zip(anchor.map(|anchor| anchor.z));
        Self { maps: system.maps.clone(), space, choices, point, done: 0, steps, overflow: None }
    }

    /// The step that left the range of f64, once the orbit has ended there.
    pub fn overflow(&self) -> Option<u64> {
        self.overflow
    }

    /// The steps that were asked for.
    pub fn steps(&self) -> u64 {
        self.steps
    }
}

impl Iterator for Orbit {
    type Item = OrbitPoint;

    fn next(&mut self) -> Option<OrbitPoint> {
        if self.done == self.steps || self.overflow.is_some() {
            return None;
        }
        let map = self.choices.next()?;
        self.point = match &mut self.space {
            None => self.maps[map].transform_point2(self.point),
            Some((maps, depth)) => {
                let moved = maps[map].transform_point3(self.point.extend(*depth));
                *depth = moved.z;
                moved.truncate()
            }
        };
        self.done += 1;
        if !self.point.is_finite() {
            self.overflow = Some(self.done);
            return None;
        }
        // Adding 0 turns -0 into 0.
        let DVec2 { x, y } = self.point + 0.0;
        Some(OrbitPoint { step: self.done, map: map + 1, x, y })
    }
}
