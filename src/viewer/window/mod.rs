//! The viewer in a window of the operating system.

mod app;
mod graphics;
mod vsync;

use winit::event_loop::EventLoop;

use super::demo;
use super::options::{TO_RENDER, Viewer};
use crate::error::{Error, Result};

impl Viewer {
    /// Shows the window until it is closed. Call it once, from the main thread.
    pub fn run(self) -> Result<()> {
        if self.is_demo
            && let Some(folder) = &self.playlist
        {
            demo::playlist::check(folder)?;
        }
        let events = EventLoop::with_user_event().build().map_err(|cause| {
            // winit's messages begin with a place in its own source.
            let cause = cause.to_string();
            let cause = cause
                .split_once(".rs:")
                .and_then(|(_, rest)| rest.split_once(": "))
                .map_or(&*cause, |(_, words)| words);
            Error::device(format!("there is no display to open a window on: {cause}"))
                .help(TO_RENDER)
        })?;
        let mut app = app::App::new(self, events.create_proxy());
        let outcome = events.run_app(&mut app);
        app.finish()?;
        outcome.map_err(|cause| Error::device(format!("the window system failed: {cause}")))
    }
}
