//! The GPU back end: the host side of `shaders/buddhabrot/orbits.wgsl`.
//!
//! Orbits differ in length a thousandfold, so no lane is tied to a sample. A slice puts its samples
//! in a queue, and a lane that has finished one takes the next. Once the queue is empty, all lanes
//! stop where they are, and go on in the next slice. Only a *drain* lets them run to their ends.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::histogram::Histogram;
use super::plan::{CHUNK, Orbits, Plotter};
use crate::device::gpu::{Bound, Gpu, bind};
use crate::device::in_flight::InFlight;
use crate::device::pace::Pacing;
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::film::{Encoding, Pixels, Tile, Tone};
use crate::math::stream::halves;

const WORKGROUP: u32 = 64;

/// The upper end makes several walkers for each lane of the largest GPUs.
const WALKERS: Range<u32> = 1 << 10..1 << 19;

/// A slice has about this many samples for each walker, until there are as many as can be.
const SAMPLES_PER_WALKER: u64 = 128;

/// The iterations of one dispatch, which are well within lavapipe's limit on a loop's length.
const STEPS: u32 = 8192;

/// A slice is allowed this many times the steps that it is expected to take, so that its queue
/// comes out empty. A dispatch that finds it so ends at once.
const MARGIN: u64 = 2;

/// The shader's uniforms.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Batch {
    to_image: [f32; 4],
    /// The rising limits, and the shortest count.
    limits: [u32; 4],
    origin: [f32; 2],
    size: [u32; 2],
    seed: [u32; 2],
    end: [u32; 2],
    core: [u32; 2],
    top: u32,
    is_draining: u32,
}

/// What the shader counts. The first three begin each submission at 0.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Ledger {
    /// The walkers that ran, in all its dispatches.
    runs: u32,
    landed: u32,
    /// The walkers that stopped before they had run out of samples.
    busy: u32,
    /// These two begin at the first sample's index, and wrap round.
    next: u32,
    finished: u32,
}

/// An orbit's state, which only the shader reads.
type Walker = [u32; 14];

/// What a submission was given.
struct Slice {
    runs: u32,
    samples: u64,
}

fn variant() -> Shader {
    shader!("buddhabrot/orbits", "common/stream").number("STEPS", STEPS).number("CHUNK", CHUNK)
}

fn walkers_for(samples: u64) -> u32 {
    let wanted = (samples / SAMPLES_PER_WALKER).clamp(WALKERS.start.into(), WALKERS.end.into());
    (wanted as u32).next_multiple_of(WORKGROUP)
}

pub struct GpuPlotter {
    gpu: Arc<Gpu>,
    batch: Batch,
    cost: u64,
    uniform: Buffer,
    ledger: Buffer,
    /// The walkers in use never get fewer, since any may be in the midst of an orbit.
    walkers: u32,
    _states: Recycled<Buffer>,
    histogram: Histogram,
    kernel: Bound,
    slices: InFlight<Slice>,
    /// The ledger after the last slice that was waited for, and the hits of all up to that.
    known: Ledger,
    landed: u64,
}

impl GpuPlotter {
    pub fn new(
        gpu: &Arc<Gpu>,
        recycler: &Recycler,
        orbits: &Orbits,
        tile: &Tile,
        samples: &Range<u64>,
    ) -> Self {
        let first = samples.start;
        let [low, middle, high] = orbits.figure.rising_limits();
        let to_image = orbits.grid.world_to_image();
        let batch = Batch {
            to_image: to_image.matrix2.as_mat2().to_cols_array(),
            limits: [low, middle, high, orbits.figure.shortest],
            origin: to_image.translation.as_vec2().into(),
            size: [tile.width, tile.rows.len() as u32],
            seed: halves(orbits.seed),
            end: halves(first),
            core: [tile.core.start, tile.core.end].map(|row| row - tile.rows.start),
            top: tile.rows.start,
            is_draining: 0,
        };
        let known = Ledger { next: first as u32, finished: first as u32, ..Ledger::zeroed() };
        let uniform = gpu.uniform("batch", &batch);
        let ledger = gpu.storage("ledger", &[known]);
        let [count, most] = [walkers_for(samples.end - first), WALKERS.end].map(|n| n as usize);
        let states = recycler.roomy_buffer::<Walker>(gpu, "walkers", count, most);
        let histogram = Histogram::zeroed(gpu, recycler, tile.region(), orbits.mixture());
        let buffers: [&Buffer; 5] = [&uniform, &states, &ledger, &histogram.low, &histogram.high];
        Self {
            kernel: gpu.bound(variant(), &bind(0, &buffers)),
            gpu: gpu.clone(),
            batch,
            cost: orbits.cost(),
            uniform,
            ledger,
            walkers: WALKERS.start,
            _states: states,
            histogram,
            slices: InFlight::default(),
            known,
            landed: 0,
        }
    }

    /// Submits a slice that adds so many `samples` to the queue, or else a drain.
    fn submit(&mut self, samples: u64) -> Result<()> {
        let gpu = &self.gpu;
        self.batch.is_draining = (samples == 0).into();
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&self.batch));
        let mut encoder = gpu.encoder("orbits");
        encoder.clear_buffer(&self.ledger, 0, Some(std::mem::offset_of!(Ledger, next) as u64));
        let steps = u64::from(self.walkers) * u64::from(STEPS);
        let dispatches = (MARGIN * samples * self.cost).div_ceil(steps).max(1) as u32;
        for _ in 0..dispatches {
            gpu.run(&mut encoder, &self.kernel, [self.walkers / WORKGROUP, 1]);
        }
        let slice = Slice { runs: dispatches * self.walkers, samples };
        self.slices.submit(gpu, encoder, &self.ledger, size_of::<Ledger>() as u64, slice)
    }

    /// Waits for the oldest slice, if there is any, and returns its samples.
    async fn receive(&mut self) -> Result<Option<u64>> {
        let note = |ledgers: &[Ledger], Slice { runs, samples }| {
            self.known = ledgers[0];
            self.landed += u64::from(self.known.landed);
            self.gpu.expect_work(self.known.runs.into(), runs.into())?;
            Ok(samples)
        };
        self.slices.receive(&self.gpu, note).await
    }
}

#[async_trait]
impl Plotter for GpuPlotter {
    async fn plot(&mut self, samples: Range<u64>) -> Result<u64> {
        let count = samples.end - samples.start;
        self.walkers = self.walkers.max(walkers_for(count));
        self.batch.end = halves(samples.end);
        self.submit(count)?;
        let awaited = if self.slices.is_full() { self.receive().await? } else { None };
        Ok(awaited.unwrap_or(0))
    }

    fn pacing(&self) -> Option<Pacing> {
        Some(self.slices.pacing(&self.kernel))
    }

    async fn drain(&mut self) -> Result<bool> {
        self.submit(0)?;
        while self.receive().await?.is_some() {}
        if self.known.busy > 0 {
            return Ok(false);
        }
        self.gpu.expect_work(self.known.finished.into(), self.batch.end[0].into())?;
        Ok(true)
    }

    async fn landed(&mut self) -> Result<u64> {
        while self.receive().await?.is_some() {}
        Ok(self.landed)
    }

    async fn classes(&self, rows: &Range<u32>) -> Result<[Vec<u64>; 3]> {
        self.histogram.read(&self.gpu, rows).await
    }

    async fn paint(&self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.histogram.paint(&self.gpu, tone, rows, encoding).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, layout};

    #[test]
    fn the_shader_is_valid_and_the_structs_agree() {
        assert_layout!(
            variant(),
            Batch { to_image, limits, origin, size, seed, end, core, top, is_draining }
        );
        assert_layout!(variant(), Ledger { runs, landed, busy, next, finished });
        assert_eq!(layout(&variant(), "Walker").1, size_of::<Walker>());
    }
}
