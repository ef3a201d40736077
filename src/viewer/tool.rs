//! The trait of everything that takes keys or the pointer, adds controls, or paints over the
//! picture.

use egui::{Context, Response, Ui};

use super::camera::Camera;
use super::canvas::Canvas;
use super::commands::Command;
use super::runner::Pending;
use super::session::Session;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::progress::Observer;
use crate::scene::Node;

/// One thing that the window can do. A tool lasts as long as the window, and is called whatever
/// the scene is, so it does nothing for a scene that is not its own.
///
/// Each frame calls the first six methods in this order.
pub trait Tool {
    /// Collects finished work. It sees the frame's input before any of that becomes a command.
    fn begin_frame(&mut self, _: &mut Scope<'_>) {}

    /// Hears of a key or a button. An error is shown to the user.
    fn command(&mut self, _: Command, _: &mut Scope<'_>) -> Result<()> {
        Ok(())
    }

    /// Adds controls to the panel's section for the figure.
    fn controls(&mut self, _: &mut Ui, _: &mut Scope<'_>) {}

    /// Adds whole sections to the panel.
    fn sections(&mut self, _: &mut Ui, _: &mut Scope<'_>) {}

    /// Moves the view or the scene, before the picture is painted. The response is the picture's.
    fn update(&mut self, _: &Response, _: &mut Scope<'_>) {}

    /// Paints over the picture, and takes any clicks and drags on what it paints.
    fn overlay(&mut self, _: &Ui, _: &Response, _: &Camera, _: &mut Scope<'_>) {}

    /// Changes the scene of an exported picture, so that it shows what the window does.
    fn exported(&self, scene: Scene, _: &Session) -> Result<Scene> {
        Ok(scene)
    }

    /// Says what the user is waiting for.
    fn message(&self) -> Option<&'static str> {
        None
    }

    /// Whether it has work under way.
    fn is_busy(&self) -> bool {
        self.message().is_some()
    }
}

/// All that a tool may act on during one frame.
pub struct Scope<'a> {
    pub context: Context,
    pub session: &'a mut Session,
    pub canvas: &'a mut Canvas,
    /// A second canvas, for a small picture over the first.
    pub inset: &'a mut Canvas,
    /// The commands that are still to be dispatched.
    pub commands: Vec<Command>,
}

impl Scope<'_> {
    pub fn scene(&self) -> &Scene {
        self.session.scene()
    }

    /// Returns the view on show, and fails while there is none.
    pub fn camera(&self) -> Result<Camera> {
        match self.canvas.camera(self.session) {
            Some(camera) if camera.rect.is_positive() => Ok(camera),
            _ => Err(Error::input("this needs the picture's view, and there is no picture yet")),
        }
    }

    /// Returns the scene with the window's view and size.
    pub fn framed(&self) -> Result<Scene> {
        let mut values = self.camera()?.settings();
        values.push(("render.size".to_owned(), self.canvas.size.into()));
        self.scene().with_values(values)
    }

    /// Starts `work` on the CPU, so that it holds no GPU when the window closes.
    pub fn start<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(&Device, &mut Observer<'_>) -> Result<T> + Send + 'static,
    ) -> Pending<T> {
        let cpu = Device { gpu: None, ..self.canvas.device.clone() };
        self.session
            .runner
            .start(async move |observer| work(&cpu.for_background()?, observer).await)
    }

    /// Shows a row of buttons, each of which gives its command.
    pub fn buttons(&mut self, ui: &mut Ui, buttons: &[(&str, Command)]) {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 5.0;
            for (label, command) in buttons {
                if ui.button(*label).clicked() {
                    self.commands.push(*command);
                }
            }
        });
    }

    /// Shows a tick box for a key that is either set to `value` or left out.
    pub fn switch(&mut self, ui: &mut Ui, label: &str, mut is_on: bool, key: &str, value: Node) {
        if ui.checkbox(&mut is_on, label).changed() {
            self.session.edit("", self.scene().with_value(key, is_on.then_some(value)));
        }
    }
}
