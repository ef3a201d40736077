//! Counting points in the boxes of a quadtree.

use glam::DVec2;
use rayon::prelude::*;

/// The occupied boxes of one size, along a Z-curve, so that those in a larger box are neighbours.
pub struct Boxes {
    /// The Morton code of each box: the bits of its column and its row, by turns.
    codes: Vec<u64>,
    /// The running total of the boxes' points, from 0.
    totals: Vec<u32>,
}

impl Boxes {
    /// Counts those of `points` that have a `place`, in unit squares. Any beyond 2^31 is left out.
    pub fn new(points: &[DVec2], place: impl Fn(DVec2) -> Option<DVec2> + Sync) -> Self {
        let near = points
            .par_iter()
            .with_min_len(1 << 13)
            .filter_map(|point| place(*point).filter(|place| place.abs().max_element() < 2e9));
        let mut codes: Vec<u64> =
            near.map(|place| spread(place.x) | spread(place.y) << 1).collect();
        sort(&mut codes);
        Self { totals: (0..=codes.len() as u32).collect(), codes }.joined(0)
    }

    /// Returns the boxes that are twice as wide.
    pub fn doubled(self) -> Self {
        self.joined(2)
    }

    /// Drops so many `bits` of each code, and joins the boxes that then have the same one.
    fn joined(mut self, bits: u32) -> Self {
        let mut count = 0;
        let mut last = None;
        for index in 0..self.codes.len() {
            // Whether a box is new is a toss-up, so no branch depends on it.
            let code = self.codes[index] >> bits;
            count += usize::from(last.replace(code) != Some(code));
            self.codes[count - 1] = code;
            self.totals[count] = self.totals[index + 1];
        }
        self.codes.truncate(count);
        self.totals.truncate(count + 1);
        self
    }

    /// Yields the number of points in each box.
    pub fn counts(&self) -> impl ExactSizeIterator<Item = u32> + '_ {
        self.totals.array_windows().map(|[before, own]| own - before)
    }
}

/// Returns the whole part of a coordinate, made positive, with a 0 between each two of its bits.
fn spread(coordinate: f64) -> u64 {
    let masks =
        [0x0000_ffff_0000_ffff, 0x00ff_00ff_00ff_00ff, 0x0f0f_0f0f_0f0f_0f0f, !0 / 5, !0 / 3];
    let bits = u64::from((coordinate + 2f64.powi(31)) as u32);
    let rounds = [16, 8, 4, 2, 1].into_iter().zip(masks);
    rounds.fold(bits, |bits, (by, mask)| (bits | bits << by) & mask)
}

/// The standard sort on each half takes half as long as rayon's own.
fn sort(codes: &mut [u64]) {
    if codes.len() <= 1 << 16 {
        return codes.sort_unstable();
    }
    let (low, _, high) = codes.select_nth_unstable(codes.len() / 2);
    rayon::join(|| sort(low), || sort(high));
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn each_size_of_box_has_the_counts_of_a_plain_tally() {
        let point = |step: u32| DVec2::from_angle(step.into()) * f64::from(step % 977).powf(0.9);
        let points: Vec<DVec2> = (0..150_000).map(point).collect();
        let mut boxes = Boxes::new(&points, Some);
        for side in (0..12).map(|level| f64::from(1 << level)) {
            let mut tally = HashMap::new();
            for point in &points {
                *tally.entry((*point / side).floor().as_ivec2()).or_insert(0) += 1;
            }
            let mut counts = [Vec::from_iter(boxes.counts()), tally.into_values().collect()];
            counts.iter_mut().for_each(|counts| counts.sort_unstable());
            assert_eq!(counts[0], counts[1], "{side}");
            boxes = boxes.doubled();
        }
    }
}
