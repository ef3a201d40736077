//! What a Rust program can do that the command does not show.

use std::ops::ControlFlow;

use frond::{
    Device, DeviceOptions, ErrorKind, Event, Job, Render, Scene, Targets, Values, WarningKind, wgpu,
};

use crate::support::*;

const _: () = {
    const fn shared<T: Clone + Send + Sync + 'static>() {}
    const fn sent<T: Send>() {}
    _ = (
        shared::<Device>,
        shared::<Job>,
        shared::<Scene>,
        shared::<Render>,
        shared::<frond::Field>,
    );
    _ = (sent::<frond::Renderer>, sent::<frond::Render>, sent::<frond::Error>);
};

fn wind(settings: &str) -> Scene {
    scene(
        "fern-wind",
        &format!("render.size=32; render.samples=1e4; animation.frames=5; {settings}"),
    )
}

/// Runs `render`, and returns whether each frame was skipped, in the order that they ended.
fn skipped_frames(render: &Render, mut devices: Vec<Device>) -> Vec<bool> {
    let mut skipped = Vec::new();
    let mut listener = |event: Event<'_>| {
        if let Event::FrameDone(report) = event {
            skipped.push(report.is_skipped);
        }
        ControlFlow::Continue(())
    };
    assert_eq!(render.run(&mut devices, &mut listener).unwrap(), []);
    skipped
}

#[test]
fn a_render_writes_the_commands_frames_on_any_number_of_devices_and_resumes() {
    let sandbox = Sandbox::new();
    sandbox.write("wind.toml", wind("").to_toml());
    sandbox.ok("render wind.toml --backend cpu -o command-#.npy");
    for count in [1, 2, 7] {
        let mut render = Render::new(wind(""), [sandbox.path(&format!("{count}-#.png"))]).unwrap();
        render.targets.pictures.push(sandbox.path(&format!("{count}-#.npy")));
        assert_eq!(skipped_frames(&render, vec![cpu(); count]), [false; 5]);
        for frame in 1..=5 {
            let own = sandbox.read(&format!("{count}-{frame}.npy"));
            assert!(own == sandbox.read(&format!("command-{frame}.npy")), "{count}, {frame}");
        }
        render.targets.pictures.pop();
        render.resumes = true;
        std::fs::remove_file(sandbox.path(&format!("{count}-3.png"))).unwrap();
        let skipped = skipped_frames(&render, vec![cpu(); count]);
        assert_eq!(skipped.iter().filter(|is_skipped| **is_skipped).count(), 4);
    }
}

#[test]
fn a_stopped_movie_keeps_its_frames_only_if_it_is_to() {
    for (keeps_frames, count) in [(true, 1), (false, 1), (true, 2), (false, 2)] {
        let sandbox = Sandbox::new();
        let scene = wind("animation.frames=40");
        let mut render = Render::new(scene, [sandbox.path("wind.mp4")]).unwrap();
        render.keeps_frames = keeps_frames;
        render.checkpoint_interval = None;
        let mut listener = |event: Event<'_>| match event {
            Event::Frame { finished: 4.., .. } => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        };
        let error = render.run(&mut vec![cpu(); count], &mut listener).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
        assert_eq!(sandbox.files(), if keeps_frames { &["wind.mp4.frames"][..] } else { &[] });
    }
}

#[test]
fn one_break_stops_a_render_and_leaves_its_devices_to_resume_with() {
    for count in [1, 3] {
        let sandbox = Sandbox::new();
        let mut render = Render::new(wind(""), [sandbox.path("wind.mp4")]).unwrap();
        let (mut devices, mut frames) = (vec![cpu(); count], 0);
        let mut stop_once = |event: Event<'_>| {
            frames += usize::from(matches!(event, Event::FrameDone(_)));
            match event {
                Event::FrameDone(_) if frames == 1 => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            }
        };
        assert_eq!(
            render.run(&mut devices, &mut stop_once).unwrap_err().kind(),
            ErrorKind::Cancelled
        );
        assert_eq!(devices.len(), count);
        render.resumes = true;
        assert!(skipped_frames(&render, devices).contains(&true));
        assert!(sandbox.path("wind.mp4").is_file());
    }
}

#[test]
fn a_number_sign_in_a_scenes_name_is_no_pattern() {
    let sandbox = Sandbox::new();
    sandbox.write("take#2.toml", wind("").to_toml());
    sandbox.ok("render take#2.toml");
    sandbox.ok("render take#2.toml --part 3/4");
    sandbox.ok("render take#2.toml --frames 5");
    let names = ["take#2-0005.png", "take#2-3-of-4.npz", "take#2.png", "take#2.toml"];
    assert_eq!(sandbox.files(), names);
}

#[test]
fn a_warning_of_many_frames_comes_once_and_names_the_first() {
    let sandbox = Sandbox::new();
    let unseen = wind("color.palette='black'; color.background='black'");
    let targets = Targets::new(&unseen, [sandbox.path("#.png")], Some(vec![2, 4]), None).unwrap();
    let render = Render::to_targets(unseen, targets);
    let warnings = render.run(&mut vec![cpu()], &mut |_| ControlFlow::Continue(())).unwrap();
    let [only] = &warnings[..] else { panic!("{warnings:?}") };
    assert!(only.kind == WarningKind::Blank && only.message.starts_with("in frame 2, "), "{only}");
    assert_eq!(sandbox.files(), ["2.png", "4.png"]);
}

#[test]
fn every_plane_of_a_field_is_that_of_saved_state() {
    let sandbox = Sandbox::new();
    for (preset, count) in [("flame-julian", 4), ("buddhabrot", 4), ("fern", 1)] {
        let job = Job::new(&scene(preset, "render.size=16; render.samples=1e4"), &cpu()).unwrap();
        job.save(sandbox.path("state.npz")).unwrap();
        let field = job.field().unwrap();
        assert_eq!(field.planes().count(), count, "{preset}");
        for (name, values) in field.planes() {
            assert_eq!(
                *values,
                Values::Sum(read_plane(&sandbox.path("state.npz"), name)),
                "{name}"
            );
        }
    }
}

#[test]
fn a_picture_is_painted_into_a_programs_own_texture() {
    const SIDE: u32 = 64;
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let shared = Device::on_wgpu(device.clone(), queue.clone(), &DeviceOptions::default()).unwrap();
    let size = wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 };
    let texture = |format: wgpu::TextureFormat| {
        device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    };
    let read = |texture: &wgpu::Texture| {
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (4 * SIDE * SIDE).into(),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIDE), ..Default::default() };
        let mut encoder = device.create_command_encoder(&Default::default());
        let copy = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), copy, size);
        queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        buffer.get_mapped_range(..).unwrap().to_vec()
    };
    let renderer = |preset: &str, side: u32| {
        let small = scene(preset, &format!("render.size={side}; render.samples=1e5"));
        Job::new(&small, &shared).unwrap().renderer().unwrap()
    };
    for preset in ["fern", "mandelbrot", "flame-julian", "hilbert", "buddhabrot"] {
        let mut renderer = renderer(preset, SIDE);
        renderer.run_to_end(&mut |_| ControlFlow::Continue(())).unwrap();
        let target = texture(wgpu::TextureFormat::Rgba8UnormSrgb);
        renderer.paint_into(&target).unwrap();
        assert!(read(&target) == renderer.picture().unwrap().pixels().as_flattened(), "{preset}");
    }
    for (side, format, cause) in [
        (SIDE + 1, wgpu::TextureFormat::Rgba8Unorm, "does not fit"),
        (SIDE, wgpu::TextureFormat::Bgra8Unorm, "Rgba8Unorm"),
    ] {
        let error = renderer("fern", side).paint_into(&texture(format)).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_programs_device_with_too_few_buffers_is_refused() {
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let required_limits = wgpu::Limits::downlevel_defaults();
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    let error = Device::on_wgpu(device, queue, &DeviceOptions::default()).unwrap_err();
    assert!(error.message().contains("max_storage_buffers_per_shader_stage"), "{error}");
}
