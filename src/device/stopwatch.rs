//! Timing dispatches by the device's own clock.

use std::sync::{Mutex, MutexGuard};

use wgpu::QuerySet;

use crate::platform::threads::locked;

/// A set holds as many timestamps as WebGPU allows.
const SET_SIZE: u32 = wgpu::QUERY_SET_MAX_QUERIES;

/// While it runs, it has the sets of timestamps so far, each with the number that are in use.
#[derive(Default)]
pub struct Stopwatch(Mutex<Option<Vec<(QuerySet, u32)>>>);

impl Stopwatch {
    fn sets(&self) -> MutexGuard<'_, Option<Vec<(QuerySet, u32)>>> {
        locked(&self.0)
    }

    /// Does nothing on a device without timestamps.
    pub fn start(&self, device: &wgpu::Device) {
        *self.sets() = device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(Vec::new);
    }

    /// Returns where one more pass is to write its start, with its end just after.
    pub fn lap(&self, device: &wgpu::Device) -> Option<(QuerySet, u32)> {
        let mut sets = self.sets();
        let sets = sets.as_mut()?;
        if sets.last().is_none_or(|(_, used)| *used == SET_SIZE) {
            let label = Some("stopwatch");
            let ty = wgpu::QueryType::Timestamp;
            let descriptor = wgpu::QuerySetDescriptor { label, ty, count: SET_SIZE };
            sets.push((device.create_query_set(&descriptor), 0));
        }
        let (set, used) = sets.last_mut()?;
        *used += 2;
        Some((set.clone(), *used - 2))
    }

    pub fn stop(&self) -> Option<Vec<(QuerySet, u32)>> {
        self.sets().take()
    }
}

/// Returns the ticks in which any pass was running. A device may overlap passes.
pub fn busy_ticks(mut passes: Vec<[u64; 2]>) -> u64 {
    passes.sort_unstable();
    let add = |(busy, until): (u64, u64), [start, end]: [u64; 2]| {
        (busy + end.saturating_sub(start.max(until)), until.max(end))
    };
    passes.into_iter().fold((0, 0), add).0
}

#[cfg(test)]
mod tests {
    #[test]
    fn overlaps_count_once_and_gaps_not_at_all() {
        assert_eq!(super::busy_ticks(vec![[50, 60], [10, 30], [12, 15], [20, 35], [70, 0]]), 35);
    }
}
