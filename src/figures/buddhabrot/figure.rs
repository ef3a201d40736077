//! The Buddhabrot as a [`Figure`].

use std::ops::Range;
use std::sync::Arc;

use glam::dvec2;

use super::cpu::CpuPlotter;
use super::engine::{Plotter, Sampler};
use super::gpu::{BYTES_PER_CELL, GpuPlotter};
use super::keys::Buddhabrot;
use super::plan::{CHANNELS, Orbits, film};
use super::tone::{self, LEVEL_KEYS};
use crate::device::Device;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::engine::{Engine, Work};
use crate::figures::family::{Description, Figure};
use crate::figures::plan::{CPU_TILE_BYTES, Plan, Planned, Planner};
use crate::film::field::Field;
use crate::film::framing;
use crate::film::grid::Grid;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::plane::Film;
use crate::film::tile::{Region, chunks};
use crate::film::tone::Tone;
use crate::math::bounds::Bounds;
use crate::progress::{Observer, Progress};
use crate::scene::levels::{LevelKey, Levels};
use crate::scene::quality::{Quality, Recipe};
use crate::scene::settings::Settings;
use crate::warning::{WarningKind, Warnings};

/// The first look, which sets the exposure: its cells along the longer side, and its samples.
const LOOK_CELLS: f64 = 96.0;
const LOOK_SAMPLES: u32 = 1 << 20;

/// The share of that look's cells that are a little under full in each colour, or dimmer.
const BRIGHT: f64 = 0.998;
const HEADROOM: f64 = 1.15;

/// With fewer hits than this in each cell, the picture is mere dust.
const SPARSE: f64 = 1.0;

impl Orbits {
    fn measure(&self, observer: &mut Observer<'_>) -> Result<Levels> {
        let factor = self.grid.cells.as_dvec2().max_element() / LOOK_CELLS;
        let cells = (self.grid.cells.as_dvec2() / factor).ceil().as_uvec2();
        let grid = Grid { cells, cell: self.grid.cell * factor, ..self.grid.clone() };
        let (region, area) = (Region { width: cells.x, rows: 0..cells.y }, grid.cell * grid.cell);
        let mut plotter =
            CpuPlotter::new(&Self { grid, seed: 0, figure: self.figure }, region.clone());
        for samples in chunks(0..LOOK_SAMPLES, LOOK_SAMPLES / 32) {
            Progress::planning(samples.start.into(), LOOK_SAMPLES.into()).tell(observer)?;
            plotter.plot(samples.start.into()..samples.end.into())?;
        }
        let field = self.field(cells.x, 0..cells.y, &plotter.classes(0..region.cells())?);
        let level = |plane| {
            let mut hits = field.get::<u64>(plane).to_vec();
            let bright = *hits.select_nth_unstable((BRIGHT * region.cells() as f64) as usize).1;
            (HEADROOM * bright.max(1) as f64 / (f64::from(LOOK_SAMPLES) * area)).clamp(1e-12, 1e12)
        };
        Ok(Levels::new(&LEVEL_KEYS, CHANNELS.map(level)))
    }
}

impl Plan for Orbits {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        let on_gpu = device.gpu.as_ref().map(|gpu| gpu.cells_per_tile(BYTES_PER_CELL));
        on_gpu.unwrap_or(CPU_TILE_BYTES as u64 / BYTES_PER_CELL)
    }

    fn engine(&self, device: &Device, Work { tile, from, end }: Work) -> Box<dyn Engine> {
        let plotter: Box<dyn Plotter> = match &device.gpu {
            Some(gpu) => Box::new(GpuPlotter::new(gpu, self, tile.region())),
            None => Box::new(CpuPlotter::new(self, tile.region())),
        };
        let (orbits, region, core) = (self.clone(), tile.region(), tile.core);
        Box::new(Sampler {
            orbits,
            plotter,
            region,
            core,
            samples: from.step..end,
            next: from.step,
        })
    }

    fn explain(&self, _: u64, landed: u64) -> Warnings {
        let is_sparse =
            landed > 0 && (landed as f64) < SPARSE * self.grid.cells.as_dvec2().element_product();
        let message =
            "few orbits pass through this view, so the picture is grainy; raise render.samples";
        is_sparse.then(|| (WarningKind::Sparse, message.to_owned())).into_iter().collect()
    }
}

impl Figure for Buddhabrot {
    fn is_same(&self, other: &dyn Figure) -> bool {
        other.downcast() == Some(self)
    }

    fn coloring_conflict(&self, _: &dyn Figure) -> Option<&'static str> {
        None
    }

    fn is_random(&self) -> bool {
        true
    }

    fn film(&self) -> Film {
        film()
    }

    fn recipe(&self, quality: Quality, settings: &Settings) -> Recipe {
        Recipe::new(quality, [2, 3]).with_samples(quality, settings)
    }

    fn plan(&self, planner: Planner<'_, '_>) -> Result<Planned> {
        let (mut settings, turn) = (planner.settings.clone(), planner.settings.view.turn());
        let corners =
            [(-1.9, -1.3), (-1.9, 1.3), (0.9, -1.3), (0.9, 1.3)].map(|(x, y)| turn * dvec2(x, y));
        framing::resolve(&mut settings, Bounds::around(corners), &[])?;
        let orbits = Orbits {
            figure: *self,
            grid: Grid::of(&settings, None)?,
            seed: settings.sampling.seed,
        };
        // They are densities in the plane, which a change of view leaves much as they were.
        let earlier =
            planner.haste.and_then(|haste| haste.levels).filter(|it| it.keys == LEVEL_KEYS);
        let levels = planner
            .levels
            .or(earlier)
            .cloned()
            .map_or_else(|| orbits.measure(planner.observer), Ok)?;
        let has_palette = settings.style.palette.is_some();
        let idle = (
            WarningKind::Doubt,
            "a palette does nothing to the Buddhabrot, whose three limits are its colours"
                .to_owned(),
        );
        let warnings = has_palette.then_some(idle).into_iter().collect();
        Ok(Planned {
            plan: Arc::new(orbits),
            settings,
            levels: Some(levels),
            automatic: Vec::new(),
            warnings,
        })
    }

    fn tone(&self, settings: &Settings, levels: Option<&Levels>, samples: u64) -> Tone {
        let levels = levels.and_then(|levels| levels.values_for(&LEVEL_KEYS)).unwrap_or([1.0; 3]);
        tone::tone(
            settings,
            levels,
            samples,
            Grid::of(settings, None).map_or(1.0, |grid| grid.cell * grid.cell),
        )
    }

    fn paint(
        &self,
        _: Option<&Gpu>,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        tone::paint(field, tone, rows, encoding)
    }

    fn level_keys(&self) -> &'static [LevelKey] {
        &LEVEL_KEYS
    }

    fn description(&self) -> Description<'_> {
        Description::default()
    }
}
