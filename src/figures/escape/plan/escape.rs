//! The whole plan for a picture of escape times.

use std::sync::Arc;

use super::iteration::{Iteration, Site};
use super::limit::{self, PROBE_ROWS};
use super::outline::outline;
use super::preview::{self, PreviewBase};
use super::probe::{Probe, Prober};
use crate::error::Result;
use crate::figures::escape::adaptive::contrast::Contrast;
use crate::figures::escape::coloring::By;
use crate::figures::escape::keys::Escape;
use crate::figures::escape::tone::{self, LEVEL_KEYS};
use crate::figures::plan::Planner;
use crate::film::framing;
use crate::limits;
use crate::math::big;
use crate::math::bounds::Bounds;
use crate::scene::settings::Settings;
use crate::warning::{WarningKind, Warnings};

#[derive(Debug)]
pub struct EscapePlan {
    pub iteration: Arc<Iteration>,
    /// The low counts in view, and how far above them the median is.
    pub low_count: f64,
    pub count_spread: f64,
    /// What chooses the pixels to sample, and the cells along each, if not all are sampled.
    pub adaptive: Option<(Arc<Contrast>, u32)>,
    /// Whether the whole view is one smooth count, far from the set.
    is_featureless: bool,
    is_typed: bool,
    key: &'static str,
    /// What a sketch that comes next can go on from, and its limit if it is given none.
    preview_base: PreviewBase,
    next_limit: u64,
}

impl EscapePlan {
    /// Also settles the view.
    pub async fn new(
        settings: &mut Settings,
        escape: &Escape,
        planner: Planner<'_, '_>,
        prober: &dyn Prober,
    ) -> Result<Self> {
        let Planner { device, observer, levels, preview_budget, .. } = planner;
        frame(settings, escape)?;
        let site = Site::of_view(escape, settings, device)?;
        let earlier = preview_budget.and_then(|preview_budget| preview_budget.earlier::<Self>());
        let earlier = earlier.filter(|earlier| earlier.is_typed == escape.map().is_none());
        let given = earlier.and(levels).and_then(|levels| levels.values_for(&LEVEL_KEYS));
        let (iteration, preview_base, mut escapes, next_limit);
        if let Some(earlier) = earlier {
            let mut limit = escape.iterations.unwrap_or(earlier.next_limit);
            let is_settled = given.is_some() && escape.iterations.is_some();
            let probe;
            (iteration, preview_base, probe, next_limit) = loop {
                let (iteration, preview_base) =
                    earlier.preview_base.follow(&site, limit, observer).await?;
                let coarse = iteration.coarse(PROBE_ROWS * 2 / 3);
                let probe = if is_settled {
                    Probe::default()
                } else {
                    prober.whole(&coarse, 1, observer).await?
                };
                let next = limit::next(&coarse, &probe);
                // Counts that are cut off would give other colours than the picture will have.
                if escape.iterations.is_some() || next < 2 * limit {
                    break (iteration, preview_base, probe, next);
                }
                limit = next;
            };
            escapes = probe.escapes;
            escapes.sort_by(f64::total_cmp);
        } else {
            (iteration, escapes) = limit::choose(&site, prober, observer).await?;
            preview_base = PreviewBase::new(&site, iteration.clone());
            next_limit = iteration.limit;
        }
        let quantile = |share: f64| {
            escapes.get((share * escapes.len() as f64) as usize).copied().unwrap_or(0.0)
        };
        let measured = [quantile(0.02).trunc(), quantile(0.5) - quantile(0.02)];
        let before = earlier.map(|earlier| [earlier.low_count, earlier.count_spread]);
        let [low_count, count_spread] =
            given.unwrap_or(before.map_or(measured, |before| preview::steadied(before, measured)));
        let cells = iteration.coarse(PROBE_ROWS).lattice.cells.element_product() as usize;
        // The fractions of a typed formula may vary within one count, and still show nothing.
        let flat = if escape.map().is_some() { 0.05 } else { 1.0 };
        let is_featureless = escape.coloring.by != By::Root
            && cells > 100
            && escapes.len() == cells
            && escapes[cells - 1] - escapes[0] < flat;
        let iteration = Arc::new(iteration);
        let key = escape.iterations_key();
        // It goes by the measured levels, so that a Field serves any that a scene may give.
        let adaptive = settings.sampling.adapts().then(|| {
            let look = tone::fitted(settings, escape, [low_count, count_spread]);
            (Arc::new(Contrast::new(look)), settings.sampling.supersample)
        });
        Ok(Self {
            adaptive,
            iteration,
            low_count,
            count_spread,
            is_featureless,
            is_typed: escape.map().is_none(),
            key,
            preview_base,
            next_limit,
        })
    }

    /// What to tell the user, given how many cells escaped.
    pub fn warnings(&self, escaped: u64) -> Warnings {
        let limit = self.iteration.limit;
        let key = self.key;
        let message = match escaped {
            0 => format!("no point escaped within {limit} iterations, so the picture is blank: the view is inside the set, or {key} is too low"),
            _ if self.is_featureless && self.is_typed => "every point ends at about the same count, so the picture is one colour. Try other parameters or another view".to_owned(),
            _ if self.is_featureless => "the view misses the set, so the picture is one colour. A deep view needs a centre with as many digits as its depth".to_owned(),
            _ => return Warnings::default(),
        };
        Warnings::one(WarningKind::Blank, message)
    }
}

/// Settles the view, and checks it.
pub fn frame(settings: &mut Settings, escape: &Escape) -> Result<()> {
    let turn = settings.view.turn();
    let is_framed = settings.view.center.is_some() && settings.view.height.is_some();
    let points = if is_framed { Vec::new() } else { outline(escape) };
    framing::resolve(settings, Bounds::around(points.into_iter().map(|point| turn * point)), &[])?;
    let (center, height) = settings.resolved_view()?;
    // A Julia set takes as many times the digits as its power.
    let power = escape.julia.as_ref().and(escape.map()).map_or(2, |map| map.power);
    let depth = 2 * limits::DEPTH / power as isize;
    if big::magnitude(height) < -depth {
        return Err(settings
            .fault("view.height", format!("this view is deeper than the limit of 1e-{depth}")));
    }
    if [&center.re, &center.im, height]
        .iter()
        .any(|number| big::to_f64(number).abs() > limits::ESCAPE_VIEW)
    {
        let message =
            format!("this view's height or centre is past the limit of {:e}", limits::ESCAPE_VIEW);
        return Err(settings
            .fault("view", message)
            .help("the set lies near the origin; view.height = 3 shows it"));
    }
    Ok(())
}
