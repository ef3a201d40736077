//! Memory that one picture leaves to the next.
//!
//! A large allocation goes to the system or the driver, and costs more than a whole preview may.

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard};

use rayon::prelude::*;
use wgpu::Buffer;

use super::gpu::{Gpu, release};
use crate::platform::pages::Pages;
use crate::platform::threads::locked;

/// Smaller pieces are not kept, since an allocator has those at hand.
const MIN_BYTES: usize = 1 << 12;

/// Hands out memory, and keeps it for reuse when it is dropped. The default one keeps nothing.
#[derive(Clone, Default)]
pub struct Recycler(Option<Arc<Mutex<Spares>>>);

#[derive(Default)]
struct Spares {
    /// Each comes with the bytes that it has room for.
    unused: Vec<(usize, Box<dyn Any + Send>)>,
    /// The last that was made of each type.
    remembered: Vec<Arc<dyn Any + Send + Sync>>,
    #[cfg(test)]
    misses: usize,
}

impl Spares {
    fn clear(&mut self) {
        self.unused.drain(..).for_each(|(_, spare)| release(&*spare));
    }
}

impl Drop for Spares {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Memory that goes back to its recycler when it is dropped. It may have more room than was asked
/// for.
pub struct Recycled<T: Any + Send> {
    /// This is `None` only while it is dropped.
    memory: Option<T>,
    room: usize,
    home: Recycler,
}

/// Yields copies of `value`, so that collecting them writes every page. A fresh page that is read
/// first must be copied, and that interrupts every core.
pub fn written<T: Copy + Send>(value: T, count: usize) -> impl IndexedParallelIterator<Item = T> {
    rayon::iter::repeat_n(value, count).with_min_len(1 << 16)
}

impl Recycler {
    pub fn keeping() -> Self {
        Self(Some(Arc::default()))
    }

    #[cfg(test)]
    pub fn allocations(&self) -> usize {
        self.spares().unwrap().misses
    }

    fn spares(&self) -> Option<MutexGuard<'_, Spares>> {
        self.0.as_deref().map(locked)
    }

    /// Returns the smallest spare with room for `bytes`, once `renew` has had it, or else a `fresh`
    /// one.
    fn take<T: Any + Send>(
        &self,
        bytes: usize,
        fresh: impl FnOnce() -> T,
        renew: impl FnOnce(&mut T),
    ) -> Recycled<T> {
        let home = if bytes < MIN_BYTES { Self::default() } else { self.clone() };
        let spare = home.spares().and_then(|mut spares| {
            let fits = |index: &usize| {
                let (room, spare) = &spares.unused[*index];
                *room >= bytes && spare.is::<T>()
            };
            let best = (0..spares.unused.len()).filter(fits).min_by_key(|at| spares.unused[*at].0);
            if best.is_none() {
                // The pictures have changed, and what served the earlier ones would only pile up.
                spares.clear();
                #[cfg(test)]
                {
                    spares.misses += 1;
                }
                log::debug!("allocating {bytes} bytes of film");
            }
            let (room, spare) = spares.unused.swap_remove(best?);
            Some((room, *spare.downcast::<T>().ok()?))
        });
        let (room, memory) = match spare {
            Some((room, mut memory)) => {
                renew(&mut memory);
                (room, memory)
            }
            None => (bytes, fresh()),
        };
        Recycled { memory: Some(memory), room, home }
    }

    /// Returns `count` copies of `value`.
    pub fn cells<T: Copy + Send + 'static>(&self, value: T, count: usize) -> Recycled<Vec<T>> {
        let renew = |cells: &mut Vec<T>| written(value, count).collect_into_vec(cells);
        self.take(count * size_of::<T>(), || written(value, count).collect(), renew)
    }

    /// Returns zeroed pages.
    pub fn pages(&self, bytes: usize) -> Recycled<Pages> {
        self.take(bytes, || Pages::zeroed(bytes), |pages| pages.renew(bytes))
    }

    /// Returns storage whose first `count` items are zero.
    pub fn buffer<T>(&self, gpu: &Gpu, label: &str, count: usize) -> Recycled<Buffer> {
        self.roomy_buffer::<T>(gpu, label, count, count)
    }

    /// Does the same for a use that may come to `most` items in a later picture.
    pub fn roomy_buffer<T>(
        &self,
        gpu: &Gpu,
        label: &str,
        count: usize,
        most: usize,
    ) -> Recycled<Buffer> {
        let room = if self.0.is_some() { most.max(count) } else { count };
        let renew = |buffer: &mut Buffer| {
            let mut encoder = gpu.encoder(label);
            encoder.clear_buffer(buffer, 0, Some((count.max(1) * size_of::<T>()) as u64));
            // Only a spoilt device fails here, and the work that uses the buffer will say so.
            _ = gpu.submit(encoder);
        };
        self.take(room * size_of::<T>(), || gpu.zeroed::<T>(label, room), renew)
    }

    /// Returns what was last made of this type if it still `serves`, or else what `make` gives.
    pub fn remembered<T: Any + Send + Sync>(
        &self,
        serves: impl FnOnce(&T) -> bool,
        make: impl FnOnce() -> T,
    ) -> Arc<T> {
        let last = self.spares().and_then(|mut spares| {
            let index = spares.remembered.iter().position(|made| made.is::<T>())?;
            spares.remembered.swap_remove(index).downcast::<T>().ok()
        });
        let made = last.filter(|last| serves(last)).unwrap_or_else(|| Arc::new(make()));
        if let Some(mut spares) = self.spares() {
            spares.remembered.push(made.clone());
        }
        made
    }
}

/// Memory that no recycler gave. It may be on loan from elsewhere, so it is never released.
impl<T: Any + Send> From<T> for Recycled<T> {
    fn from(memory: T) -> Self {
        Self { memory: Some(memory), room: 0, home: Recycler::default() }
    }
}

impl<T: Any + Send> Deref for Recycled<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.memory.as_ref().expect("it is there until it is dropped")
    }
}

impl<T: Any + Send> DerefMut for Recycled<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.memory.as_mut().expect("it is there until it is dropped")
    }
}

impl<T: Any + Send> Drop for Recycled<T> {
    fn drop(&mut self) {
        let Some(memory) = self.memory.take() else { return };
        match self.home.spares() {
            Some(mut spares) => spares.unused.push((self.room, Box::new(memory))),
            None if self.room > 0 => release(&memory),
            None => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_smallest_spare_that_fits_comes_back_clean() {
        let recycler = Recycler::keeping();
        let [large, small] = [9000, 3000].map(|count| recycler.cells(7u64, count));
        let places = [large.as_ptr(), small.as_ptr()];
        drop((large, small));
        let [first, second] = [2000, 2000].map(|count| recycler.cells(0u64, count));
        assert_eq!([second.as_ptr(), first.as_ptr()], places);
        assert!(*first == [0; 2000] && *second == [0; 2000]);
    }

    #[test]
    fn spares_that_serve_nothing_are_let_go() {
        let recycler = Recycler::keeping();
        (1..20).for_each(|size| drop(recycler.pages(size * MIN_BYTES)));
        assert_eq!(recycler.spares().unwrap().unused.len(), 1);
    }
}
