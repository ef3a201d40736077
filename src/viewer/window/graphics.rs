//! The surface, and egui's way onto it.

use std::sync::Arc;
use std::time::Duration;

use wgpu::CurrentSurfaceTexture;
use winit::event::WindowEvent;
use winit::window::Window;

use super::vsync::Vsync;
use crate::device::adapters::Adapter;
use crate::device::gpu::Gpu;
use crate::device::panics::DropCaught;
use crate::device::{Backend, Device, DeviceOptions};
use crate::error::{Error, Result};
use crate::platform::Instant;
use crate::platform::threads::{cores, sleep};
use crate::viewer::options::TO_RENDER;
use crate::viewer::projector::Projector;
use crate::viewer::theme;

/// When the surface has no frame to give, it is tried again after this long.
const RETRY: Duration = Duration::from_millis(100);

pub struct Graphics {
    /// It holds the GPU that shows the window.
    pub projector: Arc<Projector>,
    /// What draws the picture: the same GPU, or the CPU.
    pub device: Device,
    /// Names any better adapter that would not open.
    pub warning: Option<String>,
    /// Dropping it panics if the device was lost in the middle of a frame.
    surface: DropCaught<wgpu::Surface<'static>>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    /// A software adapter has none: it is slow to present because it copies, not because it waits.
    vsync: Option<Vsync>,
    input: egui_winit::State,
    renderer: egui_wgpu::Renderer,
}

impl Graphics {
    pub fn new(window: &Arc<Window>, options: &DeviceOptions) -> Result<Self> {
        let missing = || {
            Error::device("there is no GPU adapter that can show a window").help(format!(
                "install a Vulkan driver (mesa-vulkan-drivers has a software one). {TO_RENDER}"
            ))
        };
        let instance = Adapter::instance();
        let surface = instance.create_surface(window.clone()).map_err(|_| missing())?;
        let mut adapters = Adapter::all_of(&instance);
        adapters.retain(|adapter| {
            options.adapter.is_some() || adapter.handle.is_surface_supported(&surface)
        });
        if let Some(named) = Adapter::named(&adapters, options.adapter)? {
            adapters = vec![named];
        }
        let mut refusals = Vec::new();
        let opened = adapters.iter().find_map(|adapter| {
            let gpu = Gpu::open(adapter).map_err(|error| refusals.push(error.message().to_owned()));
            let mut gpu = gpu.ok()?;
            gpu.shows_window = true;
            Some((adapter, Arc::new(gpu)))
        });
        let refusals = (!refusals.is_empty()).then(|| refusals.join("; "));
        let Some((adapter, gpu)) = opened else {
            return Err(
                refusals.map_or_else(missing, |causes| Error::device(causes).help(TO_RENDER))
            );
        };
        let mut config = surface.get_default_config(&adapter.handle, 1, 1).ok_or_else(missing)?;
        // Pictures are already encoded, so a surface that does not encode shows a PNG's very bytes.
        let is_plain = |format: &wgpu::TextureFormat| {
            matches!(format, wgpu::TextureFormat::Bgra8Unorm | wgpu::TextureFormat::Rgba8Unorm)
        };
        let formats = surface.get_capabilities(&adapter.handle).formats;
        config.format = formats.into_iter().find(is_plain).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let draws = options.backend == Backend::Gpu
            || options.backend == Backend::Auto
                && (adapter.is_hardware() || options.adapter.is_some());
        // A software adapter shows the window on the very cores that draw, so it is left one.
        let mut options = options.clone();
        if !adapter.is_hardware() {
            options.threads.get_or_insert((cores() - 1).max(1));
        }
        let side = gpu.device.limits().max_texture_dimension_2d as usize;
        let context = egui::Context::default();
        theme::apply(&context);
        Ok(Self {
            device: Device::with_gpu(&options, draws.then(|| gpu.clone()))?,
            input: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                &**window,
                Some(window.scale_factor() as f32),
                None,
                Some(side),
            ),
            renderer: gpu.guarded(|| {
                let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
                Ok(egui_wgpu::Renderer::new(&gpu.device, config.format, options))
            })?,
            projector: gpu.guarded(|| Ok(Arc::new(Projector::new(&gpu, config.format))))?,
            warning: refusals.map(|causes| format!("{causes}; going on with {}", gpu.name)),
            surface: surface.into(),
            config,
            is_configured: false,
            vsync: adapter.is_hardware().then(|| vsync_of(window)),
        })
    }

    /// Returns whether the event calls for a new frame.
    pub fn take_event(&mut self, window: &Window, event: &WindowEvent) -> bool {
        if matches!(event, WindowEvent::Moved(_))
            && let Some(vsync) = &mut self.vsync
        {
            // It may be on another display.
            *vsync = vsync_of(window);
        }
        self.input.on_window_event(window, event).repaint
    }

    /// Draws and shows one frame. Returns how long until the next is due.
    pub fn frame(&mut self, window: &Window, show: impl FnMut(&mut egui::Ui)) -> Result<Duration> {
        let gpu = self.projector.gpu.clone();
        gpu.poll()?;
        let size = <[u32; 2]>::from(window.inner_size())
            .map(|side| side.min(gpu.device.limits().max_texture_dimension_2d));
        let Some(target) = self.acquire(size)? else {
            // A minimised window has no size, and an event will tell when it has one again.
            return Ok(if size.contains(&0) { Duration::MAX } else { RETRY });
        };

        let context = self.input.egui_ctx().clone();
        let mut output = context.run_ui(self.input.take_egui_input(window), show);
        let finished = Vec::from_iter(output.textures_delta.free.drain());
        let screen = context.viewport_rect();
        output.shapes.iter_mut().for_each(|shape| self.projector.project_if_plain(shape, screen));
        for (id, deltas) in std::mem::take(&mut output.textures_delta.set) {
            for delta in &deltas {
                self.renderer.update_texture(&gpu.device, &gpu.queue, id, delta);
            }
        }
        self.input.handle_platform_output(window, output.platform_output);

        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: size,
            pixels_per_point: output.pixels_per_point,
        };
        let mut encoder = gpu.encoder("window");
        self.renderer.update_buffers(&gpu.device, &gpu.queue, &mut encoder, &shapes, &screen);
        let view = &target.texture.create_view(&Default::default());
        let ops = wgpu::Operations {
            load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
            store: wgpu::StoreOp::Store,
        };
        let attachment =
            wgpu::RenderPassColorAttachment { view, resolve_target: None, ops, depth_slice: None };
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        self.renderer.render(&mut pass.forget_lifetime(), &shapes, &screen);
        gpu.submit(encoder)?;
        if let Some(vsync) = &self.vsync {
            sleep(vsync.delay(Instant::now()));
        }
        window.pre_present_notify();
        let began = Instant::now();
        gpu.queue.present(target);
        if let Some(vsync) = &mut self.vsync {
            vsync.learn(began, Instant::now());
        }
        finished.iter().for_each(|id| self.renderer.free_texture(id));
        let viewport = output.viewport_output.get(&egui::ViewportId::ROOT);
        Ok(viewport.map_or(Duration::MAX, |viewport| viewport.repaint_delay))
    }

    fn acquire(&mut self, size: [u32; 2]) -> Result<Option<wgpu::SurfaceTexture>> {
        if size.contains(&0) {
            return Ok(None);
        }
        if !self.is_configured || [self.config.width, self.config.height] != size {
            [self.config.width, self.config.height] = size;
            // Configuring fails if the render thread submits anything meanwhile.
            let _closed = self.projector.gpu.gate.write();
            self.surface.configure(&self.projector.gpu.device, &self.config);
            self.projector.gpu.check()?;
            self.is_configured = true;
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(target) => return Ok(Some(target)),
            CurrentSurfaceTexture::Suboptimal(target) => {
                self.is_configured = false;
                return Ok(Some(target));
            }
            CurrentSurfaceTexture::Outdated => self.is_configured = false,
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => {}
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                return Err(self.projector.gpu.fault("the window's surface was lost"));
            }
        }
        Ok(None)
    }
}

fn vsync_of(window: &Window) -> Vsync {
    Vsync::new(window.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz()))
}
