//! Exposure and tone mapping: how many hits make each colour full, and the light of each cell.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::cpu::CpuPlotter;
use super::plan::{CHANNELS, Orbits, Plotter};
use crate::error::Result;
use crate::film::paint;
use crate::film::tile::chunks;
use crate::film::{Encoding, Field, Grid, Lighting, Pixels, Pool, Region, Tone};
use crate::progress::{Observer, Progress};
use crate::scene::{LevelKey, Levels, Settings, Smoothing};

/// The density of hits at which each colour is full, per sample and unit of area.
pub static LEVEL_KEYS: [LevelKey; 3] = [level("red"), level("green"), level("blue")];

const fn level(name: &'static str) -> LevelKey {
    LevelKey { name, range: 1e-12..=1e12, smoothing: Smoothing::Geometric }
}

/// Light goes with density to this power, which makes a pixel's sRGB level about proportional.
const CONTRAST: f64 = 2.0;

/// A colour's light is (hits * gain)^power, up to 1.
struct Curve {
    gains: Vec3,
    power: f32,
}

/// Returns the tone mapping for a film of so many `samples`, whose pixels have this `area`.
pub fn tone(settings: &Settings, levels: [f64; 3], samples: u64, area: f64) -> Tone {
    let style = &settings.style;
    let hits = samples.max(1) as f64 * area;
    let gains =
        levels.map(|level| ((style.exposure / CONTRAST).exp2() / (level * hits)).min(1e30) as f32);
    let curve = Curve { gains: gains.into(), power: (CONTRAST / style.gamma) as f32 };
    Tone::new(settings, Vec::new(), curve).pooled(settings)
}

pub fn paint(field: &Field, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
    let curve = tone.curve()?;
    let pool = |plane| Pool::new(&field.region, field.get(plane), tone.kernel.side);
    let lighting = |_: &Range<u32>| CellLights { pools: CHANNELS.map(pool), curve };
    Ok(paint::paint(field.width(), tone, rows, encoding, lighting))
}

struct CellLights<'a> {
    pools: [Pool<'a>; 3],
    curve: &'a Curve,
}

impl Lighting for CellLights<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let planes = self.pools.each_mut().map(|pool| pool.sums(row, 0..lights.len()));
        for (column, light) in lights.iter_mut().enumerate() {
            let hits = Vec3::from(planes.map(|plane| plane[column] as f32));
            let color = (hits * self.curve.gains).powf(self.curve.power).min(Vec3::ONE);
            *light = color.extend(color.max_element());
        }
        0..lights.len()
    }
}

/// The probe that measures the levels has so many cells along its longer side, and so many samples.
const PROBE_CELLS: f64 = 96.0;
const PROBE_SAMPLES: u32 = 1 << 20;

/// Each colour is full at `HEADROOM` times the hits of the cell at this quantile.
const BRIGHT_QUANTILE: f64 = 0.998;
const HEADROOM: f64 = 1.15;

/// Measures the levels on a small probe render. It has a fixed seed and runs on the CPU, so that
/// every tile and every device gets the same levels.
pub async fn measure_levels(orbits: &Orbits, observer: &mut Observer<'_>) -> Result<Levels> {
    let whole = orbits.grid.coarse();
    let factor = whole.cells.as_dvec2().max_element() / PROBE_CELLS;
    let cells = (whole.cells.as_dvec2() / factor).ceil().as_uvec2();
    let grid = Grid { cells, cell: whole.cell * factor, ..whole };
    let region = Region { width: cells.x, rows: 0..cells.y };
    let area = grid.cell * grid.cell;
    let probe = Orbits { grid, seed: 0, figure: orbits.figure };
    let mut plotter = CpuPlotter::new(&probe, region.clone());
    for samples in chunks(0..PROBE_SAMPLES, PROBE_SAMPLES / 32) {
        Progress::planning(samples.start.into(), PROBE_SAMPLES.into()).report(observer).await?;
        plotter.plot(samples.start.into()..samples.end.into()).await?;
    }
    let field = orbits.field(cells.x, 0..cells.y, &plotter.hits(0..region.cells()).await?);
    let level = |plane| {
        let mut hits = field.get::<u64>(plane).to_vec();
        let bright =
            *hits.select_nth_unstable((BRIGHT_QUANTILE * region.cells() as f64) as usize).1;
        (HEADROOM * bright.max(1) as f64 / (f64::from(PROBE_SAMPLES) * area)).clamp(1e-12, 1e12)
    };
    Ok(Levels::new(&LEVEL_KEYS, CHANNELS.map(level)))
}
