//! Waiting for the display's refresh before presenting a frame, and not while presenting it.
//!
//! Some drivers wait for the refresh inside the call that presents. wgpu holds a lock through that
//! call which every submission and poll needs, so each wait of a preview would cost a refresh. When
//! such a call returns tells when the display refreshes, and the next call is put off until just
//! before it does.

use std::time::Duration;

use crate::platform::Instant;

/// A frame is presented this long before the refresh, which allows for a late wake-up.
const MARGIN: Duration = Duration::from_millis(2);

/// A call that takes longer than this has waited for the refresh.
const WAITED: Duration = Duration::from_micros(500);

/// The period is not known exactly, so one refresh foretells only so many more.
const MAX_PERIODS: u32 = 16;

pub struct Vsync {
    period: Duration,
    /// When the last call returned, if it waited.
    last_refresh: Option<Instant>,
}

impl Vsync {
    /// A display that does not tell its rate is taken to have 60 Hz.
    pub fn new(millihertz: Option<u32>) -> Self {
        let millihertz = millihertz.filter(|rate| *rate >= 10_000).unwrap_or(60_000);
        Self { period: Duration::from_secs(1000) / millihertz, last_refresh: None }
    }

    /// Returns how long to wait from `now` before presenting.
    pub fn delay(&self, now: Instant) -> Duration {
        let Some(last) = self.last_refresh else { return Duration::ZERO };
        let mut refreshes = (1..=MAX_PERIODS).map(|count| last + count * self.period);
        let next = refreshes.find(|refresh| *refresh > now);
        next.map_or(Duration::ZERO, |next| (next - now).saturating_sub(MARGIN))
    }

    /// Takes note of when a call that presents `began` and `ended`.
    pub fn learn(&mut self, began: Instant, ended: Instant) {
        self.last_refresh = (ended - began > WAITED).then_some(ended);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_driver_that_waits_is_called_just_before_the_refresh_that_the_frame_would_have_had() {
        let start = Instant::now();
        let at = |millis: u64| start + Duration::from_millis(millis);
        let mut vsync = Vsync::new(Some(50_000));
        vsync.learn(at(3), at(20));
        for (ready, called) in [(21, 38), (39, 39), (41, 58), (95, 98), (1000, 1000)] {
            assert_eq!(at(ready) + vsync.delay(at(ready)), at(called));
        }
        vsync.learn(at(38), at(38));
        assert_eq!(vsync.delay(at(41)), Duration::ZERO);
    }
}
