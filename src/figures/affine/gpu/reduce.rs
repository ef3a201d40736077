//! The host side of `shaders/affine/reduce.wgsl`.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::throws;
use crate::device::gpu::{Bound, Gpu, bind};
use crate::device::in_flight::InFlight;
use crate::device::shader::{Shader, shader};
use crate::device::table::{Table, bind_tables};
use crate::error::Result;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::plan::segments::{
    Offsets, OnReduced, Reduced, Reducer, SCAN_BLOCK_SEGMENTS, Segments, Term,
};
use crate::math::stream::halves;

const WORKGROUP: u32 = 64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ReduceParams {
    shape: [u32; 4],
    seed: [u32; 2],
    first: [u32; 2],
    segment: u32,
    slots: u32,
    count: u32,
    padding: u32,
}

/// The ranges that the device may work on beyond the one that the host waits for.
const MAX_AHEAD: usize = 2;

/// A card reduces a scan block in less time than one thread takes to follow it, so it is given this
/// many, for several threads. That is 2.7e8 steps, which is too long for a lesser GPU.
const CARD_SCAN_BLOCKS: u64 = 8;

fn variant(is_even: bool, is_ruled: bool) -> Shader {
    shader!("affine/reduce", "common/stream", "common/table", "affine/choice")
        .flag("EVEN", is_even)
        .flag("RULED", is_ruled)
}

pub fn variant_for(chain: &Chain) -> Shader {
    variant(chain.first_chooser().even().is_some(), chain.coupling().is_some())
}

/// Adds up the segments' offsets. That leaves the host one step for each segment, which it takes
/// while the device goes on.
pub struct GpuReducer {
    gpu: Arc<Gpu>,
    segments: Arc<Segments>,
    /// It is made when first needed, which is never if every start is known.
    kernel: Option<Kernel>,
    ranges: InFlight<Range<u64>>,
}

struct Kernel {
    bound: Bound,
    uniform: Buffer,
    /// The number of sums in the room of one, and then the sums.
    result: Buffer,
    first_rows: Buffer,
    /// The most segments of a range.
    room: u64,
}

impl Kernel {
    fn new(gpu: &Gpu, segments: &Segments, offsets: &Offsets, room: u64) -> Self {
        let chain = &segments.chain;
        let chooser = chain.first_chooser();
        let first_rows = throws::first_rows(gpu, chain, room);
        let uniform = gpu.uniform("reduce", &ReduceParams::zeroed());
        let choices = gpu.storage("choices", &chooser.table());
        let result = gpu.zeroed::<Term>("sums", 1 + room as usize);
        let tables = [Table::new(gpu, "terms", &offsets.terms), throws::rules(gpu, chain)];
        let bindings =
            [bind(0, &[&uniform, &choices, &result, &first_rows]), bind_tables(4, &tables)]
                .concat();
        let bound = gpu.bound(variant_for(chain), &bindings);
        Self { bound, uniform, result, first_rows, room }
    }
}

impl GpuReducer {
    /// Returns `None` where the maps differ in their linear parts, which needs the host's f64, and
    /// for given choices, which only the host has.
    pub fn new(gpu: &Arc<Gpu>, segments: &Arc<Segments>) -> Option<Self> {
        (segments.offsets.is_some() && !segments.chain.is_given()).then(|| Self {
            gpu: gpu.clone(),
            segments: segments.clone(),
            kernel: None,
            ranges: InFlight::default(),
        })
    }

    fn submit(&mut self, offsets: &Offsets, range: Range<u64>) -> Result<()> {
        let gpu = &self.gpu;
        let Segments { chain, length, .. } = &*self.segments;
        let count = range.end - range.start;
        self.kernel.take_if(|kernel| kernel.room < count);
        let make_kernel = || Kernel::new(gpu, &self.segments, offsets, count);
        let kernel = self.kernel.get_or_insert_with(make_kernel);
        let size = size_of::<Term>() as u64;
        let constants = ReduceParams {
            shape: chain.first_chooser().table_shape(),
            seed: halves(chain.seed),
            first: halves(range.start * u64::from(*length)),
            segment: *length,
            slots: chain.maps.len() as u32,
            count: count as u32,
            padding: 0,
        };
        gpu.queue.write_buffer(&kernel.uniform, 0, bytemuck::bytes_of(&constants));
        let step = |segment: u64| segment * u64::from(*length);
        throws::write_first_rows(gpu, &kernel.first_rows, chain, range.clone(), step);
        let mut encoder = gpu.encoder("reduce");
        encoder.clear_buffer(&kernel.result, 0, Some(size));
        gpu.run(&mut encoder, &kernel.bound, [constants.count.div_ceil(WORKGROUP), 1]);
        self.ranges.submit(gpu, encoder, &kernel.result, (1 + count) * size, range)
    }
}

#[async_trait]
impl Reducer for GpuReducer {
    fn scan_blocks_at_once(&self) -> u64 {
        let is_card = self.gpu.device.adapter_info().device_type == wgpu::DeviceType::DiscreteGpu;
        // Following scan blocks together is up to twice the work, which few threads cannot repay.
        if is_card && rayon::current_num_threads() >= 4 { CARD_SCAN_BLOCKS } else { 1 }
    }

    async fn reduce(
        &mut self,
        wanted: Range<u64>,
        end: u64,
        take: &mut OnReduced<'_>,
    ) -> Result<()> {
        let segments = self.segments.clone();
        let Some(offsets) = &segments.offsets else { return Ok(()) };
        if self.ranges.given().next() != Some(&wanted) {
            self.ranges = InFlight::default();
            self.submit(offsets, wanted.clone())?;
        }
        let given = self.ranges.given().count();
        let count = wanted.end - wanted.start;
        let stride = count.max(SCAN_BLOCK_SEGMENTS);
        for first in (wanted.end..end).step_by(stride as usize).take(MAX_AHEAD).skip(given - 1) {
            self.submit(offsets, first..end.min(first + stride))?;
        }
        let received = self.ranges.receive(&self.gpu, |result: &[Term], _| {
            self.gpu.expect_work(result[0][0] as u64, count)?;
            take(Reduced::Sums(offsets, &result[1..=count as usize]));
            Ok(())
        });
        received.await.map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_shader_is_valid_and_its_struct_agrees() {
        for (is_even, is_ruled) in [(false, false), (true, false), (false, true), (true, true)] {
            let shader = variant(is_even, is_ruled);
            assert_layout!(shader, ReduceParams { shape, seed, first, segment, slots, count });
        }
    }
}
