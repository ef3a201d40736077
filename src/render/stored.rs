//! Painting a Field that is already drawn.

use std::ops::Range;
use std::sync::Arc;

use super::device::Device;
use super::job::{Job, Planned};
use super::overlay::Overlay;
use super::picture::Picture;
use super::plan::Plan;
use crate::engine::{Engine, Tally};
use crate::error::{Error, Result};
use crate::field::{Channels, Encoding, Field, Pixels};
use crate::plan::tone::Tone;
use crate::progress::{Observer, Progress, Stage};
use crate::scene::levels::Levels;
use crate::scene::style::ColorBy;
use crate::scene::{Figure, Scene};
use crate::state::State;
use crate::{cpu, gpu};

impl Job {
    /// Colours a Field that was drawn for this scene, or for one with other colours, on any device.
    pub fn develop(&self, field: &Field) -> Result<Picture> {
        let (sampling, tone) = (&self.scene().sampling, self.tone(None));
        if [field.width(), field.height()] != sampling.cells() || !field.can_paint(self.scene()) {
            return Err(Error::input(
                "this Field was drawn for another size or another kind of colouring",
            ));
        }
        let mut picture = Picture::empty(sampling.size[0]);
        for rows in self.strips(0..sampling.size[1]) {
            let cells = field.strip(self.tile(&rows).rows);
            let mut strip = self
                .device
                .pool
                .install(|| self.paint_cells(&cells, &tone, rows.clone(), Encoding::Bytes))?;
            self.overlay().draw(&mut strip, rows);
            picture.append(strip);
        }
        Ok(picture)
    }

    /// A job that can do nothing but paint finished state. It spares planning again.
    pub(crate) fn for_painting(
        state: &State,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let scene = &state.scene;
        let Some(levels) = Levels::of_text(scene, state.record.levels.as_deref())? else {
            // Lines have no levels, and an SVG is made from their plan.
            return Self::observed(scene, device, observer);
        };
        let planned = Planned {
            scene: scene.clone(),
            plan: Arc::new(Plan::Painted(levels)),
            warnings: state.record.warnings.clone(),
            overlay: Overlay::new(scene),
        };
        Ok(Self { device: device.clone(), planned: Arc::new(planned) })
    }

    fn paint_cells(
        &self,
        cells: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        match &self.device.gpu {
            Some(gpu) => gpu::tone::paint_field(gpu, cells, tone, rows, encoding),
            None => Ok(cpu::tone::paint(cells, tone, rows, encoding)),
        }
    }
}

impl Field {
    fn can_paint(&self, scene: &Scene) -> bool {
        match (&self.channels, &scene.figure) {
            (Channels::Hits { tints, .. }, Figure::Orbit(_)) => {
                tints.is_empty() == (scene.style.by == ColorBy::Density)
            }
            (Channels::Escapes { distances, .. }, Figure::Escape(_)) => {
                !distances.is_empty() || !scene.style.has_shading
            }
            (Channels::Coverage { .. }, Figure::Construction(_)) => true,
            _ => false,
        }
    }
}

/// An engine with nothing left to draw.
pub struct Stored {
    pub job: Job,
    pub state: Arc<State>,
}

impl Engine for Stored {
    fn advance(&mut self, _: u64) -> Result<u64> {
        Ok(0)
    }

    fn progress(&self) -> Progress {
        let samples =
            self.state.record.overflow.map_or(self.state.share.steps.end, |step| step - 1);
        Progress { stage: Stage::Drawing, done: samples, total: samples, unit: "samples" }
    }

    fn tally(&mut self) -> Result<Tally> {
        let side = self.state.scene.sampling.supersample;
        let landed =
            self.job.strips(self.state.share.rows.clone()).try_fold(0u64, |sum, rows| {
                self.state
                    .store
                    .field(rows.start * side..rows.end * side)
                    .map(|cells| sum.saturating_add(cells.landed()))
            })?;
        Ok(Tally { landed, overflow: self.state.record.overflow })
    }

    fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.state.store.field(rows)
    }

    fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let cells = self.state.store.field(self.job.tile(&rows).rows)?;
        self.job.paint_cells(&cells, tone, rows, encoding)
    }
}
