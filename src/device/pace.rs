//! How fast a GPU gets through a kernel's slices, by its own clock and by what it did before.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use wgpu::{Buffer, BufferUsages, CommandBuffer, CommandEncoder, QuerySet};

/// The work that one compiled shader is known to do in a second, or 0. Clones share it.
#[derive(Clone, Default)]
pub struct KernelRate(Arc<AtomicU64>);

impl KernelRate {
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }

    pub fn set(&self, rate: f64) {
        self.0.store(rate.to_bits(), Ordering::Relaxed);
    }
}

/// What an engine on a GPU knows of its pace.
pub struct Pacing {
    pub rate: KernelRate,
    /// How long the device was busy with the last slice that came back, if it can tell.
    pub busy: Option<Duration>,
}

/// A pair of timestamps around a submission. Each submission copies them out as it ends, so one
/// pair serves all that a queue runs.
pub struct SliceClock {
    stamps: QuerySet,
    resolved: Buffer,
    nanoseconds_per_tick: f64,
}

impl SliceClock {
    pub const BYTES: u64 = 2 * wgpu::QUERY_SIZE as u64;

    /// Returns `None` without timestamps, and on Metal, which may leave an empty pass unstamped.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Option<Self> {
        if !device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
            || device.adapter_info().backend == wgpu::Backend::Metal
        {
            return None;
        }
        let label = Some("slice clock");
        let ty = wgpu::QueryType::Timestamp;
        Some(Self {
            stamps: device.create_query_set(&wgpu::QuerySetDescriptor { label, ty, count: 2 }),
            resolved: device.create_buffer(&wgpu::BufferDescriptor {
                label,
                size: Self::BYTES,
                usage: BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
                mapped_at_creation: false,
            }),
            nanoseconds_per_tick: queue.get_timestamp_period().into(),
        })
    }

    /// Ends `commands` by copying both timestamps to the start of `staging`. Returns what must come
    /// just before them in the same submission.
    pub fn time(
        &self,
        device: &wgpu::Device,
        commands: &mut CommandEncoder,
        staging: &Buffer,
    ) -> CommandBuffer {
        let mut before = device.create_command_encoder(&Default::default());
        self.stamp(&mut before, 0);
        self.stamp(commands, 1);
        commands.resolve_query_set(&self.stamps, 0..2, &self.resolved, 0);
        commands.copy_buffer_to_buffer(&self.resolved, 0, staging, 0, Self::BYTES);
        before.finish()
    }

    fn stamp(&self, commands: &mut CommandEncoder, index: u32) {
        let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
            query_set: &self.stamps,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(index),
        });
        commands.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
    }

    /// Returns the time between two timestamps, unless the device reset its clock between them.
    pub fn between(&self, [start, end]: [u64; 2]) -> Option<Duration> {
        let nanoseconds = || (end - start) as f64 * self.nanoseconds_per_tick;
        (end > start).then(|| Duration::from_nanos(nanoseconds() as u64))
    }
}
