//! What became of a render, as dictionaries.

use frond::{Extent, WarningKind};
use pyo3::prelude::*;

use crate::scene::Scene;

/// Its kind, and its message.
pub type Warning = (String, String);

pub fn warnings(warnings: &[frond::Warning]) -> Vec<Warning> {
    let pair = |warning: &frond::Warning| {
        (format!("{:?}", warning.kind).to_lowercase(), warning.to_string())
    };
    warnings.iter().map(pair).collect()
}

pub fn fallbacks(messages: Vec<String>) -> Vec<Warning> {
    let fallback = |message: String| frond::Warning::new(WarningKind::Fallback, message);
    warnings(&Vec::from_iter(messages.into_iter().map(fallback)))
}

#[derive(IntoPyObject)]
pub struct Report {
    scene: Option<Scene>,
    samples: Option<u64>,
    hits: Option<u64>,
    iterations: Option<u64>,
    warnings: Vec<Warning>,
}

impl Report {
    pub fn new(report: frond::Report) -> Self {
        Self {
            scene: report.scene.map(Scene),
            samples: report.samples,
            hits: report.hits,
            iterations: report.iteration_limit,
            warnings: warnings(&report.warnings),
        }
    }

    pub fn after(self, earlier: Vec<Warning>) -> Self {
        Self { warnings: [earlier, self.warnings].concat(), ..self }
    }
}

#[derive(IntoPyObject)]
pub struct View {
    center: [String; 2],
    width: String,
    height: String,
    rotate: f64,
    mirror: bool,
    corners: [(f64, f64); 4],
    extent: Option<(f64, f64, f64, f64)>,
}

impl From<Extent> for View {
    fn from(extent: Extent) -> Self {
        let Extent { center, width, height, rotate, is_mirrored, corners, edges, .. } = extent;
        let corners = corners.map(Into::into);
        let extent = edges.map(Into::into);
        Self { center, width, height, rotate, mirror: is_mirrored, corners, extent }
    }
}
