//! How large the buffers of a tile may be.
//!
//! A film has up to four buffers as large as its widest, and a window may hold several films.

/// This leaves room on a card with 2 GB, and on a GPU that shares the host's memory.
pub const DEFAULT_BUFFER_BYTES: u64 = 1 << 28;

/// Shaders index a buffer's words with a `u32`, and some drivers its bytes with an `i32`.
const MAX_BUFFER_BYTES: u64 = (1 << 31) - 4;

/// Returns the most bytes of a tile's widest buffer.
pub fn buffer_bytes(adapter: &wgpu::Adapter) -> u64 {
    if adapter.get_info().device_type != wgpu::DeviceType::DiscreteGpu {
        return DEFAULT_BUFFER_BYTES;
    }
    let Some(memory) = dedicated_bytes(adapter) else { return DEFAULT_BUFFER_BYTES };
    // A film takes half of a small card, and a quarter of a large one, which others may share.
    DEFAULT_BUFFER_BYTES.clamp(memory / 16, memory / 8).min(MAX_BUFFER_BYTES)
}

/// Returns the size of a card's own memory. wgpu does not tell it, but Vulkan does.
#[cfg(any(windows, target_os = "linux"))]
#[expect(unsafe_code)]
fn dedicated_bytes(adapter: &wgpu::Adapter) -> Option<u64> {
    const DEVICE_LOCAL: u32 = 1;
    // SAFETY: nothing is destroyed through this handle, which is dropped before the adapter.
    let vulkan = unsafe { adapter.as_hal::<wgpu::hal::api::Vulkan>() }?;
    let instance = vulkan.shared_instance().raw_instance();
    // SAFETY: the physical device belongs to this instance, and the call only reads its properties.
    let memory =
        unsafe { instance.get_physical_device_memory_properties(vulkan.raw_physical_device()) };
    let heaps = memory.memory_heaps_as_slice().iter();
    heaps.filter(|heap| heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
}

#[cfg(not(any(windows, target_os = "linux")))]
fn dedicated_bytes(_: &wgpu::Adapter) -> Option<u64> {
    None
}
