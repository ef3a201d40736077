//! One pass over a figure's pieces, which counts, measures and bounds them.

use glam::{DMat2, DVec2};

use super::keys::construction::Construction;
use super::pieces;
use super::pieces::piece::Form;
use crate::error::Result;
use crate::limits;
use crate::math::bounds::Bounds;
use crate::math::outline::signed_area;
use crate::progress::{Observer, Progress};
use crate::scene::settings::Settings;

#[derive(Clone, Debug)]
pub struct Totals {
    pub lines: u64,
    pub polygons: u64,
    pub length: f64,
    pub area: f64,
    pub deepest: u32,
    /// Measured after the view's turn.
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
            pieces::lsystem::check(settings, lsystem, observer).await?;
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
        for (index, piece) in (0..).zip(pieces::of(construction, settings.sampling.seed)) {
            let mut margin = 0.0;
            if let Form::Line { ends, widths } = piece.form {
                totals.lines += 1;
                totals.length += ends[0].distance(ends[1]);
                margin = widths[0] / 2.0;
                totals.ends.extend(ends.iter().filter(|_| index < 2048));
            } else {
                (totals.polygons, totals.area) =
                    (totals.polygons + 1, totals.area + signed_area(piece.corners()).abs());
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
            return Err(settings
                .fault(construction.depth().0, "this figure grows past the limit of 1e154")
                .help("build fewer levels"));
        }
        Ok(totals)
    }
}
