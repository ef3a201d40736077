//! A farm's shares of a scan: each leg as one map, and then the survey of some legs.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};

use super::bookmark::Bookmark;
use super::leg::Leg;
use super::scan::{Route, Scan};
use super::segments::{LEG, MakeReducer, Segments};
use super::survey::Surveyor;
use super::walk::LONGEST_LOOK_BACK;
use super::words;
use crate::error::Result;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::shared_scan::{ScanPass, SharedScan};
use crate::progress::{Observer, Progress};

/// A system that forgets this much of a wrong start within a look-back is seldom scanned.
const FORGOTTEN: f64 = 1e-8;

/// The passes that would spare a part its scan. `is_surveyed` says whether planning needs a survey.
pub fn passes(chain: &Chain, is_surveyed: bool) -> &'static [ScanPass] {
    // Given choices are on the host alone, and a farm may not have them.
    if chain.growth.after(LONGEST_LOOK_BACK) < FORGOTTEN || chain.is_given() {
        &[]
    } else if is_surveyed && !chain.growth.forgets() {
        &[ScanPass::Maps, ScanPass::Bounds]
    } else {
        &[ScanPass::Maps]
    }
}

/// All that the shares of `pass` depend on.
pub fn identity(chain: &Chain, samples: u64, turn: DMat2, pass: ScanPass) -> Vec<u8> {
    let mut numbers: Vec<f64> = chain.maps.iter().flat_map(DAffine2::to_cols_array).collect();
    if pass == ScanPass::Bounds {
        numbers.extend(turn.to_cols_array().into_iter().chain(chain.start.to_array()));
    }
    let lasts = chain.chooser.lasts().iter().copied().map(u64::from);
    let numbers = numbers.into_iter().map(f64::to_bits);
    let edges = chain.graph.edges().filter(|_| chain.coupling().is_some());
    let rules = edges.flat_map(|edge| [edge.map as u64, edge.to as u64, edge.last.into()]);
    words::to_bytes([chain.seed, samples].into_iter().chain(lasts).chain(numbers).chain(rules))
}

/// The maps of the legs that `share` picks from the whole ones. A leg that has none gets NaNs.
pub fn reduce(
    segments: &Arc<Segments>,
    samples: u64,
    share: &dyn Fn(u64) -> Range<u64>,
    make_reducer: &MakeReducer<'_>,
    observer: &mut Observer<'_>,
) -> Result<Vec<u8>> {
    let legs = share(segments.within(samples) / LEG);
    let (mut reducer, mut leg, mut maps) = (make_reducer(segments), Leg::default(), Vec::new());
    for number in legs.clone() {
        progress(segments, &legs, number).tell(observer)?;
        let first = number * LEG;
        reducer.reduce(first..first + LEG, legs.end * LEG, &mut |reduced| {
            leg.follow(segments, first, DVec2::ZERO, reduced)
        })?;
        maps.push(leg.map.unwrap_or(DAffine2::NAN));
    }
    Ok(words::to_bytes(maps.iter().flat_map(DAffine2::to_cols_array).map(f64::to_bits)))
}

pub fn maps(shared: &SharedScan) -> Vec<Option<DAffine2>> {
    let words = words::from_bytes(&shared.maps.concat());
    let map = |bits: &[u64; 6]| DAffine2::from_cols_array(&bits.map(f64::from_bits));
    words.as_chunks().0.iter().map(|bits| Some(map(bits)).filter(DAffine2::is_finite)).collect()
}

/// The survey of the legs that `share` picks. It is empty if the orbit overflows by their end.
pub fn survey(
    surveyor: &Surveyor<'_>,
    shared: &SharedScan,
    share: &dyn Fn(u64) -> Range<u64>,
    make_reducer: &MakeReducer<'_>,
    observer: &mut Observer<'_>,
) -> Result<Vec<u8>> {
    let (segments, samples) = (Segments::longest(surveyor.chain), surveyor.samples);
    let legs = share(segments.within(samples).div_ceil(LEG));
    let route = Arc::new(Route::new(segments.clone(), &maps(shared)));
    let mut scan = Scan::new(&route, samples.min(legs.end * segments.leg_steps()), make_reducer);
    let mut mark = Bookmark::first(samples, samples, surveyor.chain.start);
    for leg in legs.clone() {
        let progress = progress(&segments, &legs, leg);
        // Past a leg that has no map, the scan must go the whole way.
        while scan.overflow.is_none() && scan.waypoint(leg * LEG).step < leg * segments.leg_steps()
        {
            progress.tell(observer)?;
            scan.approach(leg * LEG)?;
        }
        progress.tell(observer)?;
        if !surveyor.look_at(leg, &mut scan, &mut mark)? {
            return Ok(Vec::new());
        }
    }
    Ok(mark.to_bytes())
}

/// The survey of the whole orbit, if the shares have it.
pub fn surveyed(shared: &SharedScan, samples: u64) -> Option<Bookmark> {
    let mut marks = shared.bounds.iter().map(|bytes| Bookmark::from_bytes(bytes, samples));
    let first = marks.next()??;
    marks.try_fold(first, |mut all, mark| {
        let mark = mark?;
        (all.next, all.bounds) = (all.next.max(mark.next), all.bounds.union(mark.bounds));
        all.points.extend(mark.points);
        Some(all)
    })
}

fn progress(segments: &Segments, legs: &Range<u64>, next: u64) -> Progress {
    let [done, total] = [next, legs.end].map(|leg| (leg - legs.start) * segments.leg_steps());
    Progress::planning(done, total)
}
