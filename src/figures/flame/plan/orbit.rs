//! An attractor's one orbit, in f64.
//!
//! No step can be taken before the last, so one thread must scan the orbit. The scan leaves out the
//! colours, and notes the point at the start of each block of steps. From those waypoints any thread
//! can play any block again, with the same result, so tiles and parts add up to the whole.
//!
//! Under motion blur each instant has an orbit of its own, and their blocks take turns.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use glam::{DAffine2, DVec2, dvec2};

use super::choices::Choices;
use super::rules::Rules;
use super::runs::Stream;
use super::walker::{Point, Walker};
use crate::error::Result;
use crate::figures::flame::genome::{Genome, Play};
use crate::formula::graph::Numbers;
use crate::math::stream::mix;
use crate::progress::{Observer, Progress};

/// Steps in a block. Sample n is step n % BLOCK of block n / BLOCK.
pub const BLOCK: u64 = 1 << 12;

/// About how many of the orbit's points are kept to frame it.
const FRAMING_POINTS: u64 = 1 << 18;

pub struct Orbit {
    /// For each instant.
    rules: Vec<Rules>,
    choices: Choices,
    play: Play,
    stream: Stream,
    /// The point before each block that has been reached.
    waypoints: Mutex<Vec<Point>>,
}

impl fmt::Debug for Orbit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Orbit").field("play", &self.play).finish_non_exhaustive()
    }
}

impl Orbit {
    /// It begins at `play.start`. There is one of the `genomes` for each instant.
    pub fn new(genomes: &[Genome], play: Play, stream: Stream) -> Self {
        let rules = |genome: &Genome| {
            Rules::new(genome, &play, DAffine2::IDENTITY, Numbers::Folded).without_color()
        };
        let orbit = Self {
            rules: genomes.iter().map(rules).collect(),
            choices: Choices::new(&genomes[0]),
            play,
            stream,
            waypoints: Mutex::default(),
        };
        for instant in 0..genomes.len() as u64 {
            let mut walker = orbit.walker(instant, [play.start.x, play.start.y, 0.0, 0.0]);
            (BLOCK as u32..).take(play.fuse as usize).for_each(|step| walker.step(step));
            orbit.waypoints().push(walker.point);
        }
        orbit
    }

    fn waypoints(&self) -> MutexGuard<'_, Vec<Point>> {
        self.waypoints.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn walker(&self, block: u64, point: Point) -> Walker<'_> {
        let rules = &self.rules[block as usize % self.rules.len()];
        let mut walker = Walker::new(rules, &self.choices, &self.play, self.stream);
        walker.key = self.stream.key(block);
        walker.point = point;
        walker
    }

    /// The blocks, from the first, that can be played.
    pub fn reached(&self) -> u64 {
        self.waypoints().len() as u64
    }

    /// At the start of a block that has been reached.
    pub fn walker_at(&self, block: u64) -> Walker<'_> {
        let point = self.waypoints()[block as usize];
        self.walker(block, point)
    }

    /// Reaches one more block. It gives `visit` each sample on the way, with its point. Returns the
    /// attempts that were bad.
    pub fn scan(&self, mut visit: impl FnMut(u64, &Point)) -> u64 {
        let mut waypoints = self.waypoints();
        let block = waypoints.len() - self.rules.len();
        let mut walker = self.walker(block as u64, waypoints[block]);
        for step in 0..BLOCK {
            walker.step(step as u32);
            visit(block as u64 * BLOCK + step, &walker.point);
        }
        waypoints.push(walker.point);
        walker.bad_attempts
    }

    /// Scans the first so many `samples` of a new orbit. Returns a fair choice of their points, and
    /// the share of the attempts that were bad.
    pub async fn survey(
        &self,
        samples: u64,
        observer: &mut Observer<'_>,
    ) -> Result<(Vec<DVec2>, f64)> {
        let rarity = samples.div_ceil(FRAMING_POINTS).next_power_of_two() as u32;
        let mut points = Vec::new();
        let mut bad = 0;
        let blocks = samples.div_ceil(BLOCK);
        for block in 0..blocks {
            if block % 256 == 255 {
                Progress::planning(block * BLOCK, samples).report(observer).await?;
            }
            bad += self.scan(|sample, point| {
                // Every so many would see only some of the figure's petals.
                if sample < samples && mix(sample as u32).reverse_bits() & (rarity - 1) == 0 {
                    points.push(dvec2(point[0], point[1]));
                }
            });
        }
        Ok((points, bad as f64 / (bad + blocks * BLOCK) as f64))
    }
}
