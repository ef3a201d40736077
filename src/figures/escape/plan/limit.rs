//! Chooses the iteration limit where a scene gives none.
//!
//! A coarse grid is iterated with ever higher limits, until a higher one would change little. Where
//! almost none of that grid escapes, it says too little, and [`Channels`] looks at the true cells.
//! Where its cells take too long, the grid is thinned, and each cell that is left gets as much more
//! time.

use super::iteration::{Iteration, Method, Site};
use super::probe::{Channels, Probe, Verdict};
use crate::error::Result;
use crate::limits;
use crate::math::expr::Value;
use crate::progress::Observer;

/// The coarse grid has this many rows.
pub const PROBE_ROWS: u32 = 36;

/// The grid is thinned by this factor along each side, twice at most.
const THINNING: u32 = 3;
const MAX_THINNING: u32 = THINNING * THINNING;

/// The lowest automatic limit. A typed formula's is lower, since its steps cost more and fewer of
/// its interior cells can stop early.
const FIRST_LIMIT: u64 = 2000;
const FIRST_TYPED_LIMIT: u64 = 500;

/// A few cells of a typed formula are followed this far before the search begins.
const LOOKAHEAD: u64 = 32_000;

/// The search begins past all but this share of them. Fewer could be the boundary's usual
/// stragglers.
const SLOW_SHARE: f64 = 0.03;

/// From here on, a reference orbit takes seconds, so the limit only doubles.
const LONG_LIMIT: u64 = 8_000_000;

/// A preview frame in which nothing escapes raises its limit no further than this.
const MAX_BLANK_LIMIT: u64 = 100_000;

/// The share of cells that a higher limit must change to be worth its time.
const UNRESOLVED: f64 = 0.002;

/// With this share of a preview frame's escapes in the last half of its limit, the limit leaps.
const FAR_FROM_RESOLVED: f64 = 0.03;

/// Returns the plan with its limit, and the sorted counts of the coarse grid's cells that escape.
pub async fn choose(site: &Site<'_>, observer: &mut Observer<'_>) -> Result<(Iteration, Vec<f64>)> {
    let Some(limit) = site.escape.iterations else { return search(site, observer).await };
    let iteration = Iteration::new(site, limit, None, observer).await?;
    let escapes = first_escapes(site, &iteration, observer).await?;
    Ok((iteration, escapes))
}

/// Returns the counts of the densest grid in which any cell has time to escape.
async fn first_escapes(
    site: &Site<'_>,
    iteration: &Iteration,
    observer: &mut Observer<'_>,
) -> Result<Vec<f64>> {
    let mut thinning = 1;
    loop {
        let coarse = iteration.coarse(PROBE_ROWS / thinning);
        let probe = Probe::of_grid(site.device, &coarse, thinning.pow(2), observer).await?;
        if !probe.is_cut_short || !probe.escapes.is_empty() || thinning == MAX_THINNING {
            return Ok(probe.escapes);
        }
        thinning *= THINNING;
    }
}

/// Does the same as [`choose`], for a scene that gives no limit.
async fn search(site: &Site<'_>, observer: &mut Observer<'_>) -> Result<(Iteration, Vec<f64>)> {
    let first_limit = first_limit(site, observer).await?;
    let mut iteration = Iteration::new(site, first_limit, None, observer).await?;
    let mut channels = Channels::new(iteration.lattice.cells);
    let mut is_settled = false;
    let mut thinning = 1;
    let mut highest = 0.0;
    let escapes = loop {
        let coarse = iteration.coarse(PROBE_ROWS / thinning);
        let limit = iteration.limit;
        let probe = Probe::of_grid(site.device, &coarse, thinning.pow(2), observer).await?;
        highest = probe.escapes.iter().copied().fold(highest, f64::max);
        // A typed formula is too shallow for all its cells to be so slow, unless all are interior.
        let is_blank_formula = site.escape.map().is_none() && probe.escapes.is_empty();
        if probe.is_cut_short && (thinning == MAX_THINNING || is_blank_formula) {
            break probe.escapes;
        } else if probe.is_cut_short {
            thinning *= THINNING;
            continue;
        }
        let few = (UNRESOLVED * f64::from(coarse.lattice.cells.element_product())) as usize;
        let is_resolved = probe.later_than(limit / 2) <= few;
        let is_sparse = probe.escapes.len() <= 10 * few;
        // Only a built-in formula's channels are sure to come in through the border.
        let verdict = match site.escape.map() {
            _ if !is_sparse => None,
            Some(_) => Some(channels.follow(&iteration, site.device, observer).await?),
            None => Some(Verdict::TooCostly),
        };
        is_settled = verdict == Some(Verdict::Settled);
        let has_seen_all = match verdict {
            None | Some(Verdict::Settled) => true,
            Some(Verdict::Open) => false,
            Some(Verdict::TooCostly) => probe.undecided <= few,
        };
        // At a parabolic point itself no limit is enough, and a billion steps would take minutes to
        // say so.
        let is_hopeless = || limit > LONG_LIMIT && is_parabolic(&iteration);
        let higher = (limit * if limit < LONG_LIMIT { 4 } else { 2 }).min(max_limit(&iteration));
        let is_past_lookahead = site.escape.map().is_none() && limit >= LOOKAHEAD;
        if is_resolved && (has_seen_all || is_past_lookahead || is_hopeless()) || higher <= limit {
            break probe.escapes;
        }
        iteration = Iteration::new(site, higher, Some(&iteration), observer).await?;
    };
    // The coarse grid's counts need a margin for the cells between them. True cells need less.
    let needed = match channels.highest() {
        Some(in_channels) if is_settled => (1.5 * in_channels).max(highest + 2.0),
        in_channels => (4.0 * highest).max(in_channels.unwrap_or(0.0) + 2.0),
    };
    // Where a higher limit found nothing more, as beside a parabolic point, it only costs time.
    let needed = (needed as u64).max(first_limit);
    if iteration.limit > needed {
        // It is planned afresh, as the scene will be when it is read back with this limit in it.
        iteration = Iteration::new(site, needed, None, observer).await?;
    }
    let escapes =
        if thinning == 1 { escapes } else { first_escapes(site, &iteration, observer).await? };
    Ok((iteration, escapes))
}

/// Returns the highest usable limit. No cell can outlast a reference orbit that has not ended.
fn max_limit(iteration: &Iteration) -> u64 {
    match &iteration.method {
        Method::Perturbed(reference) if reference.is_open() => limits::REFERENCE,
        _ => limits::ITERATIONS,
    }
}

fn is_parabolic(iteration: &Iteration) -> bool {
    matches!(&iteration.method, Method::Perturbed(reference) if reference.is_neutral(iteration.map))
}

/// Returns the limit for the next preview frame, after a `probe` of the `coarse` grid of this one.
pub fn next(coarse: &Iteration, probe: &Probe) -> u64 {
    let limit = coarse.limit;
    let cells = f64::from(coarse.lattice.cells.element_product());
    let past = |count: u64| probe.later_than(count) as f64;
    // Where nothing escapes, the limit may be too low for all. An interior would be slow to prove
    // so.
    let is_blank = probe.escapes.is_empty() && probe.undecided > 0 && limit < MAX_BLANK_LIMIT;
    if past(limit / 2) > FAR_FROM_RESOLVED * probe.escapes.len() as f64 && !probe.is_cut_short {
        (4 * limit).min(max_limit(coarse))
    } else if is_blank || past(limit / 2) > UNRESOLVED * cells {
        (limit + limit / 2).min(max_limit(coarse))
    } else if past(limit / 8) == 0.0 && !probe.escapes.is_empty() {
        (limit - limit / 8).max(FIRST_LIMIT.min(limit))
    } else {
        limit
    }
}

/// Returns the limit that the search begins with. A Julia set that is dust looks solid, and
/// settled, at any limit short of the count of 0.
async fn first_limit(site: &Site<'_>, observer: &mut Observer<'_>) -> Result<u64> {
    let escape = site.escape;
    let (count, lowest) = match (escape.map(), escape.julia.as_ref().map(Value::to_point)) {
        (Some(_), None) => (0, FIRST_LIMIT),
        (Some(map), Some(c)) => {
            let orbit = std::iter::successors(Some(c), |z| Some(map.apply(*z).0 + c));
            let count = orbit.take(1 << 20).position(|z| z.length_squared() > 4.0);
            (count.unwrap_or(0) as u64, FIRST_LIMIT)
        }
        // The critical points of a typed formula are unknown, so its slower cells stand in for
        // them.
        (None, _) => {
            let iteration = Iteration::new(site, LOOKAHEAD, None, observer).await?;
            let few = iteration.coarse(PROBE_ROWS / THINNING);
            let escapes = Probe::of_grid(site.device, &few, 1, observer).await?.escapes;
            let rank = SLOW_SHARE * f64::from(few.lattice.cells.element_product());
            let slow = escapes.iter().nth_back(rank as usize).map_or(0, |count| *count as u64);
            // Newton's method ends nearly everywhere, so a high limit costs it nothing.
            (slow, if escape.seeks_root() { FIRST_LIMIT } else { FIRST_TYPED_LIMIT })
        }
    };
    Ok((4 * count).max(lowest))
}
