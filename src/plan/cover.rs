//! Aiming samples at a zoomed view.
//!
//! The attractor's measure is the weighted sum of its images under any complete set of words
//! (compositions of maps). Words whose image misses the view add nothing there, so a point of the
//! whole attractor, sent through a word drawn by weight from the rest, samples the view truly.

use glam::{DAffine2, DVec2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::grid::Grid;
use super::tint::Tint;
use crate::analysis::chain::Chain;
use crate::analysis::hull::Hull;
use crate::math::affine;
use crate::math::bounds::Bounds;

/// Words of one kind kept at once. More would cost time to plan, and cache to draw.
const CAP: usize = 4096;

/// Words looked at before giving up, on systems whose copies overlap without end.
const WORK_BUDGET: usize = 30_000_000;

/// Refining stops when at most this share of the weight may miss the view.
const WASTE: f64 = 0.05;

/// Words this near to the view, in cells, are kept in case rounding has moved them.
const SLACK: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Word {
    /// From the world to cell coordinates.
    pub map: DAffine2,
    pub weight: f64,
    /// The first digits of the address, counted from the first sub-copy that about fits the view.
    pub address: u32,
    /// How many digits those are, or `None` while the word is still larger than that.
    pub digits: Option<u32>,
    /// The image's extent in cells, along its length and across it.
    length: f64,
    breadth: f64,
}

#[derive(Debug, Default)]
pub struct Cover {
    /// Empty if the view misses the attractor.
    pub words: Vec<Word>,
    /// Whether so many copies overlap that a random few of them had to stand for the rest.
    pub is_approximate: bool,
}

struct Refiner<'a> {
    chain: &'a Chain,
    hull: &'a Hull,
    tint: Tint,
    window: Bounds,
    random: Xoshiro256PlusPlus,
    inside: Vec<Word>,
    /// Words that may lie partly in view.
    open: Vec<Word>,
    is_approximate: bool,
}

impl Cover {
    /// `None` if no cover is found in reasonable time.
    pub fn new(chain: &Chain, hull: &Hull, grid: &Grid, tint: Tint) -> Option<Self> {
        let window = grid.window();
        let random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut refiner = Refiner {
            chain,
            hull,
            tint,
            window,
            random,
            inside: Vec::new(),
            open: Vec::new(),
            is_approximate: false,
        };
        refiner.file(Word {
            map: grid.world_to_cells(),
            weight: 1.0,
            address: 0,
            digits: None,
            length: 0.0,
            breadth: 0.0,
        });

        // Words longer than the view magnify the rounding of an f32 walker.
        let view = 2.0 * window.half_size().max_element();
        let mut work = 0;
        loop {
            let longest = refiner.open.iter().map(|word| word.length).fold(0.0, f64::max);
            let (open, inside) = (weight(&refiner.open), weight(&refiner.inside));
            let is_crowded = refiner.inside.len() + refiner.open.len() * chain.maps.len() > 4 * CAP;
            let is_aimed = open <= WASTE * inside || is_crowded && open <= inside / 2.0;
            if longest <= SLACK || longest <= view && is_aimed {
                break;
            }
            work += refiner.refine(longest / 2.0);
            if work > WORK_BUDGET {
                return None;
            }
        }
        let Refiner { mut inside, open, is_approximate, .. } = refiner;
        inside.extend(open);
        Some(Self { words: inside, is_approximate })
    }
}

fn weight(words: &[Word]) -> f64 {
    words.iter().map(|word| word.weight).sum()
}

impl Refiner<'_> {
    /// Replaces each open word longer than `limit` by its children. Returns the words looked at.
    fn refine(&mut self, limit: f64) -> usize {
        let (base, depth) = self.tint.digits();
        let chain = self.chain;
        // Weights only matter in proportion, and would underflow on the way down a slow spiral.
        let total = weight(&self.open) + weight(&self.inside);
        self.open.iter_mut().chain(&mut self.inside).for_each(|word| word.weight /= total);
        let mut work = 0;
        for word in std::mem::take(&mut self.open) {
            work += 1;
            if word.length <= limit {
                self.open.push(word);
                continue;
            }
            for ((map, chance), number) in
                chain.maps.iter().zip(&chain.chances).zip(chain.chooser.options())
            {
                let mut child = Word { map: word.map * *map, weight: word.weight * chance, ..word };
                if let Some(digits) = word.digits.filter(|digits| *digits < depth) {
                    child.address += *number as u32 * base.pow(depth - 1 - digits);
                    child.digits = Some(digits + 1);
                }
                self.file(child);
            }
            work += chain.maps.len();
        }
        let [open, inside] = [&mut self.open, &mut self.inside].map(std::mem::take);
        (self.open, self.inside) = (self.thinned(open), self.thinned(inside));
        work
    }

    /// Measures a word's image, and keeps the word unless that misses the view.
    fn file(&mut self, mut word: Word) {
        let image = self.hull.image_bounds(&word.map);
        let [x, y] = [0, 1].map(|axis| (image.min[axis], image.max[axis]));
        let (center, half) = (self.window.center(), self.window.half_size());
        let misses = |(low, high): (f64, f64), axis: DVec2| {
            let (middle, reach) = (axis.dot(center), axis.abs().dot(half + SLACK));
            low > middle + reach || high < middle - reach
        };
        if misses(x, DVec2::X) || misses(y, DVec2::Y) || word.weight == 0.0 {
            return;
        }
        let across = affine::long_axis(&word.map.matrix2).perp();
        let thickness = self.hull.span(&word.map, across);
        if misses(thickness, across) {
            return;
        }
        word.length = 2.0 * image.half_size().max_element();
        word.breadth = thickness.1 - thickness.0;
        if image.half_size().cmple(1.5 * half).all() {
            word.digits.get_or_insert(0);
        }
        let is_inside = self.window.contains(image.min) && self.window.contains(image.max);
        if is_inside { self.inside.push(word) } else { self.open.push(word) }
    }

    /// Flat words multiply without shrinking, since the attractor's shadow on a line overlaps
    /// itself. They are thinned apart from the others, whose detail they would crowd out.
    fn thinned(&mut self, words: Vec<Word>) -> Vec<Word> {
        if words.len() <= CAP {
            return words;
        }
        let (flat, solid): (Vec<Word>, Vec<Word>) =
            words.into_iter().partition(|word| word.breadth < 1.0);
        let before = weight(&solid);
        let (mut kept, lost) = self.roulette(solid, 4 * CAP);
        self.is_approximate |= lost > 0.1 * before;
        kept.extend(self.roulette(flat, CAP).0);
        kept
    }

    /// Drops light words at random until about `cap` are left, and gives the survivors the weight
    /// of their kind, which keeps the measure right on average. Also returns the weight dropped.
    fn roulette(&mut self, mut words: Vec<Word>, cap: usize) -> (Vec<Word>, f64) {
        if words.len() <= cap {
            return (words, 0.0);
        }
        let view = 2.0 * self.window.half_size().max_element();
        // The root spares faint structure, which a logarithmic tone curve shows.
        let worth = |word: &Word| {
            (word.weight * (view / word.length).min(1.0) * (view / word.breadth).min(1.0)).sqrt()
        };
        let threshold = words.iter().map(worth).sum::<f64>() / (0.75 * cap as f64);
        let mut lost = 0.0;
        words.retain_mut(|word| {
            let chance = (worth(word) / threshold).min(1.0);
            let survives = self.random.random::<f64>() < chance;
            if survives {
                word.weight /= chance
            } else {
                lost += word.weight
            }
            survives
        });
        (words, lost)
    }
}
