//! The whole plan for the picture of an orbit.

use std::sync::Arc;

use glam::DVec2;

use super::cover::Cover;
use super::exposure::Density;
use super::framing;
use super::grid::Grid;
use super::scan::MakeReducer;
use super::survey::{POINTS, Subject};
use super::tint::Tint;
use super::walk::Walk;
use crate::analysis::chain::Chain;
use crate::analysis::hull::Hull;
use crate::error::Result;
use crate::field::{Channels, Field};
use crate::math::bounds::Bounds;
use crate::progress::Observer;
use crate::scene::Scene;
use crate::scene::system::System;

/// While this share of the plain orbit is in view, it is drawn as it is.
const PLAIN_SHARE: f64 = 0.6;

#[derive(Debug)]
pub struct OrbitPlan {
    pub walk: Arc<Walk>,
    pub density: Density,
    /// Where the figure is, in world coordinates.
    pub extent: Bounds,
    /// A point of the figure near to the view's centre.
    nearest: DVec2,
    /// Whether the view is known to hold none of the figure.
    is_empty: bool,
}

impl OrbitPlan {
    /// Also returns the scene with its view resolved.
    pub fn new(
        scene: &Scene,
        system: &System,
        make_reducer: &MakeReducer<'_>,
        observer: &mut Observer<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<(Scene, Self)> {
        let samples = scene.sampling.samples();
        let mut chain = Arc::new(Chain::new(system, scene.sampling.seed));
        let hull = Hull::new(&chain);
        let turn = framing::turn(scene);
        let subject = Subject { chain: &chain, hull: hull.as_ref(), samples, turn, points: POINTS };
        let survey = subject.survey(make_reducer, observer)?;
        let marked = system.vertices.iter().filter(|_| scene.style.vertex_marks.is_some());
        let framed = Bounds::around(marked.map(|vertex| turn * *vertex)).union(survey.bounds);
        let scene = framing::resolve(scene, framed, &survey.points)?
            .with("render.samples", &samples.to_string())?;
        let extent = if scene.view.rotate == 0.0 {
            survey.bounds
        } else {
            Bounds::around(survey.points.iter().copied())
        };
        let grid = Grid::of(&scene, hull.as_ref().map(|_| extent))?;

        let distance = |point: &&DVec2| point.distance_squared(grid.center);
        let nearest = survey
            .points
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .copied()
            .unwrap_or_default();

        let tint = Tint::new(scene.style.by, system.maps.len());
        let mut points: Vec<DVec2> =
            survey.points.iter().map(|point| grid.to_cells(*point)).collect();
        let in_view = points.iter().filter(|point| grid.owner(**point).is_some()).count();
        let is_zoomed = (in_view as f64) < PLAIN_SHARE * points.len() as f64;
        // Aimed samples have no time of their own, and no approach, which is all that a point has.
        let size = |bounds: Bounds| bounds.half_size().max_element();
        let is_point = size(Bounds::around(survey.points.iter().copied())) <= 1e-12 * size(extent);
        let cover = hull
            .filter(|_| is_zoomed && !is_point && tint != Tint::Time)
            .and_then(|hull| Cover::new(&chain, &hull, &grid, tint));
        let is_empty = cover.as_ref().is_some_and(|cover| cover.words.is_empty());
        let Cover { mut words, is_approximate } = cover.unwrap_or_default();
        if is_approximate && (in_view >= 100 || !chain.growth.forgets()) {
            // Enough of the true orbit lands, or the words would be mostly chance.
            words.clear();
        } else if is_approximate {
            warnings.push("too many copies of the figure overlap here to follow them all: the picture shows a random share of them, so its fine detail is approximate".to_owned());
        }
        if !words.is_empty() {
            // The approach from another start is no part of the attractor.
            chain = Arc::new(Chain { start: chain.anchor, ..Chain::clone(&chain) });
        }
        let walk = Walk::new(chain, samples, grid, tint, &words, survey.segments);
        if let Some(aim) = &walk.aim {
            let aimed = walk.chain.typical_steps().take(POINTS);
            points = aimed
                .map(|step| {
                    aim.exact[aim.alias.choose(step.counter.aim_word())]
                        .transform_point2(step.point)
                })
                .collect();
        }
        let density = Density::measure(&points, &walk.grid);
        Ok((scene, Self { walk: Arc::new(walk), density, extent, nearest, is_empty }))
    }

    /// Whether `field` has the channels that this plan fills.
    pub fn fills(&self, field: &Field) -> bool {
        matches!(&field.channels, Channels::Hits { tints, .. } if tints.is_empty() == (self.walk.tint == Tint::None))
    }

    /// What to tell the user once `samples` steps are drawn, of which `hits` fell in view.
    pub fn warnings(&self, overflow: Option<u64>, samples: u64, hits: u64) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(step) = overflow {
            warnings.push(format!("the orbit leaves the range of f64 at step {step}, so only the {samples} steps before it are drawn"));
        }
        let extent = self.extent;
        if self.is_empty && hits == 0 {
            warnings.push(format!("the view misses the figure, so the picture is blank. The figure lies within {extent}, and comes nearest to the view at about [{}, {}]", self.nearest.x, self.nearest.y));
        } else if hits == 0 && samples > 0 {
            warnings.push(format!("no sample fell in the view, so the picture is blank: the view misses the figure, or needs more samples. The figure lies within {extent}"));
        } else if hits < samples / 1000 {
            warnings.push(format!(
                "only {hits} of {samples} samples fell in the view. The figure lies within {extent}"
            ));
        }
        warnings
    }
}
