//! Plays an attractor's one orbit, in f64.
//!
//! No step can be taken before the last, so one thread must scan the orbit. The scan leaves out the
//! colours, and notes the point at the start of each block of steps. From those points any thread
//! can play any block again, with the same result, so tiles and parts add up to the whole.
//!
//! Under motion blur each subframe has an orbit of its own, and their blocks take turns.

use std::sync::{Mutex, MutexGuard};

use glam::dvec2;

use super::rules::Rules;
use super::runs::Stream;
use super::survey::Survey;
use super::walker::{Point, Walker};
use crate::error::Result;
use crate::figures::flame::genome::{Genome, Play};
use crate::math::stream::mix;
use crate::platform::threads::locked;
use crate::progress::{Observer, Progress};

/// A block has this many steps. Sample n is step n % BLOCK of block n / BLOCK.
pub const BLOCK: u64 = 1 << 12;

/// About how many of the orbit's points are kept to frame it.
const FRAMING_POINTS: u64 = 1 << 18;

#[derive(Debug)]
pub struct Orbit {
    /// The rules of each subframe.
    rules: Vec<Rules>,
    play: Play,
    stream: Stream,
    /// The point before each block that has been reached.
    starts: Mutex<Vec<Point>>,
}

impl Orbit {
    /// Starts the orbit at `play.start`. There is one of the `genomes` for each subframe.
    pub fn new(genomes: &[Genome], play: Play, stream: Stream) -> Self {
        let rules = genomes.iter().map(|genome| Rules::without_color(genome, &play)).collect();
        let orbit = Self { rules, play, stream, starts: Mutex::default() };
        for subframe in 0..genomes.len() as u64 {
            let mut walker = orbit.walker(subframe, [play.start.x, play.start.y, 0.0, 0.0]);
            (BLOCK as u32..).take(play.fuse as usize).for_each(|step| walker.step(step));
            orbit.starts().push(walker.point);
        }
        orbit
    }

    fn starts(&self) -> MutexGuard<'_, Vec<Point>> {
        locked(&self.starts)
    }

    fn walker(&self, block: u64, point: Point) -> Walker<'_> {
        let rules = &self.rules[block as usize % self.rules.len()];
        let mut walker = Walker::new(rules, &self.play, self.stream);
        walker.key = self.stream.key(block);
        walker.point = point;
        walker
    }

    /// Returns how many blocks, from the first, can be played.
    pub fn reached(&self) -> u64 {
        self.starts().len() as u64
    }

    /// Returns a walker at the start of a block that has been reached.
    pub fn walker_at(&self, block: u64) -> Walker<'_> {
        let point = self.starts()[block as usize];
        self.walker(block, point)
    }

    /// Scans on until the first `blocks` can be played.
    pub fn reach(&self, blocks: u64) {
        while self.reached() < blocks {
            self.scan(|_, _| {});
        }
    }

    /// Reaches one more block. It gives `visit` each sample on the way, with its point. Returns the
    /// attempts that were bad.
    fn scan(&self, mut visit: impl FnMut(u64, &Point)) -> u64 {
        let mut starts = self.starts();
        let block = starts.len() - self.rules.len();
        let mut walker = self.walker(block as u64, starts[block]);
        for step in 0..BLOCK {
            walker.step(step as u32);
            visit(block as u64 * BLOCK + step, &walker.point);
        }
        starts.push(walker.point);
        walker.bad_attempts
    }

    /// Scans the first `samples` of a new orbit, and keeps a fair choice of their points.
    pub async fn survey(&self, samples: u64, observer: &mut Observer<'_>) -> Result<Survey> {
        let rarity = samples.div_ceil(FRAMING_POINTS).next_power_of_two() as u32;
        let mut points = Vec::new();
        let mut bad = 0;
        let blocks = samples.div_ceil(BLOCK);
        for block in 0..blocks {
            if block % 256 == 255 {
                Progress::planning(block * BLOCK, samples).report(observer).await?;
            }
            bad += self.scan(|sample, point| {
                // Evenly spaced samples would see only some of the figure's petals.
                if sample < samples && mix(sample as u32).reverse_bits() & (rarity - 1) == 0 {
                    points.push((dvec2(point[0], point[1]), 0.0));
                }
            });
        }
        let bad_share = bad as f64 / (bad + blocks * BLOCK) as f64;
        Ok(Survey { points, bad_share, hidden_sizes: Vec::new() })
    }
}
