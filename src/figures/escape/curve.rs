//! The way from a cell's count to its place in the palette, for smooth colours and for bands.
//!
//! Every such colouring has one form. Straight segments turn the count into a value, bands round
//! that down, a transfer bends it, and a rate makes turns of the result. A period's shift and
//! ranges are segments, and so are the pairs of a `color.pace`.

use super::coloring::{By, Coloring, CountScale, Measure, Transfer};

/// Where no period is given, the palette makes this many turns for each unit of
/// asinh(excess / spread). The excess is over the low counts in view. That is even among the common
/// counts, and slows among the high ones, which crowd together.
pub const RATE: f64 = 0.4;

/// It holds from its `start` up to that of the next. The first also holds below its start.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub start: f64,
    /// The value at the start, and how much it rises for each count.
    pub base: f64,
    pub slope: f64,
}

#[derive(Clone, Debug)]
pub struct Curve {
    /// Here [`Measure::Count`] is always the whole count.
    pub measure: Measure,
    /// There is at least one.
    pub segments: Vec<Segment>,
    /// Whether the asinh of [`RATE`] is added to the last segment, which is then level.
    pub is_fitted: bool,
    pub has_bands: bool,
    pub transfer: Transfer,
    pub rate: f64,
}

impl Curve {
    pub fn new(coloring: &Coloring) -> Self {
        let Coloring { by, cycles, period, scale, pace, .. } = coloring;
        let has_bands = *by == By::Bands;
        let (segments, rate) = match period {
            Some(period) => (ranged(scale, has_bands), cycles / period),
            None if has_bands => (ranged(scale, has_bands), coloring.bands().recip()),
            None => (paced(pace), *cycles),
        };
        let is_smooth = scale.measure == Measure::Count && !has_bands;
        Self {
            measure: if is_smooth { Measure::Smooth } else { scale.measure },
            segments,
            is_fitted: period.is_none() && !has_bands,
            has_bands,
            transfer: scale.transfer,
            rate,
        }
    }

    /// Returns the index of the segment that holds `measured`.
    pub fn segment_at(&self, measured: f64) -> usize {
        self.segments[1..].partition_point(|segment| segment.start <= measured)
    }

    /// Returns where the segment of this `index` begins to hold, and where it stops.
    pub fn span(&self, index: usize) -> std::ops::Range<f64> {
        let start = if index == 0 { f64::MIN } else { self.segments[index].start };
        start..self.segments.get(index + 1).map_or(f64::MAX, |next| next.start)
    }
}

/// Returns segments whose value is the number of a range, and the share of it that is below. Past
/// the last range, each is one long.
fn ranged(CountScale { shift, ranges, .. }: &CountScale, has_bands: bool) -> Vec<Segment> {
    let Some(first) = ranges.first() else {
        return vec![Segment { start: -shift, base: 0.0, slope: 1.0 }];
    };
    let mut segments = vec![Segment { start: first - shift, base: 0.0, slope: 0.0 }];
    for (index, start) in ranges.iter().enumerate() {
        let slope = match ranges.get(index + 1) {
            None => 1.0,
            Some(_) if has_bands => 0.0,
            Some(end) => (end - start).recip(),
        };
        segments.push(Segment { start: start - shift, base: (index + 1) as f64, slope });
    }
    segments
}

/// Returns segments through pairs of a count and its turns, which are level before and after them.
fn paced(pace: &[[f64; 2]]) -> Vec<Segment> {
    let level = |[start, base]: &[f64; 2]| Segment { start: *start, base: *base, slope: 0.0 };
    let mut segments = vec![level(pace.first().unwrap_or(&[0.0; 2]))];
    for (index, pair) in pace.iter().enumerate() {
        let slope = |[end, turns]: &[f64; 2]| (turns - pair[1]) / (end - pair[0]);
        segments.push(Segment { slope: pace.get(index + 1).map_or(0.0, slope), ..level(pair) });
    }
    segments
}
