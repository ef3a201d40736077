//! The event loop: when to draw, and what to do when the device is lost.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::window::{Fullscreen, Window, WindowId};

use super::graphics::Graphics;
use crate::error::{Error, Result};
use crate::platform::Instant;
use crate::viewer::display::Display;
use crate::viewer::interface::Interface;
use crate::viewer::options::{TO_RENDER, Viewer};
use crate::viewer::saving;
use crate::viewer::screen::{Losses, REOPENING_PAUSE, REOPENINGS, Screen};
use crate::viewer::session::{Request, Session};

/// The time between two looks at the scene's file and at unsaved work. Unlike a notification,
/// looking also sees edits that are made over a network mount.
const WATCH_INTERVAL: Duration = Duration::from_millis(200);

/// Names a file that gets a line for each frame: when it began and ended, in seconds from the
/// start, and how many pictures had arrived. The benchmark reads it.
const FRAME_LOG: &str = "FROND_FRAME_LOG";

/// The next try at opening a device that was lost.
struct Reopening {
    due: Instant,
    tries_left: usize,
    /// What to tell the user if it works.
    message: &'static str,
}

pub struct App {
    options: Viewer,
    session: Session,
    interface: Interface,
    screen: Option<(Screen, Graphics)>,
    window: Option<Arc<Window>>,
    title: String,
    next_frame: Option<Instant>,
    losses: Losses,
    reopening: Option<Reopening>,
    failure: Option<Error>,
    log: Option<(std::fs::File, Instant)>,
}

impl App {
    pub fn new(options: Viewer, proxy: EventLoopProxy<()>) -> Self {
        let log = std::env::var_os(FRAME_LOG).and_then(|path| std::fs::File::create(path).ok());
        let mut session = Session::start(&options);
        session.runner.waker = Some(Arc::new(move || _ = proxy.send_event(())));
        if let Some(state) = &options.state {
            session.keep_in(state);
        }
        Self {
            session,
            interface: Interface::new(&options),
            options,
            screen: None,
            window: None,
            title: String::new(),
            next_frame: None,
            losses: Losses::default(),
            reopening: None,
            failure: None,
            log: log.map(|file| (file, Instant::now())),
        }
    }

    /// Keeps any unsaved work, closes the window, and then waits for any export.
    pub fn finish(mut self) -> Result<()> {
        let kept = self.session.close();
        // This stops the tools' work, which would hold up an export.
        drop(self.interface);
        self.screen = None;
        self.window = None;
        let exported = self.session.exports.finish(self.options.should_stop);
        self.failure.map_or(kept.and(exported), Err)
    }

    fn open(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let window = match &self.window {
            Some(window) => window.clone(),
            None => self.window.insert(Arc::new(create_window(events, &self.options)?)).clone(),
        };
        let graphics = Graphics::new(&window, &self.options.device)?;
        if let Some(warning) = &graphics.warning {
            self.session.tell(warning);
        }
        let display = Display::Wgpu(graphics.projector.clone());
        let screen = Screen::new(&graphics.device, &display, &self.session.runner);
        self.screen = Some((screen, graphics));
        window.request_redraw();
        Ok(())
    }

    fn redraw(&mut self, events: &ActiveEventLoop, window: &Window) -> Result<()> {
        let Self { screen, session, interface, .. } = self;
        let Some((screen, graphics)) = screen else { return Ok(()) };
        let began = Instant::now();
        // egui's renderer panics if the device goes in the middle of a frame.
        let delay = graphics.projector.gpu.clone().guarded(|| {
            graphics.frame(window, |ui| screen.show(ui, interface, session, Vec::new()))
        })?;
        self.next_frame = began.checked_add(delay);
        if let Some((file, start)) = &mut self.log {
            let [began, ended] = [began - *start, start.elapsed()].map(|time| time.as_secs_f64());
            _ = writeln!(file, "{began:.4} {ended:.4} {}", screen.canvas.pictures);
        }
        let title = interface.title(session, &screen.canvas);
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
        match session.request.take() {
            Some(Request::Quit) => events.exit(),
            Some(Request::Fullscreen(wanted)) => {
                let wanted = wanted.unwrap_or(window.fullscreen().is_none());
                window.set_fullscreen(wanted.then_some(Fullscreen::Borderless(None)));
            }
            Some(Request::LoseDevice) => {
                graphics.projector.gpu.device.destroy();
                window.request_redraw();
            }
            Some(Request::ChooseFile) | None => {}
        }
        Ok(())
    }

    /// Answers the loss of the device.
    fn recover(&mut self, events: &ActiveEventLoop, cause: Error) {
        let was_drawing = self.screen.take().is_some_and(|(_, old)| old.device.gpu.is_some());
        self.interface.drop_textures();
        self.session.notice = None;
        let Some(message) = self.losses.answer(was_drawing, &mut self.options.device) else {
            return self.give_up(events, cause);
        };
        self.reopening = Some(Reopening { due: Instant::now(), tries_left: REOPENINGS, message });
    }

    fn reopen(&mut self, events: &ActiveEventLoop, attempt: Reopening) {
        let Reopening { tries_left, message, .. } = attempt;
        match self.open(events) {
            Ok(()) => {
                log::warn!("{message}");
                self.session.notice.get_or_insert_with(|| Ok(message.to_owned()));
            }
            Err(_) if tries_left > 0 => {
                let due = Instant::now() + REOPENING_PAUSE;
                self.reopening = Some(Reopening { due, tries_left: tries_left - 1, message });
            }
            Err(error) => self.give_up(events, error),
        }
    }

    fn give_up(&mut self, events: &ActiveEventLoop, error: Error) {
        self.failure = Some(error.help(saving::rescue(self.session.scene())));
        events.exit();
    }
}

fn create_window(events: &ActiveEventLoop, options: &Viewer) -> Result<Window> {
    let size: Size = match options.size {
        Some(size) => PhysicalSize::<u32>::from(size).into(),
        None => LogicalSize::new(1280, 720).into(),
    };
    let attributes = Window::default_attributes()
        .with_title("frond")
        .with_inner_size(size)
        .with_fullscreen(options.is_fullscreen.then_some(Fullscreen::Borderless(None)));
    let window = events.create_window(attributes);
    window.map_err(|cause| Error::device(format!("cannot open a window: {cause}")).help(TO_RENDER))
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
        let Some(window) = self.window.clone() else { return };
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
            event => {
                if self.screen.as_mut().is_some_and(|(_, it)| it.take_event(&window, &event)) {
                    window.request_redraw();
                }
            }
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if (self.options.should_stop)() {
            return events.exit();
        }
        let now = Instant::now();
        if !events.exiting()
            && let Some(reopening) = self.reopening.take_if(|it| it.due <= now)
        {
            self.reopen(events, reopening);
        }
        let has_message = self.session.watch();
        let is_due = self.next_frame.take_if(|due| *due <= now).is_some();
        if (has_message || is_due)
            && let Some(window) = &self.window
        {
            window.request_redraw();
        }
        let reopening = self.reopening.as_ref().map(|it| it.due);
        let write = self.session.keeper.as_ref().and_then(|keeper| keeper.due());
        let next = [self.next_frame, reopening, write]
            .into_iter()
            .flatten()
            .fold(now + WATCH_INTERVAL, Instant::min);
        events.set_control_flow(ControlFlow::WaitUntil(next));
    }
}
