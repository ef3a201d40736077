//! What goes with one device, and what to do when that is lost.

use std::time::Duration;

use egui::Ui;

use super::canvas::Canvas;
use super::commands::Command;
use super::display::Display;
use super::interface::Interface;
use super::runner::Runner;
use super::session::Session;
use super::tool::Scope;
use crate::device::{Backend, Device, DeviceOptions};
use crate::platform::Instant;

/// A device that is lost this many times within this time is given up.
const MAX_LOSSES: usize = 3;
const LOSS_MEMORY: Duration = Duration::from_secs(20);

/// A driver that is being reset refuses to open for a moment. It gets this many more tries, this
/// far apart.
pub const REOPENINGS: usize = 4;
pub const REOPENING_PAUSE: Duration = Duration::from_millis(500);

/// It is built again if its device is lost. The session lives outside it, so edits survive that.
pub struct Screen {
    pub canvas: Canvas,
    inset: Canvas,
}

impl Screen {
    pub fn new(device: &Device, display: &Display, runner: &Runner) -> Self {
        let canvas = || Canvas::new(device, display, runner);
        Self { canvas: canvas(), inset: canvas() }
    }

    /// Lays out one frame, which begins with some `commands`.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        interface: &mut Interface,
        session: &mut Session,
        commands: Vec<Command>,
    ) {
        let Self { canvas, inset } = self;
        let context = ui.ctx().clone();
        interface.show(ui, &mut Scope { context, session, canvas, inset, commands });
    }
}

/// When the device was lost, of late.
#[derive(Default)]
pub struct Losses(Vec<Instant>);

impl Losses {
    /// Takes one more loss, and leaves in `options` what to open next. Returns what to tell the user
    /// once that is open, or `None` if it is time to give up.
    pub fn answer(
        &mut self,
        was_drawing: bool,
        options: &mut DeviceOptions,
    ) -> Option<&'static str> {
        self.0.retain(|loss| loss.elapsed() < LOSS_MEMORY);
        self.0.push(Instant::now());
        if self.0.len() < MAX_LOSSES {
            return Some("The GPU was lost, and has been started again.");
        }
        if !was_drawing || options.backend != Backend::Auto || options.adapter.is_some() {
            return None;
        }
        // Showing a picture asks far less of a GPU than drawing it.
        options.backend = Backend::Cpu;
        self.0.clear();
        Some("The GPU keeps being lost, so the CPU now draws.")
    }
}
