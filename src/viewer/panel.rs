//! The controls beside the picture.

use egui::{Button, CollapsingHeader, ComboBox, RichText, Separator, Ui};

use super::camera::Camera;
use super::commands::{self, Command};
use super::editors::palette::PaletteEditor;
use super::editors::{self, keys, saving, xforms};
use super::edits::{escape, maps};
use super::handles::Handles;
use super::knobs;
use super::lesson::Lesson;
use super::session::Session;
use super::status::printable;
use crate::document::scene::Scene;
use crate::math::srgb;
use crate::scene::animation::ANIMATION;
use crate::scene::palette::Palette;

pub const WIDTH: f32 = 290.0;

pub struct Panel<'a> {
    pub session: &'a mut Session,
    pub handles: &'a mut Handles,
    pub palette: &'a mut PaletteEditor,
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
        ui.label(
            RichText::new(printable(scene.title().unwrap_or(scene.name()))).heading().strong(),
        );
        self.buttons(
            ui,
            &[
                ("Gallery", Command::Gallery),
                ("Open", Command::Open),
                ("Reset", Command::Reset),
                ("Undo", Command::Undo),
                ("Help", Command::Help),
            ],
        );
        self.section(ui, "Figure", true, Self::figure);
        let scene = self.session.scene();
        if scene.has_maps() {
            let title =
                if scene.kind() == "game" { "Vertices and weights" } else { "Maps and weights" };
            self.section(ui, title, false, |it, ui| {
                editors::maps::show(ui, it.session, &mut it.handles.selected)
            });
        } else if scene.flame().is_ok() {
            self.section(ui, "Xforms", true, |it, ui| xforms::show(ui, it.session, it.handles));
            self.section(ui, "Xaos", false, |it, ui| xforms::show_xaos(ui, it.session, it.handles));
        }
        self.section(ui, "Colour", true, Self::colors);
        self.section(ui, "Animation", false, Self::animation);
        self.section(ui, "Save and copy", true, Self::saving);
        self.section(ui, "All keys", false, |it, ui| keys::show_all(ui, it.session));
    }

    /// `is_open` until the user closes it.
    fn section(
        &mut self,
        ui: &mut Ui,
        title: &str,
        is_open: bool,
        content: fn(&mut Self, &mut Ui),
    ) {
        ui.add(Separator::default().spacing(3.0));
        let header = CollapsingHeader::new(RichText::new(title).strong()).default_open(is_open);
        header.show_unindented(ui, |ui| content(self, ui));
    }

    fn buttons(&mut self, ui: &mut Ui, buttons: &[(&str, Command)]) {
        commands::buttons(ui, buttons, self.commands);
    }

    /// A tick box for a key that is either set to `on` or left out.
    fn switch(&mut self, ui: &mut Ui, label: &str, mut is_on: bool, key: &str, on: &str) {
        if ui.checkbox(&mut is_on, label).changed() {
            self.session.edit("", self.session.scene().with(key, if is_on { on } else { "auto" }));
        }
    }

    fn figure(&mut self, ui: &mut Ui) {
        let scene = self.session.scene().clone();
        keys::show_formulas(ui, self.session);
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
            self.escape_tools(ui, &scene);
        }
        if scene.flame().is_ok() {
            self.buttons(ui, &[("Breed from mutations (B)", Command::Mutations)]);
        }
        let Ok(system) = scene.system() else { return };
        let part = if system.vertices.is_empty() { "maps" } else { "vertices" };
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.session.layout.handles, format!("Drag the {part} (E)"));
            if let Some(camera) = self.camera.as_ref().filter(|_| self.session.layout.handles) {
                let count = maps::movable(system);
                let selected = &mut self.handles.selected;
                let index = (*selected).min(count - 1);
                if ui.button("Add").clicked() {
                    *selected = count;
                    self.session
                        .edit("", maps::with_added(&scene, camera.to_plane(camera.rect.center())));
                }
                if ui.add_enabled(count > 1, Button::new(format!("Remove {}", index + 1))).clicked()
                {
                    *selected = index.saturating_sub(1);
                    self.session.edit("", maps::without(&scene, index));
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
        if system.vertices.is_empty() {
            self.buttons(ui, &[("Breed from mutations (B)", Command::Mutations)]);
        }
    }

    fn escape_tools(&mut self, ui: &mut Ui, scene: &Scene) {
        let Some(map) = scene.escape().and_then(|escape| escape.map()) else { return };
        ui.checkbox(&mut self.session.layout.probe, "Follow the point under the cursor (J)");
        ui.horizontal(|ui| {
            if scene.parameter_plane().is_some() && ui.button("Fly to a minibrot (M)").clicked() {
                self.commands.push(Command::Minibrot);
            }
            if scene.kind() != "escape" && ui.button("Type a formula").clicked() {
                self.session.edit("", escape::with_typed_formula(scene, map));
            }
        });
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
        match choice(ui, "palette", &own, ["auto"].into_iter().chain(Palette::names())) {
            Some("auto") => self.session.set("color.palette", "auto"),
            Some(name) => self.session.edit("color.palette", scene.with_palette(name)),
            None => {}
        }
        self.palette.show(ui, self.session);
        let figure = scene.figure.description();
        if figure.colorings.len() > 1
            && let Some(by) = choice(ui, "colour by", figure.coloring, figure.colorings.into_iter())
        {
            self.session.set("color.by", by);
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

    fn animation(&mut self, ui: &mut Ui) {
        if self.session.scene().frames().is_none() {
            ui.weak(
                "Set a key frame, go to another frame, and move the view or change any number.",
            );
            return self.buttons(ui, &[("Set the first key frame (K)", Command::SetKey)]);
        }
        for parameter in ANIMATION.parameters.iter().filter(|parameter| parameter.key != "frame") {
            keys::show(ui, self.session, ANIMATION.name, parameter);
        }
    }

    fn saving(&mut self, ui: &mut Ui) {
        let aspect = self.camera.as_ref().map_or(16.0 / 9.0, |camera| camera.rect.aspect_ratio());
        saving::show(ui, self.session, aspect, self.commands);
    }
}

/// A menu. Returns the option that was clicked.
fn choice(
    ui: &mut Ui,
    label: &str,
    current: &str,
    options: impl Iterator<Item = &'static str>,
) -> Option<&'static str> {
    let menu = ComboBox::from_label(label).selected_text(current).width(150.0).height(480.0);
    let mut chosen = None;
    menu.show_ui(ui, |ui| {
        for option in options {
            if ui.selectable_label(option == current, option).clicked() {
                chosen = Some(option);
            }
        }
    });
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Viewer;

    #[test]
    fn showing_every_control_changes_no_preset() {
        for name in Scene::presets() {
            let scene = Scene::preset(name).unwrap();
            let context = egui::Context::default();
            let mut session = Session::new(&Viewer::new(scene.clone()));
            context.memory_mut(|memory| memory.set_everything_is_visible(true));
            let mut commands = Vec::new();
            let mut output = context.run_ui(egui::RawInput::default(), |ui| {
                let panel = Panel {
                    session: &mut session,
                    handles: &mut Handles::default(),
                    palette: &mut PaletteEditor::default(),
                    camera: None,
                    drawn: scene.clone(),
                    commands: &mut commands,
                };
                panel.show(ui);
            });
            output.textures_delta.clear();
            assert!(output.shapes.len() > 100, "{name}");
            assert!(
                session.edits == 0 && session.notice.is_none() && commands.is_empty(),
                "{name}"
            );
        }
    }
}
