//! Fills a flame's histogram on a GPU. This is the host side of `shaders/flame/walk.wgsl`.

pub mod histogram;
mod paint;
mod source;

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use bytemuck::{Pod, Zeroable};
use wgpu::{Buffer, BufferUsages};

use super::develop::scatter::{self, Development};
use super::film::Histogram;
use super::plan::FlamePlan;
use super::plan::runs::{ATTEMPTS, Batch, RunCursor};
use crate::device::gpu::{Bound, Encoder, Gpu, bind};
use crate::device::in_flight::Tallies;
use crate::device::pace::Pacing;
use crate::device::recycler::{Recycled, Recycler};
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::{Encoding, Fading, Field, Pixels, Tile, Tone};
use crate::platform;
use crate::progress::Progress;
use histogram::GpuHistogram;
use paint::Painting;
use source::{FlameShader, MAX_SCANNED, Tuning};

/// Makes a software adapter run what is tuned for hardware, so that it can be tested.
const AS_HARDWARE: &str = "FROND_AS_HARDWARE";

/// At 24 bytes a cell, these take 800 MB. 4K with a supersample of 2 just fits.
const MAX_BANKED_CELLS: u64 = 1 << 25;

/// A batch lasts about this many slices. A checkpoint has to wait for its end.
const SLICES: u64 = 32;

/// A workgroup has this many invocations.
const GROUP: u64 = 256;

/// This makes several walkers for each lane of the largest GPUs.
const MAX_WALKERS: u64 = 1 << 18;

/// The loop trips that lavapipe allows an invocation, less some to spare.
const TRIPS: u32 = 60_000;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct WalkParams {
    window: [f32; 4],
    start: [f32; 2],
    seeds: [u32; 2],
    steps: [u32; 2],
    end_keys: [u32; 2],
    plotted: [u32; 2],
    core: [u32; 2],
    spread: f32,
    first_run: u32,
    walkers: u32,
    subframes: u32,
    fuse: u32,
    width: u32,
    blend: u32,
    words: u32,
    bank_words: u32,
    padding: [u32; 3],
}

/// A walker's state, which only the shader reads.
type Walker = [u32; 8];

fn tuning(gpu: &Gpu) -> Tuning {
    let is_software = gpu.device.adapter_info().device_type == wgpu::DeviceType::Cpu
        && platform::variable(AS_HARDWARE).is_none_or(|value| value != "1");
    if is_software { Tuning::Software } else { Tuning::Hardware }
}

/// Returns whether shaders should paint. A software adapter would run on the same cores as the CPU
/// does, and gathering is far more work than scattering.
fn paints(gpu: &Gpu) -> bool {
    tuning(gpu) == Tuning::Hardware
}

/// Paints some `rows` of pixels from saved state.
pub async fn paint_field(
    gpu: &Gpu,
    field: &Field,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
) -> Result<Pixels> {
    if paints(gpu)
        && let Some(painting) = Painting::new(gpu, tone, field.width(), &rows)?
        && let Some(histogram) = GpuHistogram::upload(gpu, field)
    {
        return painting.paint(&histogram, encoding).await;
    }
    scatter::paint(field, tone, rows, encoding)
}

pub struct GpuFlame {
    gpu: Arc<Gpu>,
    plan: Arc<FlamePlan>,
    tile: Tile,
    tuning: Tuning,
    cursor: RunCursor,
    kernel: Bound,
    uniform: Buffer,
    /// The tally, in the room of one walker, and then the walkers.
    states: Recycled<Buffer>,
    /// One dispatch may take this many steps.
    max_steps: u32,
    histogram: GpuHistogram,
    /// The work of the last slice.
    work: u64,
    tallies: Tallies,
}

impl GpuFlame {
    /// Returns the most cells of a tile. Every tile replays all the samples, so a second bank is
    /// better than a second tile.
    pub fn cells_per_tile(gpu: &Gpu, plan: &FlamePlan) -> u64 {
        let width = u64::from(plan.subframes[0].grid.cells.x);
        let bank = GpuHistogram::cells_per_bank(gpu, plan.is_translucent);
        (2 * (bank - bank % width)).min(bank.max(MAX_BANKED_CELLS))
    }

    pub fn new(
        gpu: &Arc<Gpu>,
        recycler: &Recycler,
        plan: &Arc<FlamePlan>,
        tile: Tile,
        cursor: RunCursor,
    ) -> Self {
        let histogram = GpuHistogram::zeroed(gpu, recycler, tile.region(), plan.is_translucent);
        Self::in_film(gpu, histogram, plan, tile, cursor)
    }

    /// Goes on with another `plan`, in what `fading` leaves of this film, unless that is in two
    /// banks.
    pub fn followed_by(
        self,
        plan: &Arc<FlamePlan>,
        cursor: RunCursor,
        fading: Fading,
    ) -> Result<Option<Self>> {
        let Self { gpu, histogram, tile, kernel, states, .. } = self;
        drop((kernel, states));
        if histogram.is_banked() {
            return Ok(None);
        }
        histogram.fade(&gpu, fading)?;
        Ok(Some(Self::in_film(&gpu, histogram, plan, tile, cursor)))
    }

    fn in_film(
        gpu: &Arc<Gpu>,
        histogram: GpuHistogram,
        plan: &Arc<FlamePlan>,
        tile: Tile,
        cursor: RunCursor,
    ) -> Self {
        let tuning = tuning(gpu);
        let runs = cursor.progress().total / u64::from(plan.play.run_length) + 2;
        let FlameShader { shader, tables, is_uniform, copied, shapes } =
            FlameShader::new(plan, tuning);
        let usage = if is_uniform { BufferUsages::UNIFORM } else { BufferUsages::STORAGE };
        let numbers = (copied > 0).then(|| {
            gpu.filled("numbers", bytemuck::cast_slice(&tables[..copied]), BufferUsages::UNIFORM)
        });
        let tables = gpu.filled("flame", bytemuck::cast_slice(&tables), usage);
        let uniform = gpu.uniform("walk", &WalkParams::zeroed());
        let count = 1 + runs.min(MAX_WALKERS).next_multiple_of(GROUP) as usize;
        let room = 1 + MAX_WALKERS as usize;
        let states = histogram.recycler.roomy_buffer::<Walker>(gpu, "walkers", count, room);
        let sums = histogram.banks.as_flattened().iter().map(|level| &**level);
        let buffers =
            Vec::from_iter([&uniform, &tables, &states].into_iter().chain(sums).chain(&numbers));
        Self {
            gpu: gpu.clone(),
            plan: plan.clone(),
            tuning,
            cursor,
            kernel: gpu.bound(shader.flag("IS_BANKED", histogram.is_banked()), &bind(0, &buffers)),
            uniform,
            states,
            max_steps: TRIPS / (ATTEMPTS * (2 + MAX_SCANNED) + 8 + shapes as u32),
            histogram,
            tile,
            work: 0,
            tallies: Tallies::default(),
        }
    }

    /// Records some `steps` of a `batch`. The tally will have the steps that were taken, and the
    /// hits in the tile's core.
    fn record(&self, batch: &Batch, steps: Range<u32>) -> Encoder {
        let Self { gpu, plan, tile, histogram, .. } = self;
        let params = WalkParams {
            window: plan.window(tile),
            start: plan.play.start.as_vec2().to_array(),
            seeds: plan.stream.seeds,
            steps: [steps.start, steps.end],
            end_keys: [batch.runs.start, batch.runs.end - 1].map(|run| plan.stream.key(run)),
            plotted: [batch.plotted.start, batch.plotted.end],
            core: [tile.core.start, tile.core.end].map(|row| row - tile.rows.start),
            spread: plan.play.spread as f32,
            first_run: batch.runs.start as u32,
            walkers: batch.walkers() as u32,
            subframes: plan.subframes.len() as u32,
            fuse: plan.play.fuse,
            width: tile.width,
            blend: if plan.is_linear { 255 } else { 0 },
            words: histogram.words,
            bank_words: (histogram.split - tile.rows.start) * tile.width * histogram.words,
            padding: [0; 3],
        };
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&params));
        let mut encoder = gpu.encoder("flame");
        encoder.clear_buffer(&self.states, 0, Some(size_of::<Walker>() as u64));
        gpu.run(&mut encoder, &self.kernel, [batch.walkers().div_ceil(GROUP) as u32, 1]);
        encoder
    }
}

#[async_trait]
impl Engine for GpuFlame {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        // The tally is a u32.
        self.work = work.min(1 << 31);
        let length = u64::from(self.plan.play.fuse + self.plan.play.run_length);
        // Hardware needs many walkers from the start, when the slices are still small.
        let least = GROUP * if self.tuning == Tuning::Hardware { 128 } else { 8 };
        let walkers = (self.work * SLICES / length).clamp(least, MAX_WALKERS);
        let Some((batch, steps)) = self.cursor.next(self.work, walkers, self.max_steps) else {
            return Ok(0);
        };
        let work = batch.walkers() * steps.len() as u64;
        self.tallies.submit(&self.gpu, self.record(&batch, steps), &self.states, work).await
    }

    fn progress(&self) -> Progress {
        self.cursor.progress()
    }

    fn pacing(&self) -> Option<Pacing> {
        Some(self.tallies.pacing(&self.kernel))
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: self.tallies.settle(&self.gpu).await?, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        while self.cursor.is_in_batch() {
            self.advance(self.work).await?;
        }
        Ok(Finished::Samples(self.cursor.mark()))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.tallies.settle(&self.gpu).await?;
        Ok(self.histogram.fetch(&self.gpu, rows.clone()).await?.field(rows))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.tallies.settle(&self.gpu).await?;
        if paints(&self.gpu)
            && let Some(painting) = Painting::new(&self.gpu, tone, self.tile.width, &rows)?
        {
            return painting.paint(&self.histogram, encoding).await;
        }
        let cells = tone.curve::<Development>()?.cells_for(&tone.cells_for(&rows), &self.tile.rows);
        scatter::paint(&self.histogram.fetch(&self.gpu, cells).await?, tone, rows, encoding)
    }
}

#[cfg(test)]
mod tests {
    use naga::{AddressSpace, Expression, Function, Handle, Module};

    use super::*;
    use crate::device::shader::checks::{assert_layout, layout, parsed};
    use crate::figures::flame::genome::{Genome, Term, Xform};
    use crate::figures::flame::plan::Subframe;
    use crate::figures::flame::plan::runs::Stream;
    use crate::figures::flame::variation::Variation;

    /// Returns a plan with one xform for each built-in variation.
    fn plan() -> FlamePlan {
        let scene = crate::Scene::preset("flame-julian").unwrap();
        let flame = scene.flame().unwrap();
        let grid = crate::film::grid::Grid::of(&scene.settings, None);
        let xform = |name: &str| Xform {
            terms: vec![Term::find(name, 1.0, &[]).unwrap()],
            xaos: vec![2.0],
            ..Xform::affine(Default::default(), 1.0)
        };
        let genome =
            Genome { xforms: Variation::built_in_names().map(xform).collect(), ..flame.genome() };
        FlamePlan {
            subframes: vec![Subframe { genome, grid: grid.unwrap() }],
            play: flame.play,
            orbit: None,
            is_precise: false,
            stream: Stream::new(1),
            is_linear: false,
            is_translucent: false,
            extent: crate::math::bounds::Bounds::EMPTY,
            landmarks: Vec::new(),
        }
    }

    /// Counts the loads from storage in a function, once all that it calls is inlined.
    fn storage_loads(module: &Module, function: &Function) -> usize {
        let is_in_storage = |pointer: &Handle<Expression>| {
            let origin = function.originating_global(*pointer);
            origin.is_some_and(|global| {
                matches!(module.global_variables[global].space, AddressSpace::Storage { .. })
            })
        };
        let loads = |(_, expression): (_, &Expression)| match expression {
            Expression::Load { pointer } => usize::from(is_in_storage(pointer)),
            Expression::CallResult(called) => storage_loads(module, &module.functions[*called]),
            _ => 0,
        };
        function.expressions.iter().map(loads).sum()
    }

    #[test]
    fn more_variations_bring_no_more_loads_from_storage() {
        let loads = |xforms: usize| {
            let mut plan = plan();
            let own = &mut plan.subframes[0].genome.xforms;
            // Xforms of one shape would share a case, and each of these has its own length.
            let terms = Vec::from_iter(own.iter().map(|xform| xform.terms[0].clone()));
            own.truncate(xforms);
            for (count, xform) in (1..).zip(own) {
                xform.terms = terms[..count].to_vec();
            }
            let shader = FlameShader::new(&plan, Tuning::Hardware).shader.flag("IS_BANKED", false);
            let (module, _) = parsed(&shader);
            storage_loads(&module, &module.entry_points[0].function)
        };
        assert!(loads(2) > 0);
        assert_eq!(loads(2), loads(20));
    }

    #[test]
    fn the_shader_is_valid_and_agrees_with_the_host() {
        for (tuning, is_banked) in [(Tuning::Hardware, true), (Tuning::Software, false)] {
            let shader = FlameShader::new(&plan(), tuning).shader.flag("IS_BANKED", is_banked);
            assert_layout!(
                shader,
                WalkParams {
                    window,
                    start,
                    seeds,
                    steps,
                    end_keys,
                    plotted,
                    core,
                    spread,
                    first_run,
                    walkers,
                    subframes,
                    fuse,
                    width,
                    blend,
                    words,
                    bank_words
                }
            );
            assert_eq!(layout(&shader, "Walker").1, size_of::<Walker>());
        }
    }
}
