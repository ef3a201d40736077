//! The CPU back end: the twin of `shaders/buddhabrot/orbits.wgsl`, in f64.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use async_trait::async_trait;
use glam::{DAffine2, DVec2, dvec2};
use rayon::prelude::*;

use super::plan::{Orbits, Plotter};
use crate::error::Result;
use crate::film::Region;
use crate::math::complex_exp::complex_product;
use crate::math::stream::{BLOCK, Counter, counters};

pub struct CpuPlotter {
    orbits: Orbits,
    to_image: DAffine2,
    region: Region,
    /// The hits of each class, three to a cell. All threads add to them.
    hits: Vec<AtomicU64>,
}

impl CpuPlotter {
    pub fn new(orbits: &Orbits, region: Region) -> Self {
        let hits = (0..3 * region.cells()).into_par_iter().map(|_| AtomicU64::new(0)).collect();
        Self { orbits: orbits.clone(), to_image: orbits.grid.world_to_image(), region, hits }
    }

    /// Picks a random c, and plots its orbit if that escapes.
    fn sample(&self, counter: Counter) {
        let unit = |bits: u32| (f64::from(bits >> 9) + 0.5) / f64::from(1 << 23);
        // The figure is symmetric, so c is taken from the upper half, and each point is mirrored.
        let c = dvec2(4.0 * unit(counter.random_bits()) - 2.0, 2.0 * unit(counter.aim_bits()));
        if in_main_body(c) {
            return;
        }
        let limits = self.orbits.figure.rising_limits();
        let orbit = std::iter::successors(Some(c), |z| Some(complex_product(*z, *z) + c));
        let limited = orbit.clone().take(limits[2] as usize);
        let inside = limited.take_while(|z| z.length_squared() <= 4.0).count();
        let Some(class) = limits.iter().position(|limit| inside < *limit as usize) else { return };
        if inside as u32 + 1 < self.orbits.figure.shortest {
            return;
        }
        // The first point is c itself, which would only trace the set's outline.
        for z in orbit.take(inside).skip(1) {
            self.hit(z, class);
            self.hit(dvec2(z.x, -z.y), class);
        }
    }

    fn hit(&self, point: DVec2, class: usize) {
        let place = self.to_image.transform_point2(point);
        let Region { width, rows } = &self.region;
        if place.min_element() >= 0.0
            && place.x < f64::from(*width)
            && rows.contains(&(place.y as u32))
        {
            let cell = (place.y as u32 - rows.start) as usize * *width as usize + place.x as usize;
            self.hits[3 * cell + class].fetch_add(1, Relaxed);
        }
    }
}

/// Returns whether c is in the cardioid or the largest bulb, where no orbit escapes.
fn in_main_body(c: DVec2) -> bool {
    let q = c.distance_squared(dvec2(0.25, 0.0));
    q * (q + c.x - 0.25) < 0.25 * c.y * c.y || c.distance_squared(DVec2::NEG_X) < 0.0625
}

#[async_trait]
impl Plotter for CpuPlotter {
    async fn plot(&mut self, samples: Range<u64>) -> Result<()> {
        let firsts: Vec<u64> = samples.clone().step_by(BLOCK as usize).collect();
        firsts.into_par_iter().for_each(|first| {
            let count = BLOCK.min(samples.end - first) as usize;
            counters(self.orbits.seed, first).take(count).for_each(|counter| self.sample(counter));
        });
        Ok(())
    }

    async fn hits(&self, cells: Range<usize>) -> Result<Vec<u64>> {
        let hits = &self.hits[3 * cells.start..3 * cells.end];
        Ok(hits.iter().map(|count| count.load(Relaxed)).collect())
    }
}
