//! Binding a shader's resources, running it, and timing its runs.

use wgpu::{BindingResource, Buffer, BufferUsages};

use super::handle::{Encoder, Gpu};
use crate::device::pace::KernelRate;
use crate::device::pipelines::Pipeline;
use crate::device::shader::Shader;
use crate::device::stopwatch::busy_ticks;
use crate::error::Result;
use crate::platform::threads::block_on;

/// Every device allows this many workgroups along one dimension of a dispatch.
pub const MAX_GROUPS: u32 = 65_535;

/// A compiled shader with its resources, ready to run any number of times.
pub struct Bound {
    name: &'static str,
    /// The pipeline with its resources, or else the compiler's error message.
    kernel: std::result::Result<(Pipeline, wgpu::BindGroup), String>,
}

impl Bound {
    /// Returns the rate that every use of this shader on this device shares.
    pub fn rate(&self) -> KernelRate {
        self.kernel.as_ref().map(|(pipeline, _)| pipeline.rate.clone()).unwrap_or_default()
    }
}

impl Gpu {
    /// Compiles `shader` the first time. If it does not compile, submitting a run of it fails,
    /// and other work goes on.
    pub fn bound(&self, shader: Shader, bindings: &[(u32, BindingResource<'_>)]) -> Bound {
        let name = shader.name;
        let entries: Vec<wgpu::BindGroupEntry<'_>> = bindings
            .iter()
            .cloned()
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let kernel = self.pipelines.get(&self.device, shader).and_then(|pipeline| {
            // A pipeline that was lost with its device has no complaint, and no layout either.
            self.check().map_err(|error| error.to_string())?;
            let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some(name),
                layout: &pipeline.handle.get_bind_group_layout(0),
                entries: &entries,
            });
            Ok((pipeline, group))
        });
        Bound { name, kernel }
    }

    /// Compiles `shader` ahead of time, so that [`Self::bound`] need not.
    pub fn compile(&self, shader: Shader) -> Result<()> {
        _ = self.pipelines.get(&self.device, shader);
        self.check()
    }

    /// Records the only run of `shader` with these resources.
    pub fn dispatch(
        &self,
        encoder: &mut Encoder,
        shader: Shader,
        bindings: &[(u32, BindingResource<'_>)],
        groups: [u32; 2],
    ) {
        self.run(encoder, &self.bound(shader, bindings), groups);
    }

    /// Records one run.
    pub fn run(&self, encoder: &mut Encoder, bound: &Bound, groups: [u32; 2]) {
        let (pipeline, group) = match &bound.kernel {
            Ok(kernel) => kernel,
            Err(complaint) => {
                encoder.complaint = Some(complaint.clone());
                return;
            }
        };
        let label = Some(bound.name);
        #[cfg(test)]
        let groups = groups.map(|count| if self.drops_work { 0 } else { count });
        let lap = self.stopwatch.lap(&self.device);
        let timestamp_writes =
            lap.as_ref().map(|(query_set, start)| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(*start),
                end_of_pass_write_index: Some(start + 1),
            });
        let mut pass =
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label, timestamp_writes });
        pass.set_pipeline(&pipeline.handle);
        pass.set_bind_group(0, group, &[]);
        pass.dispatch_workgroups(groups[0], groups[1], 1);
    }

    /// Returns what `work` gives, and the seconds that its shaders ran for, if the device can tell.
    pub fn timed<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<(T, Option<f64>)> {
        self.stopwatch.start(&self.device);
        let made = work();
        let sets = self.stopwatch.stop();
        let made = made?;
        let Some(sets) = sets else { return Ok((made, None)) };
        let mut passes = Vec::new();
        for (set, used) in sets {
            let usage = BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC;
            let stamps = self.buffer("timestamps", u64::from(used * wgpu::QUERY_SIZE), usage);
            let mut encoder = self.encoder("timestamps");
            encoder.resolve_query_set(&set, 0..used, &stamps, 0);
            let pairs = self.read_after::<[u64; 2]>(encoder, &stamps, 0..used as usize / 2);
            passes.extend(block_on(pairs)?);
        }
        let nanoseconds = busy_ticks(passes) as f64 * f64::from(self.queue.get_timestamp_period());
        Ok((made, Some(nanoseconds * 1e-9)))
    }
}

/// Binds whole buffers, in order, from binding `first` on.
pub fn bind<'a>(first: u32, buffers: &[&'a Buffer]) -> Vec<(u32, BindingResource<'a>)> {
    (first..).zip(buffers.iter().map(|buffer| buffer.as_entire_binding())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, Device, ErrorKind};

    const WRITE: &str = "@group(0) @binding(0) var<storage, read_write> cell: u32;
        @compute @workgroup_size(1) fn main() { cell = VALUE; }";

    #[test]
    fn a_shader_that_does_not_compile_fails_only_its_own_work() {
        let gpu = Device::new(Backend::Gpu).unwrap().gpu.unwrap();
        let cell = gpu.zeroed::<u32>("cell", 1);
        let record = |value: &str| {
            let shader = Shader::new("write", &[WRITE]).declare(format!("const VALUE = {value};"));
            let mut encoder = gpu.encoder("write");
            gpu.dispatch(&mut encoder, shader, &bind(0, &[&cell]), [1, 1]);
            encoder
        };
        for (unknown, value) in [("first_typo", 7), ("second_typo", 8), ("first_typo", 9)] {
            let bad = record(unknown);
            let good = record(&format!("{value}u"));
            gpu.submit(good).unwrap();
            let error = gpu.submit(bad).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Device);
            let message = error.message();
            assert!(
                message.contains("cannot compile write") && message.contains(unknown),
                "{error}"
            );
            assert_eq!(block_on(gpu.read::<u32>(&cell, 0..1)).unwrap(), [value]);
        }
    }
}
