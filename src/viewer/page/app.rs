//! The page's frames, and its device: opening one, and opening another when that is lost.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use eframe::{CreationContext, Frame, Renderer, WebGlContextOption, WebOptions, WebRunner};
use egui::{Context, FullOutput, OutputCommand, Ui};
use egui_wgpu::WgpuSetupExisting;
use futures_timer::Delay;

use super::address::Address;
use super::host::{Host, Status};
use crate::device::gpu::Gpu;
use crate::device::{Backend, Device, DeviceOptions};
use crate::error::{Error, Result};
use crate::platform::Instant;
use crate::platform::threads::locked;
use crate::viewer::commands::Command;
use crate::viewer::display::Display;
use crate::viewer::interface::Interface;
use crate::viewer::options::Viewer;
use crate::viewer::projector::Projector;
use crate::viewer::screen::{Losses, REOPENING_PAUSE, REOPENINGS, Screen};
use crate::viewer::session::{Mode, Request, Session};
use crate::viewer::theme;
use crate::viewer::widgets::printable;

/// All of the viewer that outlives a device.
pub struct State {
    pub session: Session,
    pub host: Box<dyn Host>,
    /// An embedded figure has none to keep up.
    pub address: Option<Address>,
    /// The page's buttons have given these since the last frame.
    pub commands: Vec<Command>,
    pub is_touched: bool,
    /// The page sets this when it hears that a WebGL2 context is lost.
    pub is_lost: bool,
    pub interface: Interface,
    device: DeviceOptions,
    losses: Losses,
    status: Option<Status>,
    /// The context of the present canvas, which tasks wake.
    context: Arc<Mutex<Context>>,
    runner: WebRunner,
}

impl State {
    pub fn new(options: &Viewer, host: Box<dyn Host>) -> Self {
        let context = Arc::<Mutex<Context>>::default();
        let woken = context.clone();
        let mut session = Session::new(options);
        session.runner.waker = Some(Arc::new(move || locked(&woken).request_repaint()));
        Self {
            session,
            host,
            address: None,
            commands: Vec::new(),
            is_touched: false,
            is_lost: false,
            interface: Interface::new(options),
            device: options.device.clone(),
            losses: Losses::default(),
            status: None,
            context,
            runner: WebRunner::new(),
        }
    }

    fn status(&self, screen: &Screen, context: &Context) -> Status {
        let Self { session, interface, .. } = self;
        let scene = session.scene();
        let switches = [
            ("gallery", session.layout.mode == Mode::Gallery),
            ("controls", session.layout.panel),
            ("handles", session.layout.handles),
            ("lesson", session.lesson.is_some()),
            ("tour", session.is_demo),
            ("stop", session.exports.progress().is_some()),
        ];
        let (Ok(message) | Err(message)) = session.notice.clone().unwrap_or(Ok(String::new()));
        Status {
            title: printable(scene.title().unwrap_or(scene.name())),
            has_webgpu: screen.canvas.device.gpu.is_some(),
            is_busy: interface.is_busy(session, &screen.canvas),
            has_picture: screen.canvas.drawn(session).is_some(),
            message,
            is_error: matches!(session.notice, Some(Err(_))),
            has_focus: context.egui_wants_keyboard_input(),
            active: switches
                .into_iter()
                .filter(|(_, is_on)| *is_on)
                .map(|(name, _)| name)
                .collect(),
        }
    }
}

/// Opens a device on a new canvas, and shows the viewer there with a `message`. Where WebGPU will
/// not open, the CPU draws.
pub async fn open(state: Rc<RefCell<State>>, message: Option<&'static str>) {
    let mut tries_left = if message.is_some() { REOPENINGS } else { 0 };
    while let Err(cause) = try_to_open(&state).await {
        log::warn!("{cause}");
        if tries_left > 0 {
            tries_left -= 1;
            Delay::new(REOPENING_PAUSE).await;
            continue;
        }
        let mut state = state.borrow_mut();
        if std::mem::replace(&mut state.device.backend, Backend::Cpu) == Backend::Cpu {
            return state
                .host
                .fail(&format!("This browser offers neither WebGPU nor WebGL2: {cause}"));
        }
    }
    if let Some(message) = message {
        state.borrow_mut().session.tell(message);
    }
}

async fn try_to_open(state: &Rc<RefCell<State>>) -> std::result::Result<(), String> {
    let runner = state.borrow().runner.clone();
    let mut options = WebOptions {
        renderer: Renderer::Glow,
        webgl_context_option: WebGlContextOption::WebGl2,
        dithering: false,
        ..WebOptions::default()
    };
    let wants_webgpu = state.borrow().device.backend != Backend::Cpu;
    if wants_webgpu && wgpu::util::is_browser_webgpu_supported().await {
        options.renderer = Renderer::Wgpu;
        options.wgpu_options.wgpu_setup = open_webgpu().await.map_err(|it| it.to_string())?.into();
    }
    runner.destroy();
    let canvas = state.borrow().host.new_canvas();
    let state = state.clone();
    let create = |creation: &CreationContext<'_>| Ok(Box::new(App::new(state, creation)?) as _);
    let started = runner.start(canvas, options, Box::new(create)).await;
    started.map_err(|cause| cause.as_string().unwrap_or_else(|| format!("{cause:?}")))
}

/// eframe could open it, but panics if the browser withdraws its adapter meanwhile.
async fn open_webgpu() -> std::result::Result<WgpuSetupExisting, Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let power_preference = wgpu::PowerPreference::HighPerformance;
    let wanted = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
    let adapter = instance.request_adapter(&wanted).await?;
    let (device, queue) = adapter.request_device(&Gpu::descriptor(&adapter)).await?;
    Ok(WgpuSetupExisting { instance, adapter, device, queue })
}

struct App {
    state: Rc<RefCell<State>>,
    /// There is none without WebGPU.
    projector: Option<Arc<Projector>>,
    /// There is none once the device is lost.
    screen: Option<Screen>,
}

impl App {
    fn new(shared: Rc<RefCell<State>>, creation: &CreationContext<'_>) -> Result<Self> {
        let project = |opened: &egui_wgpu::RenderState| {
            let context = creation.egui_ctx.clone();
            let wake = move || context.request_repaint();
            let gpu = Gpu::watching(opened.device.clone(), opened.queue.clone(), "WebGPU", wake)?;
            Ok(Arc::new(Projector::new(&Arc::new(gpu), opened.target_format)))
        };
        let projector = creation.wgpu_render_state.as_ref().map(project).transpose()?;
        let display =
            projector.clone().map_or(Display::Egui(creation.egui_ctx.clone()), Display::Wgpu);
        let mut state = shared.borrow_mut();
        let device = Device::with_gpu(&state.device, projector.as_ref().map(|it| it.gpu.clone()))?;
        theme::apply(&creation.egui_ctx);
        if state.is_touched {
            theme::suit_touch(&creation.egui_ctx);
        }
        *locked(&state.context) = creation.egui_ctx.clone();
        state.is_lost = false;
        let screen = Some(Screen::new(&device, &display, &state.session.runner));
        drop(state);
        Ok(Self { state: shared, projector, screen })
    }

    fn recover(&mut self, cause: &Error) {
        let Some(screen) = self.screen.take() else { return };
        log::warn!("{cause}");
        let state = &mut *self.state.borrow_mut();
        state.interface.drop_textures();
        match state.losses.answer(screen.canvas.device.gpu.is_some(), &mut state.device) {
            Some(message) => {
                wasm_bindgen_futures::spawn_local(open(self.state.clone(), Some(message)))
            }
            None => state.host.fail(cause.message()),
        }
    }
}

impl eframe::App for App {
    /// This runs in a hidden tab too, where an export must still arrive.
    fn logic(&mut self, _: &Context, _: &mut Frame) {
        if let Some(Err(cause)) = self.projector.as_ref().map(|it| it.gpu.check()) {
            self.recover(&cause);
        } else if self.state.borrow().is_lost {
            self.recover(&Error::device("WebGL2 keeps being lost"));
        }
        let State { session, host, .. } = &mut *self.state.borrow_mut();
        session.watch();
        for download in session.exports.downloads.drain(..) {
            host.download(&download.name.to_string_lossy(), &download.bytes);
        }
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        let Some(screen) = &mut self.screen else { return };
        let state = &mut *self.state.borrow_mut();
        let State { session, interface, host, address, commands, .. } = state;
        let edits = session.edits;
        screen.show(ui, interface, session, std::mem::take(commands));
        match session.request.take() {
            Some(Request::ChooseFile) => host.choose_file(),
            Some(Request::Fullscreen(is_wanted)) => host.set_fullscreen(is_wanted),
            Some(Request::Quit | Request::LoseDevice) | None => {}
        }
        let context = ui.ctx();
        // An edit is kept, and a save is handed over, at the start of the next frame.
        if session.edits != edits || !session.exports.downloads.is_empty() {
            context.request_repaint();
        }
        let write = session.keeper.as_ref().and_then(|keeper| keeper.due());
        let write = write.map(|due| due.saturating_duration_since(Instant::now()));
        let change = address.as_mut().and_then(|address| address.follow(session, &**host));
        for wait in [write, change].into_iter().flatten() {
            context.request_repaint_after(wait);
        }
        let status = state.status(screen, context);
        if state.status.as_ref() != Some(&status) {
            state.host.show_status(state.status.insert(status));
        }
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        if let Some(projector) = &self.projector {
            let screen = context.viewport_rect();
            output.shapes.iter_mut().for_each(|shape| projector.project_if_plain(shape, screen));
        }
        // A page that is served without HTTPS has no clipboard, and the host has a way round that.
        output.platform_output.commands.retain(|command| {
            let OutputCommand::CopyText(text) = command else { return true };
            self.state.borrow().host.copy(text);
            false
        });
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        [0.0, 0.0, 0.0, 1.0]
    }
}
