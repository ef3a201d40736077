//! Packs a reference orbit and its skips, as `shaders/escape/perturb.wgsl` reads them.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::device::gpu::Gpu;
use crate::device::table::{Table, Texel};
use crate::figures::escape::plan::bla::BlaStep;
use crate::figures::escape::plan::reference::{ReferenceSet, Windows};
use crate::math::complex_exp::{ComplexExp, ZERO_EXPONENT};
use crate::math::power_map::PowerMap;

/// Without exponents, a skip is kept only if its factors are below 2 to this power.
const PLAIN_FACTOR: i32 = 56;

/// A point of the reference between 2 to these powers is stored without an exponent.
const PLAIN_POINTS: std::ops::Range<i32> = -40..48;

/// A point's exponent has 23 bits. The lowest stands for zero, far below the deepest cell.
const LOWEST_EXPONENT: i32 = -(1 << 22);

/// As the exponent field of an f32, this ends any plain run.
const ALWAYS_STOP: i32 = 254;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PackedBlaStep {
    a: [f32; 2],
    b: [f32; 2],
    a_exponent: i32,
    size: i32,
    b_exponent: i32,
    is_mirror: u32,
}

/// What a skip needs for any formula but the plain one. `b` has the skip's exponent.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct BlaStepExtras {
    b_of_conjugate: [f32; 2],
    tint: f32,
    nearest: f32,
}

/// Returns the points, the skips, and then the creases and the extras, which only some kernels
/// read.
pub fn upload(
    gpu: &Gpu,
    reference: &ReferenceSet,
    map: PowerMap,
    is_deep: bool,
    is_plain: bool,
) -> Vec<Table> {
    let in_units = |value: ComplexExp, exponent: i32| {
        value.in_units(if is_deep { exponent } else { 0 }).as_vec2().to_array()
    };
    let b_exponent = |skip: &BlaStep| skip.b[0].exponent.max(skip.b[1].exponent);
    let size = |skip: &BlaStep| {
        let fits = is_deep || skip.a.factor.exponent.max(b_exponent(skip)) < PLAIN_FACTOR;
        if fits { skip.size } else { ZERO_EXPONENT }
    };
    let all_skips = || reference.bla.skips.iter().chain([&BlaStep::NEVER]);
    let skips = all_skips().map(|skip| PackedBlaStep {
        a: in_units(skip.a.factor, skip.a.factor.exponent),
        b: in_units(skip.b[0], b_exponent(skip)),
        a_exponent: skip.a.factor.exponent,
        size: size(skip),
        b_exponent: b_exponent(skip),
        is_mirror: skip.a.is_mirror.into(),
    });
    let extras =
        all_skips().take(if is_plain { 0 } else { usize::MAX }).map(|skip| BlaStepExtras {
            b_of_conjugate: in_units(skip.b[1], b_exponent(skip)),
            tint: skip.tint,
            nearest: skip.nearest,
        });

    // Only one of Z and its headroom can be tiny, so they share the room for an exponent.
    let point = |windows: &mut Windows, index: usize| -> Texel {
        let step = reference.step(index, windows);
        let z = step.z();
        let headroom = step.headroom();
        let has_exponent = is_deep && !PLAIN_POINTS.contains(&z.exponent) && z != ComplexExp::ZERO;
        let units = if has_exponent { [z.exponent, 0] } else { [0, headroom.exponent] };
        let stop = match reference.bla.shortest_at(index) {
            _ if has_exponent || reference.ends.contains(&index) => ALWAYS_STOP,
            skip => skip.map_or(0, |skip| (size(skip) + 127).clamp(0, ALWAYS_STOP)),
        };
        let [x, y] = in_units(z, units[0]).map(f32::to_bits);
        let exponent = (units[0] + units[1]).max(LOWEST_EXPONENT);
        let packed = exponent << 9 | i32::from(has_exponent) << 8 | stop;
        [x, y, in_units(headroom, units[1])[0].max(-1e30).to_bits(), packed as u32]
    };
    let creases = |windows: &mut Windows, index: usize| -> Texel {
        let [a, b] = reference.step(index, windows).creases();
        let [x, y] = [a, b].map(|crease| (crease.mantissa.x as f32).to_bits());
        [x, y, a.exponent as u32, b.exponent as u32]
    };
    let indices = |count: usize| (0..count).into_par_iter().with_min_len(1 << 14);
    let steps = reference.ends[1] + 1;
    let creased = indices(if map.creases() > 0 { steps } else { 0 });
    let points = indices(steps).map_init(Windows::default, point);
    let creases = creased.map_init(Windows::default, creases);
    vec![
        Table::new(gpu, "reference orbit", &points.collect::<Vec<Texel>>()),
        Table::new(gpu, "bilinear steps", &skips.collect::<Vec<PackedBlaStep>>()),
        Table::new(gpu, "creases", &creases.collect::<Vec<Texel>>()),
        Table::new(gpu, "more of the bilinear steps", &extras.collect::<Vec<BlaStepExtras>>()),
    ]
}
