//! Aiming samples at a zoomed view.
//!
//! The attractor's measure is the weighted sum of its images under any complete set of compositions
//! of the maps. A composition whose image misses the view adds nothing there. So a point of the
//! whole attractor, sent through one of the other compositions chosen by weight, samples the view
//! truly. Those compositions are the *zoom targets*.
//!
//! They are found from the top down: each composition whose image is too large is replaced by its
//! children, until nearly all the weight lies in view. Under rules, a composition serves only the
//! points that are in one state.

use glam::{DAffine2, DVec2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::analysis::graph::Graph;
use crate::figures::affine::analysis::hull::Hulls;
use crate::figures::affine::tint::Tint;
use crate::film::Grid;
use crate::math::affine;
use crate::math::bounds::Bounds;

/// The most compositions of one kind. More would cost time to plan, and cache to draw.
const MAX_KEPT: usize = 4096;

/// The search gives up after so many compositions, on a system whose copies overlap without end.
const WORK_BUDGET: usize = 30_000_000;

/// Refining stops when at most this share of the weight may miss the view.
const WASTE: f64 = 0.05;

/// Compositions this near to the view, in cells, are kept in case rounding has moved them.
const SLACK: f64 = 0.25;

#[derive(Clone, Debug, Default)]
pub struct ComposedMap {
    /// The composition, from the world to cell coordinates.
    pub map: DAffine2,
    /// The state of the points that it is for.
    pub state: usize,
    pub weight: f64,
    /// The first digits of the address, counted from the first sub-copy that about fits the view.
    pub address: u32,
    /// How many digits those are, or `None` while the composed map is still larger than that.
    pub digits: Option<u32>,
    /// The image's extent in cells, along its length and across it.
    length: f64,
    breadth: f64,
}

#[derive(Debug, Default)]
pub struct ZoomTargets {
    /// There are none if the view misses the attractor.
    pub maps: Vec<ComposedMap>,
    /// Whether so many copies overlap that a random few of them had to stand for the rest.
    pub is_approximate: bool,
}

struct Refiner<'a> {
    chain: &'a Chain,
    hulls: &'a Hulls,
    tint: Tint,
    window: Bounds,
    random: Xoshiro256PlusPlus,
    /// The compositions whose images lie wholly in view, and those that may lie partly in view.
    inside: Vec<ComposedMap>,
    open: Vec<ComposedMap>,
    is_approximate: bool,
    thinning: Thinning,
}

/// How copies are thinned, where too many of them overlap.
#[derive(Clone, Copy, PartialEq)]
pub enum Thinning {
    /// Each is kept or dropped by itself, which is quick and leaves some per cent of noise.
    Random,
    /// More are kept, and each stands for its neighbours.
    Even,
}

impl Thinning {
    /// Returns how many solid compositions are kept at once.
    fn cap(self) -> usize {
        match self {
            Self::Random => 4 * MAX_KEPT,
            Self::Even => 16 * MAX_KEPT,
        }
    }
}

impl ZoomTargets {
    /// Finds the targets. Returns `None` if that takes too long.
    pub fn new(
        chain: &Chain,
        hulls: &Hulls,
        grid: &Grid,
        tint: Tint,
        thinning: Thinning,
    ) -> Option<Self> {
        let window = grid.window();
        let random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut refiner = Refiner {
            chain,
            hulls,
            tint,
            window,
            random,
            inside: Vec::new(),
            open: Vec::new(),
            is_approximate: false,
            thinning,
        };
        for (state, share) in chain.graph.shares.iter().enumerate() {
            let map = grid.world_to_cells();
            refiner.insert(ComposedMap { map, state, weight: *share, ..ComposedMap::default() });
        }

        // Composed maps longer than the view magnify the rounding of an f32 walker.
        let view = 2.0 * window.half_size().max_element();
        let mut work = 0;
        loop {
            let longest = refiner.open.iter().map(|composed| composed.length).fold(0.0, f64::max);
            let open = weight(&refiner.open);
            let inside = weight(&refiner.inside);
            let is_crowded =
                refiner.inside.len() + refiner.open.len() * chain.maps.len() > thinning.cap();
            let is_aimed = open <= WASTE * inside || is_crowded && open <= inside / 2.0;
            if longest <= SLACK || longest <= view && is_aimed {
                break;
            }
            work += refiner.refine(longest / 2.0);
            if work > WORK_BUDGET {
                return None;
            }
        }
        Some(Self { maps: refiner.spread_over_states(), is_approximate: refiner.is_approximate })
    }
}

fn weight(maps: &[ComposedMap]) -> f64 {
    maps.iter().map(|composed| composed.weight).sum()
}

/// Returns, for each state, the weight of its targets over its share of the orbit's points.
pub fn demands(targets: &[ComposedMap], graph: &Graph) -> Vec<f64> {
    let mut demands = vec![0.0; graph.states()];
    for target in targets {
        demands[target.state] += target.weight / graph.shares[target.state];
    }
    demands
}

/// Returns the share of the orbit's points that get a target. A state that has more points than its
/// targets call for must waste the rest.
pub fn share_aimed(targets: &[ComposedMap], graph: &Graph) -> f64 {
    weight(targets) / demands(targets, graph).into_iter().fold(f64::MIN_POSITIVE, f64::max)
}

impl Refiner<'_> {
    /// Splits the heavy composed maps, so that the states come to be about equally in demand.
    /// Returns the best set that it met, since splitting may also pile targets on a rare state.
    fn spread_over_states(&mut self) -> Vec<ComposedMap> {
        let graph = &*self.chain.graph;
        let mut best = (f64::NEG_INFINITY, Vec::new());
        for _ in 0..32 {
            let all = [self.inside.as_slice(), &self.open].concat();
            let heaviest = all.iter().map(|composed| composed.weight).fold(0.0, f64::max);
            let is_heavy = |composed: &ComposedMap| composed.weight >= heaviest / 4.0;
            let heavy = Vec::from_iter(all.iter().filter(|composed| is_heavy(composed)).cloned());
            let children: usize = heavy.iter().map(|heavy| graph.entering(heavy.state).len()).sum();
            let share = share_aimed(&all, graph);
            let is_crowded = all.len() + children > 2 * self.thinning.cap();
            if share > best.0 || all.is_empty() {
                best = (share, all);
            }
            if share >= 1.0 - WASTE || is_crowded || heavy.is_empty() {
                break;
            }
            self.inside.retain(|composed| !is_heavy(composed));
            self.open.retain(|composed| !is_heavy(composed));
            heavy.iter().for_each(|composed| self.split(composed));
        }
        best.1
    }

    /// Inserts the children of a composition.
    fn split(&mut self, composed: &ComposedMap) {
        let chain = self.chain;
        let (base, depth) = self.tint.digits();
        for edge in chain.graph.entering(composed.state) {
            let mut child = ComposedMap {
                map: composed.map * chain.maps[edge.map],
                state: edge.from,
                weight: composed.weight * chain.graph.chance_back(edge),
                ..*composed
            };
            if let Some(digits) = composed.digits.filter(|digits| *digits < depth) {
                let number = chain.chooser.options()[edge.map];
                child.address += number as u32 * base.pow(depth - 1 - digits);
                child.digits = Some(digits + 1);
            }
            self.insert(child);
        }
    }

    /// Replaces each open composition that is longer than `limit` by its children. Returns how many
    /// compositions it looked at.
    fn refine(&mut self, limit: f64) -> usize {
        // Weights only matter in proportion, and would underflow on the way down a slow spiral.
        let total = weight(&self.open) + weight(&self.inside);
        self.open.iter_mut().chain(&mut self.inside).for_each(|composed| composed.weight /= total);
        let mut work = 0;
        for composed in std::mem::take(&mut self.open) {
            work += 1;
            if composed.length <= limit {
                self.open.push(composed);
                continue;
            }
            self.split(&composed);
            work += self.chain.graph.entering(composed.state).len();
        }
        let [open, inside] = [&mut self.open, &mut self.inside].map(std::mem::take);
        self.open = self.thinned(open);
        self.inside = self.thinned(inside);
        work
    }

    /// Measures a composed map's image, and keeps the composed map unless that misses the view.
    fn insert(&mut self, mut composed: ComposedMap) {
        let hull = self.hulls.of(self.chain, composed.state);
        let image = hull.image_bounds(&composed.map);
        let [x, y] = [0, 1].map(|axis| (image.min[axis], image.max[axis]));
        let center = self.window.center();
        let half = self.window.half_size();
        let misses = |(low, high): (f64, f64), axis: DVec2| {
            let middle = axis.dot(center);
            let reach = axis.abs().dot(half + SLACK);
            low > middle + reach || high < middle - reach
        };
        if misses(x, DVec2::X) || misses(y, DVec2::Y) || composed.weight == 0.0 {
            return;
        }
        let across = affine::long_axis(&composed.map.matrix2).perp();
        let thickness = hull.span(&composed.map, across);
        if misses(thickness, across) {
            return;
        }
        composed.length = 2.0 * image.half_size().max_element();
        composed.breadth = thickness.1 - thickness.0;
        if image.half_size().cmple(1.5 * half).all() {
            composed.digits.get_or_insert(0);
        }
        let is_inside = self.window.contains(image.min) && self.window.contains(image.max);
        if is_inside { self.inside.push(composed) } else { self.open.push(composed) }
    }

    /// Drops some of `maps`, if they are too many. Flat ones multiply without shrinking, since the
    /// attractor's shadow on a line overlaps itself. They are thinned apart from the solid ones,
    /// whose detail they would crowd out.
    fn thinned(&mut self, maps: Vec<ComposedMap>) -> Vec<ComposedMap> {
        if maps.len() <= MAX_KEPT {
            return maps;
        }
        let (flat, solid): (Vec<ComposedMap>, Vec<ComposedMap>) =
            maps.into_iter().partition(|composed| composed.breadth < 1.0);
        if self.thinning == Thinning::Even {
            return [solid, flat]
                .map(|maps| self.roulette(self.by_place(maps), self.thinning.cap()).0)
                .concat();
        }
        let before = weight(&solid);
        let (mut kept, lost) = self.roulette(solid, self.thinning.cap());
        self.is_approximate |= lost > 0.1 * before;
        kept.extend(self.roulette(flat, MAX_KEPT).0);
        kept
    }

    /// Sorts `maps` so that like images are together: by state, by size, and then along a Z curve.
    fn by_place(&self, mut maps: Vec<ComposedMap>) -> Vec<ComposedMap> {
        let middle = |composed: &ComposedMap| {
            self.hulls.of(self.chain, composed.state).image_bounds(&composed.map).center()
        };
        let bounds = Bounds::around(maps.iter().map(middle));
        maps.sort_by_cached_key(|composed| {
            let place =
                ((middle(composed) - bounds.min) / (bounds.max - bounds.min) * 65_535.0).as_uvec2();
            let bits = |bit: u32| (place.x >> bit & 1 | (place.y >> bit & 1) << 1) << (2 * bit);
            let size = libm::frexp(composed.length).1;
            (composed.state, size, (0..16).map(bits).sum::<u32>())
        });
        maps
    }

    /// Drops light composed maps at random until about `cap` are left, and gives the survivors the
    /// weight of their kind, which keeps the measure right on average. Also returns the weight
    /// dropped.
    fn roulette(&mut self, mut maps: Vec<ComposedMap>, cap: usize) -> (Vec<ComposedMap>, f64) {
        if maps.len() <= cap {
            return (maps, 0.0);
        }
        let view = 2.0 * self.window.half_size().max_element();
        // The root spares faint structure, which a logarithmic tone curve shows.
        let worth = |composed: &ComposedMap| {
            let in_view = |extent: f64| (view / extent).min(1.0);
            (composed.weight * in_view(composed.length) * in_view(composed.breadth)).sqrt()
        };
        let threshold = maps.iter().map(worth).sum::<f64>() / (0.75 * cap as f64);
        let mut lost = 0.0;
        // Even thinning keeps one each time that the chances so far add up to another whole.
        let mut due =
            if self.thinning == Thinning::Even { self.random.random::<f64>() } else { 0.0 };
        maps.retain_mut(|composed| {
            let chance = (worth(composed) / threshold).min(1.0);
            due = due.fract() + chance;
            let survives = match self.thinning {
                Thinning::Random => self.random.random::<f64>() < chance,
                Thinning::Even => due >= 1.0,
            };
            if survives {
                composed.weight /= chance
            } else {
                lost += composed.weight
            }
            survives
        });
        (maps, lost)
    }
}
