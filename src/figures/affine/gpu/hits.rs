//! An orbit's histogram on a GPU.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;

use super::histogram::Histogram;
use super::walk::Walkers;
use super::{drain, tone};
use crate::device::gpu::Gpu;
use crate::device::in_flight::Tallies;
use crate::device::recycler::Recycler;
use crate::error::Result;
use crate::figures::affine::plan::cursor::OrbitCursor;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::Tint;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::fading::Fading;
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::Tile;
use crate::film::tone::Tone;
use crate::progress::Progress;

pub struct GpuHits {
    gpu: Arc<Gpu>,
    walk: Arc<Walk>,
    cursor: OrbitCursor,
    walkers: Walkers,
    histogram: Histogram,
    /// Steps since the last drain, all of which may have hit one cell.
    undrained: u64,
    tallies: Tallies,
}

impl GpuHits {
    pub fn new(
        gpu: &Arc<Gpu>,
        recycler: &Recycler,
        walk: &Arc<Walk>,
        tile: &Tile,
        cursor: OrbitCursor,
    ) -> Self {
        let histogram = Histogram::zeroed(gpu, recycler, tile.region(), walk.tint != Tint::None);
        Self::in_film(gpu, histogram, walk, tile, cursor)
    }

    /// Goes on with another `walk`, in what `fading` leaves of this film.
    pub fn followed_by(
        self,
        walk: &Arc<Walk>,
        tile: &Tile,
        cursor: OrbitCursor,
        fading: Fading,
    ) -> Result<Self> {
        // This drains the counts too.
        self.histogram.fade(&self.gpu, fading)?;
        Ok(Self::in_film(&self.gpu, self.histogram, walk, tile, cursor))
    }

    fn in_film(
        gpu: &Arc<Gpu>,
        histogram: Histogram,
        walk: &Arc<Walk>,
        tile: &Tile,
        cursor: OrbitCursor,
    ) -> Self {
        Self {
            gpu: gpu.clone(),
            walk: walk.clone(),
            cursor,
            walkers: Walkers::new(gpu, walk, tile, &histogram),
            histogram,
            undrained: 0,
            tallies: Tallies::default(),
        }
    }
}

#[async_trait]
impl Engine for GpuHits {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let Some(slice) = self.cursor.next(work.min(self.walkers.max_steps())).await? else {
            return Ok(0);
        };
        let steps = slice.steps.end - slice.steps.start;
        let mut encoder = self.gpu.encoder("walk");
        self.undrained += steps;
        if self.undrained > drain::ROOM {
            drain::record(&self.gpu, &mut encoder, &self.histogram.hits);
            self.undrained = steps;
        }
        self.walkers.record(&self.gpu, &mut encoder, &self.walk, &slice);
        self.tallies.submit(&self.gpu, encoder, &self.walkers.tally, steps).await
    }

    fn progress(&self) -> Progress {
        self.cursor.progress()
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally {
            landed: self.tallies.settle(&self.gpu).await?,
            overflow: self.cursor.overflow(),
        })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Samples(self.cursor.mark()))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.tallies.settle(&self.gpu).await?;
        self.histogram.read(&self.gpu, rows).await
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.tallies.settle(&self.gpu).await?;
        tone::paint(&self.gpu, &self.histogram, tone, rows, encoding).await
    }
}
