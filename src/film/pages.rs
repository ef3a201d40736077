//! Zeroed memory on huge pages, where the system has them.
//!
//! Hits land all over a histogram, and a dive reads all over its map. On ordinary pages nearly each would also miss the TLB.

use std::alloc::{Layout, handle_alloc_error};
use std::ops::Range;
use std::sync::atomic::AtomicU64;

use bytemuck::Pod;
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

#[derive(Debug)]
pub struct Pages {
    map: MmapMut,
    used: Range<usize>,
}

impl Pages {
    pub fn zeroed(bytes: usize) -> Self {
        // Clearing a huge page takes longer than a small picture does.
        let is_large = bytes >= HUGE_PAGE / 2;
        let length = if is_large { bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE } else { bytes };
        let map = MmapMut::map_anon(length).unwrap_or_else(|_| {
            handle_alloc_error(Layout::array::<u8>(length).unwrap_or(Layout::new::<u8>()))
        });
        #[cfg(target_os = "linux")]
        if is_large {
            // It is only advice.
            _ = map.advise(memmap2::Advice::HugePage);
        }
        let start = if is_large { map.as_ptr().addr().wrapping_neg() % HUGE_PAGE } else { 0 };
        let mut pages = Self { map, used: start..start + bytes };
        // A fresh page that is read first must then be copied, and that interrupts every core.
        pages.items::<u8>().iter_mut().step_by(4096).for_each(|byte| *byte = 0);
        pages
    }

    /// Zeroes them for a use that takes so many `bytes`, and no more than the first did.
    pub fn renew(&mut self, bytes: usize) {
        self.used.end = self.used.start + bytes;
        self.items::<u8>().fill(0);
    }

    pub fn items<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.used.clone()])
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map[self.used.clone()]
    }

    /// The items, for threads to share.
    #[expect(unsafe_code)]
    pub fn atomics(&mut self) -> &[AtomicU64] {
        let items: &mut [u64] = self.items();
        // SAFETY: an `AtomicU64` has the size and the valid values of a `u64`, and pages are aligned
        // for either. The items stay borrowed exclusively, so that only atomics can reach them.
        unsafe { std::slice::from_raw_parts(items.as_mut_ptr().cast(), items.len()) }
    }
}
