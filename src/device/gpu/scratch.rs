//! Buffers that a pass fills and the next one reads, kept from one use to the next.
//!
//! A new buffer must be allocated and zeroed, which can take longer than the passes do.

use std::ops::Deref;

use wgpu::Buffer;

use super::buffers::release;
use super::handle::Gpu;
use crate::platform::threads::locked;

/// A buffer on loan from its device. The queue runs in order, so it may be dropped as soon as the
/// work that uses it is submitted.
pub struct Scratch<Owner: Deref<Target = Gpu>> {
    gpu: Owner,
    buffer: Buffer,
}

impl Gpu {
    /// Lends storage for at least `count` items, which holds whatever its last user left.
    pub fn scratch<T>(&self, count: usize) -> Scratch<&Self> {
        Scratch::new::<T>(self, count)
    }
}

impl<Owner: Deref<Target = Gpu>> Scratch<Owner> {
    /// Does what [`Gpu::scratch`] does. With an `Arc`, an engine can keep it between slices.
    pub fn new<T>(gpu: Owner, count: usize) -> Self {
        let bytes = (count.max(1) * size_of::<T>()) as u64;
        let mut spares = locked(&gpu.spare_buffers);
        spares.sort_by_key(Buffer::size);
        let buffer = match spares.iter().position(|spare| spare.size() >= bytes) {
            Some(smallest) => spares.remove(smallest),
            None => {
                // The new one takes an old one's place, so that there are never more than in use.
                if let Some(old) = spares.pop() {
                    release(&old);
                }
                let largest = gpu.device.limits().max_storage_buffer_binding_size;
                let roomy = bytes.next_power_of_two().min(largest).max(bytes);
                gpu.zeroed::<u8>("scratch", roomy as usize)
            }
        };
        drop(spares);
        Self { gpu, buffer }
    }
}

impl<Owner: Deref<Target = Gpu>> Deref for Scratch<Owner> {
    type Target = Buffer;

    fn deref(&self) -> &Buffer {
        &self.buffer
    }
}

impl<Owner: Deref<Target = Gpu>> Drop for Scratch<Owner> {
    fn drop(&mut self) {
        locked(&self.gpu.spare_buffers).push(self.buffer.clone());
    }
}
