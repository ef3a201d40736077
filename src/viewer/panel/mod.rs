//! The controls beside the picture.

mod keys;
mod palette;

use std::path::Path;

use egui::{Button, ComboBox, Key, RichText, TextEdit, Ui};

use super::commands::Command;
use super::tool::{Scope, Tool};
use super::widgets::{menu, printable, section};
use super::{exports, saving, thumbnails};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::math::srgb;
use crate::platform::IS_BROWSER;
use crate::scene::animation::ANIMATION;
use crate::scene::sampling::RENDER;
use crate::scene::view::VIEW;
use crate::scene::{Node, Palette, Quality};
use palette::PaletteEditor;

pub const WIDTH: f32 = 290.0;

const TOP_BUTTONS: [(&str, Command); 5] = [
    ("Gallery", Command::Key(Key::G)),
    ("Open", Command::Ctrl(Key::O)),
    ("Reset", Command::Key(Key::R)),
    ("Undo", Command::Ctrl(Key::Z)),
    ("Help", Command::Key(Key::H)),
];

#[derive(Default)]
pub struct Panel {
    palette: PaletteEditor,
}

impl Panel {
    pub fn show(&mut self, ui: &mut Ui, tools: &mut [Box<dyn Tool>], scope: &mut Scope<'_>) {
        ui.spacing_mut().item_spacing.y = 6.0;
        ui.add_space(6.0);
        // A web page has these in its own bar.
        if !IS_BROWSER {
            let title = printable(scope.scene().title().unwrap_or(scope.scene().name()));
            ui.label(RichText::new(title).heading().strong());
            scope.buttons(ui, &TOP_BUTTONS);
        }
        section(ui, "Figure", true, |ui| figure(ui, tools, scope));
        tools.iter_mut().for_each(|tool| tool.sections(ui, scope));
        section(ui, "Colour", true, |ui| self.colors(ui, scope));
        section(ui, "Animation", false, |ui| animation(ui, scope));
        section(ui, "Save and copy", true, |ui| save_and_copy(ui, scope));
        section(ui, "All keys", false, |ui| keys::show_all(ui, scope.session));
    }

    fn colors(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        let session = &mut *scope.session;
        let scene = session.scene().clone();
        let style = &scene.settings.style;
        let combo_box = |label: &str| ComboBox::from_label(label).width(150.0).height(480.0);
        let palette = scene.settings.tree.given("color.palette");
        let current = palette.map_or("auto", |palette| palette.text().unwrap_or("custom"));
        match menu(ui, combo_box("palette"), current, ["auto"].into_iter().chain(Palette::names()))
        {
            Some("auto") => session.put("color.palette", Node::auto()),
            Some(name) => session.edit("color.palette", scene.with_palette(name)),
            None => {}
        }
        self.palette.show(ui, session);
        let figure = scene.figure.description();
        if figure.colorings.len() > 1
            && let Some(by) = menu(ui, combo_box("colour by"), figure.coloring, figure.colorings)
        {
            session.put("color.by", by);
        }
        for control in scene.color_controls() {
            keys::show_slider(ui, session, &control);
        }
        ui.horizontal(|ui| {
            let [red, green, blue, _] = srgb::to_bytes(style.background);
            let mut color = [red, green, blue];
            if ui.color_edit_button_srgb(&mut color).changed() {
                scope.session.put("color.background", srgb::to_hex(color));
            }
            ui.label("background");
            scope.switch(ui, "Axes", style.axes.is_some(), "overlay.axes", true.into());
        });
    }
}

/// Shows the figure's formulas, the sliders of the figure, its sampling and its view, and what the
/// tools add.
fn figure(ui: &mut Ui, tools: &mut [Box<dyn Tool>], scope: &mut Scope<'_>) {
    keys::show_formulas(ui, scope.session);
    let scene = scope.scene().clone();
    // The scene as it was last drawn has the values that are automatic.
    let drawn = scope.canvas.latest.as_ref().map_or(&scene, |frame| &frame.scene);
    let common =
        [&RENDER, &VIEW].map(|section| scene.controls(section.name, section.parameters, drawn));
    for control in scene.figure_controls(drawn).into_iter().chain(common.into_iter().flatten()) {
        keys::show_slider(ui, scope.session, &control);
    }
    tools.iter_mut().for_each(|tool| tool.controls(ui, scope));
    if thumbnails::mutation(&scene).is_ok() {
        scope.buttons(ui, &[("Breed from mutations (B)", Command::Key(Key::B))]);
    }
}

fn animation(ui: &mut Ui, scope: &mut Scope<'_>) {
    if scope.scene().frames().is_none() {
        ui.weak("Set a key frame, go to another frame, and move the view or change any number.");
        return scope.buttons(ui, &[("Set the first key frame (K)", Command::Key(Key::K))]);
    }
    for parameter in ANIMATION.parameters.iter().filter(|parameter| parameter.key != "frame") {
        keys::show(ui, scope.session, ANIMATION.name, parameter);
    }
}

/// Shows the quality, and the ways in which a scene leaves the window.
fn save_and_copy(ui: &mut Ui, scope: &mut Scope<'_>) {
    let aspect = scope.camera().map_or(16.0 / 9.0, |camera| camera.rect.aspect_ratio());
    let session = &mut *scope.session;
    let scene = session.scene().clone();
    ui.horizontal(|ui| {
        ui.label("Quality").on_hover_text("Sets the samples and the smoothing that suit an export");
        for quality in Quality::ALL {
            if ui.add(Button::new(quality.name()).selected(has_quality(&scene, quality))).clicked()
            {
                session.edit("", with_quality(&scene, quality, &session.exports.size, aspect));
            }
        }
    });
    let file = session.document().borrow().file.as_ref().map(|file| file.path.clone());
    let own_name = file.as_deref().and_then(Path::file_name).map(|name| name.to_string_lossy());
    let own_name = printable(own_name.as_deref().unwrap_or(scene.name()));
    let exports = &mut session.exports;
    let has_movie = scene.frames().is_some() && !IS_BROWSER;
    let formats = if IS_BROWSER {
        "Its ending chooses the format: .flame or .kfr for a save, and .svg or .npy for a picture"
    } else {
        "Its ending chooses the format, such as .flame or .kfr for a save, \
         .jpg or .svg for a picture, and .gif for a movie"
    };
    let fields = [
        (&mut exports.name, own_name.as_str(), "name", formats),
        (&mut exports.size, "3840", "width, or WxH", "The size of a picture"),
        (&mut exports.movie_size, "1280", "a movie's width", "Or WxH"),
    ];
    for (text, hint, label, meaning) in fields.into_iter().take(2 + usize::from(has_movie)) {
        ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(text).hint_text(hint).desired_width(142.0));
            ui.label(label).on_hover_text(meaning);
        });
    }
    let saves = [
        ("Save", Command::Ctrl(Key::S)),
        ("Save as new", Command::CtrlShift(Key::S)),
        ("Export picture", Command::Ctrl(Key::E)),
        ("Export movie", Command::Ctrl(Key::M)),
    ];
    scope.buttons(ui, &saves[..3 + usize::from(has_movie)]);
    if scope.session.exports.progress().is_some() && ui.button("Stop exporting").clicked() {
        scope.session.exports.stop();
    }
    let mut copies = vec![("Copy scene", Command::Ctrl(Key::C))];
    if let Some(format) = saving::formats().find(|format| (format.is_offered)(&scene)) {
        copies.push((format.label, Command::CtrlShift(Key::C)));
    }
    copies.push(("Unsaved work", Command::Ctrl(Key::R)));
    copies.push(("Copy link", Command::Key(Key::L)));
    scope.buttons(ui, &copies);
}

/// Whether the scene is smoothed as `quality` would have it.
fn has_quality(scene: &Scene, quality: Quality) -> bool {
    let wanted = scene.figure.recipe(quality, &scene.settings).antialiasing;
    let sampling = &scene.settings.sampling;
    scene.settings.gives("render.supersample")
        && (wanted.supersample, wanted.filter) == (sampling.supersample, sampling.filter)
}

/// Gives the scene the samples that suit the `size` of an export. It keeps its own size.
fn with_quality(scene: &Scene, quality: Quality, size: &str, aspect: f32) -> Result<Scene> {
    let sized = exports::sized(scene, size, aspect)?;
    sized.with_quality(quality)?.with_value("render.size", scene.node("render.size"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::editors;
    use crate::viewer::canvas::Canvas;
    use crate::viewer::display::Display;
    use crate::viewer::session::Session;
    use crate::{Backend, Device, Viewer};

    #[test]
    fn showing_every_control_changes_no_preset() {
        let device = Device::new(Backend::Cpu).unwrap();
        let display = Display::Egui(egui::Context::default());
        let [canvas, inset] =
            &mut [(); 2].map(|()| Canvas::new(&device, &display, &Default::default()));
        for name in Scene::presets() {
            let context = egui::Context::default();
            let session = &mut Session::new(&Viewer::new(Scene::preset(name).unwrap()));
            context.memory_mut(|memory| memory.set_everything_is_visible(true));
            let mut tools = Vec::from_iter(editors::all().flat_map(|editor| editor.tools()));
            let mut scope =
                Scope { context: context.clone(), session, canvas, inset, commands: Vec::new() };
            let mut output = context.run_ui(egui::RawInput::default(), |ui| {
                Panel::default().show(ui, &mut tools, &mut scope);
            });
            output.textures_delta.clear();
            assert!(output.shapes.len() > 100, "{name}");
            assert!(
                scope.commands.is_empty() && session.edits == 0 && session.notice.is_none(),
                "{name}"
            );
        }
    }
}
