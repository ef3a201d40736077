//! Keeping the exposure of sketches steady, and near that of the exact picture.

use std::sync::Arc;

use crate::render::job::Job;
use crate::scene::levels::Levels;

/// The share of the way that each sketch's levels go towards those measured, so that none flickers.
const EASING: f64 = 0.25;

#[derive(Default)]
pub struct Exposure {
    /// What haste measured of the last figure that was at rest, and then the truth. Few points
    /// misjudge like figures in a like way.
    bias: Option<[Levels; 2]>,
}

/// Levels are shares of the samples, and aimed samples are another whole.
fn are_comparable(one: &Job, other: &Job) -> bool {
    (one.plan.sampling_signature() > 0) == (other.plan.sampling_signature() > 0)
}

impl Exposure {
    /// Whether a sketch would measure the levels of this `exact` job from fewer samples.
    pub fn is_biased(exact: &Job) -> bool {
        let scene = exact.scene();
        scene.film().has_samples()
            && exact.developer.measured.is_some()
            && scene.settings.style.levels.is_none()
    }

    /// Two plans of one scene.
    pub fn compare(&mut self, hasty: &Job, exact: &Job) {
        if are_comparable(hasty, exact) {
            let [hasty, exact] = [hasty, exact].map(|job| job.developer.measured.clone());
            self.bias = hasty.zip(exact).map(Into::into);
        }
    }

    /// Corrects the levels of a `sketch` that has just been planned, after the `last` picture.
    pub fn steady(&self, sketch: &mut Job, last: Option<&Job>) {
        // Without samples there is no noise to hide, and the levels must keep up with a zoom.
        if !sketch.scene().film().has_samples() {
            return;
        }
        let before = last.filter(|last| are_comparable(last, sketch));
        let before = before.and_then(|last| last.developer.levels());
        let Some(levels) = Arc::get_mut(&mut sketch.developer).and_then(|it| it.measured.as_mut())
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
