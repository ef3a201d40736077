//! The plan that both back ends plot from, and the film that they fill.
//!
//! An orbit belongs to every colour whose limit it escapes within. To add each point only once, a
//! back end counts it in the orbit's *class*: the index of the lowest of the three limits that the
//! orbit meets. A colour's hits are then the sum of the classes up to its own limit.

use std::ops::Range;

use async_trait::async_trait;

use super::keys::Buddhabrot;
use crate::device::pace::Pacing;
use crate::error::Result;
use crate::film::plane::COUNTS;
use crate::film::{Encoding, Field, Film, Grid, Pixels, PlaneOf, Tone};

pub const CHANNELS: [PlaneOf<u64>; 3] =
    [PlaneOf::added("red"), PlaneOf::added("green"), PlaneOf::added("blue")];
const HITS: PlaneOf<u64> = PlaneOf::added(COUNTS);

/// A slice has a multiple of this many samples, unless it is the last. A lane of a GPU takes so
/// many at a time.
pub const CHUNK: u32 = 16;

/// For each colour, the planes of a film that add up to its hits.
pub type Mixture = [Range<usize>; 3];

/// The mixture of a Field, whose planes are the colours themselves.
pub const UNMIXED: Mixture = [0..1, 1..2, 2..3];

/// The whole plan. A sample's orbit depends only on the seed and the sample's index.
#[derive(Clone, Debug)]
pub struct Orbits {
    pub figure: Buddhabrot,
    pub grid: Grid,
    pub seed: u64,
}

pub fn film() -> Film {
    Film::new(HITS.plane, CHANNELS.map(|channel| channel.plane))
}

/// A back end, which holds the hits of one tile in a plane for each class.
#[async_trait]
pub trait Plotter: Send {
    /// Plots the orbits of the next `samples`, though it may leave some unfinished. Returns the
    /// samples of the slice that it waited for, or else 0.
    async fn plot(&mut self, samples: Range<u64>) -> Result<u64>;

    /// Returns what a GPU knows of its pace.
    fn pacing(&self) -> Option<Pacing> {
        None
    }

    /// Gives a slice to the unfinished orbits, and returns whether none is left.
    async fn drain(&mut self) -> Result<bool>;

    /// Returns the hits in the tile's core.
    async fn landed(&mut self) -> Result<u64>;

    async fn classes(&self, rows: &Range<u32>) -> Result<[Vec<u64>; 3]>;

    async fn paint(&self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels>;
}

impl Orbits {
    /// Returns a generous estimate of a sample's iterations. About one in 128 lies in the
    /// Mandelbrot set but outside its main body, and runs until the limit or until it repeats.
    pub fn cost(&self) -> u64 {
        16 + u64::from(self.figure.rising_limits()[2] / 128).min(112)
    }

    /// Returns how the classes make the colours.
    pub fn mixture(&self) -> Mixture {
        let limits = self.figure.limits;
        limits.map(|limit| 0..limits.iter().filter(|other| **other <= limit).count())
    }

    /// Adds up the hits of the classes into the planes of the film.
    pub fn field(&self, width: u32, rows: Range<u32>, mut classes: [Vec<u64>; 3]) -> Field {
        let [low, middle, high] = &mut classes;
        for ((low, middle), high) in low.iter().zip(middle).zip(high) {
            *middle += low;
            *high += *middle;
        }
        let mut field = Field::new(width, rows).with(HITS, classes[2].clone());
        for (plane, mixed) in CHANNELS.into_iter().zip(self.mixture()) {
            field = field.with(plane, classes[mixed.end - 1].clone());
        }
        field
    }
}
