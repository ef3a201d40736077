//! One block of a scan: the starts of its segments, and the one map that crosses it.
//!
//! The next block starts where that map leads, and not where the last segment ends. The two differ only
//! by rounding, but the map needs no start, so a farm can find it in any order, to the same bits.

use glam::{DAffine2, DMat2, DVec2};

use super::segments::{BLOCK_SEGMENTS, Reduced, Segments};

/// A block that stretches more than this would lose too many digits as one map.
const STEEPEST: f64 = 1e12;

/// From nearer than this, and with offsets no longer, nothing overflows in a block that has a map.
const FARTHEST: f64 = 1e100;

/// Where a block's map takes `start`, unless the orbit must be followed a segment at a time.
pub fn crossed(map: Option<DAffine2>, start: DVec2) -> Option<DVec2> {
    map.filter(|_| is_below(start, FARTHEST)).map(|map| map.transform_point2(start))
}

#[inline(always)]
fn is_below(point: DVec2, limit: f64) -> bool {
    point.abs().cmplt(DVec2::splat(limit)).all()
}

#[derive(Default)]
pub struct ScanBlock {
    pub starts: Vec<DVec2>,
    /// The next block's start, or else the step at which the orbit leaves the range of f64.
    pub end: Option<Result<DVec2, u64>>,
    /// `None` for a block that is cut short, or that stretches or moves too far.
    pub map: Option<DAffine2>,
    /// Where the maps share a linear part, so do all blocks.
    shared_linear: Option<Option<DMat2>>,
}

impl ScanBlock {
    /// Becomes the block whose segments, from the `first`, are `reduced`.
    pub fn follow(&mut self, segments: &Segments, first: u64, start: DVec2, reduced: Reduced<'_>) {
        self.starts.resize(reduced.count(), start);
        let offset = match reduced {
            Reduced::Sums(offsets, sums) => {
                chain(sums.iter().map(|sum| offsets.map(*sum)), start, &mut self.starts)
            }
            Reduced::Maps(maps) => chain(maps.iter().copied(), start, &mut self.starts),
        };
        let linear =
            (is_below(offset, FARTHEST) && reduced.count() as u64 == BLOCK_SEGMENTS).then(|| {
                match reduced {
                    Reduced::Sums(..) => {
                        *self.shared_linear.get_or_insert_with(|| linear_part(reduced))
                    }
                    Reduced::Maps(_) => linear_part(reduced),
                }
            });
        self.map = linear.flatten().map(|matrix2| DAffine2 { matrix2, translation: offset });
        self.end = Some(match crossed(self.map, start) {
            Some(end) => Ok(end),
            None => self.follow_with_care(segments, first, start, reduced),
        });
    }

    /// Near the end of the range of f64, walks a segment step by step to see whether it overflows.
    fn follow_with_care(
        &mut self,
        segments: &Segments,
        first: u64,
        mut point: DVec2,
        reduced: Reduced<'_>,
    ) -> Result<DVec2, u64> {
        self.starts.clear();
        for index in 0..reduced.count() {
            self.starts.push(point);
            let end = reduced.map(index).transform_point2(point);
            if is_below(end, 1e300) {
                point = end;
                continue;
            }
            let done = (first + index as u64) * u64::from(segments.length);
            let steps = segments.chain.steps_after(done, point).take(segments.length as usize);
            for (number, step) in (done + 1..).zip(steps) {
                point = Some(step.point).filter(|point| point.is_finite()).ok_or(number)?;
            }
        }
        Ok(point)
    }
}

/// Notes where each of `maps` finds `point`. Returns where they take the origin, which costs next to
/// nothing more, since neither point waits for the other. It is NaN if they take it far on the way.
#[inline(never)]
fn chain(maps: impl Iterator<Item = DAffine2>, mut point: DVec2, starts: &mut [DVec2]) -> DVec2 {
    let mut offset = DVec2::ZERO;
    let mut reach = DVec2::ZERO;
    for (map, start) in maps.zip(starts) {
        *start = point;
        point = map.transform_point2(point);
        offset = map.transform_point2(offset);
        reach += offset.abs();
    }
    if is_below(reach, FARTHEST) { offset } else { DVec2::NAN }
}

fn linear_part(reduced: Reduced<'_>) -> Option<DMat2> {
    (0..reduced.count()).try_fold(DMat2::IDENTITY, |product, index| {
        let product = reduced.map(index).matrix2 * product;
        (is_below(product.x_axis, STEEPEST) && is_below(product.y_axis, STEEPEST))
            .then_some(product)
    })
}
