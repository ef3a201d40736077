//! The most that a GPU can do of the two things that bound frond's kernels.

use super::gpu::{Gpu, MAX_GROUPS, bind};
use super::shader::{Shader, shader};
use crate::error::Result;
use crate::platform::Instant;
use crate::platform::threads::block_on;

// These describe `shaders/bench/ceiling.wgsl`.
const WORKGROUP: u32 = 256;
const STEPS: u32 = 1024;
const MULTIPLY_ADDS_PER_STEP: f64 = 64.0;
const CELLS: usize = 1920 * 512;

/// A dispatch grows until it takes this many seconds, which hides its start and trips no watchdog.
const MIN_SECONDS: f64 = 0.05;

/// What a GPU does in a second, in a shader that does nothing else.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ceilings {
    /// Atomic additions to scattered cells. They bound the chaos game and flames.
    pub atomic_adds: f64,
    /// Multiply-adds in f32. They bound escape time.
    pub multiply_adds: f64,
}

impl Ceilings {
    pub(super) fn measure(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            atomic_adds: steps_per_second(gpu, variant(true))?,
            multiply_adds: steps_per_second(gpu, variant(false))? * MULTIPLY_ADDS_PER_STEP,
        })
    }
}

fn variant(has_atomics: bool) -> Shader {
    shader!("bench/ceiling").number("STEPS", STEPS).flag("ATOMICS", has_atomics)
}

fn steps_per_second(gpu: &Gpu, shader: Shader) -> Result<f64> {
    let cells = gpu.zeroed::<u32>("cells", CELLS);
    let kernel = gpu.bound(shader, &bind(0, &[&cells]));
    let time = |groups: u32| -> Result<f64> {
        let mut encoder = gpu.encoder("ceiling");
        gpu.run(&mut encoder, &kernel, [groups, 1]);
        let began = Instant::now();
        gpu.submit(encoder)?;
        block_on(gpu.finish())?;
        Ok(began.elapsed().as_secs_f64())
    };
    // Some drivers finish compiling at the first dispatch.
    time(1)?;
    let mut groups: u32 = 1;
    while groups < MAX_GROUPS && time(groups)? < MIN_SECONDS {
        groups = MAX_GROUPS.min(2 * groups);
    }
    let seconds = time(groups)?.min(time(groups)?).min(time(groups)?);
    Ok(f64::from(groups * WORKGROUP) * f64::from(STEPS) / seconds)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::validated;
    use crate::{Backend, Device};

    #[test]
    fn the_shader_does_as_many_additions_as_are_counted() {
        assert_eq!(validated(&variant(false)).entry_points[0].workgroup_size, [WORKGROUP, 1, 1]);
        let gpu = Device::new(Backend::Gpu).unwrap().gpu.unwrap();
        let cells = gpu.zeroed::<u32>("cells", CELLS);
        let mut encoder = gpu.encoder("ceiling");
        gpu.dispatch(&mut encoder, variant(true), &bind(0, &[&cells]), [3, 1]);
        gpu.submit(encoder).unwrap();
        let counts = block_on(gpu.read::<u32>(&cells, 0..CELLS)).unwrap();
        assert_eq!(counts.iter().sum::<u32>(), 3 * WORKGROUP * STEPS);
        assert!(counts.iter().filter(|count| **count > 0).count() > 240_000);
    }
}
