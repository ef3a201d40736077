//! The controls beside the picture.

use egui::{Button, ComboBox, RichText, TextEdit, Ui};

use super::camera::Camera;
use super::commands::Command;
use super::handles::{self, Handles};
use super::knobs;
use super::lesson::Lesson;
use super::session::Session;
use crate::document::scene::Scene;
use crate::math::srgb;
use crate::scene::palette::Palette;

pub const WIDTH: f32 = 290.0;

pub struct Panel<'a> {
    pub session: &'a mut Session,
    pub handles: &'a mut Handles,
    pub camera: Option<Camera>,
    /// The scene as it was last drawn.
    pub drawn: Scene,
    pub commands: &'a mut Vec<Command>,
}

impl Panel<'_> {
    pub fn show(mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 6.0;
        ui.add_space(6.0);
        let scene = self.session.scene();
        ui.label(RichText::new(scene.title().unwrap_or(scene.name())).heading().strong());
        self.buttons(
            ui,
            &[
                ("Gallery", Command::Gallery),
                ("Reset view", Command::Reset),
                ("Undo", Command::Undo),
                ("Help", Command::Help),
            ],
        );
        self.section(ui, "Figure", Self::figure);
        self.section(ui, "Colour", Self::colors);
        self.section(ui, "Save", Self::saving);
    }

    fn section(&mut self, ui: &mut Ui, title: &str, content: fn(&mut Self, &mut Ui)) {
        ui.separator();
        ui.label(RichText::new(title).strong());
        content(self, ui);
    }

    fn buttons(&mut self, ui: &mut Ui, buttons: &[(&str, Command)]) {
        ui.horizontal(|ui| {
            self.commands.extend(
                buttons
                    .iter()
                    .filter(|(label, _)| ui.button(*label).clicked())
                    .map(|(_, command)| *command),
            )
        });
    }

    /// A tick box for a key that is either set to `on` or left out.
    fn switch(&mut self, ui: &mut Ui, label: &str, mut is_on: bool, key: &str, on: &str) {
        if ui.checkbox(&mut is_on, label).changed() {
            self.session.edit("", self.session.scene().with(key, if is_on { on } else { "auto" }));
        }
    }

    fn figure(&mut self, ui: &mut Ui) {
        let scene = self.session.scene().clone();
        knobs::show_figure(ui, self.session, &self.drawn);
        if let Some(escape) = scene.escape() {
            let key = escape.iterations_key();
            let now = self.drawn.point(key).map(|limit| limit.x);
            self.switch(
                ui,
                "Hold the iterations fixed",
                escape.iterations.is_some(),
                key,
                &now.unwrap_or(2000.0).to_string(),
            );
            if escape.map().is_some() {
                ui.checkbox(
                    &mut self.session.layout.probe,
                    "Follow the point under the cursor (J)",
                );
            }
        }
        let Ok(system) = scene.system() else { return };
        let part = if system.vertices.is_empty() { "maps" } else { "vertices" };
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.session.layout.handles, format!("Drag the {part} (E)"));
            if let Some(camera) = self.camera.as_ref().filter(|_| self.session.layout.handles) {
                if ui.button("Add").clicked() {
                    self.handles.add(self.session, camera);
                }
                if ui
                    .add_enabled(
                        handles::movable(system) > 1,
                        Button::new(format!(
                            "Remove {}",
                            self.handles.selected.min(handles::movable(system) - 1) + 1
                        )),
                    )
                    .clicked()
                {
                    self.handles.remove(self.session);
                }
            }
        });
        let mut has_stages = scene.depth_key().is_some();
        if ui.checkbox(&mut has_stages, "Build it in stages").changed() {
            // The two have different things to colour by.
            self.session.edit(
                "",
                scene.with_all([
                    ("stages", if has_stages { "{ count = 2 }" } else { "auto" }),
                    ("color.by", "auto"),
                    ("color.line_width", "auto"),
                ]),
            );
        }
        if !has_stages {
            self.lesson(ui);
        }
    }

    fn lesson(&mut self, ui: &mut Ui) {
        let mut is_on = self.session.lesson.is_some();
        if ui.checkbox(&mut is_on, "Play it throw by throw (T)").changed() {
            self.commands.push(Command::Lesson);
        }
        if let Some(Lesson { pace, is_playing, .. }) = &mut self.session.lesson {
            ui.add(
                egui::Slider::new(pace, 0.5..=1e7)
                    .logarithmic(true)
                    .max_decimals(1)
                    .text("a second"),
            );
            let play = if *is_playing { "Pause (P)" } else { "Play (P)" };
            self.buttons(ui, &[("Throw (Space)", Command::Throw), (play, Command::Play)]);
        }
        let key = format!("{}.choices", self.session.scene().kind());
        let has_choices = self.session.scene().system().is_ok_and(|it| it.choices.is_some());
        if has_choices && ui.button("Throw at random again").clicked() {
            self.session.set(&key, "auto");
        }
    }

    fn colors(&mut self, ui: &mut Ui) {
        let scene = self.session.scene().clone();
        let style = &scene.settings.style;
        let own = scene.value("color.palette").map_or_else(
            || "auto".to_owned(),
            |text| if text.starts_with('[') { "custom".to_owned() } else { text.replace('"', "") },
        );
        self.choice(
            ui,
            "palette",
            "color.palette",
            &own,
            ["auto"].into_iter().chain(Palette::names()),
        );
        let figure = scene.figure.description();
        if figure.colorings.len() > 1 {
            self.choice(ui, "colour by", "color.by", figure.coloring, figure.colorings.into_iter());
        }
        scene.color_controls().iter().for_each(|control| knobs::show(ui, self.session, control));
        ui.horizontal(|ui| {
            let [red, green, blue, _] = srgb::to_bytes(style.background);
            let mut color = [red, green, blue];
            if ui.color_edit_button_srgb(&mut color).changed() {
                self.session.set("color.background", srgb::to_hex(color));
            }
            ui.label("background");
            self.switch(ui, "Axes", style.axes.is_some(), "overlay.axes", "true");
        });
    }

    fn choice(
        &mut self,
        ui: &mut Ui,
        label: &str,
        key: &str,
        current: &str,
        options: impl Iterator<Item = &'static str>,
    ) {
        ComboBox::from_label(label).selected_text(current).width(150.0).height(480.0).show_ui(
            ui,
            |ui| {
                for option in options {
                    if ui.selectable_label(option == current, option).clicked() {
                        self.session.set(key, option);
                    }
                }
            },
        );
    }

    fn saving(&mut self, ui: &mut Ui) {
        let name = self.session.scene().name().to_owned();
        let exports = &mut self.session.exports;
        for (text, hint, label) in [
            (&mut exports.name, name.as_str(), "name"),
            (&mut exports.size, "3840", "width, or WxH"),
        ] {
            ui.horizontal(|ui| {
                ui.add(TextEdit::singleline(text).hint_text(hint).desired_width(142.0));
                ui.label(label);
            });
        }
        self.buttons(ui, &[("Save the scene", Command::Save), ("Export a PNG", Command::Export)]);
    }
}
