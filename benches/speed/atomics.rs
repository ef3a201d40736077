//! The fern's shader, beside one that does nothing but as many atomic adds.

use frond::{Backend, Device, Job, Scene};

use crate::timing::{Bench, Outcome, median, print_row, timed};

const SAMPLES: u32 = 1 << 28;
/// Adds for each invocation, as in the real kernel.
const SEGMENT: u32 = 1024;
const CELLS: usize = 1920 * 1080;

/// Its cells are spread over a square with about the fern's area. Reading the orbit's own cells from
/// a buffer would be slower on lavapipe than working them out is.
const BARE: &str = "
@group(0) @binding(0) var<storage, read_write> hits: array<atomic<u32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    var state: u32 = id.x * 0x9e3779b9u;
    for (var step: u32 = 0u; step < 1024u; step++) {
        state = state * 1664525u + 1013904223u;
        atomicAdd(&hits[(state >> 23u) * 1920u + ((state >> 14u) & 511u)], 1u);
    }
}";

pub fn fern(_: &Bench) -> Outcome<()> {
    let scene = Scene::preset("fern")?.with("render.samples", &SAMPLES.to_string())?;
    let (job, bare) = (Job::new(&scene, &Device::new(Backend::Gpu)?)?, bare_kernel()?);
    let (mut own, mut other) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        own.push(timed(|| Ok(job.field().map(drop)?))?);
        other.push(timed(&bare)?);
    }
    print_row(
        "Fern, 2.7e8 samples, shaders, to a Field",
        median(own).ok_or("no runs")?,
        "the atomic adds alone",
        median(other),
    );
    Ok(())
}

fn bare_kernel() -> Outcome<impl Fn() -> Outcome<()>> {
    let instance = wgpu::Instance::default();
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::HighPerformance,
        ..Default::default()
    };
    let adapter = pollster::block_on(instance.request_adapter(&options))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(BARE.into()),
    });
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let hits = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 4 * CELLS as u64,
        usage: wgpu::BufferUsages::STORAGE,
        mapped_at_creation: false,
    });
    let entries = [wgpu::BindGroupEntry { binding: 0, resource: hits.as_entire_binding() }];
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &entries,
    });
    Ok(move || {
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(SAMPLES / SEGMENT / 64, 1, 1);
        drop(pass);
        queue.submit([encoder.finish()]);
        Ok(device.poll(wgpu::PollType::wait_indefinitely()).map(drop)?)
    })
}
