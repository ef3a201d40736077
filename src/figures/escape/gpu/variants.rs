//! Which kernel `shaders/escape/driver.wgsl` drives for a plan, and the constants that specialise it.

use std::fmt::Write;

use super::precision::checked_step;
use crate::device::shader::{Shader, shader};
use crate::figures::escape::film::DEFERRED;
use crate::figures::escape::plan::iteration::{Iteration, Method};
use crate::figures::escape::recurrence::Recurrence;
use crate::figures::escape::roundoff::noisy_step;
use crate::figures::escape::tint::{FADE, KEPT, Tint, Trap};
use crate::formula::wgsl::Wgsl;

/// With cells below 2 to this power, offsets need exponents of their own. A Julia set's offsets
/// can be squared with nothing added, so they get there at half the depth.
const DEEP_CELL: i32 = -48;

/// The tint and the nearest approach, and one more to make a pixel's words even.
const BUILT_IN_WORDS: usize = 3;

/// The words of a pixel's state that belong to its kernel.
pub fn own_words(plan: &Iteration) -> usize {
    if let Method::Typed(recurrence) = &plan.method {
        // It holds two states, to find cycles, and one word more to be even.
        2 * state_words(recurrence) + 1
    } else {
        BUILT_IN_WORDS
    }
}

/// A typed formula's state, and the two checks that follow it.
fn state_words(recurrence: &Recurrence) -> usize {
    recurrence.size() + 2
}

/// Whether offsets have exponents of their own. Powers leave the range of f32 at any depth.
pub fn is_deep(plan: &Iteration) -> bool {
    let shallowest = if plan.julia.is_some() { DEEP_CELL / 2 } else { DEEP_CELL };
    matches!(plan.method, Method::Perturbed(_))
        && (plan.lattice.cell.exponent < shallowest || !plan.is_plain())
}

macro_rules! driven {
    ($($file:literal),*) => {
        shader!($($file,)* "escape/driver", "escape/creep", "common/complex_exp", "common/table", "common/formula", "common/stream")
    };
}

fn direct() -> Shader {
    driven!("escape/direct", "escape/outcome", "escape/tint")
}

fn perturbed() -> Shader {
    driven!("escape/perturb", "escape/step", "escape/outcome", "escape/tint")
}

/// The shader, and the numbers of a typed formula.
pub fn variant(plan: &Iteration) -> (Shader, Vec<f32>) {
    let (kernel, numbers) = match &plan.method {
        Method::Direct => (direct(), Vec::new()),
        Method::Perturbed(_) => (perturbed(), Vec::new()),
        Method::Typed(recurrence) => {
            let (functions, numbers) = functions_of(recurrence);
            (
                driven!("escape/typed")
                    .declare(functions)
                    .flag("SEEKS_ROOT", recurrence.seeks_root)
                    .flag("IS_NOISY", recurrence.is_noisy),
                numbers,
            )
        }
    };
    (completed(kernel, plan, is_deep(plan)), numbers)
}

/// Those of the same formula at every depth.
pub fn nearby_variants(plan: &Iteration) -> Vec<Shader> {
    let kernels = match plan.method {
        Method::Typed(_) => Vec::new(),
        _ if plan.is_plain() => vec![(direct(), false), (perturbed(), false), (perturbed(), true)],
        _ => vec![(perturbed(), true)],
    };
    kernels.into_iter().map(|(kernel, is_deep)| completed(kernel, plan, is_deep)).collect()
}

fn completed(kernel: Shader, plan: &Iteration, is_deep: bool) -> Shader {
    let tint = match plan.tint {
        None => 0,
        Some(Tint::Stripes(_)) => 1,
        Some(Tint::Trap(Trap::Point)) => 2,
        Some(Tint::Trap(Trap::Cross)) => 3,
        Some(Tint::Trap(Trap::Ring)) => 4,
    };
    kernel
        .flag("DEEP", is_deep)
        .flag("JULIA", plan.julia.is_some())
        .flag("PLAIN", plan.is_plain())
        .flag("SHADED", plan.planes.has_distance)
        .flag("TINTED", plan.planes.has_tint)
        .flag("LONG", plan.planes.is_long)
        .flag("INSIDE", plan.has_inside)
        .flag("RINGS", plan.lattice.rings.is_some())
        .flag("LISTED", plan.lattice.points.is_some())
        .flag("SKIPS_MAIN_BODY", plan.skips_main_body())
        .number("FIRST_COUNT", plan.first_count())
        .number("POWER", plan.map.power)
        .number("FOLD", plan.map.fold as u32)
        .number("TINT", tint)
        .number("OWN_WORDS", own_words(plan) as u32)
        .declare(format_args!("const KEPT: f32 = {KEPT}; const FADE: f32 = {FADE};"))
        .declare(format_args!("const DEFERRED: f32 = {DEFERRED:e};"))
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
