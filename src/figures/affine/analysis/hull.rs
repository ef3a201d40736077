//! A convex polygon that is sure to contain an attractor, or a stage on the way to one.
//!
//! A hull is held as its support function: how far it reaches in each of 256 directions. The
//! support of its image under an affine map is then one look-up, in the transposed direction.

use std::sync::OnceLock;

use glam::{DAffine2, DMat2, DVec2, dvec2};

use super::chain::Chain;
use super::graph::Edge;
use crate::math::affine;
use crate::math::bounds::Bounds;

/// Directions along each side of the square that they are spread around.
const PER_SIDE: usize = 64;
const DIRECTIONS: usize = 4 * PER_SIDE;

/// How hard hulls are tightened.
#[derive(Clone, Copy, Debug)]
struct Effort {
    /// Caps the work on a slow system with very many maps, whose polygon then stays loose.
    budget: usize,
    /// The least relative gain that is worth another round.
    min_gain: f64,
    /// The smallest copy that is worth following.
    min_copy: f64,
}

const EXACT: Effort = Effort { budget: 20_000_000, min_gain: 1e-7, min_copy: 1e-16 };
const ROUGH: Effort = Effort { budget: 100_000, min_gain: 2e-3, min_copy: 5e-3 };

/// How far the attractor reaches from the anchor, at most, in each of many directions.
#[derive(Clone, Debug)]
pub struct Hull {
    anchor: DVec2,
    reaches: [f64; DIRECTIONS],
}

/// For each state of a game's rules, a hull of the points at which an orbit can be in that state.
#[derive(Debug)]
pub struct Hulls {
    radius: f64,
    effort: Effort,
    /// They are found lazily. A system that contracts slowly takes long, and seldom needs them.
    hulls: OnceLock<Vec<Hull>>,
}

impl Hulls {
    /// Returns `None` unless `chain` is known to have an attractor. Pass it to every method.
    pub fn new(chain: &Chain) -> Option<Self> {
        Some(Self { radius: chain.radius?, effort: EXACT, hulls: OnceLock::new() })
    }

    /// Returns hulls for a preview, which hold the attractor less tightly but are found sooner.
    pub fn rough(self) -> Self {
        Self { effort: ROUGH, ..self }
    }

    /// Shrinks a disc that holds the attractor: its images under the maps hold it too.
    fn tightened(&self, chain: &Chain) -> Vec<Hull> {
        let radius = self.radius;
        let graph = &chain.graph;
        let reaches = std::array::from_fn(|index| radius * direction(index).length());
        let mut hulls = vec![Hull { anchor: chain.anchor, reaches }; graph.states()];
        let moved = |map: &DAffine2| map.transform_point2(chain.anchor) - chain.anchor;
        let moves: Vec<DVec2> = chain.maps.iter().map(moved).collect();
        let Effort { budget, min_gain, .. } = self.effort;
        let rounds = budget / (DIRECTIONS * graph.edges().count());
        for _ in 0..rounds.clamp(1, 4000) {
            let mut gain: f64 = 0.0;
            for state in 0..hulls.len() {
                // The anchor is a point of the first state, and may lie far from the others.
                let least = if state == 0 { 0.0 } else { f64::MIN };
                for index in 0..DIRECTIONS {
                    let towards = direction(index);
                    let images = graph.entering(state).iter().map(|Edge { from, map, .. }| {
                        towards.dot(moves[*map])
                            + hulls[*from].reach(chain.maps[*map].matrix2.transpose() * towards)
                    });
                    let before = hulls[state].reaches[index];
                    let reach = images.fold(least, f64::max).min(before);
                    gain = gain.max(before - reach);
                    hulls[state].reaches[index] = reach;
                }
            }
            if gain <= min_gain * hulls.iter().flat_map(|hull| hull.reaches).fold(0.0, f64::max) {
                break;
            }
        }
        hulls
    }

    pub fn of(&self, chain: &Chain, state: usize) -> &Hull {
        &self.hulls.get_or_init(|| self.tightened(chain))[state]
    }

    /// Returns the attractor's bounds after `turn`, from points of its own that reach farthest.
    pub fn bounds(&self, chain: &Chain, turn: DMat2) -> Bounds {
        let sides = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
        Bounds::around(sides.map(|side| turn * self.farthest(chain, turn.transpose() * side)))
    }

    /// Follows the few sub-copies that may reach farthest, down until they are points.
    fn farthest(&self, chain: &Chain, towards: DVec2) -> DVec2 {
        const BEAM: usize = 8;
        let mut copies =
            Vec::from_iter((0..chain.graph.states()).map(|state| (DAffine2::IDENTITY, state)));
        let Effort { budget, min_copy, .. } = self.effort;
        for _ in 0..(budget / (40 * BEAM * chain.maps.len())).min(4000) {
            let longer = copies.iter().flat_map(|(composed, state)| {
                let edges = chain.graph.entering(*state).iter();
                edges.map(move |edge| (*composed * chain.maps[edge.map], edge.from))
            });
            let mut ranked: Vec<(f64, (DAffine2, usize))> = longer
                .map(|copy| (self.of(chain, copy.1).span(&copy.0, towards).1, copy))
                .collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            copies = ranked.iter().take(BEAM).map(|ranked| ranked.1).collect();
            if affine::norm(&copies[0].0.matrix2) < min_copy {
                break;
            }
        }
        copies[0].0.transform_point2(chain.anchor)
    }
}

impl Hull {
    pub fn around(points: &[DVec2]) -> Self {
        let anchor = points[0];
        let reach = |index: usize| {
            points.iter().map(|point| direction(index).dot(*point - anchor)).fold(0.0, f64::max)
        };
        Self { anchor, reaches: std::array::from_fn(reach) }
    }

    /// Returns a hull around the images of one or more hulls, each under its map.
    pub fn around_images(images: &[(&Self, &DAffine2)]) -> Self {
        let anchor = images[0].1.transform_point2(images[0].0.anchor);
        let reach = |index: usize| {
            let towards = direction(index);
            let images = images.iter().map(|(hull, map)| {
                towards.dot(map.transform_point2(hull.anchor) - anchor)
                    + hull.reach(map.matrix2.transpose() * towards)
            });
            images.fold(0.0, f64::max)
        };
        Self { anchor, reaches: std::array::from_fn(reach) }
    }

    /// Whether the two differ by next to nothing.
    pub fn is_like(&self, other: &Self) -> bool {
        let size = self.reaches.iter().copied().fold(0.0, f64::max);
        let gap = |index: usize| {
            direction(index).dot(self.anchor - other.anchor) + self.reaches[index]
                - other.reaches[index]
        };
        (0..DIRECTIONS).all(|index| gap(index).abs() <= 1e-9 * size)
    }

    /// Returns bounds on the image under `map`.
    pub fn image_bounds(&self, map: &DAffine2) -> Bounds {
        let [x, y] = [DVec2::X, DVec2::Y].map(|axis| self.span(map, axis));
        Bounds { min: dvec2(x.0, y.0), max: dvec2(x.1, y.1) }
    }

    /// Returns an upper bound on `towards · (point - anchor)` over the attractor.
    fn reach(&self, towards: DVec2) -> f64 {
        let DVec2 { x, y } = towards;
        let (size, side, along) = if x.abs() >= y.abs() {
            (x.abs(), if x > 0.0 { 0 } else { 2 }, y / x)
        } else {
            (y.abs(), if y > 0.0 { 1 } else { 3 }, -x / y)
        };
        if size == 0.0 {
            return 0.0;
        }
        let place = (along + 1.0) * (PER_SIDE / 2) as f64;
        let index = side * PER_SIDE + place as usize;
        let share = place - (place as usize) as f64;
        let [before, after] = [index, index + 1].map(|index| self.reaches[index % DIRECTIONS]);
        size * (before + share * (after - before))
    }

    /// Returns the least and the most that `towards · point` can be over the image under `map`.
    pub fn span(&self, map: &DAffine2, towards: DVec2) -> (f64, f64) {
        let middle = towards.dot(map.transform_point2(self.anchor));
        let back = map.matrix2.transpose() * towards;
        (middle - self.reach(-back), middle + self.reach(back))
    }
}

/// Returns one of the directions. They are points around a square, anticlockwise from (1, -1), so
/// that a bound on the reach between two of them is a plain interpolation.
fn direction(index: usize) -> DVec2 {
    let first_side = dvec2(1.0, (index % PER_SIDE) as f64 / (PER_SIDE / 2) as f64 - 1.0);
    (0..index / PER_SIDE).fold(first_side, |turned, _| turned.perp())
}
