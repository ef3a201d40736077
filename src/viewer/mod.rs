//! The window. Its thread handles input and shows the latest picture; a worker draws the next.

mod app;
mod camera;
mod canvas;
mod commands;
mod demo;
mod exports;
mod gallery;
mod graphics;
mod handles;
mod interface;
mod knobs;
mod lesson;
mod panel;
mod probe;
mod session;
mod worker;

use std::path::PathBuf;

use winit::event_loop::EventLoop;

use crate::error::{Error, Result};
use crate::render::device::DeviceOptions;
use crate::scene::Scene;

const TO_RENDER: &str = "`frond render` draws to a file, and needs neither a display nor a GPU";

/// A window on a scene. Start from [`Viewer::new`], set what you need, and [`Viewer::run`] it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Viewer {
    /// What is shown first.
    pub scene: Scene,
    /// A file to reload the scene from whenever it changes.
    pub file: Option<PathBuf>,
    /// Which of that file's entries, if not the first.
    pub entry: Option<String>,
    /// Keys and values to set again after each reload.
    pub settings: Vec<(String, String)>,
    /// The window's size in pixels. The default suits the screen's scale.
    pub size: Option<[u32; 2]>,
    /// Whether to fill the screen.
    pub is_fullscreen: bool,
    /// Whether to tour the presets, unattended.
    pub is_demo: bool,
    /// What draws the picture. Showing it always takes an adapter, if only a software one.
    pub device: DeviceOptions,
}

impl Viewer {
    /// A plain window on `scene`.
    pub fn new(scene: Scene) -> Self {
        Self {
            scene,
            file: None,
            entry: None,
            settings: Vec::new(),
            size: None,
            is_fullscreen: false,
            is_demo: false,
            device: DeviceOptions::default(),
        }
    }

    /// Shows the window until it is closed. Call it once, from the main thread.
    pub fn run(self) -> Result<()> {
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
