//! A scene, planned for a device.

use std::ops::Range;
use std::sync::Arc;

use super::picture::Picture;
use super::renderer::{Renderer, draw_tiles};
use super::report::Report;
use super::resolver::Resolver;
use crate::device::Device;
use crate::device::recycler::Recycler;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::engine::{Mark, Work};
use crate::figures::plan::{Automatic, Plan, Planned, Planner, PreviewBudget};
use crate::figures::planning_notes::PlanningNotes;
use crate::film::tile::chunks;
use crate::film::{Encoding, Field};
use crate::progress::Observer;
use crate::scene::Levels;

/// A scene that is framed, planned and ready to draw. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Job {
    pub(crate) resolver: Arc<Resolver>,
    pub(crate) plan: Arc<dyn Plan>,
    pub(super) automatic: Vec<Automatic>,
}

impl Job {
    pub(crate) async fn plan(
        scene: &Scene,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        Self::plan_with(scene, None, None, device, &mut PlanningNotes::default(), observer).await
    }

    /// Plans without measuring levels that were `measured` before. With a `preview_budget`, the job
    /// is good only for a preview.
    pub(crate) async fn plan_with(
        scene: &Scene,
        measured: Option<&Levels>,
        preview_budget: Option<PreviewBudget<'_>>,
        device: &Device,
        notes: &mut PlanningNotes<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let settings = &scene.settings;
        let levels = settings.style.levels.as_ref().or(measured);
        log::debug!("planning `{}` for {}", scene.name(), device.name());
        let planner = Planner { settings, levels, device, notes, observer, preview_budget };
        let Planned { plan, settings, levels, automatic, warnings } =
            device.pool.run(scene.figure.plan(planner)).await?;
        let resolver = Resolver::new(device, scene.with_settings(settings)?, levels, warnings);
        Ok(Self { resolver: Arc::new(resolver), plan, automatic })
    }

    /// Returns the same plan, to be drawn on another device.
    pub(crate) fn on_device(&self, device: &Device) -> Self {
        Self { resolver: self.resolver.with(device, self.scene().clone()), ..self.clone() }
    }

    /// Returns the scene with its automatic view and limits written out. This is what a PNG stores.
    pub fn scene(&self) -> &Scene {
        &self.resolver.scene
    }

    /// Draws the cells of some `rows` of pixels.
    pub(crate) async fn draw_field(
        &self,
        rows: Range<u32>,
        observer: &mut Observer<'_>,
    ) -> Result<(Field, Report)> {
        let sampling = &self.scene().settings.sampling;
        let top = rows.start * sampling.supersample;
        let mut whole = Field::new(sampling.cells()[0], top..top);
        let append = async |renderer: &mut Renderer, rows: Range<u32>| {
            whole.append(renderer.read(rows).await?);
            Ok(())
        };
        let report = draw_tiles(self.tiles_of(rows)?, observer, append).await?;
        Ok((Field { samples: report.samples, ..whole }, report))
    }

    pub(crate) async fn draw_picture(
        &self,
        observer: &mut Observer<'_>,
    ) -> Result<(Picture, Report)> {
        let mut picture = Picture::empty(self.scene().size()[0]);
        let append = async |renderer: &mut Renderer, rows: Range<u32>| {
            picture.append(renderer.paint(rows, Encoding::Bytes).await?);
            Ok(())
        };
        let report = draw_tiles(self.tiles()?, observer, append).await?;
        Ok((picture, report))
    }

    /// Returns a renderer of the whole picture, to drive a slice at a time.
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
        let capacity = self.tile_rows()?;
        if capacity < height {
            let name = self.resolver.device.name();
            let message =
                format!("{name} holds only {capacity} of this picture's {height} rows at once");
            return Err(Error::device(message));
        }
        Ok(())
    }

    /// Makes a renderer of some rows of pixels. If the film has samples, it draws those `from` a
    /// mark up to `end`.
    pub(crate) fn renderer_of(&self, rows: Range<u32>, from: Mark, end: u64) -> Renderer {
        log::debug!("drawing rows {rows:?}");
        let device = &self.resolver.device;
        let tile = self.resolver.tile(&rows);
        let engine = device.pool.install(|| self.plan.engine(device, Work { tile, from, end }));
        Renderer::new(&self.resolver, Some(&self.plan), rows, engine)
    }

    /// Returns a renderer for each tile, from the top. None takes memory before it is asked for.
    pub(crate) fn tiles(&self) -> Result<impl ExactSizeIterator<Item = Renderer>> {
        self.tiles_of(0..self.scene().size()[1])
    }

    fn tiles_of(&self, rows: Range<u32>) -> Result<impl ExactSizeIterator<Item = Renderer>> {
        let tiles = Vec::from_iter(chunks(rows, self.tile_rows()?));
        let samples = self.scene().samples();
        let mut job = self.clone();
        if tiles.len() > 1 {
            // Each tile takes over the memory of the one before, which is slow to get afresh.
            let device = Device { recycler: Recycler::keeping(), ..self.resolver.device.clone() };
            job = self.on_device(&device);
        }
        Ok(tiles.into_iter().map(move |rows| job.renderer_of(rows, Mark::default(), samples)))
    }

    /// Returns how many rows of pixels a tile has.
    pub(crate) fn tile_rows(&self) -> Result<u32> {
        let sampling = &self.scene().settings.sampling;
        let device = &self.resolver.device;
        let cells = device.pool.install(|| self.plan.cells_per_tile(device));
        let [width, height] = sampling.cells().map(u64::from);
        let halo = if cells / width >= height { 0 } else { 2 * u64::from(self.resolver.halo) };
        let fit = ((cells / width).min(height).saturating_sub(halo)
            / u64::from(sampling.supersample)) as u32;
        if fit == 0 {
            let error =
                Error::input(format!("not one row of this picture fits on {}", device.name()));
            return Err(error.help("lower the width, render.supersample or color.point_size"));
        }
        Ok(device.tile_rows.map_or(fit, |rows| rows.min(fit)))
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
