//! The whole plan for a picture of lines and polygons.
//!
//! Pieces are never stored. The plan goes through them once, to count them and to frame the view,
//! and each tile's engine makes them again.

use std::sync::Arc;

use super::keys::coloring::{ColorBy, Coloring};
use super::keys::construction::Construction;
use super::keys::stages::Stages;
use super::pieces::piece::{Piece, Pieces};
use super::pieces::small_copies::SmallCopies;
use super::pieces::stages::{Action, Stage};
use super::pieces::{self, Totals};
use crate::error::Result;
use crate::film::tone::TINTS;
use crate::film::{Grid, framing};
use crate::math::bounds::Bounds;
use crate::progress::Observer;
use crate::scene::Settings;

/// The search for a stage's large copies may visit so many compositions, or two for each pixel.
const MAX_COMPOSITIONS: u64 = 1 << 23;

/// Where in the palette a figure of one colour lies.
const SOLID: f32 = 0.72;

#[derive(Debug)]
enum PieceSource {
    /// Any construction but stages, with its seed.
    Plain(Construction, u64),
    Stage(Arc<Stage>, SmallCopies),
}

#[derive(Debug)]
pub struct Drawing {
    source: PieceSource,
    pub grid: Grid,
    /// The grid whose cells are pixels. Whether a piece
    /// is small or thin is judged on it.
    pixels: Grid,
    /// The cells along a pixel.
    pub supersample: u32,
    by: ColorBy,
    /// The most pieces that [`Self::pieces`] gives.
    pub count: u64,
    /// The deepest level of any piece.
    deepest: u32,
    /// The thinnest that a line is drawn, in cells.
    pub line_width: f64,
    pub extent: Bounds,
}

impl Drawing {
    /// Plans the drawing. It also returns the settings with their view settled.
    pub async fn new(
        settings: &Settings,
        construction: &Construction,
        coloring: &Coloring,
        observer: &mut Observer<'_>,
    ) -> Result<(Settings, Self)> {
        if let Construction::Stages(stages) = construction {
            return Self::of_stages(settings, stages, coloring, observer).await;
        }
        let totals = Totals::of(settings, construction, settings.view.turn(), observer).await?;
        let count = totals.lines + totals.polygons;
        let mut settings = settings.clone();
        framing::resolve(&mut settings, totals.bounds, &totals.ends)?;
        let source = PieceSource::Plain(construction.clone(), settings.sampling.seed);
        let boldness = if totals.lines < 2000 { 2.0 } else { 1.0 };
        let plan = Self::with_source(&settings, coloring, source, totals.bounds, boldness)?;
        Ok((settings, Self { count, deepest: totals.deepest, ..plan }))
    }

    fn with_source(
        settings: &Settings,
        coloring: &Coloring,
        source: PieceSource,
        extent: Bounds,
        boldness: f64,
    ) -> Result<Self> {
        let sampling = &settings.sampling;
        let default =
            (boldness * f64::from(sampling.size[0].min(sampling.size[1])) / 900.0).max(1.0);
        let line_width = coloring.line_width.unwrap_or(default) * f64::from(sampling.supersample);
        let figure = Some(extent).filter(|extent| !extent.is_empty());
        Ok(Self {
            source,
            grid: Grid::of(settings, figure)?,
            pixels: Grid::of(&settings.per_pixel(), figure)?,
            supersample: sampling.supersample,
            by: coloring.by,
            count: 0,
            deepest: 0,
            line_width,
            extent,
        })
    }

    /// Plans the stage that was asked for. If it is too large, the error names one that fits.
    async fn of_stages(
        settings: &Settings,
        stages: &Stages,
        coloring: &Coloring,
        observer: &mut Observer<'_>,
    ) -> Result<(Settings, Self)> {
        let planned = Self::of_stage(settings, stages, coloring, stages.count, observer).await?;
        if let Some(planned) = planned {
            return Ok(planned);
        }
        // Doubling and then halving finds a stage that fits while the next does not.
        let mut fits = 0;
        let mut fails = stages.count;
        while fails - fits > 1 {
            let number = (2 * fits + 1).min((fits + fails) / 2);
            if Self::of_stage(settings, stages, coloring, number, observer).await?.is_some() {
                fits = number
            } else {
                fails = number
            }
        }
        let message = format!(
            "this stage has too many copies to draw in this view: the largest that fits is {fits}"
        );
        let help = "the chaos game draws the figure that the stages tend to";
        Err(settings.fault("stages.count", message).help(help))
    }

    /// Plans the stage with this `number`. Returns `None` if it is too much work.
    async fn of_stage(
        settings: &Settings,
        stages: &Stages,
        coloring: &Coloring,
        number: u32,
        observer: &mut Observer<'_>,
    ) -> Result<Option<(Settings, Self)>> {
        let tint = coloring.by.tint();
        let stage = Arc::new(Stage::new(stages, number, tint));
        let extent = stage.frame(settings.view.turn());
        if !(extent.max - extent.min).is_finite() || extent.reach() > 1e150 {
            return Ok(None);
        }
        let mut settings = settings.clone();
        framing::resolve(&mut settings, extent, &[])?;
        let source = PieceSource::Stage(stage.clone(), SmallCopies::default());
        let mut plan = Self::with_source(&settings, coloring, source, extent, 1.0)?;
        let max_compositions =
            MAX_COMPOSITIONS.max(2 * plan.pixels.cells.as_u64vec2().element_product());
        let mut has_small = false;
        for (index, (_, action)) in (0..).zip(stage.large_copies(&plan.pixels)) {
            if index > max_compositions {
                return Ok(None);
            }
            has_small |= action == Action::Small;
            plan.count += u64::from(action == Action::Keep);
        }
        if has_small {
            let Some(small_copies) = SmallCopies::new(&stage, &plan.pixels, observer).await? else {
                return Ok(None);
            };
            plan.count += small_copies.len();
            plan.source = PieceSource::Stage(stage, small_copies);
        }
        Ok(Some((settings, plan)))
    }

    pub fn stage(&self) -> Option<&Arc<Stage>> {
        if let PieceSource::Stage(stage, _) = &self.source { Some(stage) } else { None }
    }

    /// Yields the pieces that the picture needs.
    pub fn pieces(&self) -> Pieces {
        match &self.source {
            PieceSource::Plain(construction, seed) => pieces::of(construction, *seed),
            PieceSource::Stage(stage, small_copies) => {
                let large = stage.kept(stage.large_copies(&self.pixels));
                Box::new(large.chain(small_copies.pieces(stage, &self.pixels)))
            }
        }
    }

    /// Returns the tint of the piece with this `index`.
    pub fn tint_of(&self, piece: &Piece, index: u64) -> u32 {
        let place = match self.by {
            ColorBy::Path => index as f32 / (self.count.max(2) - 1) as f32,
            ColorBy::Depth if self.deepest > 0 => piece.level as f32 / self.deepest as f32,
            ColorBy::Address(_) | ColorBy::Height | ColorBy::Index => piece.color,
            ColorBy::Solid | ColorBy::Depth => SOLID,
        };
        ((place * TINTS as f32) as u32).min(TINTS - 1)
    }

    /// Whether nearer pieces hide farther ones, whatever their order.
    pub fn has_hidden_surfaces(&self) -> bool {
        matches!(self.source, PieceSource::Plain(Construction::Landscape(_), _))
    }
}
