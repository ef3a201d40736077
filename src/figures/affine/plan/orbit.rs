//! The whole plan for the picture of an orbit.

use std::sync::Arc;

use glam::DVec2;

use super::walk::Walk;
use crate::error::Result;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::exposure::Crowding;
use crate::figures::affine::keys::system::System;
use crate::limits;
use crate::math::bounds::Bounds;
use crate::scene::Settings;
use crate::warning::{WarningKind, Warnings};

#[derive(Debug)]
pub struct OrbitPlan {
    pub walk: Arc<Walk>,
    pub crowding: Crowding,
    /// Where the figure is, in world coordinates. It is empty if there was no need to look.
    pub extent: Bounds,
    /// A point of the figure near to the view's centre.
    pub nearest: DVec2,
    /// Whether the view is known to hold none of the figure.
    pub is_empty: bool,
    /// The cells of the first typical samples.
    pub landmarks: Vec<DVec2>,
}

impl OrbitPlan {
    /// Returns what to tell the user once `samples` steps are drawn, of which `hits` fell in view.
    pub fn warnings(&self, samples: u64, hits: u64) -> Warnings {
        let place = if self.extent.is_empty() {
            String::new()
        } else {
            format!(". The figure lies within {}", self.extent)
        };
        let DVec2 { x, y } = self.nearest;
        let message = match hits {
            0 if self.is_empty => format!(
                "the view misses the figure, so the picture is blank{place}, and comes nearest to \
                 the view at about [{x}, {y}]"
            ),
            0 if samples > 0 => format!(
                "no sample fell in the view, so the picture is blank: the view misses the figure, \
                 or needs more samples{place}"
            ),
            _ if hits < samples / 1000 => {
                format!("only {hits} of {samples} samples fell in the view{place}")
            }
            _ => return Warnings::default(),
        };
        Warnings::one(if hits == 0 { WarningKind::Blank } else { WarningKind::Sparse }, message)
    }
}

/// Returns the steps to take, or an error if the rules make them too slow.
pub fn samples_of(system: &System, chain: &Chain, settings: &Settings) -> Result<u64> {
    let samples = system.samples(&settings.sampling);
    let limit = limits::SEQUENTIAL_SAMPLES;
    if samples > limit && chain.coupling().is_some_and(|coupling| coupling.is_sequential()) {
        let message = format!(
            "these rules remember their first throw for so long that one thread must play them \
             all, so the limit is {limit} samples"
        );
        let help = "make the rare transitions likelier, or draw fewer samples";
        return Err(settings.fault("render.samples", message).help(help));
    }
    Ok(samples)
}
