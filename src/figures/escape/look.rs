//! A colouring that is fitted to a picture. `cpu/shade.rs` and `shaders/escape/look.wgsl` apply it.

use std::sync::Arc;

use glam::{DMat2, DVec2, dvec2};

use super::coloring::Coloring;
use super::curve::Curve;
use super::keys::Escape;
use super::plan::lattice::Rings;
use crate::scene::Settings;

/// The least spread, so that the colours of a view with few counts do not race.
pub const MIN_SPREAD: f64 = 6.0;

/// Ground is half lit where the counts would rise by this much over the picture's height.
const GENTLE_RISE: f32 = 12.0;

#[derive(Clone, Debug)]
pub struct Look {
    pub coloring: Coloring,
    pub curve: Curve,
    /// The low counts in view, and how far above them the median is.
    pub low: f64,
    pub spread: f64,
    /// The logarithm of the formula's power.
    pub growth: f32,
    /// The picture's width in cells, and its height in pixels.
    pub width: f32,
    height: f32,
    /// Slopes and shading take a pixel to be this many cells wide.
    pub pixel: f32,
    /// The direction towards the light, with y down. On rings, it is a direction in the plane.
    pub sun: DVec2,
    /// Whether a cell's colour depends on the cells next to it.
    pub has_halo: bool,
    /// Whether the film has distances. Shading estimates them otherwise.
    pub has_distance: bool,
    /// The rings that the cells lie on, if they are a dive's. Their first row is not painted.
    pub rings: Option<Arc<Rings>>,
}

/// Returns whether a cell's colour depends on the cells next to it.
pub fn has_halo(escape: &Escape) -> bool {
    let coloring = &escape.coloring;
    coloring.slope > 0.0
        || coloring.follows_steepness()
        || coloring.has_shading && !escape.planes().has_distance
}

impl Look {
    /// Fits the scene's colouring to its levels and its size.
    pub fn new(settings: &Settings, escape: &Escape, [low, spread]: [f64; 2]) -> Self {
        let sampling = &settings.sampling;
        let (sin, cos) = libm::sincos(escape.coloring.light.to_radians());
        Self {
            coloring: escape.coloring.clone(),
            curve: Curve::new(&escape.coloring),
            low,
            spread: spread.max(MIN_SPREAD),
            growth: libm::logf(escape.map().map_or(2, |map| map.power) as f32),
            width: sampling.cells()[0] as f32,
            height: sampling.size[1] as f32,
            pixel: sampling.supersample as f32,
            sun: dvec2(cos, -sin),
            has_halo: has_halo(escape),
            has_distance: escape.planes().has_distance,
            rings: None,
        }
    }

    /// Returns the same look for cells on `rings`, which the picture shows with this `turn`.
    pub fn on_rings(self, rings: Option<Arc<Rings>>, turn: DMat2) -> Self {
        Self { sun: turn.transpose() * (self.sun * dvec2(1.0, -1.0)), rings, ..self }
    }

    /// Returns what makes a slope of the rise from one cell to the next.
    pub fn relief(&self) -> f32 {
        self.pixel * self.height / GENTLE_RISE
    }

    /// Returns how many cells from the set the shading reaches.
    pub fn shading_reach(&self) -> f32 {
        self.coloring.shading_width * self.pixel
    }
}
