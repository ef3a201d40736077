//! An orbit's side of a scan that a farm shares.

use std::sync::Arc;

use async_trait::async_trait;
use glam::DMat2;

use super::analysis::chain::Chain;
use super::analysis::hull::Hulls;
use super::engines;
use super::exposure::Crowding;
use super::keys::system::System;
use super::plan::orbit::samples_of;
use super::plan::segments::Segments;
use super::plan::survey::{POINTS, Surveyor};
use super::plan::{flat, shares};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::figures::shared_scan::{ScanPass, Scanner, Share, SharedScan};
use crate::progress::Observer;
use crate::scene::settings::Settings;

pub struct OrbitScanner {
    chain: Arc<Chain>,
    samples: u64,
    /// Why the orbit cannot be drawn, if it cannot.
    refusal: Option<Error>,
    turn: DMat2,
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
}

#[async_trait]
impl Scanner for OrbitScanner {
    fn passes(&self) -> &'static [ScanPass] {
        shares::passes(&self.chain, self.is_surveyed)
    }

    fn identity(&self, pass: ScanPass) -> Vec<u8> {
        shares::identity(&self.chain, self.samples, self.turn, pass)
    }

    async fn scan(
        &self,
        pass: ScanPass,
        share: &Share<'_>,
        earlier: &SharedScan,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Vec<u8>> {
        self.refusal.clone().map_or(Ok(()), Err)?;
        let Self { ref chain, samples, turn, .. } = *self;
        let make_reducer = &|segments: &_| engines::reducer(device, segments);
        match pass {
            ScanPass::Maps => {
                shares::reduce(&Segments::longest(chain), samples, share, make_reducer, observer)
                    .await
            }
            ScanPass::Bounds => {
                let surveyor =
                    Surveyor { chain, hull: None, samples, turn, points: POINTS, spacing: 1 };
                shares::survey(&surveyor, earlier, share, make_reducer, observer).await
            }
        }
    }
}
