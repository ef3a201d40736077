//! A farm's shares of a scan: each block as one map, and then the survey of some blocks.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};

use super::block::ScanBlock;
use super::scan::{Scan, ScanIndex};
use super::segments::{BLOCK_SEGMENTS, MakeReducer, Segments};
use super::survey::Surveyor;
use super::survey_state::SurveyState;
use super::walk::LONGEST_LOOK_BACK;
use super::words;
use crate::error::Result;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::shared_scan::{ScanPass, Share, SharedScan};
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

/// The maps of the blocks that `share` picks from the whole ones. A block that has none gets NaNs.
pub async fn reduce(
    segments: &Arc<Segments>,
    samples: u64,
    share: &Share<'_>,
    make_reducer: &MakeReducer<'_>,
    observer: &mut Observer<'_>,
) -> Result<Vec<u8>> {
    let blocks = share(segments.within(samples) / BLOCK_SEGMENTS);
    let mut reducer = make_reducer(segments);
    let mut block = ScanBlock::default();
    let mut maps = Vec::new();
    for number in blocks.clone() {
        progress(segments, &blocks, number).report(observer).await?;
        let first = number * BLOCK_SEGMENTS;
        reducer
            .reduce(first..first + BLOCK_SEGMENTS, blocks.end * BLOCK_SEGMENTS, &mut |reduced| {
                block.follow(segments, first, DVec2::ZERO, reduced)
            })
            .await?;
        maps.push(block.map.unwrap_or(DAffine2::NAN));
    }
    Ok(words::to_bytes(maps.iter().flat_map(DAffine2::to_cols_array).map(f64::to_bits)))
}

pub fn maps(shared: &SharedScan) -> Vec<Option<DAffine2>> {
    let words = words::from_bytes(&shared.maps.concat());
    let map = |bits: &[u64; 6]| DAffine2::from_cols_array(&bits.map(f64::from_bits));
    words.as_chunks().0.iter().map(|bits| Some(map(bits)).filter(DAffine2::is_finite)).collect()
}

/// The survey of the blocks that `share` picks. It is empty if the orbit overflows by their end.
pub async fn survey(
    surveyor: &Surveyor<'_>,
    shared: &SharedScan,
    share: &Share<'_>,
    make_reducer: &MakeReducer<'_>,
    observer: &mut Observer<'_>,
) -> Result<Vec<u8>> {
    let segments = Segments::longest(surveyor.chain);
    let samples = surveyor.samples;
    let blocks = share(segments.within(samples).div_ceil(BLOCK_SEGMENTS));
    let scan_index = Arc::new(ScanIndex::new(segments.clone(), &maps(shared)));
    let mut scan =
        Scan::new(&scan_index, samples.min(blocks.end * segments.block_steps()), make_reducer);
    let mut mark = SurveyState::first(samples, samples, surveyor.chain.start);
    for block in blocks.clone() {
        let progress = progress(&segments, &blocks, block);
        // Past a block that has no map, the scan must go the whole way.
        while scan.overflow.is_none()
            && scan.scan_state(block * BLOCK_SEGMENTS).step < block * segments.block_steps()
        {
            progress.report(observer).await?;
            scan.approach(block * BLOCK_SEGMENTS).await?;
        }
        progress.report(observer).await?;
        if !surveyor.look_at(block, &mut scan, &mut mark).await? {
            return Ok(Vec::new());
        }
    }
    Ok(mark.to_bytes())
}

/// The survey of the whole orbit, if the shares have it.
pub fn surveyed(shared: &SharedScan, samples: u64) -> Option<SurveyState> {
    let mut marks = shared.bounds.iter().map(|bytes| SurveyState::from_bytes(bytes, samples));
    let first = marks.next()??;
    marks.try_fold(first, |mut all, mark| {
        let mark = mark?;
        all.next = all.next.max(mark.next);
        all.bounds = all.bounds.union(mark.bounds);
        all.points.extend(mark.points);
        Some(all)
    })
}

fn progress(segments: &Segments, blocks: &Range<u64>, next: u64) -> Progress {
    let [done, total] =
        [next, blocks.end].map(|block| (block - blocks.start) * segments.block_steps());
    Progress::planning(done, total)
}
