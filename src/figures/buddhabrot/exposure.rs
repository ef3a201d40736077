//! The levels of the three colours, from a coarse first look at the view.

use super::cpu::CpuPlotter;
use super::plan::{CHANNELS, Orbits};
use super::sampler::Plotter;
use super::tone::LEVEL_KEYS;
use crate::error::Result;
use crate::film::grid::Grid;
use crate::film::tile::{Region, chunks};
use crate::progress::{Observer, Progress};
use crate::scene::levels::Levels;

/// The look's cells along the longer side, and its samples.
const LOOK_CELLS: f64 = 96.0;
const LOOK_SAMPLES: u32 = 1 << 20;

/// The share of its cells that are a little under full in each colour, or dimmer.
const BRIGHT: f64 = 0.998;
const HEADROOM: f64 = 1.15;

pub async fn measure(orbits: &Orbits, observer: &mut Observer<'_>) -> Result<Levels> {
    let factor = orbits.grid.cells.as_dvec2().max_element() / LOOK_CELLS;
    let cells = (orbits.grid.cells.as_dvec2() / factor).ceil().as_uvec2();
    let grid = Grid { cells, cell: orbits.grid.cell * factor, ..orbits.grid.clone() };
    let region = Region { width: cells.x, rows: 0..cells.y };
    let area = grid.cell * grid.cell;
    let mut plotter =
        CpuPlotter::new(&Orbits { grid, seed: 0, figure: orbits.figure }, region.clone());
    for samples in chunks(0..LOOK_SAMPLES, LOOK_SAMPLES / 32) {
        Progress::planning(samples.start.into(), LOOK_SAMPLES.into()).report(observer).await?;
        plotter.plot(samples.start.into()..samples.end.into()).await?;
    }
    let field = orbits.field(cells.x, 0..cells.y, &plotter.classes(0..region.cells()).await?);
    let level = |plane| {
        let mut hits = field.get::<u64>(plane).to_vec();
        let bright = *hits.select_nth_unstable((BRIGHT * region.cells() as f64) as usize).1;
        (HEADROOM * bright.max(1) as f64 / (f64::from(LOOK_SAMPLES) * area)).clamp(1e-12, 1e12)
    };
    Ok(Levels::new(&LEVEL_KEYS, CHANNELS.map(level)))
}
