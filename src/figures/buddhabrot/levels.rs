//! Exposure: how many hits make each colour full.

use super::cpu::CpuPlotter;
use super::plan::{CHANNELS, Orbits, Plotter};
use crate::device::Device;
use crate::error::Result;
use crate::film::tile::chunks;
use crate::film::{Grid, Region};
use crate::progress::{Observer, Progress};
use crate::scene::{LevelKey, Levels, Smoothing};

/// The density of hits at which each colour is full, per sample and unit of area.
pub static LEVEL_KEYS: [LevelKey; 3] = [level("red"), level("green"), level("blue")];

const fn level(name: &'static str) -> LevelKey {
    LevelKey { name, range: 1e-12..=1e12, smoothing: Smoothing::Geometric }
}

/// The probe that measures the levels has so many cells along its longer side, and so many samples.
const PROBE_CELLS: f64 = 96.0;
const PROBE_SAMPLES: u32 = 1 << 20;

/// Each colour is full at `HEADROOM` times the hits of the cell at this quantile.
const BRIGHT_QUANTILE: f64 = 0.998;
const HEADROOM: f64 = 1.15;

/// Measures the levels on a small probe render. It has a fixed seed and runs on the CPU, so that
/// every tile and every device gets the same levels.
pub async fn measure(
    device: &Device,
    orbits: &Orbits,
    observer: &mut Observer<'_>,
) -> Result<Levels> {
    let whole = orbits.grid.coarse();
    let factor = whole.cells.as_dvec2().max_element() / PROBE_CELLS;
    let cells = (whole.cells.as_dvec2() / factor).ceil().as_uvec2();
    let grid = Grid { cells, cell: whole.cell * factor, ..whole };
    let region = Region { width: cells.x, rows: 0..cells.y };
    let area = grid.cell * grid.cell;
    let probe = Orbits { grid, seed: 0, figure: orbits.figure };
    let mut plotter = CpuPlotter::new(device, &probe, region.clone(), region.rows.clone());
    for samples in chunks(0..PROBE_SAMPLES, PROBE_SAMPLES / 8) {
        Progress::planning(samples.start.into(), PROBE_SAMPLES.into()).report(observer).await?;
        plotter.plot(samples.start.into()..samples.end.into()).await?;
    }
    let field = orbits.field(cells.x, 0..cells.y, plotter.classes(&region.rows).await?);
    let level = |plane| {
        let mut hits = field.get::<u64>(plane).to_vec();
        let bright =
            *hits.select_nth_unstable((BRIGHT_QUANTILE * region.cells() as f64) as usize).1;
        (HEADROOM * bright.max(1) as f64 / (f64::from(PROBE_SAMPLES) * area)).clamp(1e-12, 1e12)
    };
    Ok(Levels::new(&LEVEL_KEYS, CHANNELS.map(level)))
}
