//! The CPU back end: the twin of `shaders/buddhabrot/orbits.wgsl`, in f64.
//!
//! An atomic add waits for its cell to come from memory, while plain ones overlap. So each thread
//! sorts its hits by the band of the film that they fall in, and adds a band's under one lock.

use std::ops::Range;
use std::sync::Mutex;

use async_trait::async_trait;
use fearless_simd::{Level, dispatch};
use glam::{DAffine2, DVec2, dvec2};
use rayon::prelude::*;

use super::plan::{Orbits, Plotter};
use super::search::{Escape, Search};
use super::tone;
use crate::device::Device;
use crate::device::recycler::Recycled;
use crate::error::Result;
use crate::film::{Encoding, Pixels, Region, Tone};
use crate::math::complex_exp::complex_product;
use crate::platform::pages::Pages;
use crate::platform::threads::locked;

/// A thread takes at most this many samples at a time.
const COHORT: u64 = 8192;

/// The film has at most this many bands.
const BANDS: usize = 64;

/// A thread adds its hits to the film once it has plotted this many points.
const MAX_PENDING: u32 = 1 << 17;

pub struct CpuPlotter {
    orbits: Orbits,
    level: Level,
    to_image: DAffine2,
    region: Region,
    core: Range<u32>,
    /// The plane of each class in turn.
    hits: Recycled<Pages>,
}

impl CpuPlotter {
    pub fn new(device: &Device, orbits: &Orbits, region: Region, core: Range<u32>) -> Self {
        Self {
            orbits: orbits.clone(),
            level: device.vectors.level,
            to_image: orbits.grid.world_to_image(),
            hits: device.recycler.pages(3 * region.cells() * size_of::<u64>()),
            region,
            core,
        }
    }

    fn planes(&self) -> [&[u64]; 3] {
        let hits: &[u64] = bytemuck::cast_slice(self.hits.bytes());
        let cells = self.region.cells();
        [0, 1, 2].map(|class| &hits[class * cells..][..cells])
    }
}

/// One thread's way into the film.
struct Splatter<'a, 'b> {
    to_image: DAffine2,
    region: &'a Region,
    /// Each band has 2 to this power counts.
    shift: u32,
    bands: &'a [Mutex<&'b mut [u64]>],
    /// The places in each band of the hits that are not yet added.
    pending: Vec<Vec<u32>>,
}

impl Splatter<'_, '_> {
    /// Runs some orbits again, and plots them.
    fn plot(&mut self, escapes: &[Escape], limits: [u32; 3]) {
        let mut points = 0;
        for Escape { c, inside } in escapes {
            let class = usize::from(*inside >= limits[0]) + usize::from(*inside >= limits[1]);
            let first = class * self.region.cells();
            let mut z = *c;
            // The first point is c itself, which would only trace the set's outline.
            for _ in 1..*inside {
                z = complex_product(z, z) + *c;
                self.hit(z, first);
                self.hit(dvec2(z.x, -z.y), first);
            }
            points += inside;
            if points >= MAX_PENDING {
                self.flush();
                points = 0;
            }
        }
        self.flush();
    }

    /// Notes a hit in the plane that begins at the count `first`.
    #[inline(always)]
    fn hit(&mut self, point: DVec2, first: usize) {
        let place = self.to_image.transform_point2(point);
        let Region { width, rows } = self.region;
        let is_in_view = (0.0..f64::from(*width)).contains(&place.x)
            && (f64::from(rows.start)..f64::from(rows.end)).contains(&place.y);
        if is_in_view {
            let row = (place.y as u32 - rows.start) as usize;
            let index = first + row * *width as usize + place.x as u32 as usize;
            self.pending[index >> self.shift].push((index & ((1 << self.shift) - 1)) as u32);
        }
    }

    fn flush(&mut self) {
        // Threads begin at different bands, so that they seldom queue.
        let start = rayon::current_thread_index().unwrap_or(0) * self.bands.len()
            / rayon::current_num_threads();
        for band in (start..self.bands.len()).chain(0..start) {
            if !self.pending[band].is_empty() {
                let mut guard = locked(&self.bands[band]);
                let counts: &mut [u64] = &mut guard;
                self.pending[band].drain(..).for_each(|place| counts[place as usize] += 1);
            }
        }
    }
}

#[async_trait]
impl Plotter for CpuPlotter {
    async fn plot(&mut self, samples: Range<u64>) -> Result<u64> {
        let Self { orbits, level, to_image, region, hits, .. } = self;
        let hits: &mut [u64] = hits.items();
        let shift = hits.len().div_ceil(BANDS).next_power_of_two().ilog2();
        let bands = Vec::from_iter(hits.chunks_mut(1 << shift).map(Mutex::new));
        let count = samples.end - samples.start;
        let cohort = count.div_ceil(rayon::current_num_threads() as u64).clamp(1, COHORT);
        let firsts = Mutex::new(samples.clone().step_by(cohort as usize));
        rayon::broadcast(|_| {
            let pending = vec![Vec::new(); bands.len()];
            let mut splatter =
                Splatter { to_image: *to_image, region, shift, bands: &bands, pending };
            let mut search = Search::default();
            for first in std::iter::from_fn(|| locked(&firsts).next()) {
                let own = first..(first + cohort).min(samples.end);
                dispatch!(*level, simd => search.run(simd, orbits, own));
                splatter.plot(&search.escapes, orbits.figure.rising_limits());
            }
        });
        Ok(count)
    }

    async fn drain(&mut self) -> Result<bool> {
        Ok(true)
    }

    async fn landed(&mut self) -> Result<u64> {
        let sum = |plane: &[u64]| self.region.rows_of(plane, &self.core).par_iter().sum::<u64>();
        Ok(self.planes().map(sum).iter().sum())
    }

    async fn classes(&self, rows: &Range<u32>) -> Result<[Vec<u64>; 3]> {
        Ok(self.planes().map(|plane| self.region.rows_of(plane, rows).to_vec()))
    }

    async fn paint(&self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let mixture = self.orbits.mixture();
        tone::Planes { region: &self.region, hits: self.planes(), mixture }
            .paint(tone, rows, encoding)
    }
}
