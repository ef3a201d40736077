//! How far the survey of a whole orbit has come, and its form in a checkpoint.

use glam::DVec2;

use super::words;
use crate::figures::engine::ScanState;
use crate::math::bounds::Bounds;

/// Raise this when the survey or these words change, so that older notes are passed over.
const LAYOUT: u64 = 2;

pub struct SurveyState {
    /// The steps that were asked for.
    asked: u64,
    /// Fewer, if the orbit is known to overflow.
    pub samples: u64,
    /// The next block.
    pub next: u64,
    pub scan_state: ScanState,
    pub bounds: Bounds,
    pub points: Vec<DVec2>,
}

impl SurveyState {
    pub fn first(asked: u64, samples: u64, start: DVec2) -> Self {
        let scan_state = ScanState { step: 0, bits: words::of_point(&start) };
        Self { asked, samples, next: 0, scan_state, bounds: Bounds::EMPTY, points: Vec::new() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let head = [LAYOUT, self.asked, self.samples, self.next, self.scan_state.step];
        let points = [&self.bounds.min, &self.bounds.max].into_iter().chain(&self.points);
        let points = points.flat_map(words::of_point);
        words::to_bytes(head.into_iter().chain(self.scan_state.bits).chain(points))
    }

    /// `None` unless `bytes` are from a survey of `asked` steps.
    pub fn from_bytes(bytes: &[u8], asked: u64) -> Option<Self> {
        let words = words::from_bytes(bytes);
        let (&[layout, theirs, samples, next, step, x, y], rest) = words.split_first_chunk()?;
        let mut points = rest.as_chunks().0.iter().map(words::to_point);
        let bounds = Bounds { min: points.next()?, max: points.next()? };
        let scan_state = ScanState { step, bits: [x, y] };
        let points = points.collect::<Vec<DVec2>>();
        let is_sound = [layout, theirs] == [LAYOUT, asked]
            && step <= samples
            && samples <= asked
            && !(bounds.min.is_nan() || bounds.max.is_nan())
            && points.iter().all(|point| point.is_finite());
        is_sound.then_some(Self { asked, samples, next, scan_state, bounds, points })
    }
}
