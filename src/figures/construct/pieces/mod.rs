//! Every construction as a stream of pieces in the plane, and the totals of such a stream.

mod first_stage;
mod landscape;
mod lsystem;
pub mod piece;
pub mod shape;
pub mod small_copies;
pub mod stages;
mod subdivide;

use glam::{DMat2, DVec2};

use super::keys::construction::Construction;
use crate::error::Result;
use crate::limits;
use crate::math::bounds::Bounds;
use crate::math::outline::signed_area;
use crate::progress::{Observer, Progress};
use crate::scene::Settings;
use piece::{Form, Pieces};

/// Yields the pieces of any construction but stages, whose pieces depend on the view.
pub fn of(construction: &Construction, seed: u64) -> Pieces {
    match construction {
        Construction::Curve(curve) => Box::new(subdivide::curve(curve.clone(), seed)),
        Construction::Tree(tree) => Box::new(subdivide::tree(tree.clone(), seed)),
        Construction::LSystem(lsystem) => Box::new(lsystem::pieces(lsystem, seed)),
        Construction::Gasket(gasket) => Box::new(subdivide::gasket(gasket.clone(), seed)),
        Construction::Landscape(landscape) => Box::new(landscape::pieces(landscape, seed)),
        Construction::Stages(_) => Box::new(std::iter::empty()),
    }
}

/// What one pass over a figure's pieces finds.
#[derive(Clone, Debug)]
pub struct Totals {
    pub lines: u64,
    pub polygons: u64,
    pub length: f64,
    pub area: f64,
    pub deepest: u32,
    /// The bounds after the view's turn.
    pub bounds: Bounds,
    /// The first lines' ends, which framing keeps off the cells' edges.
    pub ends: Vec<DVec2>,
}

impl Totals {
    pub async fn of(
        settings: &Settings,
        construction: &Construction,
        turn: DMat2,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        if let Construction::LSystem(lsystem) = construction {
            lsystem::check(settings, lsystem, observer).await?;
        }
        let mut totals = Self {
            lines: 0,
            polygons: 0,
            length: 0.0,
            area: 0.0,
            deepest: 0,
            bounds: Bounds::EMPTY,
            ends: Vec::new(),
        };
        for (index, piece) in (0..).zip(of(construction, settings.sampling.seed)) {
            let mut margin = 0.0;
            if let Form::Line { ends, widths } = piece.form {
                totals.lines += 1;
                totals.length += ends[0].distance(ends[1]);
                margin = widths[0] / 2.0;
                if index < 2048 {
                    totals.ends.extend(ends);
                }
            } else {
                totals.polygons += 1;
                totals.area += signed_area(piece.corners()).abs();
            }
            for corner in piece.corners().iter().map(|corner| turn * *corner) {
                totals.bounds = totals.bounds.including(corner - margin).including(corner + margin);
            }
            totals.deepest = totals.deepest.max(piece.level);
            if index % (1 << 20) == 0 {
                Progress::planning(index, limits::PIECES.max(index)).report(observer).await?;
            }
        }
        if !(totals.length + totals.area).is_finite() {
            let message = "this figure grows past the limit of 1e154";
            return Err(settings.fault(construction.depth().0, message).help("build fewer levels"));
        }
        Ok(totals)
    }
}
