//! Turning a scene's Field into its picture. That takes no plan, so saved state needs none.

use std::ops::Range;
use std::sync::Arc;

use super::overlay;
use super::picture::Picture;
use super::report::Report;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::engine::Tally;
use crate::figures::plan::Plan;
use crate::film::tile::chunks;
use crate::film::{Encoding, Field, Kernel, Overlay, Pixels, Pool, Tile, Tone};
use crate::platform::IS_BROWSER;
use crate::scene::Levels;
use crate::warning::{WarningKind, Warnings};

/// This many cells are painted or read back at once. A web page stands still meanwhile.
const STRIP_CELLS: u32 = if IS_BROWSER { 1 << 18 } else { 1 << 21 };

#[derive(Debug)]
pub struct Resolver {
    pub device: Device,
    /// Its automatic values are settled.
    pub scene: Scene,
    /// What planning measured, which the scene's own levels overrule.
    pub measured: Option<Levels>,
    /// What planning had to say.
    pub warnings: Warnings,
    pub overlay: Arc<Overlay>,
    /// The rows of cells around its own that it takes to paint a row of pixels.
    pub halo: u32,
}

impl Resolver {
    pub fn new(
        device: &Device,
        scene: Scene,
        measured: Option<Levels>,
        warnings: Warnings,
    ) -> Self {
        let overlay = Arc::new(overlay::of(&scene));
        let Scene { figure, settings, .. } = &scene;
        let side = settings.sampling.supersample;
        // No family's filter reaches further than this one.
        let kernel = Kernel::new(settings.sampling.filter, side, Pool::lag(side));
        let levels = settings.style.levels.as_ref().or(measured.as_ref());
        let halo = kernel.reach() * side + figure.halo(settings, levels);
        Self { device: device.clone(), overlay, halo, scene, measured, warnings }
    }

    /// Returns a resolver of the same plan for another device, or for a scene in other colours.
    pub fn with(&self, device: &Device, scene: Scene) -> Arc<Self> {
        Arc::new(Self::new(device, scene, self.measured.clone(), self.warnings.clone()))
    }

    /// Returns the levels that the colours are fitted to.
    pub fn levels(&self) -> Option<&Levels> {
        self.scene.settings.style.levels.as_ref().or(self.measured.as_ref())
    }

    /// Returns the tone for a Field that holds so many `samples`, or else all of the scene's.
    pub fn tone(&self, samples: Option<u64>) -> Tone {
        let Scene { figure, settings, .. } = &self.scene;
        let samples = samples.unwrap_or(self.scene.samples());
        let mut tone = figure.tone(settings, self.levels(), samples);
        tone.overlay = self.overlay.clone();
        tone.vectors = self.device.vectors.level;
        tone
    }

    /// Cuts some rows of pixels into strips that are small enough to copy.
    pub fn strips(&self, rows: Range<u32>) -> impl Iterator<Item = Range<u32>> + use<> {
        let sampling = &self.scene.settings.sampling;
        chunks(rows, STRIP_CELLS / (sampling.cells()[0] * sampling.supersample))
    }

    /// Returns the cells that it takes to paint some rows of pixels.
    pub fn tile(&self, rows: &Range<u32>) -> Tile {
        let sampling = &self.scene.settings.sampling;
        let [width, height] = sampling.cells();
        let halo = self.halo;
        let core = rows.start * sampling.supersample..rows.end * sampling.supersample;
        Tile { width, rows: core.start.saturating_sub(halo)..(core.end + halo).min(height), core }
    }

    /// Paints `rows` of pixels from the `cells` of their tile.
    pub async fn paint(
        &self,
        cells: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let figure = &*self.scene.figure;
        match &self.device.gpu {
            Some(gpu) => figure.paint_on_gpu(gpu, cells, tone, rows, encoding).await,
            None => figure.paint(cells, tone, rows, encoding),
        }
    }

    pub async fn develop(&self, field: &Field) -> Result<Picture> {
        let sampling = &self.scene.settings.sampling;
        let field = field.finer.as_deref().unwrap_or(field);
        let tone = self.tone(field.samples);
        let film = self.scene.film();
        let mut picture = Picture::empty(sampling.size[0]);
        let misfit =
            || Error::input("this Field was drawn for another size or another kind of colouring");
        if [field.width(), field.height()] != sampling.cells() {
            return Err(misfit());
        }
        for rows in self.strips(0..sampling.size[1]) {
            let cells = field.strip(&film, self.tile(&rows).rows).ok_or_else(misfit)?;
            let painting = self.paint(&cells, &tone, rows, Encoding::Bytes);
            picture.append(self.device.pool.run(painting).await?);
        }
        Ok(picture)
    }

    /// Reports on a whole picture. Its `plan`, if there is one, can say more of a blank one.
    pub fn report(&self, plan: Option<&dyn Plan>, tally: Tally, looks_blank: bool) -> Report {
        let mut warnings = self.warnings.clone();
        let samples = tally.overflow.map_or(self.scene.samples(), |step| step - 1);
        if let Some(step) = tally.overflow {
            let message = format!(
                "the orbit leaves the range of f64 at step {step}, so only the {samples} steps before it are drawn"
            );
            warnings.push(WarningKind::Overflow, message);
        }
        warnings =
            warnings.and(&plan.map(|plan| plan.explain(samples, tally.landed)).unwrap_or_default());
        if !warnings.has(WarningKind::Blank) {
            if tally.landed == 0 && samples > 0 {
                warnings.push(
                    WarningKind::Blank,
                    "nothing of the figure is in view, so the picture is blank",
                );
            } else if tally.landed > 0 && looks_blank {
                let message = "the picture is blank: with these colours and this exposure, nothing differs from the background";
                warnings.push(WarningKind::Blank, message);
            }
        }
        let has_samples = self.scene.film().has_samples();
        Report {
            scene: Some(self.scene.clone()),
            samples: has_samples.then_some(samples),
            hits: has_samples.then_some(tally.landed),
            iteration_limit: self.scene.figure.description().iteration_limit,
            extent: self.scene.extent(),
            warnings: warnings.0,
            ..Report::default()
        }
    }
}
