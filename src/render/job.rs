//! A scene, planned for a device.

use std::ops::Range;
use std::sync::Arc;

use super::device::Device;
use super::overlay::Overlay;
use super::picture::Picture;
use super::plan::Plan;
use super::renderer::Renderer;
use crate::engine::{Engine, Tally};
use crate::error::{Error, Result};
use crate::field::{Encoding, Field};
use crate::plan::drawing::Drawing;
use crate::plan::grid::{Tile, pieces};
use crate::plan::tone::Tone;
use crate::progress::{Observer, Progress, unobserved};
use crate::scene::Scene;
use crate::{cpu, gpu};

/// Cells that are painted or read back at once.
const STRIP_CELLS: u32 = 1 << 21;

/// A scene that is framed, planned and ready to draw. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Job {
    pub(super) device: Device,
    pub(super) planned: Arc<Planned>,
}

#[derive(Debug)]
pub(super) struct Planned {
    pub scene: Scene,
    pub plan: Arc<Plan>,
    pub warnings: Vec<String>,
    pub overlay: Overlay,
}

/// What became of a finished render.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The steps of the orbit that were drawn, for a scene that has one.
    pub samples: Option<u64>,
    /// How many of those fell in view.
    pub hits: Option<u64>,
    /// The iteration limit, for a Mandelbrot or Julia scene.
    pub iterations: Option<u32>,
    /// What the user should know about the picture, such as that it is blank.
    pub warnings: Vec<String>,
}

impl Job {
    /// Frames and plans `scene`.
    pub fn new(scene: &Scene, device: &Device) -> Result<Self> {
        Self::observed(scene, device, &mut unobserved)
    }

    /// [`Job::new`] with progress, which is worth having where a long orbit must be scanned first.
    pub fn observed(scene: &Scene, device: &Device, observer: &mut Observer<'_>) -> Result<Self> {
        let mut warnings = Vec::new();
        let (scene, plan) =
            device.pool.install(|| Plan::new(scene, device, observer, &mut warnings))?;
        let overlay = Overlay::new(&scene);
        Ok(Self {
            device: device.clone(),
            planned: Arc::new(Planned { scene, plan: Arc::new(plan), warnings, overlay }),
        })
    }

    /// The scene with its automatic view and limits written out. This is what a PNG stores.
    pub fn scene(&self) -> &Scene {
        &self.planned.scene
    }

    /// Draws the whole Field.
    pub fn field(&self) -> Result<Field> {
        let mut whole: Option<Field> = None;
        self.draw(&mut unobserved, &mut |renderer, rows| {
            let strip = renderer.read(rows)?;
            match &mut whole {
                Some(whole) => whole.append(strip),
                None => whole = Some(strip),
            }
            Ok(())
        })?;
        whole.ok_or_else(|| Error::input("the picture has no rows"))
    }

    /// Draws the whole picture.
    pub fn picture(&self) -> Result<Picture> {
        self.observed_picture(&mut unobserved).map(|(picture, _)| picture)
    }

    /// [`Job::picture`] with progress, and with a report.
    pub fn observed_picture(&self, observer: &mut Observer<'_>) -> Result<(Picture, Report)> {
        let mut picture = Picture::empty(self.scene().size()[0]);
        let report = self.draw(observer, &mut |renderer, rows| {
            renderer.paint(rows, Encoding::Bytes).map(|strip| picture.append(strip))
        })?;
        Ok((picture, report))
    }

    /// Colours a Field that was drawn for this scene, or for one with other colours, on any device.
    pub fn develop(&self, field: &Field) -> Result<Picture> {
        let (sampling, tone) = (&self.scene().sampling, self.tone(None));
        if [field.width(), field.height()] != sampling.cells() || !self.planned.plan.fills(field) {
            return Err(Error::input(
                "this Field was drawn for another size or another kind of colouring",
            ));
        }
        let mut picture = Picture::empty(sampling.size[0]);
        for rows in self.strips(0..sampling.size[1]) {
            let mut strip = match &self.device.gpu {
                Some(gpu) => gpu::tone::paint_field(
                    gpu,
                    &field.strip(self.tile(&rows).rows),
                    &tone,
                    rows.clone(),
                    Encoding::Bytes,
                )?,
                None => self
                    .device
                    .pool
                    .install(|| cpu::tone::paint(field, &tone, rows.clone(), Encoding::Bytes)),
            };
            self.overlay().draw(&mut strip, rows);
            picture.append(strip);
        }
        Ok(picture)
    }

    /// A renderer of the whole picture, to drive a slice at a time.
    ///
    /// It fails for a picture too large for the device to hold at once. The other ways to draw
    /// cut such a picture into tiles.
    pub fn renderer(&self) -> Result<Renderer> {
        let (height, most) = (self.scene().size()[1], self.tile_rows()?);
        if most < height {
            let message = format!(
                "{} holds only {most} of this picture's {height} rows at once",
                self.device.name()
            );
            return Err(Error::device(message));
        }
        Ok(Renderer::new(self, 0..height))
    }

    /// Draws tile after tile, and hands `take` each finished strip of pixel rows, from the top.
    pub(crate) fn draw(
        &self,
        observer: &mut Observer<'_>,
        take: &mut dyn FnMut(&mut Renderer, Range<u32>) -> Result<()>,
    ) -> Result<Report> {
        let tiles: Vec<Range<u32>> = pieces(0..self.scene().size()[1], self.tile_rows()?).collect();
        let (mut sum, mut usual, mut is_blank) = (Tally::default(), 0, true);
        for (before, rows) in (0..).zip(&tiles) {
            let mut renderer = Renderer::new(self, rows.clone());
            while !renderer.is_done() {
                renderer.run_slice()?;
                let Progress { done, total, .. } = renderer.progress();
                // Tiles are alike but for the last, whose total may be smaller.
                usual = usual.max(total);
                let (done, total) =
                    ((before + 1) * usual - (total - done), tiles.len() as u64 * usual);
                Progress { done, total, ..renderer.progress() }.tell(observer)?;
            }
            let tally = renderer.tally()?;
            sum = Tally { landed: sum.landed + tally.landed, ..tally };
            self.strips(rows.clone()).try_for_each(|strip| take(&mut renderer, strip))?;
            is_blank &= renderer.is_blank == Some(true);
        }
        let mut report = self.planned.plan.report(sum, self.planned.warnings.clone());
        if is_blank && !report.warnings.iter().any(|warning| warning.contains("blank")) {
            report.warnings.push("the picture is blank: with these colours and this exposure, nothing differs from the background".to_owned());
        }
        Ok(report)
    }

    pub(super) fn strips(&self, rows: Range<u32>) -> impl Iterator<Item = Range<u32>> + use<> {
        let sampling = &self.scene().sampling;
        pieces(rows, STRIP_CELLS / (sampling.cells()[0] * sampling.supersample))
    }

    /// The rows of pixels in a tile.
    fn tile_rows(&self) -> Result<u32> {
        let sampling = &self.scene().sampling;
        let cells = self.device.pool.install(|| self.planned.plan.cells_per_tile(&self.device));
        let [width, height] = sampling.cells().map(u64::from);
        let halo = if cells / width >= height { 0 } else { 2 * u64::from(self.reach()) };
        let fit = ((cells / width).min(height).saturating_sub(halo)
            / u64::from(sampling.supersample)) as u32;
        if fit == 0 {
            let error =
                Error::input(format!("not one row of this picture fits on {}", self.device.name()));
            return Err(error.help("lower the width, render.supersample or color.point_size"));
        }
        Ok(self.device.tile_rows.map_or(fit, |most| most.min(fit)))
    }

    /// How many cells a dot reaches beyond its own.
    fn reach(&self) -> u32 {
        self.planned.plan.reach(self.scene())
    }

    /// The cells that it takes to paint some rows of pixels.
    fn tile(&self, rows: &Range<u32>) -> Tile {
        let sampling = &self.scene().sampling;
        let ([width, height], reach) = (sampling.cells(), self.reach());
        let core = rows.start * sampling.supersample..rows.end * sampling.supersample;
        Tile { width, rows: core.start.saturating_sub(reach)..(core.end + reach).min(height), core }
    }

    pub(super) fn engine(&self, rows: &Range<u32>) -> Box<dyn Engine> {
        self.planned.plan.engine(&self.device, self.tile(rows))
    }

    /// For a Field that holds `done` samples, or else all of them.
    pub(crate) fn tone(&self, done: Option<u64>) -> Tone {
        self.planned.plan.tone(self.scene(), done)
    }

    pub(crate) fn drawing(&self) -> Option<&Drawing> {
        if let Plan::Drawing(drawing) = &*self.planned.plan { Some(drawing) } else { None }
    }

    pub(crate) fn overlay(&self) -> &Overlay {
        &self.planned.overlay
    }
}
