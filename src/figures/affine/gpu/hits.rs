//! The GPU's engine: the host side of `shaders/affine/walk.wgsl`.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::histogram::{HITS_PER_DRAIN, Histogram};
use super::throws;
use crate::device::gpu::{Bound, Encoder, Gpu, MAX_GROUPS, bind};
use crate::device::in_flight::Tallies;
use crate::device::pace::Pacing;
use crate::device::recycler::Recycled;
use crate::device::shader::{Shader, shader};
use crate::device::table::{Table, Texel, bind_tables};
use crate::error::Result;
use crate::figures::affine::plan::cursor::{MAX_STARTS, OrbitCursor, Slice};
use crate::figures::affine::plan::maps::Map;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::Tint;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::{Encoding, Fading, Field, Pixels, Tile, Tone};
use crate::math::stream::halves;
use crate::progress::Progress;

const WORKGROUP: u32 = 64;

/// The most maps that `select` chooses among. Each costs six, or two with a shared linear part.
const MAX_SELECTED: usize = 8;
const MAX_SELECTED_SHARED: usize = 16;

/// Four maps, each with the highest random number of the slot before it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Group {
    maps: [Map; 4],
    above: [u32; 4],
}

/// The shader's uniforms, which are explained there.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct WalkParams {
    few: [Group; 4],
    leap: Map,
    map_shape: [u32; 4],
    window: [f32; 4],
    common_offset: [f32; 2],
    seed: [u32; 2],
    first: [u32; 2],
    anchor: [f32; 2],
    start: [f32; 2],
    plotted: [u32; 2],
    core: [u32; 2],
    segment: u32,
    look_back: u32,
    width: u32,
    tint_scale: f32,
    aim_shift: u32,
    padding: u32,
}

impl WalkParams {
    /// Returns what stays the same from slice to slice. The shader applies `maps`.
    fn new(walk: &Walk, maps: &[Map], tile: &Tile) -> Self {
        let chain = &walk.chain;
        let leaps = walk.leaps.as_ref();
        let map = |slot: usize| maps.get(slot).copied().unwrap_or_default();
        let above = |slot: usize| chain.chooser.lasts().get(slot.checked_sub(1)?).copied();
        let group = |group: usize| Group {
            maps: std::array::from_fn(|own| map(4 * group + own)),
            above: std::array::from_fn(|own| above(4 * group + own).unwrap_or(u32::MAX)),
        };
        let window = walk.grid.window();
        let [top, bottom] =
            [tile.rows.start, tile.rows.end].map(|row| window.min.y as f32 + row as f32);
        let [anchor, start] = walk.anchor_and_start();
        let core = tile.region().span(&tile.core);
        Self {
            few: std::array::from_fn(group),
            map_shape: chain.first_chooser().table_shape(),
            leap: leaps.map_or_else(Map::default, |leaps| Map::new(&leaps.leap, 0.0, 0.0)),
            common_offset: walk.maps[0].offset,
            aim_shift: walk.aim.as_ref().map_or(0, |aim| aim.alias.shift),
            padding: 0,
            window: [window.min.x as f32, top, window.max.x as f32, bottom],
            seed: halves(chain.seed),
            first: [0; 2],
            anchor,
            start,
            plotted: [0; 2],
            core: [core.start as u32, core.end as u32],
            segment: leaps.map_or(walk.segment, |leaps| leaps.length),
            look_back: walk.look_back,
            width: tile.width,
            tint_scale: walk.tint.scale(walk.samples),
        }
    }
}

const FLAGS: [&str; 7] = ["SHARED", "SCANNED", "LEAPING", "AIMED", "SPATIAL", "EVEN", "RULED"];

/// Returns the shader with these values of [`FLAGS`].
fn variant(few: usize, flags: [bool; 7], tint: u32, snapped: u32) -> Shader {
    let shader = shader!(
        "affine/walk",
        "common/stream",
        "common/table",
        "affine/choice",
        "affine/maps",
        "affine/count"
    )
    .number("FEW", few as u32)
    .number("TINT", tint)
    .number("SNAPPED", snapped);
    FLAGS.into_iter().zip(flags).fold(shader, |shader, (name, value)| shader.flag(name, value))
}

/// Returns the shader for the system of `walk`, with these flags in place of its own.
fn variant_for(walk: &Walk, [is_scanned, is_leaping, is_aimed]: [bool; 3]) -> Shader {
    let chain = &walk.chain;
    let is_spatial = walk.depths.is_some();
    let is_shared = chain.shared_linear().is_some();
    let is_ruled = chain.coupling().is_some();
    let are_few = walk.maps.len() <= if is_shared { MAX_SELECTED_SHARED } else { MAX_SELECTED };
    let few = if are_few && !is_spatial { walk.maps.len() } else { 0 };
    let is_even = (few == 0 || is_ruled) && chain.first_chooser().even().is_some();
    let tint = match walk.tint {
        Tint::None => 0,
        Tint::Time => 1,
        Tint::Address { .. } => 2,
    };
    let snapped = if is_scanned || is_aimed { 0 } else { walk.edges.snapped.bitmask() };
    let flags = [is_shared, is_scanned, is_leaping, is_aimed, is_spatial, is_even, is_ruled];
    variant(few, flags, tint, snapped)
}

/// Returns the shaders that a zoom or another contraction of the same system would call for.
pub fn nearby_variants(walk: &Walk) -> impl Iterator<Item = Shader> {
    // These are plain, aimed, scanned and leaping walkers.
    let flags = [[false; 3], [false, false, true], [true, false, false], [true, true, false]];
    let may_leap = walk.chain.shared_linear().is_some();
    let count = if walk.depths.is_some() { 1 } else { 3 + usize::from(may_leap) };
    flags.into_iter().take(count).map(|flags| variant_for(walk, flags))
}

/// Returns the maps for leaping walkers, each with its offset less the first one's.
fn shifts(walk: &Walk) -> Vec<Map> {
    let offset = |slot: usize| walk.space.conjugate(&walk.chain.maps[slot]).translation;
    let shift = |(slot, map): (usize, &Map)| Map {
        offset: (offset(slot) - offset(0)).as_vec2().to_array(),
        ..*map
    };
    walk.maps.iter().enumerate().map(shift).collect()
}

pub struct GpuHits {
    gpu: Arc<Gpu>,
    walk: Arc<Walk>,
    cursor: OrbitCursor,
    histogram: Histogram,
    kernel: Bound,
    params: WalkParams,
    uniform: Buffer,
    starts: Recycled<Buffer>,
    first_rows: Buffer,
    /// The shader counts its steps and hits here, and `tallies` reads them back.
    tally: Buffer,
    tallies: Tallies,
    /// The steps since the last drain, all of which may have hit one cell.
    undrained: u64,
}

impl GpuHits {
    /// Makes an engine that adds to `histogram`.
    pub fn new(
        gpu: &Arc<Gpu>,
        histogram: Histogram,
        walk: &Arc<Walk>,
        tile: &Tile,
        cursor: OrbitCursor,
    ) -> Self {
        let chain = &walk.chain;
        let maps = if walk.leaps.is_some() { shifts(walk) } else { walk.maps.clone() };
        let params = WalkParams::new(walk, &maps, tile);
        let targets = walk.aim.as_ref().map(|aim| &aim.targets).or(walk.depths.as_ref());
        let buckets = walk.aim.iter().flat_map(|aim| &aim.alias.buckets);
        let buckets: Vec<Texel> =
            buckets.map(|[boundary, other]| [*boundary, *other, 0, 0]).collect();
        let tables = [
            Table::new(gpu, "zoom targets", targets.map_or(&[][..], Vec::as_slice)),
            Table::new(gpu, "maps", &maps),
            Table::new(gpu, "alias table", &buckets),
            throws::rules(gpu, chain),
        ];
        let walkers = walk.samples.div_ceil(params.segment.into()).min(MAX_STARTS) as usize;
        let Histogram { hits, tints, recycler, .. } = &histogram;
        let scanned = if walk.scan_index.is_some() { walkers } else { 0 };
        let starts = recycler.roomy_buffer::<[f32; 2]>(gpu, "starts", scanned, MAX_STARTS as usize);
        let uniform = gpu.uniform("walk", &params);
        let tally = gpu.zeroed::<u32>("tally", 2);
        let choices = gpu.storage("choices", &chain.first_chooser().table());
        let first_rows = throws::first_rows(gpu, chain, walkers as u64);
        let buffers: [&Buffer; 8] =
            [&uniform, &choices, &starts, &hits.low, &tints.low, &tints.high, &tally, &first_rows];
        let bindings = [bind(0, &buffers), bind_tables(8, &tables)].concat();
        let flags = [walk.scan_index.is_some(), walk.leaps.is_some(), walk.aim.is_some()];
        let kernel = gpu.bound(variant_for(walk, flags), &bindings);

        Self {
            gpu: gpu.clone(),
            walk: walk.clone(),
            cursor,
            histogram,
            kernel,
            params,
            uniform,
            starts,
            first_rows,
            tally,
            tallies: Tallies::default(),
            undrained: 0,
        }
    }

    /// Returns what `fading` leaves of the film, with its counts drained.
    pub fn into_faded(self, fading: Fading) -> Result<Histogram> {
        self.histogram.fade(&self.gpu, fading)?;
        Ok(self.histogram)
    }

    /// Returns the most steps that one dispatch can hold, wherever in a segment they begin.
    fn max_steps(&self) -> u64 {
        let is_ruled = self.walk.chain.coupling().is_some();
        let max_walkers = if is_ruled { MAX_STARTS } else { (MAX_GROUPS * WORKGROUP).into() };
        (max_walkers - 1) * u64::from(self.params.segment)
    }

    /// Plots a slice after whatever `encoder` holds.
    fn record(&self, encoder: &mut Encoder, slice: &Slice) {
        let Self { gpu, walk, .. } = self;
        let length = self.params.segment;
        let first = slice.steps.start - slice.steps.start % u64::from(length);
        let plotted = [slice.steps.start, slice.steps.end].map(|index| (index - first) as u32);
        let params = WalkParams { first: halves(first), plotted, ..self.params };
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&params));
        if !slice.starts.is_empty() {
            let starts: Vec<[f32; 2]> =
                slice.starts.iter().map(|start| walk.to_walker(*start)).collect();
            gpu.queue.write_buffer(&self.starts, 0, bytemuck::cast_slice(&starts));
        }
        let walkers = first / u64::from(length)..slice.steps.end.div_ceil(length.into());
        let step = |walker: u64| walk.steps_before(walker, length);
        throws::write_first_rows(gpu, &self.first_rows, &walk.chain, walkers, step);
        encoder.clear_buffer(&self.tally, 0, None);
        gpu.run(encoder, &self.kernel, [plotted[1].div_ceil(length).div_ceil(WORKGROUP), 1]);
    }
}

#[async_trait]
impl Engine for GpuHits {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let Some(slice) = self.cursor.next(work.min(self.max_steps())).await? else {
            return Ok(0);
        };
        let steps = slice.steps.end - slice.steps.start;
        let mut encoder = self.gpu.encoder("walk");
        self.undrained += steps;
        if self.undrained > HITS_PER_DRAIN {
            self.histogram.drain(&self.gpu, &mut encoder);
            self.undrained = steps;
        }
        self.record(&mut encoder, &slice);
        self.tallies.submit(&self.gpu, encoder, &self.tally, steps).await
    }

    fn progress(&self) -> Progress {
        self.cursor.progress()
    }

    fn pacing(&self) -> Option<Pacing> {
        Some(self.tallies.pacing(&self.kernel))
    }

    async fn tally(&mut self) -> Result<Tally> {
        let landed = self.tallies.settle(&self.gpu).await?;
        Ok(Tally { landed, overflow: self.cursor.overflow() })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Samples(self.cursor.mark()))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.tallies.settle(&self.gpu).await?;
        self.histogram.read(&self.gpu, rows).await
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.tallies.settle(&self.gpu).await?;
        self.histogram.paint(&self.gpu, tone, rows, encoding).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, parsed, validated};

    #[test]
    fn every_variant_is_valid() {
        for (few, kind) in
            (0..=MAX_SELECTED_SHARED).flat_map(|few| (0..128 * 3).map(move |kind| (few, kind)))
        {
            // The number of maps changes only which selects there are. Every variant is validated
            // with a table and with selects, and each pair of flags is also translated.
            let flags = std::array::from_fn(|bit| kind >> bit & 1 != 0);
            let tint = kind / 128;
            let set = u32::count_ones(kind % 128);
            let is_typical = [0, 4].contains(&few);
            let shader = variant(few, flags, tint, kind % 4);
            let is_translated = is_typical && (set <= 2 && tint == 2 || set.is_multiple_of(7));
            let module = if kind < 2 || is_translated {
                validated(&shader)
            } else if is_typical || set <= 1 {
                parsed(&shader).0
            } else {
                continue;
            };
            assert_eq!(module.entry_points[0].workgroup_size, [WORKGROUP, 1, 1]);
        }
    }

    #[test]
    fn the_structs_agree() {
        let shader = variant(4, [false; 7], 0, 0);
        assert_layout!(shader, Map { linear, offset, leading, decay });
        assert_layout!(shader, Group { maps, above });
        assert_layout!(
            shader,
            WalkParams {
                few,
                leap,
                map_shape,
                window,
                common_offset,
                seed,
                first,
                anchor,
                start,
                plotted,
                core,
                segment,
                look_back,
                width,
                tint_scale,
                aim_shift
            }
        );
    }
}
