//! The host side of `shaders/flame/walk.wgsl`.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{Buffer, BufferUsages};

use super::histogram::GpuHistogram;
use super::source::{FlameShader, MAX_SCANNED, Tuning};
use crate::device::gpu::{Bound, Encoder, Gpu, bind};
use crate::device::recycler::Recycled;
use crate::figures::flame::plan::flame::FlamePlan;
use crate::figures::flame::plan::runs::{ATTEMPTS, Batch};
use crate::film::tile::Tile;

/// Invocations in a workgroup.
pub const GROUP: u64 = 256;

/// Several for each lane of the largest GPUs.
pub const MAX_WALKERS: u64 = 1 << 18;

/// The loop trips that lavapipe allows an invocation, less some to spare.
const TRIPS: u32 = 60_000;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Stretch {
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
    instants: u32,
    fuse: u32,
    width: u32,
    blend: u32,
    words: u32,
    bank_words: u32,
    padding: [u32; 3],
}

/// Only the shader looks inside.
type Walker = [u32; 8];

pub struct Walkers {
    kernel: Bound,
    stretch: Buffer,
    /// The tally, in the room of one walker, and then the walkers.
    pub states: Recycled<Buffer>,
    pub max_steps: u32,
}

impl Walkers {
    /// For at most so many `runs`.
    pub fn new(
        gpu: &Gpu,
        plan: &FlamePlan,
        tuning: Tuning,
        runs: u64,
        histogram: &GpuHistogram,
    ) -> Self {
        let FlameShader { shader, tables, is_uniform, shapes } = FlameShader::new(plan, tuning);
        let count = runs.min(MAX_WALKERS).next_multiple_of(GROUP) as usize;
        let usage = if is_uniform { BufferUsages::UNIFORM } else { BufferUsages::STORAGE };
        let own = gpu.filled("flame", bytemuck::cast_slice(&tables), usage);
        let stretch = gpu.uniform("stretch", &Stretch::zeroed());
        let states = histogram.recycler.roomy_buffer::<Walker>(
            gpu,
            "walkers",
            1 + count,
            1 + MAX_WALKERS as usize,
        );
        let sums = histogram.banks.as_flattened().iter().map(|level| &**level);
        let buffers = [&stretch, &own, &states].into_iter().chain(sums);
        let shader = shader.flag("IS_BANKED", histogram.is_banked());
        let kernel = gpu.bound(shader, &bind(0, &Vec::from_iter(buffers)));
        Self {
            kernel,
            stretch,
            states,
            max_steps: TRIPS / (ATTEMPTS * (2 + MAX_SCANNED) + 8 + shapes as u32),
        }
    }

    /// The tally will have the steps that were taken, and the hits in the tile's core.
    pub fn record(
        &self,
        gpu: &Gpu,
        plan: &FlamePlan,
        tile: &Tile,
        (batch, steps): &(Batch, Range<u32>),
        histogram: &GpuHistogram,
    ) -> Encoder {
        let stretch = Stretch {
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
            instants: plan.instants.len() as u32,
            fuse: plan.play.fuse,
            width: tile.width,
            blend: if plan.is_linear { 255 } else { 0 },
            words: histogram.words,
            bank_words: (histogram.split - tile.rows.start) * tile.width * histogram.words,
            padding: [0; 3],
        };
        gpu.queue.write_buffer(&self.stretch, 0, bytemuck::bytes_of(&stretch));
        let mut encoder = gpu.encoder("flame");
        encoder.clear_buffer(&self.states, 0, Some(size_of::<Walker>() as u64));
        gpu.run(&mut encoder, &self.kernel, [batch.walkers().div_ceil(GROUP) as u32, 1]);
        encoder
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, layout};
    use crate::figures::flame::genome::{Genome, Term, Xform};
    use crate::figures::flame::plan::flame::Instant;
    use crate::figures::flame::plan::runs::Stream;
    use crate::figures::flame::variation::Variation;

    /// One xform for each built-in variation.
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
            instants: vec![Instant { genome, grid: grid.unwrap() }],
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

    #[test]
    fn the_shader_is_valid_and_agrees_with_the_host() {
        for (tuning, is_banked) in [(Tuning::Hardware, true), (Tuning::Software, false)] {
            let shader = FlameShader::new(&plan(), tuning).shader.flag("IS_BANKED", is_banked);
            assert_layout!(
                shader,
                Stretch {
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
                    instants,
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
