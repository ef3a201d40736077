//! A construction as a [`Figure`].

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;

use super::drawing::Drawing;
use super::film::{Coverage, KEYS, MASKS, film};
use super::gpu::CoverageField;
use super::keys::coloring::{ColorBy, Coloring};
use super::keys::construction::Construction;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::affine::tint;
use crate::figures::affine::tone::address_ramp;
use crate::figures::family::{Description, Figure};
use crate::figures::plan::{Planned, Planner};
use crate::film::tone::ramp;
use crate::film::{Encoding, Field, Film, PaletteRole, Pixels, Tone};
use crate::scene::{Antialiasing, Levels, Quality, Recipe, Settings};
use crate::warning::Warnings;

#[derive(Debug)]
pub struct Construct {
    pub construction: Construction,
    pub(super) coloring: Coloring,
    /// The chaos game whose stages these are.
    pub(super) base: Option<Arc<dyn Figure>>,
}

#[async_trait]
impl Figure for Construct {
    fn is_same(&self, other: &dyn Figure) -> bool {
        other.downcast::<Self>().is_some_and(|other| self.construction == other.construction)
    }

    fn coloring_conflict(&self, drawn: &dyn Figure) -> Option<&'static str> {
        let own = &self.coloring;
        let drawn = &drawn.downcast::<Self>()?.coloring;
        let by = (own.by != drawn.by).then_some("color.by");
        by.or((own.line_width != drawn.line_width).then_some("color.line_width"))
    }

    fn cpu_seconds(&self, settings: &Settings) -> Option<f64> {
        let [width, height] = settings.sampling.size.map(f64::from);
        Some(self.construction.estimated_pieces(width * height) * 5e-7)
    }

    fn is_random(&self) -> bool {
        self.construction.is_random()
    }

    fn film(&self) -> Film {
        film()
    }

    fn recipe(&self, quality: Quality, _: &Settings) -> Recipe {
        Recipe::new(quality, [3, 4].map(Antialiasing::boxed))
    }

    async fn plan(&self, planner: Planner<'_, '_>) -> Result<Planned> {
        let (settings, drawing) =
            Drawing::new(planner.settings, &self.construction, &self.coloring, planner.observer)
                .await?;
        let automatic = Vec::new();
        let warnings = Warnings::default();
        Ok(Planned {
            plan: Arc::new(Arc::new(drawing)),
            settings,
            levels: None,
            automatic,
            warnings,
        })
    }

    fn tone(&self, settings: &Settings, _: Option<&Levels>, _: u64) -> Tone {
        let style = &settings.style;
        let ramp = match (self.coloring.by, &self.construction) {
            (ColorBy::Address(tint), Construction::Stages(stages)) => {
                address_ramp(style, &stages.system, tint.digits().1)
            }
            (ColorBy::Solid | ColorBy::Address(_), _) => {
                ramp(style, "ember", PaletteRole::Strength)
            }
            (ColorBy::Depth, _) => ramp(style, "orchard", PaletteRole::Label),
            (ColorBy::Height, _) => ramp(style, "terrain", PaletteRole::AsItIs),
            (ColorBy::Path | ColorBy::Index, _) => ramp(style, "aurora", PaletteRole::Label),
        };
        Tone::new(settings, ramp, ()).exposed(style)
    }

    fn paint(
        &self,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let masks = field.get(MASKS);
        let keys = field.get(KEYS);
        Ok(Coverage { region: &field.region, masks, keys }.paint(tone, rows, encoding))
    }

    async fn paint_on_gpu(
        &self,
        gpu: &Gpu,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let coverage = CoverageField::upload(gpu, &field.region, field.get(MASKS), field.get(KEYS));
        coverage.paint(gpu, tone, rows, encoding).await
    }

    fn description(&self) -> Description<'_> {
        let by = self.coloring.by;
        let base = self.base.as_deref();
        let mut description = base.map(Figure::description).unwrap_or_default();
        let (depth_key, depth) = self.construction.depth();
        description.numbers.push((depth_key, depth.into()));
        description.idle_keys.retain(|key| *key != "color.depth");
        if !matches!(by, ColorBy::Address(_)) {
            description.idle_keys.push("color.depth");
        }
        if let Construction::LSystem(lsystem) = &self.construction {
            description.lies_on_axes = lsystem.lies_on_axes();
        }
        let plain = ColorBy::choices(&self.construction).into_iter().map(ColorBy::name);
        Description {
            base,
            depth_key: Some(depth_key),
            coloring: by.name(),
            colorings: plain.chain(base.map(|_| tint::ADDRESS)).collect(),
            lengths: Vec::from_iter(
                self.coloring.line_width.map(|width| ("color.line_width", width)),
            ),
            ..description
        }
    }
}
