//! A scene, planned for a device.

use std::ops::Range;
use std::sync::Arc;

use super::picture::Picture;
use super::renderer::Renderer;
use super::report::Report;
use super::resolver::Resolver;
use super::tiles::{StripSink, draw_tiles};
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::engine::{Mark, Work};
use crate::figures::plan::{Automatic, Plan, Planned, Planner, PreviewBudget};
use crate::figures::planning_notes::PlanningNotes;
use crate::film::field::Field;
use crate::film::pixels::Encoding;
use crate::film::tile::chunks;
use crate::progress::{Observer, unobserved};
use crate::scene::levels::Levels;

/// A scene that is framed, planned and ready to draw. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Job {
    pub(crate) resolver: Arc<Resolver>,
    pub(crate) plan: Arc<dyn Plan>,
    pub(super) automatic: Vec<Automatic>,
}

impl Job {
    /// Frames and plans `scene`.
    ///
    /// Each frame of an animation is framed and exposed by itself, unless it comes from a scene that
    /// was [resolved](Scene::resolved) first.
    pub fn new(scene: &Scene, device: &Device) -> Result<Self> {
        Self::observed(scene, device, &mut unobserved)
    }

    /// [`Job::new`] with progress, which is worth having where a long orbit must be scanned first.
    pub fn observed(scene: &Scene, device: &Device, observer: &mut Observer<'_>) -> Result<Self> {
        Self::with_levels(scene, None, device, &mut PlanningNotes::default(), observer)
    }

    /// Levels that were `measured` before spare measuring them again.
    pub(crate) fn with_levels(
        scene: &Scene,
        measured: Option<&Levels>,
        device: &Device,
        notes: &mut PlanningNotes<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        Self::planned(scene, measured, None, device, notes, observer)
    }

    /// With any `preview_budget`, the job is only a sketch.
    pub(super) fn planned(
        scene: &Scene,
        measured: Option<&Levels>,
        preview_budget: Option<PreviewBudget<'_>>,
        device: &Device,
        notes: &mut PlanningNotes<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let settings = &scene.settings;
        let levels = scene.settings.style.levels.as_ref().or(measured);
        log::debug!("planning `{}` for {}", scene.name(), device.name());
        let Planned { plan, settings, levels, automatic, warnings } =
            device.pool.install(|| {
                scene.figure.plan(Planner {
                    settings,
                    levels,
                    device,
                    notes,
                    observer,
                    preview_budget,
                })
            })?;
        let resolver = Resolver::new(device, scene.with_settings(settings)?, levels, warnings);
        Ok(Self { resolver: Arc::new(resolver), plan, automatic })
    }

    /// The same plan, to be drawn on another device.
    pub(crate) fn on_device(&self, device: &Device) -> Self {
        let Resolver { scene, measured, warnings, .. } = &*self.resolver;
        let resolver = Resolver::new(device, scene.clone(), measured.clone(), warnings.clone());
        Self { resolver: Arc::new(resolver), ..self.clone() }
    }

    /// The scene with its automatic view and limits written out. This is what a PNG stores.
    pub fn scene(&self) -> &Scene {
        &self.resolver.scene
    }

    /// Draws the whole Field.
    pub fn field(&self) -> Result<Field> {
        self.observed_field(&mut unobserved).map(|(field, _)| field)
    }

    /// [`Job::field`] with progress, and with a report.
    pub fn observed_field(&self, observer: &mut Observer<'_>) -> Result<(Field, Report)> {
        let mut whole: Option<Field> = None;
        let report = self.draw(observer, &mut |renderer, rows| {
            let strip = renderer.read(rows)?;
            match &mut whole {
                Some(whole) => whole.append(&strip),
                None => whole = Some(strip),
            }
            Ok(())
        })?;
        let whole = whole.ok_or_else(|| Error::input("the picture has no rows"))?;
        Ok((Field { samples: report.samples, ..whole }, report))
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
        self.resolver.develop(field)
    }

    /// A renderer of the whole picture, to drive a slice at a time.
    ///
    /// It fails for a picture too large for the device to hold at once. The other ways to draw
    /// cut such a picture into tiles.
    pub fn renderer(&self) -> Result<Renderer> {
        self.check_fit()?;
        Ok(self.renderer_of(0..self.scene().size()[1], Mark::default(), self.scene().samples()))
    }

    /// Fails unless the device can hold the whole picture.
    pub(super) fn check_fit(&self) -> Result<()> {
        let height = self.scene().size()[1];
        let most = self.tile_rows()?;
        if most < height {
            let name = self.resolver.device.name();
            let message =
                format!("{name} holds only {most} of this picture's {height} rows at once");
            return Err(Error::device(message));
        }
        Ok(())
    }

    /// For some rows of pixels and, if the film has samples, for those `from` a mark up to `end`.
    pub(crate) fn renderer_of(&self, rows: Range<u32>, from: Mark, end: u64) -> Renderer {
        log::debug!("drawing rows {rows:?}");
        let device = &self.resolver.device;
        let tile = self.resolver.tile(&rows);
        let engine = device.pool.install(|| self.plan.engine(device, Work { tile, from, end }));
        Renderer::new(&self.resolver, Some(&self.plan), rows, engine)
    }

    /// Draws tile after tile, and hands `take` each finished strip of pixel rows, from the top.
    pub(crate) fn draw(
        &self,
        observer: &mut Observer<'_>,
        take: &mut StripSink<'_>,
    ) -> Result<Report> {
        let tiles: Vec<Range<u32>> = chunks(0..self.scene().size()[1], self.tile_rows()?).collect();
        let renderer =
            |rows: Range<u32>| self.renderer_of(rows, Mark::default(), self.scene().samples());
        draw_tiles(tiles.into_iter().map(renderer), observer, take)
    }

    /// The rows of pixels in a tile.
    pub(crate) fn tile_rows(&self) -> Result<u32> {
        let sampling = &self.scene().settings.sampling;
        let device = &self.resolver.device;
        let cells = device.pool.install(|| self.plan.cells_per_tile(device));
        let [width, height] = sampling.cells().map(u64::from);
        let halo = if cells / width >= height { 0 } else { 2 * u64::from(self.resolver.halo()) };
        let fit = ((cells / width).min(height).saturating_sub(halo)
            / u64::from(sampling.supersample)) as u32;
        if fit == 0 {
            let error =
                Error::input(format!("not one row of this picture fits on {}", device.name()));
            return Err(error.help("lower the width, render.supersample or color.point_size"));
        }
        Ok(device.tile_rows.map_or(fit, |most| most.min(fit)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, ErrorKind};

    /// Some drivers end long work early and report success.
    #[test]
    fn every_kernel_notices_work_that_the_driver_skipped() {
        let mut device = Device::new(Backend::Gpu).unwrap();
        Arc::get_mut(device.gpu.as_mut().unwrap()).unwrap().drops_work = true;
        for preset in ["fern", "mavares-4a", "mandelbrot", "zoom-spiral", "hilbert", "ikeda"] {
            let small = [("render.size", "16"), ("render.samples", "1e4")];
            let scene = Scene::preset(preset).unwrap().with_all(small).unwrap();
            let error = Job::new(&scene, &device).and_then(|job| job.field()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Device, "{preset}");
            assert!(error.message().contains("it did only 0 of"), "{preset}: {error}");
        }
    }
}
