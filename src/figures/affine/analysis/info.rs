//! What can be said of a system without drawing it.

use std::sync::Arc;

use glam::DMat2;

use super::chain::Chain;
use super::dimension;
use super::hull::Hulls;
use super::regime::{self, Regime};
use crate::device::Device;
use crate::error::Result;
use crate::figures::affine::engines;
use crate::figures::affine::keys::system::System;
use crate::figures::affine::plan::segments::SCAN_BLOCK_SEGMENTS;
use crate::figures::affine::plan::survey::Surveyor;
use crate::figures::planning_notes::PlanningNotes;
use crate::math::affine;
use crate::progress::Observer;
use crate::scene::Sampling;

/// Points that the box dimension is measured on.
const POINTS: usize = 1 << 22;

/// The analysis of an `[ifs]` or a `[game]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Info {
    /// The maps, in the scene's order.
    pub maps: Vec<MapInfo>,
    /// Whether each throw depends on those before it.
    pub has_rules: bool,
    /// The mean natural logarithm of the growth per step: minus infinity if some run of maps
    /// flattens the plane to a point.
    pub lyapunov: f64,
    /// How the orbit behaves in the long run.
    pub regime: Regime,
    /// The least x and y, then the greatest: of the attractor, of an unbounded one's bulk, or of
    /// the scene's own orbit where the system does not soon settle.
    pub bounds: [[f64; 2]; 2],
    /// The root of Moran's equation, if all the maps are contracting similarities, or under rules
    /// the power of their ratios at which the spectral radius is 1. It is an upper bound where the
    /// copies overlap, as they must if it is above 2.
    pub similarity_dimension: Option<f64>,
    /// Measured by counting boxes on some millions of points.
    pub box_dimension: f64,
    /// How far off that may be. Where it has not converged, it may be off by more.
    pub box_dimension_error: f64,
    /// Whether finer boxes and more points would leave it within that error, as far as can be told.
    pub box_dimension_converged: bool,
}

/// One map of a system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapInfo {
    /// a to f, in x' = a x + b y + e and y' = c x + d y + f.
    pub coefficients: [f64; 6],
    /// Its chance of being chosen. Under rules, or with given choices, its share of the steps.
    pub weight: f64,
    /// The most that it stretches a vector.
    pub norm: f64,
}

impl MapInfo {
    pub(crate) fn all_of(system: &System) -> Vec<Self> {
        let weights = match (&system.choices, &system.rules) {
            (Some(choices), _) => choices.counts(system.maps.len()),
            (None, Some(rules)) => rules.frequencies(system.maps.len()),
            (None, None) => system.weights.clone(),
        };
        let total: f64 = weights.iter().sum();
        let describe = |(map, weight): (&glam::DAffine2, &f64)| Self {
            coefficients: affine::to_row(map).map(|coefficient| coefficient + 0.0),
            weight: weight / total,
            norm: affine::norm(&map.matrix2),
        };
        system.maps.iter().zip(&weights).map(describe).collect()
    }
}

impl Info {
    pub(crate) async fn of(
        system: &System,
        sampling: &Sampling,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let mut chain = Chain::new(system, sampling.seed);
        let hull = Hulls::new(&chain);
        if chain.growth.forgets() {
            chain.start = chain.anchor;
        }
        let chain = Arc::new(chain);
        let linears: Vec<DMat2> = chain.maps.iter().map(|map| map.matrix2).collect();
        let samples = system.samples(sampling);
        let surveyor = Surveyor {
            chain: &chain,
            hull: hull.as_ref(),
            samples,
            turn: DMat2::IDENTITY,
            points: POINTS,
            spacing: SCAN_BLOCK_SEGMENTS,
        };
        let info = async {
            let make_reducer = |segments: &_| engines::reducer(device, segments);
            let notes = &mut PlanningNotes::default();
            let survey = surveyor.survey(&make_reducer, notes, observer).await?;
            let mut bounds = survey.bounds;
            if let Some(hull) = &hull
                && chain.growth.forgets()
            {
                bounds = hull.bounds(&chain, DMat2::IDENTITY).union(bounds);
            }
            let rules = chain.coupling().is_some().then_some(&*chain.graph);
            let similarity = dimension::similarity(&chain.maps, rules);
            let measured =
                dimension::box_dimension(&chain, similarity, &survey.points, &survey.bounds);
            Ok(Self {
                maps: MapInfo::all_of(system),
                has_rules: rules.is_some(),
                lyapunov: regime::lyapunov(&linears, &chain.graph).0,
                regime: chain.regime,
                bounds: [bounds.min.into(), bounds.max.into()],
                similarity_dimension: similarity,
                box_dimension: measured.value,
                box_dimension_error: measured.error,
                box_dimension_converged: measured.has_converged,
            })
        };
        device.pool.run(info).await
    }
}
