//! Painting a Field that saved state already holds.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use async_trait::async_trait;

use super::counts::Counts;
use super::renderer::Renderer;
use super::report::Report;
use super::resolver::Resolver;
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::figures::plan::Plan;
use crate::film::{Encoding, Field, Pixels, Tone};
use crate::progress::{Progress, Stage};
use crate::state::saved::State;
use crate::state::store::Store;

impl Resolver {
    /// Makes the resolver of finished state, from what that recorded of its plan.
    pub fn of_state(state: &State, device: &Device) -> Result<Arc<Self>> {
        let scene = &state.scene;
        let record = &state.record;
        Ok(Arc::new(Self::new(device, scene.clone(), record.levels(scene)?, record.warnings())))
    }
}

/// An engine with nothing left to draw.
pub struct Stored {
    pub resolver: Arc<Resolver>,
    pub state: State,
}

impl Stored {
    pub fn into_renderer(self, plan: Option<&Arc<dyn Plan>>) -> Renderer {
        Renderer::new(&self.resolver.clone(), plan, self.state.share.rows.clone(), Box::new(self))
    }

    /// Returns the planes with one cell for each pixel, if an automatic supersample has made the
    /// state's own finer. What memory cannot hold goes in `folder`.
    pub async fn pixel_counts(&self, folder: &Path) -> Result<Option<Store>> {
        let State { scene, share, store, .. } = &self.state;
        if !scene.settings.sampling.is_automatic || scene.is_reducible() {
            return self.state.reduced(folder);
        }
        let pixels = Store::new(&scene.for_counts()?, &share.rows, folder);
        let mut counts = Counts::new(&self.resolver, share.rows.clone());
        for rows in self.resolver.strips(share.rows.clone()) {
            pixels.put(&counts.of(store.field(self.resolver.tile(&rows).core)?).await?)?;
        }
        Ok(Some(pixels))
    }

    /// Returns the report on one part, which may well be blank.
    pub async fn report_part(mut self) -> Result<Report> {
        let tally = self.tally().await?;
        let whole = self.resolver.report(None, tally, false);
        let steps = &self.state.share.steps;
        let samples = whole.samples.map(|last| last.clamp(steps.start, steps.end) - steps.start);
        Ok(Report { samples, warnings: self.resolver.warnings.to_vec(), ..whole })
    }
}

#[async_trait]
impl Engine for Stored {
    async fn advance(&mut self, _: u64) -> Result<u64> {
        Ok(0)
    }

    fn progress(&self) -> Progress {
        let samples =
            self.state.record.overflow.map_or(self.state.share.steps.end, |step| step - 1);
        Progress { stage: Stage::Drawing, done: samples, total: samples, unit: "samples" }
    }

    async fn tally(&mut self) -> Result<Tally> {
        let mut landed = 0u64;
        for rows in self.resolver.strips(self.state.share.rows.clone()) {
            landed =
                landed.saturating_add(self.read(self.resolver.tile(&rows).core).await?.landed());
        }
        Ok(Tally { landed, overflow: self.state.record.overflow })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Rows(self.state.store.region.rows.end))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.state.store.field(rows)
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let cells = self.read(self.resolver.tile(&rows).rows).await?;
        self.resolver.paint(&cells, tone, rows, encoding).await
    }
}
