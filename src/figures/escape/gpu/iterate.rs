//! The host side of `shaders/escape/driver.wgsl`: which kernel it drives for a plan, and the
//! constants and tables of that kernel.

use std::fmt::Write;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::escape_field::{amend_variant, with_planes};
use super::listed::Listed;
use super::tables;
use crate::device::gpu::Gpu;
use crate::device::recycler::Recycler;
use crate::device::shader::{Shader, shader};
use crate::device::table::{Table, Texel};
use crate::figures::escape::film::LAP;
use crate::figures::escape::plan::iteration::{Iteration, Method};
use crate::figures::escape::plan::reference::ReferenceSet;
use crate::figures::escape::recurrence::Recurrence;
use crate::figures::escape::roundoff::{checked_step, noisy_step};
use crate::figures::escape::tint::{FADE, KEPT, Tint, Trap};
use crate::film::Tile;
use crate::formula::wgsl::Wgsl;

pub const WORKGROUP: u32 = 64;

/// The list of pixels is bound here, and the marks of deferred cells after it.
pub const LIST_BINDING: u32 = 9;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct IterateParams {
    basis: [f32; 4],
    origin: [f32; 2],
    center: [f32; 2],
    c: [f32; 2],
    ends: [u32; 2],
    repeats: [u32; 2],
    cell: f32,
    cell_exponent: i32,
    bailout: f32,
    far: f32,
    limit: u32,
    interior: i32,
    first_step: u32,
    width: u32,
    cells: u32,
    skips: u32,
    skip_shift: u32,
    laps: u32,
    ring_rows: f32,
    stripes: u32,
    list_width: u32,
    list_top: u32,
    side: u32,
    is_jittered: u32,
    pub steps: u32,
    pub pixels: u32,
    pub begun: u32,
    live: u32,
}

/// What the shader counts. `begun` and `live` go on to the next dispatch's [`IterateParams`].
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Counters {
    pub steps: u32,
    pub finished: u32,
    pub escaped: u32,
    pub deferred: u32,
    pub begun: u32,
    pub live: u32,
    pub first_live: u32,
}

/// The words of a pixel's state before its kernel's own.
pub const COMMON_WORDS: usize = 17;

/// A reference on the device, which is kept for the next frame of a moving view.
struct GpuReference {
    reference: Arc<ReferenceSet>,
    /// Whether it is laid out for a deep view, and for the plain formula.
    layout: (bool, bool),
    tables: Arc<[Table]>,
}

/// Returns the kernel's tables, from binding 5 on. `numbers` are those of a typed formula.
pub fn tables(gpu: &Gpu, recycler: &Recycler, plan: &Iteration, numbers: &[f32]) -> Arc<[Table]> {
    match &plan.method {
        Method::Direct => Arc::default(),
        Method::Perturbed(reference) => {
            let layout = (is_deep(plan), plan.is_plain());
            let serves = |last: &GpuReference| {
                Arc::ptr_eq(&last.reference, reference) && last.layout == layout
            };
            let upload = || {
                let tables = tables::upload(gpu, reference, plan.map, layout.0, layout.1).into();
                GpuReference { reference: reference.clone(), layout, tables }
            };
            recycler.remembered(serves, upload).tables.clone()
        }
        Method::Typed(_) => {
            let texels: Vec<Texel> = numbers.iter().map(|number| [number.to_bits(); 4]).collect();
            [Table::new(gpu, "formula", &texels)].into()
        }
    }
}

pub fn constants(plan: &Iteration, tile: &Tile, listed: Option<&Listed>) -> IterateParams {
    let reference =
        if let Method::Perturbed(reference) = &plan.method { Some(&**reference) } else { None };
    let steps =
        |of: fn(&ReferenceSet) -> [usize; 2]| reference.map_or([0; 2], of).map(|step| step as u32);
    let lattice = &plan.lattice;
    let laps = if plan.planes.is_long { plan.limit / LAP } else { 0 };
    let origin = if lattice.rings.is_some() { glam::dvec2(0.5, -0.5) } else { lattice.origin() };
    IterateParams {
        basis: lattice.basis().as_mat2().to_cols_array(),
        origin: (origin + glam::dvec2(0.0, tile.rows.start.into())).as_vec2().into(),
        center: plan.center.as_vec2().into(),
        c: plan.julia.unwrap_or_default().as_vec2().into(),
        ends: steps(|reference| reference.ends),
        repeats: steps(|reference| reference.repeats),
        cell: lattice.cell.mantissa.x as f32,
        cell_exponent: lattice.cell.exponent,
        bailout: plan.bailout as f32,
        far: plan.far as f32,
        limit: (plan.limit - laps * LAP) as u32,
        interior: plan.interior.unwrap_or(i32::MIN),
        first_step: reference.map_or(0, |reference| reference.first as u32),
        width: tile.width,
        cells: tile.cells() as u32,
        skips: reference.map_or(0, |reference| reference.bla.skips.len() as u32 + 1),
        skip_shift: reference.map_or(0, |reference| reference.bla.shift),
        laps: laps as u32,
        ring_rows: lattice.cells.y as f32 - 2.0,
        stripes: if let Some(Tint::Stripes(count)) = plan.tint { count } else { 0 },
        list_width: listed.map_or(0, |listed| listed.width),
        list_top: listed.map_or(0, |listed| listed.top),
        side: listed.map_or(0, |listed| listed.pattern.side),
        is_jittered: listed.is_some_and(|listed| listed.pattern.is_jittered).into(),
        ..IterateParams::zeroed()
    }
}

/// With cells below 2 to this power, offsets need exponents of their own. A Julia set's offsets
/// can be squared with nothing added, so they get there at half the depth.
const DEEP_CELL: i32 = -48;

/// A built-in formula's kernel has the tint, the nearest approach, and a word of padding.
const BUILT_IN_WORDS: usize = 3;

/// Returns the words of a pixel's state that belong to its kernel.
pub fn own_words(plan: &Iteration) -> usize {
    if let Method::Typed(recurrence) = &plan.method {
        // It holds two states, to find cycles, and one word more to be even.
        2 * state_words(recurrence) + 1
    } else {
        BUILT_IN_WORDS
    }
}

/// Returns the words of a typed formula's state, and of the two checks that follow it.
fn state_words(recurrence: &Recurrence) -> usize {
    recurrence.size() + 2
}

/// Returns whether offsets have exponents of their own. Powers leave the range of f32 at any depth.
pub fn is_deep(plan: &Iteration) -> bool {
    let shallowest = if plan.julia.is_some() { DEEP_CELL / 2 } else { DEEP_CELL };
    matches!(plan.method, Method::Perturbed(_))
        && (plan.lattice.cell.exponent < shallowest || !plan.is_plain())
}

macro_rules! driven {
    ($($file:literal),*) => {
        shader!($($file,)* "escape/driver", "escape/creep", "escape/pattern", "escape/planes",
            "common/complex_exp", "common/table", "common/formula", "common/stream")
    };
}

fn direct() -> Shader {
    driven!("escape/direct", "escape/outcome", "escape/tint")
}

fn perturbed() -> Shader {
    driven!("escape/perturb", "escape/step", "escape/outcome", "escape/tint")
}

/// Returns the shader, and the numbers of a typed formula.
pub fn variant(plan: &Iteration, is_listed: bool) -> (Shader, Vec<f32>) {
    let (kernel, numbers) = match &plan.method {
        Method::Direct => (direct(), Vec::new()),
        Method::Perturbed(_) => (perturbed(), Vec::new()),
        Method::Typed(recurrence) => {
            let (functions, numbers) = functions_of(recurrence);
            let kernel = driven!("escape/typed")
                .declare(functions)
                .flag("SEEKS_ROOT", recurrence.seeks_root)
                .flag("IS_NOISY", recurrence.is_noisy);
            (kernel, numbers)
        }
    };
    (completed(kernel, plan, is_deep(plan)).flag("LISTED", is_listed), numbers)
}

/// Returns the shaders of the same formula at every depth, and the one for deferred cells.
pub fn nearby_variants(plan: &Iteration) -> Vec<Shader> {
    let kernels = match plan.method {
        Method::Typed(_) => Vec::new(),
        _ if plan.is_plain() => vec![(direct(), false), (perturbed(), false), (perturbed(), true)],
        _ => vec![(perturbed(), true)],
    };
    let unlisted = |(kernel, is_deep)| completed(kernel, plan, is_deep).flag("LISTED", false);
    kernels.into_iter().map(unlisted).chain([amend_variant()]).collect()
}

fn completed(kernel: Shader, plan: &Iteration, is_deep: bool) -> Shader {
    let tint = match plan.tint {
        None => 0,
        Some(Tint::Stripes(_)) => 1,
        Some(Tint::Trap(Trap::Point)) => 2,
        Some(Tint::Trap(Trap::Cross)) => 3,
        Some(Tint::Trap(Trap::Ring)) => 4,
    };
    with_planes(kernel, plan.planes)
        .flag("DEEP", is_deep)
        .flag("JULIA", plan.julia.is_some())
        .flag("PLAIN", plan.is_plain())
        .flag("INSIDE", plan.has_inside)
        .flag("RINGS", plan.lattice.rings.is_some())
        .flag("SKIPS_MAIN_BODY", plan.skips_main_body())
        .number("FIRST_COUNT", plan.first_count())
        .number("POWER", plan.map.power)
        .number("FOLD", plan.map.fold as u32)
        .number("TINT", tint)
        .number("OWN_WORDS", own_words(plan) as u32)
        .declare(format_args!("const KEPT: f32 = {KEPT}; const FADE: f32 = {FADE};"))
        .declare(format_args!("const NEAR_ENOUGH: f32 = {:?};", plan.near_enough()))
}

fn functions_of(recurrence: &Recurrence) -> (String, Vec<f32>) {
    let size = state_words(recurrence);
    let mut numbers = vec![0.0];
    let mut start = recurrence.start.clone();
    let zero = start.graph.constant(0.0);
    start.outputs.resize(size, zero);
    let mut text = format!("const STATE: u32 = {size}u;\n");
    for (name, program, inputs) in [
        ("formula_start", &start, 2),
        ("formula_step", &checked_step(recurrence), size),
        ("formula_noise", &noisy_step(recurrence, 1.0), size),
        ("formula_finish", &recurrence.finish, size),
    ] {
        let wgsl = Wgsl::new(program);
        let outputs = program.outputs.len();
        let base = numbers.len();
        _ = writeln!(text, "fn {name}(inputs: array<f32, {inputs}>) -> array<f32, {outputs}> {{");
        _ = writeln!(text, "    let base: u32 = {base}u;\n{}}}", wgsl.body);
        numbers.extend(wgsl.numbers);
    }
    (text, numbers)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, layout};
    use crate::figures::escape::plan::escape::frame;
    use crate::figures::escape::plan::iteration::Site;
    use crate::figures::escape::plan::lattice::Lattice;
    use crate::platform::threads::block_on;
    use crate::progress::unobserved;
    use crate::{Backend, Device, Scene};

    #[test]
    fn every_kind_of_kernel_is_valid_and_the_structs_agree() {
        let device = Device::new(Backend::Cpu).unwrap();
        for (index, text) in [
            "[mandelbrot]",
            "[mandelbrot]\n[view]\nheight = 1e-9\n[color]\nshading = false",
            "[mandelbrot]\niterations = 1e12\n[view]\nheight = 1e-90",
            "[julia]\nc = -1",
            "[julia]\nc = -1\n[view]\nheight = 1e-9",
            "[julia]\nc = -1\npower = 5\n[color]\nby = 'stripes'\ninside = true",
            "[escape]\nformula = 'burning-ship'\n[color]\nby = 'trap'",
            "[escape]\nformula = 'tricorn'\npower = 16\n[color]\nby = 'trap'\ntrap = 'ring'",
            "[escape]\nformula = 'celtic'\nc = 0.3\n[color]\nby = 'trap'\ntrap = 'point'",
            "[escape]\nformula = 'z^z + c * sin(z)'\n[color]\nby = 'stripes'\ninside = true",
            "[escape]\nnewton = 'z^3 - 0.7'\niterations = 1e10",
        ]
        .into_iter()
        .enumerate()
        {
            let scene = Scene::from_toml(text).unwrap();
            let escape = scene.escape().unwrap();
            let mut settings = scene.settings.clone();
            frame(&mut settings, escape).unwrap();
            let mut site = Site::of_view(escape, &settings, &device).unwrap();
            if index % 3 == 1 {
                site.lattice = Lattice::of_octave(20, 36, 4);
            }
            let plan = block_on(Iteration::new(&site, 100, None, &mut unobserved)).unwrap();
            let shader = variant(&plan, index % 3 == 2).0;
            assert_layout!(
                shader,
                IterateParams {
                    basis,
                    origin,
                    center,
                    c,
                    ends,
                    repeats,
                    cell,
                    cell_exponent,
                    bailout,
                    far,
                    limit,
                    interior,
                    first_step,
                    width,
                    cells,
                    skips,
                    skip_shift,
                    laps,
                    ring_rows,
                    stripes,
                    list_width,
                    list_top,
                    side,
                    is_jittered,
                    steps,
                    pixels,
                    begun,
                    live
                }
            );
            let size = layout(&shader, "Pixel").1;
            assert_eq!(size, 4 * (COMMON_WORDS + own_words(&plan)));
            assert_layout!(
                shader,
                Counters { steps, finished, escaped, deferred, begun, live, first_live }
            );
        }
    }
}
