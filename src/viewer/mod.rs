//! The window. Its thread handles input and shows the latest picture, while other tasks draw.
//!
//! A [`session::Session`] holds the scene and its history. In each frame, [`interface`] lays out
//! the window and lets every [`tool::Tool`] act on that session, and then the [`canvas`] asks for
//! the picture. What only one family of figures can do comes from its [`editor::Editor`].

mod app;
mod browser;
pub mod camera;
pub mod canvas;
pub mod colors;
pub mod commands;
mod demo;
mod document;
pub mod editor;
pub mod edits;
mod exports;
mod graphics;
mod interface;
mod navigation;
mod opening;
pub mod options;
mod panel;
mod playback;
mod projector;
mod recovery;
pub mod runner;
mod saving;
pub mod session;
mod source;
pub mod text_field;
mod thumbnails;
pub mod tool;
mod track;
mod vsync;
pub mod widgets;

use winit::event_loop::EventLoop;

use crate::error::{Error, Result};
use options::{TO_RENDER, Viewer};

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
