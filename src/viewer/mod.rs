//! The window. Its thread handles input and shows the latest picture; a worker draws the next.

mod app;
mod background;
mod browser;
mod camera;
mod canvas;
mod colors;
mod commands;
mod demo;
mod difference;
mod dispatch;
mod document;
mod editors;
mod edits;
mod exports;
mod flight;
mod gallery;
mod graphics;
mod handles;
mod help;
mod interface;
mod knobs;
mod lesson;
mod motion;
mod mutations;
mod opening;
pub mod options;
mod panel;
mod playback;
mod probe;
mod projector;
mod recovery;
mod saving;
mod session;
mod source;
mod status;
mod thumbnail;
mod tools;
mod visibility;
mod worker;

use winit::event_loop::EventLoop;

use crate::error::{Error, Result};
use options::{TO_RENDER, Viewer};

impl Viewer {
    /// Shows the window until it is closed. Call it once, from the main thread.
    pub fn run(self) -> Result<()> {
        self.playlist.as_deref().filter(|_| self.is_demo).map(demo::playlist::check).transpose()?;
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
