//! Submissions that run while the host prepares the next.

use std::collections::VecDeque;
use std::time::Duration;

use bytemuck::Pod;
use wgpu::Buffer;

use super::gpu::{Bound, Download, Encoder, Gpu};
use super::pace::{Pacing, SliceClock};
use crate::error::Result;

/// After this many submissions in a row, one more is kept in flight.
const STEADY: usize = 8;

/// A queue of submissions. Each has a result on its way back, and a `T` that says what it was
/// given.
pub struct InFlight<T> {
    flights: VecDeque<(Download, T)>,
    /// Buffers that have brought a result back, and can bring another.
    spare: Vec<Buffer>,
    /// The submissions since the host last waited for them all.
    streak: usize,
    /// How long the device was busy with the last one that came back.
    busy: Option<Duration>,
}

impl<T> Default for InFlight<T> {
    fn default() -> Self {
        Self { flights: VecDeque::new(), spare: Vec::new(), streak: 0, busy: None }
    }
}

impl<T> InFlight<T> {
    /// Submits `encoder`. Its result is the first `size` bytes of `source`.
    pub fn submit(
        &mut self,
        gpu: &Gpu,
        mut encoder: Encoder,
        source: &Buffer,
        size: u64,
        given: T,
    ) -> Result<()> {
        let room = SliceClock::BYTES + size;
        let spare = self.spare.pop().filter(|spare| spare.size() >= room);
        let staging = spare.unwrap_or_else(|| gpu.staging(room));
        encoder.copy_buffer_to_buffer(source, 0, &staging, SliceClock::BYTES, size);
        gpu.stamp(&mut encoder, &staging);
        self.streak += 1;
        self.flights.push_back((gpu.download(encoder, staging)?, given));
        Ok(())
    }

    /// Returns what is known of the pace of these submissions, which run `kernel`.
    pub fn pacing(&self, kernel: &Bound) -> Pacing {
        Pacing { rate: kernel.rate(), busy: self.busy }
    }

    /// Returns what each submission was given, the oldest first.
    pub fn given(&self) -> impl Iterator<Item = &T> {
        self.flights.iter().map(|(_, given)| given)
    }

    /// Returns whether the host should wait before it submits more. The first of a streak is
    /// waited for, so that slices are timed however often someone stops to look, as a window does.
    pub fn is_full(&self) -> bool {
        self.flights.len() > usize::from(self.streak > 1) + usize::from(self.streak > STEADY)
    }

    /// Waits for the oldest, if there is any, and lends its result to `read`. Words of an earlier,
    /// longer result may follow it. If there is none, the streak ends.
    pub async fn receive<W: Pod, R>(
        &mut self,
        gpu: &Gpu,
        read: impl FnOnce(&[W], T) -> Result<R>,
    ) -> Result<Option<R>> {
        let Some((download, given)) = self.flights.pop_front() else {
            self.streak = 0;
            return Ok(None);
        };
        let split = |bytes: &[u8]| {
            let (stamps, result) = bytes.split_at(SliceClock::BYTES as usize);
            (bytemuck::pod_read_unaligned(stamps), read(bytemuck::cast_slice(result), given))
        };
        let ((stamps, made), staging) = gpu.receive(download, split).await?;
        self.busy = gpu.slice_clock.as_ref().and_then(|clock| clock.between(stamps));
        self.spare.push(staging);
        made.map(Some)
    }
}

/// Slices of walkers' steps in flight. Their shader counts the steps that it took, and its hits in
/// view.
#[derive(Default)]
pub struct Tallies {
    slices: InFlight<u64>,
    landed: u64,
}

impl Tallies {
    /// Submits a slice of so many `steps`, which leaves its two counts at the start of `tally`.
    /// Returns the steps of the slice that it waited for, or else 0.
    pub async fn submit(
        &mut self,
        gpu: &Gpu,
        encoder: Encoder,
        tally: &Buffer,
        steps: u64,
    ) -> Result<u64> {
        self.slices.submit(gpu, encoder, tally, size_of::<[u32; 2]>() as u64, steps)?;
        let awaited = if self.slices.is_full() { self.receive(gpu).await? } else { None };
        Ok(awaited.unwrap_or(0))
    }

    pub fn pacing(&self, kernel: &Bound) -> Pacing {
        self.slices.pacing(kernel)
    }

    /// Waits for every slice, and returns all the hits so far.
    pub async fn settle(&mut self, gpu: &Gpu) -> Result<u64> {
        while self.receive(gpu).await?.is_some() {}
        Ok(self.landed)
    }

    async fn receive(&mut self, gpu: &Gpu) -> Result<Option<u64>> {
        let add = |tally: &[u32], steps: u64| {
            gpu.expect_work(tally[0].into(), steps)?;
            self.landed += u64::from(tally[1]);
            Ok(steps)
        };
        self.slices.receive(gpu, add).await
    }
}
