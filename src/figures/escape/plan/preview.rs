//! Plans a preview frame from the plan before it.
//!
//! A preview frame takes its limit from what the last one saw, with no search. It keeps the
//! reference orbit and its skips, which are made for a larger view than its own so that they
//! outlast many moves.

use super::iteration::{Iteration, Method, Site};
use super::lattice::{Lattice, offset_in_heights};
use super::limit::{self, PROBE_ROWS};
use super::probe::Probe;
use crate::error::Result;
use crate::figures::escape::keys::Escape;
use crate::math::expr::Value;
use crate::progress::Observer;

/// A new reference serves a view that reaches this many times as far as the one that it is made
/// for.
const ROOM: u32 = 4;

/// It goes on serving until the view is 2 to this power times smaller than that.
const ZOOM_BITS: i32 = 7;

/// A view's centre is at most this many cells from its reference point, since offsets are f32.
const FARTHEST_CELLS: f64 = 8192.0;

/// How far a coarse grid's levels are off, as a share of the spread.
const LEVEL_NOISE: f64 = 0.05;

/// An iteration as its reference was made, with what it was made from.
#[derive(Clone, Debug)]
pub struct PreviewBase {
    iteration: Iteration,
    escape: Escape,
    point: Value,
    depth: u32,
    /// The next preview frame has this limit, unless its scene gives one.
    next_limit: u64,
}

impl PreviewBase {
    pub fn new(site: &Site<'_>, iteration: Iteration) -> Self {
        Self {
            next_limit: iteration.limit,
            iteration,
            escape: site.escape.clone(),
            point: site.point.clone(),
            depth: site.depth,
        }
    }

    /// Plans the next preview frame. Returns its iteration, the base for the frame after it, and
    /// the sorted counts of a coarse grid. The grid is skipped if the limit and levels are given.
    pub async fn next(
        &self,
        site: &Site<'_>,
        has_levels: bool,
        observer: &mut Observer<'_>,
    ) -> Result<(Iteration, Self, Vec<f64>)> {
        let given = site.escape.iterations;
        let mut limit = given.unwrap_or(self.next_limit);
        loop {
            let (iteration, base) = self.follow(site, limit, observer).await?;
            let coarse = iteration.coarse(PROBE_ROWS * 2 / 3);
            let probe = if has_levels && given.is_some() {
                Probe::default()
            } else {
                Probe::of_grid(site.device, &coarse, 1, observer).await?
            };
            let next_limit = limit::next(&coarse, &probe);
            // Counts that are cut off would give other colours than the picture will have.
            if given.is_some() || next_limit < 2 * limit {
                return Ok((iteration, Self { next_limit, ..base }, probe.escapes));
            }
            limit = next_limit;
        }
    }

    /// Returns the iteration of `site` up to `limit`, and the base that it was made from.
    async fn follow(
        &self,
        site: &Site<'_>,
        limit: u64,
        observer: &mut Observer<'_>,
    ) -> Result<(Iteration, Self)> {
        let direct = Iteration::direct(site, limit);
        if site.escape.map().is_none() || !direct.needs_reference() {
            let iteration = match site.escape.map() {
                Some(_) => Iteration { interior: interior(&direct), ..direct },
                None => Iteration::new(site, limit, None, observer).await?,
            };
            return Ok((iteration.clone(), Self::new(site, iteration)));
        }
        let (center, height) = site.settings.resolved_view()?;
        let offset = offset_in_heights(&self.point, center, height);
        let is_near = offset.length() * f64::from(site.lattice.cells.y) <= FARTHEST_CELLS;
        let mut site = site.clone();
        if is_near {
            site.point = &self.point;
            site.lattice = Lattice::of_view(site.settings, height, offset);
        }
        let lattice = site.lattice.clone();
        let preview_base = if is_near && self.serves(&site, limit) {
            self.clone()
        } else {
            // A coarser picture would ask for fewer digits, and so for an orbit that is not in the
            // cache.
            if self.depth.abs_diff(site.depth) <= ZOOM_BITS as u32 {
                site.depth = site.depth.max(self.depth);
            }
            site.lattice = site.lattice.widened(ROOM);
            Self::new(&site, Iteration::new(&site, limit, None, observer).await?)
        };
        let planes = direct.planes;
        Ok((Iteration { lattice, limit, planes, ..preview_base.iteration.clone() }, preview_base))
    }

    fn serves(&self, site: &Site<'_>, limit: u64) -> bool {
        let Method::Perturbed(reference) = &self.iteration.method else { return false };
        let own = self.iteration.lattice.reach();
        let wanted = site.lattice.reach();
        let share = (wanted * own.recip()).in_units(0).x;
        let made_for = &self.escape;
        let escape = site.escape;
        (&made_for.rule, &made_for.julia) == (&escape.rule, &escape.julia)
            && (self.iteration.tint, self.iteration.has_inside)
                == (escape.coloring.tint(), escape.coloring.has_inside)
            && (limit <= self.iteration.limit || !reference.is_open())
            && (f64::from(-ZOOM_BITS).exp2()..=1.0).contains(&share)
    }
}

/// Returns the low count and the spread of a preview frame. They stay as they were `before`, as far
/// as the noise of those `measured` allows, so that the colours neither flicker nor lag.
pub fn steadied(before: [f64; 2], measured: [f64; 2]) -> [f64; 2] {
    let noise = LEVEL_NOISE * measured[1];
    [0, 1].map(|level| before[level].clamp(measured[level] - noise, measured[level] + noise))
}

/// Returns the plan's threshold for interior points, if it can be trusted. A small derivative shows
/// a Julia set's interior only if 0 is attracted. Here f64 decides that.
fn interior(plan: &Iteration) -> Option<i32> {
    let Some(c) = plan.julia else { return plan.interior };
    let orbit = std::iter::successors(Some(c), |z| Some(plan.map.apply(*z).0 + c));
    let growth = orbit.take(plan.limit as usize).try_fold(0.0, |bits, z| {
        (z.length_squared() <= plan.bailout).then(|| bits + (2.0 * z.length()).log2())
    });
    plan.interior.filter(|depth| growth.is_some_and(|bits| bits < f64::from(depth / 2)))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::platform::threads::block_on;
    use crate::progress::unobserved;
    use crate::{Backend, Device, Scene};

    #[test]
    fn one_reference_serves_until_the_view_is_far_larger_or_smaller() {
        let device = Device::new(Backend::Cpu).unwrap();
        let scene = Scene::preset("zoom-star").unwrap();
        let escape = scene.escape().unwrap();
        let site = Site::of_view(escape, &scene.settings, &device).unwrap();
        let mut last = PreviewBase::new(
            &site,
            block_on(Iteration::new(&site, 9000, None, &mut unobserved)).unwrap(),
        );
        let is_kept = [2.0, 6.0, 0.3, 0.01, 100.0].map(|zoom: f64| {
            let scene = scene.with("view.height", &format!("{:e}", 4.52e-102 * zoom)).unwrap();
            let site = Site::of_view(escape, &scene.settings, &device).unwrap();
            let (iteration, next) = block_on(last.follow(&site, 9000, &mut unobserved)).unwrap();
            let methods = (iteration.method, std::mem::replace(&mut last, next).iteration.method);
            let (Method::Perturbed(own), Method::Perturbed(earlier)) = methods else { panic!() };
            Arc::ptr_eq(&own, &earlier)
        });
        assert_eq!(is_kept, [false, true, true, false, false]);
    }
}
