//! Keeping each frame of a preview like the last: the samples that it carries over, and its
//! exposure.

use std::sync::Arc;

use glam::DVec2;

use crate::film::Fading;
use crate::math::stream::mix;
use crate::render::job::Job;
use crate::scene::Levels;

/// The share of the way that each preview's levels go towards those measured, so that none
/// flickers.
const EASING: f64 = 0.25;

/// The samples that are carried over leave a trail of about so many cells.
const TRAIL: f64 = 3.0;

/// Past this share, a change that moves nothing, as one of colour, would be slow to show.
const MAX_KEPT: f64 = 0.9;

/// A smaller share is not worth a pass over the film.
const MIN_KEPT: f64 = 0.2;

/// Decides what frame `number` keeps of the last one's samples, given how its landmarks have moved.
pub fn fading(before: &[DVec2], after: &[DVec2], number: u32) -> Option<Fading> {
    let mut moves = Vec::from_iter(before.iter().zip(after).map(|(from, to)| from.distance(*to)));
    // A few land somewhere quite else at the slightest change.
    let rank = (moves.len() * 9 / 10).checked_sub(1)?;
    let moved = *moves.select_nth_unstable_by(rank, f64::total_cmp).1;
    let kept = 1.0 - moved / TRAIL;
    (kept >= MIN_KEPT).then(|| Fading { kept: kept.min(MAX_KEPT) as f32, salt: mix(number) })
}

/// Holds the exposure steady, and near that of the exact picture.
#[derive(Default)]
pub struct Exposure {
    /// What a preview measured of the last figure that was at rest, and then the truth. Few points
    /// misjudge like figures in a like way.
    bias: Option<[Levels; 2]>,
}

/// Levels are shares of the samples, and aimed samples are another whole.
fn are_comparable(one: &Job, other: &Job) -> bool {
    (one.plan.sampling_signature() > 0) == (other.plan.sampling_signature() > 0)
}

impl Exposure {
    /// Returns whether a preview would measure the levels of this `exact` job from fewer samples.
    pub fn is_biased(exact: &Job) -> bool {
        let scene = exact.scene();
        scene.film().has_samples()
            && exact.resolver.measured.is_some()
            && scene.settings.style.levels.is_none()
    }

    /// Learns the bias from two plans of one scene.
    pub fn compare(&mut self, preview: &Job, exact: &Job) {
        if are_comparable(preview, exact) {
            let [preview, exact] = [preview, exact].map(|job| job.resolver.measured.clone());
            self.bias = preview.zip(exact).map(Into::into);
        }
    }

    /// Corrects the levels of a `frame` that has just been planned, after the `last` picture.
    pub fn steady(&self, frame: &mut Job, last: Option<&Job>) {
        // Without samples there is no noise to hide, and the levels must keep up with a zoom.
        if !frame.scene().film().has_samples() {
            return;
        }
        let before = last.filter(|last| are_comparable(last, frame));
        let before = before.and_then(|last| last.resolver.levels());
        let Some(levels) = Arc::get_mut(&mut frame.resolver).and_then(|it| it.measured.as_mut())
        else {
            return;
        };
        if let Some(bias) = &self.bias {
            *levels = levels.shifted(bias.each_ref(), 1.0);
        }
        if let Some(before) = before {
            *levels = levels.shifted([levels, before], 1.0 - EASING);
        }
    }
}
