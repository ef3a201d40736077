//! Which of one sketch's samples the next may keep.

use glam::DVec2;

use crate::film::fading::Fading;
use crate::math::stream::mix;

/// The samples that are carried over leave a trail of about so many cells.
const TRAIL: f64 = 3.0;

/// Past this share, a change that moves nothing, as one of colour, would be slow to show.
const MAX_KEPT: f64 = 0.9;

/// A smaller share is not worth a pass over the film.
const MIN_KEPT: f64 = 0.2;

/// For a figure whose landmarks have moved from `before` to `after`, in sketch `number`.
pub fn fading(before: &[DVec2], after: &[DVec2], number: u32) -> Option<Fading> {
    let mut moves = Vec::from_iter(before.iter().zip(after).map(|(from, to)| from.distance(*to)));
    // A few land somewhere quite else at the slightest change.
    let rank = (moves.len() * 9 / 10).checked_sub(1)?;
    let moved = *moves.select_nth_unstable_by(rank, f64::total_cmp).1;
    let kept = 1.0 - moved / TRAIL;
    (kept >= MIN_KEPT).then(|| Fading { kept: kept.min(MAX_KEPT) as f32, salt: mix(number) })
}
