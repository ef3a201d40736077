//! What can be said of a construction without drawing it.

use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};

use super::hausdorff;
use super::keys::construction::Construction;
use super::pieces::stages::Stage;
use super::totals::Totals;
use crate::error::Result;
use crate::figures::affine::analysis::dimension;
use crate::figures::affine::analysis::regime::similarity_ratio;
use crate::figures::affine::tint::Tint;
use crate::progress::unobserved;
use crate::scene::settings::Settings;

/// Distances are measured between this many of the first stages.
const MAX_DISTANCES: u32 = 20;

/// The measures of a stage, a line figure or a subdivision.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measures {
    /// Line segments. A stage of a segment has them if its maps are similarities.
    pub segments: u64,
    /// Their length in all.
    pub length: f64,
    /// Polygons, or a stage's copies, which can be past any integer type.
    pub polygons: f64,
    /// Their area in all, with overlaps counted again.
    pub area: f64,
    /// The least x and y, then the greatest.
    pub bounds: [[f64; 2]; 2],
    /// The similarity dimension of the figure that deeper levels tend to, where there is a formula.
    /// It is an upper bound where the copies overlap, as they must if it is above 2.
    pub dimension: Option<f64>,
    /// For stages, the Hausdorff distance from stage 0 to 1, from 1 to 2 and so on, up to stage 20.
    /// Each is taken from a sample of points, so it can fall a little short.
    pub hausdorff_distances: Vec<f64>,
}

impl Measures {
    pub(crate) async fn of(construction: &Construction, settings: &Settings) -> Result<Self> {
        let totals = Totals::of(settings, construction, DMat2::IDENTITY, &mut unobserved).await?;
        let mut bounds = totals.bounds;
        let mut measures = Self {
            segments: totals.lines,
            length: totals.length,
            polygons: totals.polygons as f64,
            area: totals.area,
            bounds: [[0.0; 2]; 2],
            dimension: dimension(construction),
            hausdorff_distances: Vec::new(),
        };
        if let Construction::Stages(stages) = construction {
            let stage = Arc::new(Stage::new(stages, stages.count, Tint::None));
            let area = |map: usize| stage.maps[map].matrix2.determinant().abs();
            bounds = stage.bounds(stage.count, &DAffine2::IDENTITY);
            measures.polygons = stage.copies();
            measures.area = stage.shape.area() * stage.addresses.total(stage.count, area);
            let ratio = |map: usize| similarity_ratio(&stage.maps[map].matrix2, 1e-2);
            if let [ring] = &stage.shape.rings[..]
                && let [from, to] = ring[..]
                && stage.copies() < u64::MAX as f64
                && (0..stage.maps.len()).all(|map| ratio(map).is_some())
            {
                measures.segments = stage.copies() as u64;
                let ratio = |map: usize| ratio(map).unwrap_or_default();
                measures.length = from.distance(to) * stage.addresses.total(stage.count, ratio);
            }
            measures.hausdorff_distances =
                hausdorff::successive(&stage, stage.count.min(MAX_DISTANCES));
        }
        if !bounds.is_empty() {
            measures.bounds = [bounds.min, bounds.max].map(DVec2::into);
        }
        Ok(measures)
    }
}

/// A kept trunk is a line, so it holds the dimension at 1 or more.
fn dimension(construction: &Construction) -> Option<f64> {
    match construction {
        Construction::Stages(stages) => {
            dimension::similarity(&stages.system.maps, stages.system.rules.as_deref())
        }
        Construction::Curve(curve) if curve.randomness == 0.0 => {
            let ratios: Vec<f64> = curve
                .replaced
                .iter()
                .map(|[from, to]| curve.points[*from].0.distance(curve.points[*to].0))
                .collect();
            dimension::moran(&ratios)
                .map(|tips| if curve.trunk.is_empty() { tips } else { tips.max(1.0) })
        }
        Construction::Tree(tree) if tree.randomness == 0.0 => {
            dimension::moran(&[tree.shrink; 2]).map(|tips| tips.max(1.0))
        }
        Construction::Gasket(gasket) if gasket.skew == 0.0 => dimension::moran(&[0.5; 3]),
        _ => None,
    }
}
