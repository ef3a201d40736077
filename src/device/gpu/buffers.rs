//! Making buffers. Each `label` names one in a graphics debugger, and in the driver's errors.

use std::any::Any;

use bytemuck::Pod;
use wgpu::{Buffer, BufferUsages};

use super::handle::Gpu;
use crate::platform::IS_BROWSER;

/// Each time that a device runs out of memory, its tiles become so many times smaller.
const SHRINKING: u64 = 4;

/// Frees `memory` now, if it is a browser's buffer. Dropping one leaves it to the garbage collector,
/// which does not know how large it is. The unit tests do the same, to catch a use that comes later.
pub fn release(memory: &dyn Any) {
    if (IS_BROWSER || cfg!(test))
        && let Some(buffer) = memory.downcast_ref::<Buffer>()
    {
        buffer.destroy();
    }
}

impl Gpu {
    /// Returns how many cells a tile may have, where its widest buffer takes `bytes` for each.
    pub fn cells_per_tile(&self, bytes: u64) -> u64 {
        let limits = self.device.limits();
        let allowed = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        allowed.min(self.buffer_bytes) / SHRINKING.pow(self.shrinkings) / bytes
    }

    pub fn uniform<T: Pod>(&self, label: &str, value: &T) -> Buffer {
        self.filled(label, bytemuck::bytes_of(value), BufferUsages::UNIFORM)
    }

    pub fn storage<T: Pod>(&self, label: &str, items: &[T]) -> Buffer {
        let zero = [T::zeroed()];
        let items = if items.is_empty() { &zero } else { items };
        self.filled(
            label,
            bytemuck::cast_slice(items),
            BufferUsages::STORAGE | BufferUsages::COPY_SRC,
        )
    }

    pub fn filled(&self, label: &str, bytes: &[u8], usage: BufferUsages) -> Buffer {
        // Through the queue, a failure reaches the callback; a buffer mapped at creation would
        // panic.
        let buffer = self.buffer(label, bytes.len() as u64, usage | BufferUsages::COPY_DST);
        self.queue.write_buffer(&buffer, 0, bytes);
        buffer
    }

    /// Makes storage for `count` items, all zero.
    pub fn zeroed<T>(&self, label: &str, count: usize) -> Buffer {
        self.buffer(
            label,
            (count.max(1) * size_of::<T>()) as u64,
            BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
        )
    }

    /// Returns a buffer that brings `size` bytes back to the host.
    pub fn staging(&self, size: u64) -> Buffer {
        self.buffer("download", size, BufferUsages::MAP_READ | BufferUsages::COPY_DST)
    }

    pub(super) fn buffer(&self, label: &str, size: u64, usage: BufferUsages) -> Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }
}
