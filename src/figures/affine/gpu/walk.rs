//! The host side of `shaders/affine/walk.wgsl`.

use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::histogram::Histogram;
use super::throws;
use crate::device::gpu::{Bound, Encoder, Gpu, MAX_GROUPS, bind};
use crate::device::recycler::Recycled;
use crate::device::shader::{Shader, shader};
use crate::device::table::{Table, Texel, bind_tables};
use crate::figures::affine::plan::cursor::{MAX_STARTS, Slice};
use crate::figures::affine::plan::map::Map;
use crate::figures::affine::plan::walk as plan;
use crate::figures::affine::tint::Tint;
use crate::film::tile::Tile;
use crate::math::stream::halves;

const WORKGROUP: u32 = 64;

/// Maps that are chosen by `select`. Each costs six selects, or two if the linear part is shared.
const FEW: usize = 8;
const FEW_SHARED: usize = 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Group {
    maps: [Map; 4],
    above: [u32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Walk {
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

const FLAGS: [&str; 7] = ["SHARED", "SCANNED", "LEAPING", "AIMED", "SPATIAL", "EVEN", "RULED"];

/// `flags` are the values of [`FLAGS`].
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

/// For the system of `walk`, with these flags in place of its own.
fn variant_for(walk: &plan::Walk, [is_scanned, is_leaping, is_aimed]: [bool; 3]) -> Shader {
    let chain = &walk.chain;
    let is_spatial = walk.depths.is_some();
    let is_shared = chain.shared_linear().is_some();
    let is_ruled = chain.coupling().is_some();
    let are_few = walk.maps.len() <= if is_shared { FEW_SHARED } else { FEW };
    let few = if are_few && !is_spatial { walk.maps.len() } else { 0 };
    let is_even = (few == 0 || is_ruled) && chain.first_chooser().even().is_some();
    let tint = match walk.tint {
        Tint::None => 0,
        Tint::Time => 1,
        Tint::Address { .. } => 2,
    };
    let snapped = if is_scanned || is_aimed { 0 } else { walk.edges.snapped.bitmask() };
    variant(
        few,
        [is_shared, is_scanned, is_leaping, is_aimed, is_spatial, is_even, is_ruled],
        tint,
        snapped,
    )
}

/// Those that a zoom or another contraction would call for.
pub fn nearby_variants(walk: &plan::Walk) -> impl Iterator<Item = Shader> {
    let manners = [[false; 3], [false, false, true], [true, false, false], [true, true, false]];
    let count = if walk.depths.is_some() {
        1
    } else {
        3 + usize::from(walk.chain.shared_linear().is_some())
    };
    manners.into_iter().take(count).map(|manner| variant_for(walk, manner))
}

/// What stays the same from slice to slice.
pub struct Walkers {
    kernel: Bound,
    constants: Walk,
    uniform: Buffer,
    starts: Recycled<Buffer>,
    first_rows: Buffer,
    /// The most in one dispatch.
    max_walkers: u64,
    pub tally: Buffer,
}

impl Walkers {
    pub fn new(gpu: &Gpu, walk: &plan::Walk, tile: &Tile, histogram: &Histogram) -> Self {
        let chain = &walk.chain;
        let leaps = walk.leaps.as_ref();
        let maps = if leaps.is_some() { shifts(walk) } else { walk.maps.clone() };
        let chooser = chain.first_chooser();
        let group = |group: usize| Group {
            maps: std::array::from_fn(|slot| {
                maps.get(4 * group + slot).copied().unwrap_or_default()
            }),
            above: std::array::from_fn(|slot| {
                let before = (4 * group + slot).checked_sub(1);
                before
                    .and_then(|before| chain.chooser.lasts().get(before).copied())
                    .unwrap_or(u32::MAX)
            }),
        };
        let window = walk.grid.window();
        let row = |row: u32| window.min.y as f32 + row as f32;
        let core = tile.region().span(&tile.core);
        let constants = Walk {
            few: std::array::from_fn(group),
            map_shape: chooser.table_shape(),
            leap: leaps.map_or_else(Map::default, |leaps| Map::new(&leaps.leap, 0.0, 0.0)),
            common_offset: walk.maps[0].offset,
            aim_shift: walk.aim.as_ref().map_or(0, |aim| aim.alias.shift),
            padding: 0,
            window: [
                window.min.x as f32,
                row(tile.rows.start),
                window.max.x as f32,
                row(tile.rows.end),
            ],
            seed: halves(chain.seed),
            first: [0; 2],
            anchor: walk.anchor_and_start()[0],
            start: walk.anchor_and_start()[1],
            plotted: [0; 2],
            core: [core.start as u32, core.end as u32],
            segment: leaps.map_or(walk.segment, |leaps| leaps.length),
            look_back: walk.look_back,
            width: tile.width,
            tint_scale: walk.tint.scale(walk.samples),
        };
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
        let walkers = walk.samples.div_ceil(constants.segment.into()).min(MAX_STARTS) as usize;
        let scanned = walk.scan_index.as_ref().map_or(0, |_| walkers);
        let starts = histogram.recycler.roomy_buffer::<[f32; 2]>(
            gpu,
            "starts",
            scanned,
            MAX_STARTS as usize,
        );
        let uniform = gpu.uniform("walk", &constants);
        let tally = gpu.zeroed::<u32>("tally", 2);
        let choices = gpu.storage("choices", &chooser.table());
        let tints = &histogram.tints;
        let first_rows = throws::first_rows(gpu, chain, walkers as u64);
        let max_walkers =
            if chain.coupling().is_some() { MAX_STARTS } else { (MAX_GROUPS * WORKGROUP).into() };
        let buffers: [&Buffer; 8] = [
            &uniform,
            &choices,
            &starts,
            &histogram.hits.low,
            &tints.low,
            &tints.high,
            &tally,
            &first_rows,
        ];
        let bindings = [bind(0, &buffers), bind_tables(8, &tables)].concat();
        let manner = [walk.scan_index.is_some(), leaps.is_some(), walk.aim.is_some()];
        let kernel = gpu.bound(variant_for(walk, manner), &bindings);
        Self { kernel, constants, uniform, starts, first_rows, max_walkers, tally }
    }

    /// The most steps that one dispatch can hold, wherever in a segment they begin.
    pub fn max_steps(&self) -> u64 {
        (self.max_walkers - 1) * u64::from(self.constants.segment)
    }

    /// Plots a slice after whatever `encoder` holds.
    pub fn record(&self, gpu: &Gpu, encoder: &mut Encoder, walk: &plan::Walk, slice: &Slice) {
        let length = self.constants.segment;
        let first = slice.steps.start - slice.steps.start % u64::from(length);
        let plotted = [slice.steps.start, slice.steps.end].map(|index| (index - first) as u32);
        let constants = Walk { first: halves(first), plotted, ..self.constants };
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&constants));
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

/// The maps, each with its offset less the first one's.
fn shifts(walk: &plan::Walk) -> Vec<Map> {
    let offset = |slot: usize| walk.space.conjugate(&walk.chain.maps[slot]).translation;
    let shift = |(slot, map): (usize, &Map)| Map {
        offset: (offset(slot) - offset(0)).as_vec2().to_array(),
        ..*map
    };
    walk.maps.iter().enumerate().map(shift).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, parsed, validated};

    #[test]
    fn every_variant_is_valid() {
        for (few, kind) in
            (0..=FEW_SHARED).flat_map(|few| (0..128 * 3).map(move |kind| (few, kind)))
        {
            // The number of maps changes only which selects there are. Every variant is validated
            // with a table and with selects, and each pair of flags is also translated.
            let flags = std::array::from_fn(|bit| kind >> bit & 1 != 0);
            let tint = kind / 128;
            let set = u32::count_ones(kind % 128);
            let is_typical = [0, 4].contains(&few);
            let shader = variant(few, flags, tint, kind % 4);
            let module = match () {
                () if kind < 2
                    || is_typical && (set <= 2 && tint == 2 || set.is_multiple_of(7)) =>
                {
                    validated(&shader)
                }
                () if is_typical || set <= 1 => parsed(&shader).0,
                () => continue,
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
            Walk {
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
