//! Draws the fern on a program's own wgpu device, into its own texture.

use frond::{Device, DeviceOptions, Job, Scene, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("fern"),
        size: wgpu::Extent3d { width: 1280, height: 720, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });

    let scene = Scene::preset("fern")?.with("render.size", "1280x720")?;
    let shared = Device::on_wgpu(device, queue, &DeviceOptions::default())?;
    let mut renderer = Job::new(&scene, &shared)?.renderer()?;
    // A program with a window would do this once in each of its frames, and then show the texture.
    while !renderer.is_done() {
        renderer.run_slice()?;
        renderer.paint_into(&texture)?;
    }
    println!("The texture holds {} samples, drawn on {}.", renderer.progress().done, shared.name());
    Ok(())
}
