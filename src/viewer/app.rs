//! The event loop: when to draw, and what to do when the device is lost.

use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::window::{Fullscreen, Window, WindowId};

use super::graphics::Graphics;
use super::interface::Interface;
use super::options::{TO_RENDER, Viewer};
use super::saving;
use super::session::{Session, WindowRequest};
use super::worker::Waker;
use crate::device::Backend;
use crate::error::{Error, Result};

/// Between two looks at the scene's file. Polling also sees edits made over a network mount.
const WATCH: Duration = Duration::from_millis(250);

/// A device that is lost this many times within this long is given up.
const MAX_LOSSES: usize = 3;
const LOSS_MEMORY: Duration = Duration::from_secs(20);

/// A driver that is being reset refuses to open for a moment. It gets this many more tries, this
/// far apart.
const REOPENINGS: usize = 4;
const REOPENING_PAUSE: Duration = Duration::from_millis(500);

/// Names a file that gets a line for each frame: when it began and ended, in seconds from the
/// start, and how many pictures had arrived. The benchmark reads it.
const FRAME_LOG: &str = "FROND_FRAME_LOG";

/// Everything that goes with one device, and is built again if that is lost.
struct Screen {
    interface: Interface,
    graphics: Graphics,
}

pub struct App {
    options: Viewer,
    session: Session,
    waker: Waker,
    screen: Option<Screen>,
    window: Option<Arc<Window>>,
    title: String,
    next_frame: Option<Instant>,
    losses: Vec<Instant>,
    failure: Option<Error>,
    log: Option<(std::fs::File, Instant)>,
}

impl App {
    pub fn new(options: Viewer, proxy: EventLoopProxy<()>) -> Self {
        let log = std::env::var_os(FRAME_LOG).and_then(|path| std::fs::File::create(path).ok());
        let mut session = Session::start(&options);
        if let Some(state) = &options.state {
            session.keep_in(state);
        }
        Self {
            session,
            options,
            waker: Arc::new(move || _ = proxy.send_event(())),
            screen: None,
            window: None,
            title: String::new(),
            next_frame: None,
            losses: Vec::new(),
            failure: None,
            log: log.map(|file| (file, Instant::now())),
        }
    }

    /// Keeps any unsaved work, closes the window, and then waits for any export.
    pub fn finish(mut self) -> Result<()> {
        let kept = self.session.close();
        self.screen = None;
        self.window = None;
        let exported = self.session.exports.finish(self.options.should_stop);
        self.failure.map_or(kept.and(exported), Err)
    }

    fn open(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let window = match &self.window {
            Some(window) => window.clone(),
            None => {
                let size =
                    self.options.size.map_or(Size::from(LogicalSize::new(1280, 720)), |size| {
                        PhysicalSize::<u32>::from(size).into()
                    });
                let fullscreen = self.options.is_fullscreen.then_some(Fullscreen::Borderless(None));
                let attributes = Window::default_attributes()
                    .with_title("frond")
                    .with_inner_size(size)
                    .with_fullscreen(fullscreen);
                let window = events.create_window(attributes).map_err(|cause| {
                    Error::device(format!("cannot open a window: {cause}")).help(TO_RENDER)
                })?;
                self.window.insert(Arc::new(window)).clone()
            }
        };
        let graphics = Graphics::new(&window, &self.options.device)?;
        self.session.notice = graphics.warning.clone().map(Ok).or(self.session.notice.take());
        self.screen = Some(Screen { interface: Interface::new(&graphics, &self.waker), graphics });
        window.request_redraw();
        Ok(())
    }

    fn reopen(&mut self, events: &ActiveEventLoop) -> Result<()> {
        (0..REOPENINGS).fold(self.open(events), |outcome, _| {
            outcome.or_else(|_| {
                std::thread::sleep(REOPENING_PAUSE);
                self.open(events)
            })
        })
    }

    fn redraw(&mut self, events: &ActiveEventLoop, window: &Window) -> Result<()> {
        let (Some(Screen { interface, graphics }), session) = (&mut self.screen, &mut self.session)
        else {
            return Ok(());
        };
        let began = Instant::now();
        // egui's renderer panics if the device goes in the middle of a frame.
        let delay = graphics.gpu.clone().guarded(|| {
            graphics.frame(window, |ui, textures| interface.show(ui, textures, session))
        })?;
        self.next_frame = began.checked_add(delay);
        if let Some((file, start)) = &mut self.log {
            _ = writeln!(
                file,
                "{:.4} {:.4} {}",
                (began - *start).as_secs_f64(),
                start.elapsed().as_secs_f64(),
                interface.pictures()
            );
        }
        let title = interface.title(session);
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
        match session.window_request.take() {
            Some(WindowRequest::Quit) => events.exit(),
            Some(WindowRequest::Fullscreen(wanted)) => {
                window.set_fullscreen(
                    wanted
                        .unwrap_or(window.fullscreen().is_none())
                        .then_some(Fullscreen::Borderless(None)),
                );
            }
            Some(WindowRequest::LoseDevice) => {
                graphics.gpu.device.destroy();
                window.request_redraw();
            }
            None => {}
        }
        Ok(())
    }

    /// The scene lives outside the screen, so the user's edits survive either way.
    fn recover(&mut self, events: &ActiveEventLoop, cause: Error) {
        let was_drawing = self.screen.take().is_some_and(|old| old.graphics.device.gpu.is_some());
        self.session.notice = None;
        self.losses.retain(|loss| loss.elapsed() < LOSS_MEMORY);
        self.losses.push(Instant::now());
        let device = &mut self.options.device;
        let outcome = if self.losses.len() < MAX_LOSSES {
            self.reopen(events).map(|()| "The GPU was lost, and has been started again.")
        } else if was_drawing && device.backend == Backend::Auto && device.adapter.is_none() {
            // Showing a picture asks far less of a GPU than drawing it.
            (device.backend, self.losses) = (Backend::Cpu, Vec::new());
            self.reopen(events).map(|()| "The GPU keeps being lost, so the CPU now draws.")
        } else {
            Err(cause)
        };
        match outcome {
            Ok(message) => {
                log::warn!("{message}");
                self.session.notice.get_or_insert_with(|| Ok(message.to_owned()));
            }
            Err(error) => {
                self.failure = Some(error.help(saving::rescue(self.session.scene())));
                events.exit();
            }
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.screen.is_none()
            && let Err(error) = self.open(events)
        {
            self.failure = Some(error);
            events.exit();
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.next_frame = Some(Instant::now());
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let (Some(window), Some(screen)) = (self.window.clone(), &mut self.screen) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::RedrawRequested if !events.exiting() => {
                if let Err(cause) = self.redraw(events, &window) {
                    self.recover(events, cause);
                }
            }
            WindowEvent::DroppedFile(path) => {
                self.session.open_file(&path);
                window.request_redraw();
            }
            event if screen.graphics.take_event(&window, &event) => window.request_redraw(),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if (self.options.should_stop)() {
            return events.exit();
        }
        let now = Instant::now();
        let has_message = self.session.watch();
        if let Some(window) = self
            .window
            .as_ref()
            .filter(|_| has_message || self.next_frame.is_some_and(|when| when <= now))
        {
            self.next_frame = None;
            window.request_redraw();
        }
        events.set_control_flow(ControlFlow::WaitUntil(
            self.next_frame.unwrap_or(now + WATCH).min(now + WATCH),
        ));
    }
}
