//! Choosing the iteration limit where a scene gives none.
//!
//! A coarse grid is iterated with ever higher limits, until a higher one would change little. Where
//! almost none of that grid escapes, it says too little, and [`Channels`] looks at the true cells.

use super::channels::{Channels, Verdict};
use super::iteration::{Iteration, Site};
use super::probe::{Probe, Prober};
use crate::error::Result;
use crate::figures::escape::keys::Escape;
use crate::math::expr::Value;
use crate::progress::Observer;

/// Rows of the coarse grid.
pub const PROBE_ROWS: u32 = 36;

/// The lowest automatic limit, and the highest.
const FIRST_LIMIT: u64 = 2000;
const LAST_LIMIT: u64 = 10_000_000;

/// A typed formula's limit. Its interior cells run to the end, so a search would be slow.
const TYPED_LIMIT: u64 = 250;

/// The share of cells that a higher limit must change to be worth its time.
const UNRESOLVED: f64 = 0.002;

/// The plan with its limit, and the counts of the coarse grid's cells that escape, in order.
pub fn choose(
    site: &Site<'_>,
    prober: &dyn Prober,
    observer: &mut Observer<'_>,
) -> Result<(Iteration, Vec<f64>)> {
    let escape = site.escape;
    let first_limit = escape.iterations.unwrap_or_else(|| least_limit(escape));
    let mut iteration = Iteration::new(site, first_limit, None, observer)?;
    let mut channels = Channels::new(iteration.lattice.cells, prober.block());
    let mut is_settled = false;
    let mut escapes = loop {
        let coarse = iteration.coarse(PROBE_ROWS);
        let probe = prober.whole(&coarse, observer)?;
        if escape.iterations.is_some() || escape.map().is_none() || probe.is_cut_short {
            break probe.escapes;
        }
        let few = (UNRESOLVED * f64::from(coarse.lattice.cells.element_product())) as usize;
        let is_late = |count: &&f64| **count > (coarse.limit / 2) as f64;
        let is_resolved = probe.escapes.iter().filter(is_late).count() <= few;
        let is_sparse = probe.escapes.len() <= 10 * few;
        let verdict =
            is_sparse.then(|| channels.follow(&iteration, prober, observer)).transpose()?;
        is_settled = verdict == Some(Verdict::Settled);
        let has_seen_all = match verdict {
            None | Some(Verdict::Settled) => true,
            Some(Verdict::Open) => false,
            Some(Verdict::TooCostly) => probe.undecided <= few,
        };
        if is_resolved && has_seen_all || coarse.limit == LAST_LIMIT {
            break probe.escapes;
        }
        let higher = (4 * coarse.limit).min(LAST_LIMIT);
        iteration = Iteration::new(site, higher, Some(&iteration), observer)?;
    };
    escapes.sort_by(f64::total_cmp);
    // Where a higher limit found nothing more, as beside a parabolic point, it only costs time.
    let highest = escapes.last().copied().unwrap_or(0.0);
    // The coarse grid's counts need a margin for the cells between them. True cells need less.
    let needed = match channels.highest() {
        Some(in_channels) if is_settled => (1.5 * in_channels).max(highest + 2.0),
        in_channels => (4.0 * highest).max(in_channels.unwrap_or(0.0) + 2.0),
    };
    let needed = (needed as u64).max(first_limit);
    if iteration.limit > needed {
        // Planned afresh, as the scene will be when it is read back with this limit in it.
        iteration = Iteration::new(site, needed, None, observer)?;
    }
    Ok((iteration, escapes))
}

/// The limit for the next sketch, after a `probe` of the `coarse` grid of this one.
pub fn next(coarse: &Iteration, probe: &Probe) -> u64 {
    let (limit, cells) = (coarse.limit, f64::from(coarse.lattice.cells.element_product()));
    let past = |count: u64| probe.escapes.iter().filter(|own| **own > count as f64).count() as f64;
    // Where nothing escapes, the limit may be too low for all. An interior would be slow to prove so.
    let is_blank = probe.escapes.is_empty() && probe.undecided > 0 && limit < LAST_LIMIT / 100;
    if is_blank || past(limit / 2) > UNRESOLVED * cells {
        (limit + limit / 2).min(LAST_LIMIT)
    } else if past(limit / 8) == 0.0 && !probe.escapes.is_empty() {
        (limit - limit / 8).max(FIRST_LIMIT)
    } else {
        limit
    }
}

/// If 0 escapes, a Julia set is dust, though it looks solid at any limit short of 0's own count.
fn least_limit(escape: &Escape) -> u64 {
    let Some(map) = escape.map() else { return TYPED_LIMIT };
    let Some(c) = escape.julia.as_ref().map(Value::to_point) else { return FIRST_LIMIT };
    let orbit = std::iter::successors(Some(c), |z| Some(map.apply(*z).0 + c));
    let count = orbit.take(1 << 20).position(|z| z.length_squared() > 4.0).unwrap_or(0);
    (4 * count as u64).max(FIRST_LIMIT)
}
