//! Draws and colours the strips of a map, and shares them through the cache.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{IVec2, Vec2, Vec4, dvec2};
use rayon::prelude::*;

use super::geometry::{Geometry, LAG, TURN, WIDEST, levels_of, side_of};
use crate::device::{Device, cache};
use crate::error::Result;
use crate::figures::engine::Slicer;
use crate::figures::escape::engines;
use crate::figures::escape::keys::Escape;
use crate::figures::escape::look::{Cells, Look, Sample};
use crate::figures::escape::plan::iteration::{Iteration, Site};
use crate::figures::escape::plan::lattice::Lattice;
use crate::film::paint::paint;
use crate::film::tile::chunks;
use crate::film::{Encoding, Field, Kernel, Lighting, Pixels, Tile, Tone};
use crate::platform::pages::Pages;
use crate::progress::{Observer, Progress};
use crate::scene::{Filter, Settings};
use crate::warning::Warnings;

/// This many cells are drawn and coloured at once.
const PIECE_CELLS: u32 = 1 << 19;

/// A strip's tier and octave.
pub type StripId = (u32, i32);

/// The finished pixels of each of its levels, one level after another. Each row ends with its first
/// again.
#[derive(Debug)]
pub struct Strip(pub Pages);

/// All that the strips of one dive depend on.
pub struct StripSource<'a> {
    pub escape: Escape,
    /// The settings of the deepest frame.
    pub settings: Settings,
    pub device: &'a Device,
    pub geometry: Geometry,
    pub limit: u64,
    pub tone: Tone,
    /// The name of all of the above in the cache.
    pub name: String,
    pub warnings: Warnings,
}

impl StripSource<'_> {
    /// Takes what it can from the cache, and draws what no other process is drawing.
    pub async fn strips(
        &mut self,
        wanted: &[StripId],
        observer: &mut Observer<'_>,
    ) -> Result<BTreeMap<StripId, Arc<Strip>>> {
        let cache = &self.device.cache;
        let mut found = BTreeMap::new();
        let whole = |done: usize| Progress {
            unit: "strips",
            ..Progress::planning(done as u64, wanted.len() as u64)
        };
        while found.len() < wanted.len() {
            let before = found.len();
            let mut claimed_by_another = None;
            for id in wanted {
                let name = cache::name("strip", &[format!("{} {id:?}", self.name).as_bytes()]);
                let mut strip = found.get(id).cloned().or_else(|| cache.recall::<Strip>(&name));
                if strip.is_none()
                    && let Some(_claim) = cache.folder.claim(&name)
                {
                    let bytes = match cache.folder.load(&name).next() {
                        Some(bytes) => bytes,
                        None => {
                            let whole = whole(found.len());
                            let mut observer = |own: Progress| observer(own.within(whole));
                            let pixels = self.draw(*id, &mut observer).await?;
                            cache.folder.store(&name, &[pixels.as_flattened()]);
                            pixels.into_flattened()
                        }
                    };
                    let mut pages = Pages::zeroed(bytes.len());
                    pages.items().copy_from_slice(&bytes);
                    strip = Some(Arc::new(Strip(pages)));
                }
                if let Some(strip) = strip {
                    // Until all are found, those of the last frame must stay too.
                    cache.keep(&name, &strip, wanted.len() + self.geometry.last_level() as usize);
                    found.insert(*id, strip);
                } else {
                    claimed_by_another.get_or_insert(name);
                }
            }
            if found.len() == before
                && let Some(name) = claimed_by_another
            {
                cache.folder.wait_for_claim(&name, || whole(before).send(observer)).await?;
            }
        }
        Ok(found)
    }

    async fn draw(
        &mut self,
        (tier, octave): StripId,
        observer: &mut Observer<'_>,
    ) -> Result<Vec<[u8; 4]>> {
        log::debug!("drawing octave {octave} of tier {tier}");
        let rows = self.geometry.tier_rows(tier);
        let deepest = Site::of_view(&self.escape, &self.settings, self.device)?;
        // The middle of the deepest frame has cells this many bits finer than its pixels.
        let lattice = Lattice::of_octave(octave, TURN * rows, rows);
        let depth = deepest.depth + 8;
        let site = Site { lattice, depth, point: self.settings.resolved_view()?.0, ..deepest };
        let plan = Arc::new(Iteration::new(&site, self.limit, None, observer).await?);
        if self.warnings.is_empty() {
            self.warnings = engines::fallback(&plan, self.device);
        }
        let mut samples = Vec::new();
        let mut levels: Vec<Vec<[u8; 4]>> = levels_of(tier).map(|_| Vec::new()).collect();
        let piece_rows = (PIECE_CELLS / (TURN * rows)).next_multiple_of(WIDEST).max(WIDEST);
        let halo = u32::from(self.tone.curve::<Look>()?.has_halo);
        for core in chunks(1..rows + 1, piece_rows) {
            let tile = Tile { width: TURN * rows, rows: core.start - halo..core.end + halo, core };
            let field = self.count(&plan, &tile, observer).await?;
            self.sample(&plan, &field, tile.core.clone(), &mut samples)?;
            for (level, pixels) in levels_of(tier).zip(&mut levels) {
                self.tone.kernel = Kernel::new(Filter::Box, side_of(level), 0.0);
                let look = self.tone.curve::<Look>()?;
                let side = side_of(level);
                let cells =
                    (f64::from(side * self.settings.sampling.supersample) * libm::exp2(LAG)) as f32;
                let lit = LitSamples { look, samples: &samples, width: tile.width as usize, cells };
                let rows = 0..tile.core.len() as u32 / side;
                let painted = paint(tile.width, &self.tone, rows, Encoding::Bytes, |_| lit);
                let Pixels::Bytes(painted) = painted else { continue };
                for row in painted.chunks((tile.width / side) as usize) {
                    pixels.extend_from_slice(row);
                    pixels.push(row[0]);
                }
            }
        }
        Ok(levels.concat())
    }

    async fn count(
        &self,
        plan: &Arc<Iteration>,
        tile: &Tile,
        observer: &mut Observer<'_>,
    ) -> Result<Field> {
        let mut engine = engines::engine(&engines::device_for(plan, self.device), plan, tile);
        let progress = Progress::planning(tile.core.start.into(), plan.lattice.cells.y.into());
        Slicer::new(self.device.slice).run(&mut *engine, &mut |_| observer(progress)).await?;
        engine.read(tile.rows.clone()).await
    }

    /// Fills `samples`, with distances in each row's own cells, and rises along the picture's axes.
    fn sample(
        &self,
        plan: &Iteration,
        field: &Field,
        rows: Range<u32>,
        samples: &mut Vec<Sample>,
    ) -> Result<()> {
        let cells = Cells::new(field, &self.tone, true)?;
        let turn = self.settings.view.turn();
        let Some(rings) = &plan.lattice.rings else { return Ok(()) };
        let sample = |column: u32, row: u32| {
            let mut sample = cells.sample(IVec2::new(column as i32, row as i32));
            if plan.planes.has_distance {
                sample.distance /= rings.radii[row as usize] as f32;
            }
            if sample.rise == Vec2::ZERO {
                return sample;
            }
            let outward = rings.directions[column as usize];
            let rise = sample.rise.as_dvec2();
            sample.rise =
                (turn * (outward.perp() * rise.x - outward * rise.y) * dvec2(1.0, -1.0)).as_vec2();
            sample
        };
        samples.resize(rows.len() * field.width() as usize, Sample::default());
        samples.par_chunks_mut(field.width() as usize).zip(rows).for_each(|(samples, row)| {
            (0..).zip(samples).for_each(|(column, slot)| *slot = sample(column, row));
        });
        Ok(())
    }
}

/// Samples, as they look where a pixel is this many `cells` wide.
#[derive(Clone, Copy)]
struct LitSamples<'a> {
    look: &'a Look,
    samples: &'a [Sample],
    width: usize,
    cells: f32,
}

impl Lighting for LitSamples<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let sun = self.look.sun();
        let samples = &self.samples[row as usize * self.width..][..self.width];
        for (light, sample) in lights.iter_mut().zip(samples) {
            *light = self.look.light(sample, self.cells, sun);
        }
        0..lights.len()
    }
}
