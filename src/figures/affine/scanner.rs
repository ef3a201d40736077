//! An orbit's side of a scan that a farm shares.
//!
//! In the first pass, each task reduces some scan blocks to one map each, which gives every task
//! the start of any scan block. In the second pass, each task surveys some scan blocks.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use glam::{DAffine2, DMat2, DVec2};

use super::analysis::chain::Chain;
use super::analysis::hull::Hulls;
use super::engines;
use super::exposure::Crowding;
use super::keys::system::System;
use super::plan::flat;
use super::plan::orbit::samples_of;
use super::plan::scan::{Scan, ScanBlock, ScanIndex, words_to_bytes};
use super::plan::segments::{MakeReducer, Reduced, SCAN_BLOCK_SEGMENTS, Segments};
use super::plan::survey::{POINTS, Surveyor};
use super::plan::walk::MAX_LOOK_BACK;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::figures::shared_scan::{ScanPass, Scanner, Share, SharedScan};
use crate::progress::{Observer, Progress};
use crate::scene::Settings;

/// A system that leaves less than this of a wrong start after a look-back is seldom scanned.
const FORGOTTEN: f64 = 1e-8;

pub struct OrbitScanner {
    chain: Arc<Chain>,
    samples: u64,
    /// Why the orbit cannot be drawn, if it cannot.
    refusal: Option<Error>,
    turn: DMat2,
    /// Whether planning needs a survey.
    is_surveyed: bool,
}

impl OrbitScanner {
    pub fn new(system: &System, settings: &Settings) -> Self {
        let chain = Arc::new(Chain::new(system, settings.sampling.seed));
        let known = settings.style.levels.as_ref().and_then(Crowding::from_levels);
        Self {
            is_surveyed: flat::needs_survey(settings, known, Hulls::new(&chain).as_ref()),
            refusal: samples_of(system, &chain, settings).err(),
            chain,
            samples: system.samples(&settings.sampling),
            turn: settings.view.turn(),
        }
    }

    /// Returns the maps of the whole scan blocks that `share` picks. One that has no map gets NaNs.
    async fn reduce(
        &self,
        share: &Share<'_>,
        make_reducer: &MakeReducer<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Vec<u8>> {
        let segments = Segments::longest(&self.chain);
        let scan_blocks = share(segments.within(self.samples) / SCAN_BLOCK_SEGMENTS);
        let end = scan_blocks.end * SCAN_BLOCK_SEGMENTS;
        let mut reducer = make_reducer(&segments);
        let mut scan_block = ScanBlock::default();
        let mut numbers = Vec::new();
        for number in scan_blocks.clone() {
            progress(&segments, &scan_blocks, number).report(observer).await?;
            let first = number * SCAN_BLOCK_SEGMENTS;
            let mut follow =
                |reduced: Reduced<'_>| scan_block.follow(&segments, first, DVec2::ZERO, reduced);
            reducer.reduce(first..first + SCAN_BLOCK_SEGMENTS, end, &mut follow).await?;
            numbers.extend(scan_block.map.unwrap_or(DAffine2::NAN).to_cols_array());
        }
        Ok(words_to_bytes(numbers.into_iter().map(f64::to_bits)))
    }

    /// Surveys the scan blocks that `share` picks. The result is empty on an overflow.
    async fn survey(
        &self,
        share: &Share<'_>,
        shared: &SharedScan,
        make_reducer: &MakeReducer<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Vec<u8>> {
        let Self { ref chain, samples, turn, .. } = *self;
        let surveyor = Surveyor { chain, hull: None, samples, turn, points: POINTS, spacing: 1 };
        let segments = Segments::longest(chain);
        let steps = segments.scan_block_steps();
        let scan_blocks = share(segments.within(samples).div_ceil(SCAN_BLOCK_SEGMENTS));
        let scan_index = Arc::new(ScanIndex::from_shared(segments.clone(), shared));
        let mut scan = Scan::new(&scan_index, samples.min(scan_blocks.end * steps), make_reducer);
        let mut state = surveyor.first_state(samples);
        for number in scan_blocks.clone() {
            let progress = progress(&segments, &scan_blocks, number);
            let first = number * SCAN_BLOCK_SEGMENTS;
            // Past a scan block that has no map, the scan must go the whole way.
            while scan.overflow.is_none() && scan.scan_state(first).step < number * steps {
                progress.report(observer).await?;
                scan.approach(first).await?;
            }
            progress.report(observer).await?;
            if !surveyor.survey_scan_block(number, &mut scan, &mut state).await? {
                return Ok(Vec::new());
            }
        }
        Ok(state.to_bytes())
    }
}

#[async_trait]
impl Scanner for OrbitScanner {
    fn passes(&self) -> &'static [ScanPass] {
        let chain = &self.chain;
        // Given choices are on the host alone, and a farm may not have them.
        if chain.growth.after(MAX_LOOK_BACK) < FORGOTTEN || chain.is_given() {
            &[]
        } else if self.is_surveyed && !chain.growth.forgets() {
            &[ScanPass::Maps, ScanPass::Bounds]
        } else {
            &[ScanPass::Maps]
        }
    }

    fn identity(&self, pass: ScanPass) -> Vec<u8> {
        let Self { ref chain, samples, turn, .. } = *self;
        let mut numbers: Vec<f64> = chain.maps.iter().flat_map(DAffine2::to_cols_array).collect();
        if pass == ScanPass::Bounds {
            numbers.extend(turn.to_cols_array().into_iter().chain(chain.start.to_array()));
        }
        let mut words = vec![chain.seed, samples];
        words.extend(chain.chooser.lasts().iter().copied().map(u64::from));
        words.extend(numbers.into_iter().map(f64::to_bits));
        if chain.coupling().is_some() {
            let edges = chain.graph.edges();
            words
                .extend(edges.flat_map(|edge| [edge.map as u64, edge.to as u64, edge.last.into()]));
        }
        words_to_bytes(words)
    }

    async fn scan(
        &self,
        pass: ScanPass,
        share: &Share<'_>,
        earlier: &SharedScan,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Vec<u8>> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        let make_reducer = &|segments: &_| engines::reducer(device, segments);
        match pass {
            ScanPass::Maps => self.reduce(share, make_reducer, observer).await,
            ScanPass::Bounds => self.survey(share, earlier, make_reducer, observer).await,
        }
    }
}

/// A system that forgets this much of a wrong start within a look-back is seldom scanned.
fn progress(segments: &Segments, scan_blocks: &Range<u64>, next: u64) -> Progress {
    let steps = |number: u64| (number - scan_blocks.start) * segments.scan_block_steps();
    Progress::planning(steps(next), steps(scan_blocks.end))
}
