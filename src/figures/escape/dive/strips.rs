//! Draws and colours the strips of a map, and shares them through the cache.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::geometry::{Geometry, LAG, TURN, WIDEST, levels_of, side_of, tier_of};
use crate::device::gpu::Gpu;
use crate::device::table::{Table, Texel};
use crate::device::{Device, cache};
use crate::error::Result;
use crate::figures::engine::Slicer;
use crate::figures::escape::engines;
use crate::figures::escape::keys::Escape;
use crate::figures::escape::look::Look;
use crate::figures::escape::plan::iteration::{Iteration, Site};
use crate::figures::escape::plan::lattice::Lattice;
use crate::figures::escape::tone::tone;
use crate::film::tile::chunks;
use crate::film::{Encoding, Kernel, Pixels, Tile, Tone};
use crate::platform::pages::Pages;
use crate::platform::threads::locked;
use crate::progress::{Observer, Progress};
use crate::scene::{Filter, Settings};
use crate::warning::Warnings;

/// This many cells are drawn and coloured at once. They fit in the CPU's cache.
const PIECE_CELLS: u32 = 1 << 19;

/// A GPU takes more, since each piece ends in a tail of slow cells that leaves a card idle.
const GPU_PIECE_CELLS: u32 = 1 << 22;

/// A strip's tier and octave.
pub type StripId = (u32, i32);

pub struct Strip {
    /// The finished pixels of each of its levels, one level after another. Each row ends with its
    /// first again.
    pub pixels: Pages,
    /// Their copy on each GPU that has read them.
    tables: Mutex<Vec<(Arc<Table>, Arc<Gpu>)>>,
}

impl Strip {
    fn new(bytes: &[u8]) -> Self {
        let mut pixels = Pages::zeroed(bytes.len().next_multiple_of(size_of::<Texel>()));
        pixels.items()[..bytes.len()].copy_from_slice(bytes);
        Self { pixels, tables: Mutex::default() }
    }

    /// Returns its table on `gpu`, which is uploaded the first time.
    pub fn table(&self, gpu: &Arc<Gpu>) -> Arc<Table> {
        let mut tables = locked(&self.tables);
        if let Some((table, _)) = tables.iter().find(|(_, owner)| Arc::ptr_eq(owner, gpu)) {
            return table.clone();
        }
        let table = Arc::new(Table::new(gpu, "strip", self.pixels.bytes()));
        tables.push((table.clone(), gpu.clone()));
        table
    }
}

impl std::fmt::Debug for Strip {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Strip").field("pixels", &self.pixels).finish_non_exhaustive()
    }
}

/// All that the strips of one dive depend on.
pub struct StripSource<'a> {
    pub escape: Escape,
    /// The settings of the deepest frame.
    pub settings: Settings,
    pub device: &'a Device,
    pub geometry: Geometry,
    pub limit: u64,
    pub levels: [f64; 2],
    /// The name of all of the above in the cache.
    pub name: String,
    pub warnings: Warnings,
    /// One serves all the pieces, so that each begins at the pace of the last.
    pub slicer: Slicer,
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
                    strip = Some(Arc::new(Strip::new(&bytes)));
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
        let device = engines::device_for(&plan, self.device);
        let look = Look::new(&self.settings, &self.escape, self.levels)
            .on_rings(plan.lattice.rings.clone(), self.settings.view.turn());
        let mut levels: Vec<(Tone, Vec<[u8; 4]>)> =
            levels_of(tier).map(|level| (self.tone(&look, level), Vec::new())).collect();
        let width = TURN * rows;
        let piece = if device.gpu.is_some() { GPU_PIECE_CELLS } else { PIECE_CELLS };
        let halo = u32::from(look.has_halo);
        for painted in chunks(0..rows, (piece / width).next_multiple_of(WIDEST).max(WIDEST)) {
            let core = painted.start + 1..painted.end + 1;
            let progress = Progress::planning(core.start.into(), plan.lattice.cells.y.into());
            let tile = Tile { width, rows: core.start - halo..core.end + halo, core };
            let mut engine = engines::engine(&device, &plan, &tile);
            self.slicer.run(&mut *engine, &mut |_| observer(progress)).await?;
            for (tone, pixels) in &mut levels {
                let side = tone.kernel.side;
                let rows = painted.start / side..painted.end / side;
                let Pixels::Bytes(texels) = engine.paint(tone, rows, Encoding::Bytes).await? else {
                    continue;
                };
                for row in texels.chunks((width / side) as usize) {
                    pixels.extend_from_slice(row);
                    pixels.push(row[0]);
                }
            }
        }
        Ok(Vec::from_iter(levels.into_iter().map(|(_, pixels)| pixels)).concat())
    }

    /// Returns the tone of one level, which is shaded for the pixels that will read it.
    fn tone(&self, look: &Look, level: u32) -> Tone {
        let side = side_of(level);
        let mut look = look.clone();
        look.pixel *= side as f32 * libm::exp2(LAG) as f32;
        let mut tone = tone(&self.settings, look);
        tone.kernel = Kernel::new(Filter::Box, side, 0.0);
        tone.height = self.geometry.tier_rows(tier_of(level));
        tone.vectors = self.device.vectors.level;
        tone
    }
}
