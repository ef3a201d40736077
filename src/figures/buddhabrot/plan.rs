//! The plan that both back ends plot from, and the film that they fill.
//!
//! An orbit belongs to every colour whose limit it escapes within. To add each point only once, a
//! back end counts it in the orbit's *class*: the index of the lowest of the three limits that the
//! orbit meets. A colour's hits are then the sum of the classes up to its own limit.

use std::ops::Range;

use async_trait::async_trait;

use super::keys::Buddhabrot;
use crate::error::Result;
use crate::film::plane::COUNTS;
use crate::film::{Field, Film, Grid, PlaneOf};

pub const CHANNELS: [PlaneOf<u64>; 3] =
    [PlaneOf::added("red"), PlaneOf::added("green"), PlaneOf::added("blue")];
const HITS: PlaneOf<u64> = PlaneOf::added(COUNTS);

/// The most samples in one slice. A GPU keeps 16 bytes for each.
pub const MAX_SLICE_SAMPLES: u64 = 1 << 21;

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

/// A back end, which holds the hits of one tile.
#[async_trait]
pub trait Plotter: Send {
    /// Plots the orbits of these samples, of which there are at most [`MAX_SLICE_SAMPLES`].
    async fn plot(&mut self, samples: Range<u64>) -> Result<()>;

    /// Returns the hits of each class, three to a cell.
    async fn hits(&self, cells: Range<usize>) -> Result<Vec<u64>>;
}

impl Orbits {
    /// Adds up the hits of the classes, three to a cell, into the planes of the film.
    pub fn field(&self, width: u32, rows: Range<u32>, classes: &[u64]) -> Field {
        let rising = self.figure.rising_limits();
        let hits_within = |limit: u32| -> Vec<u64> {
            let count = rising.iter().filter(|own| **own <= limit).count();
            classes.chunks(3).map(|cell| cell[..count].iter().sum()).collect()
        };
        let mut field = Field::new(width, rows).with(HITS, hits_within(u32::MAX));
        for (plane, limit) in CHANNELS.into_iter().zip(self.figure.limits) {
            field = field.with(plane, hits_within(limit));
        }
        field
    }
}
