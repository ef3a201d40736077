//! Zeroed memory on huge pages, where the system has them.
//!
//! Hits land all over a histogram, and a dive reads all over its map. On ordinary pages, nearly
//! every access would also miss the TLB.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use bytemuck::Pod;

const HUGE_PAGE: usize = 2 << 20;
const CACHE_LINE: usize = 64;

#[cfg(not(target_family = "wasm"))]
type Memory = memmap2::MmapMut;
#[cfg(target_family = "wasm")]
type Memory = Vec<u8>;

#[cfg(not(target_family = "wasm"))]
fn allocate(bytes: usize) -> Memory {
    use std::alloc::{Layout, handle_alloc_error};
    let layout = Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>());
    let map = Memory::map_anon(bytes).unwrap_or_else(|_| handle_alloc_error(layout));
    #[cfg(target_os = "linux")]
    if bytes >= HUGE_PAGE {
        // The system is free to refuse.
        _ = map.advise(memmap2::Advice::HugePage);
    }
    map
}

#[cfg(target_family = "wasm")]
fn allocate(bytes: usize) -> Memory {
    vec![0; bytes]
}

#[derive(Debug)]
pub struct Pages {
    map: Memory,
    used: Range<usize>,
}

impl Pages {
    pub fn zeroed(bytes: usize) -> Self {
        // Clearing a huge page takes longer than a small picture does.
        let alignment = if bytes >= HUGE_PAGE / 2 { HUGE_PAGE } else { CACHE_LINE };
        let map = allocate(bytes.next_multiple_of(alignment) + alignment);
        let start = map.as_ptr().addr().wrapping_neg() % alignment;
        let mut pages = Self { map, used: start..start + bytes };
        // A fresh page that is read first must then be copied, and that interrupts every core.
        pages.items::<u8>().iter_mut().step_by(4096).for_each(|byte| *byte = 0);
        pages
    }

    /// Zeroes the pages for another use, which takes no more `bytes` than the first.
    pub fn renew(&mut self, bytes: usize) {
        self.used.end = self.used.start + bytes;
        self.items::<u8>().fill(0);
    }

    pub fn items<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.used.clone()])
    }

    pub fn view<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(self.bytes())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map[self.used.clone()]
    }

    /// Returns the items in a form that threads can share.
    #[expect(unsafe_code)]
    pub fn atomics(&mut self) -> &[AtomicU64] {
        let items: &mut [u64] = self.items();
        // SAFETY: an `AtomicU64` has the size and the valid values of a `u64`, and pages are
        // aligned for either. The items stay borrowed exclusively, so that only atomics can reach
        // them.
        unsafe { std::slice::from_raw_parts(items.as_mut_ptr().cast(), items.len()) }
    }
}

/// Asks for the cache line of an `item` that will soon be needed.
#[inline(always)]
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn prefetch<T>(item: *const T) {
    // SAFETY: every x86-64 CPU has the instruction. It is only a hint, and no address can make it
    // fault.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(item.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}
