//! The fern's shader, beside one that does nothing but the same atomic adds.

use frond::{Backend, Device, Job, Orbit, Scene};
use wgpu::util::DeviceExt;

use crate::timing::{Bench, Outcome, median, print_row, timed};

const SAMPLES: u32 = 1 << 28;
/// The orbit's first cells, which the bare kernel adds to over and over.
const CELLS: u32 = 1 << 22;
/// Adds for each invocation, as in the real kernel.
const SEGMENT: u32 = 1024;
const SIZE: [f64; 2] = [1920.0, 1080.0];

const BARE: &str = "
@group(0) @binding(0) var<storage> cells: array<u32>;
@group(0) @binding(1) var<storage, read_write> hits: array<atomic<u32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    for (var step: u32 = 0u; step < 1024u; step++) {
        atomicAdd(&hits[cells[(id.x / 64u * 65536u + step * 64u + id.x % 64u) % 4194304u]], 1u);
    }
}";

pub fn fern(_: &Bench) -> Outcome<()> {
    let scene = Scene::preset("fern")?.with_all([
        ("view.center", "[0, 5]"),
        ("view.height", "10.8"),
        ("render.samples", &SAMPLES.to_string()),
    ])?;
    let job = Job::new(&scene, &Device::new(Backend::Gpu)?)?;
    let cell = |x: f64, y: f64| {
        (SIZE[1] / 2.0 - 100.0 * (y - 5.0)) as u32 * SIZE[0] as u32
            + (SIZE[0] / 2.0 + 100.0 * x) as u32
    };
    let cells: Vec<u32> =
        Orbit::new(&scene)?.take(CELLS as usize).map(|point| cell(point.x, point.y)).collect();
    let bare = bare_kernel(&cells)?;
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

fn bare_kernel(cells: &[u32]) -> Outcome<impl Fn() -> Outcome<()>> {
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
    let buffers = [cells, &vec![0; (SIZE[0] * SIZE[1]) as usize]].map(|words| {
        device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(words),
            usage: wgpu::BufferUsages::STORAGE,
        })
    });
    let entries = [0, 1].map(|binding| wgpu::BindGroupEntry {
        binding,
        resource: buffers[binding as usize].as_entire_binding(),
    });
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
