//! The quality, and the ways in which a scene leaves the window.

use std::path::Path;

use egui::{Button, TextEdit, Ui};

use crate::document::scene::Scene;
use crate::error::Result;
use crate::scene::quality::Quality;
use crate::viewer::commands::{self, Command};
use crate::viewer::exports;
use crate::viewer::session::Session;
use crate::viewer::status::printable;

/// `aspect` is that of the picture in the window.
pub fn show(ui: &mut Ui, session: &mut Session, aspect: f32, queue: &mut Vec<Command>) {
    let scene = session.scene().clone();
    ui.horizontal(|ui| {
        ui.label("Quality").on_hover_text("Sets the samples and the smoothing that suit an export");
        for quality in Quality::ALL {
            if ui.add(Button::new(quality.name()).selected(has(&scene, quality))).clicked() {
                session.edit("", with_quality(&scene, quality, &session.exports.size, aspect));
            }
        }
    });
    let file = session.document().borrow().file.as_ref().map(|file| file.path.clone());
    let own_name = file.as_deref().and_then(Path::file_name).map(|name| name.to_string_lossy());
    let own_name = printable(own_name.as_deref().unwrap_or(scene.name()));
    let exports = &mut session.exports;
    let is_animation = scene.frames().is_some();
    let fields = [
        (
            &mut exports.name,
            own_name.as_str(),
            "name",
            "Its ending chooses the format, such as .flame or .kfr for a save, .jpg or .svg for a picture, and .gif for a movie",
        ),
        (&mut exports.size, "3840", "width, or WxH", "The size of a picture"),
        (&mut exports.movie_size, "1280", "a movie's width", "Or WxH"),
    ];
    for (text, hint, label, meaning) in fields.into_iter().take(2 + usize::from(is_animation)) {
        ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(text).hint_text(hint).desired_width(142.0));
            ui.label(label).on_hover_text(meaning);
        });
    }
    let saves = [
        ("Save", Command::Save),
        ("Save as new", Command::SaveAsNew),
        ("Export picture", Command::Export),
        ("Export movie", Command::ExportMovie),
    ];
    commands::buttons(ui, &saves[..3 + usize::from(is_animation)], queue);
    if exports.progress().is_some() && ui.button("Stop exporting").clicked() {
        exports.stop();
    }
    let mut copies = vec![("Copy scene", Command::CopyScene)];
    if scene.flame().is_ok() || scene.system().is_ok() {
        copies.push(("Copy flame XML", Command::CopyForOthers));
    } else if scene.parameter_plane().is_some() {
        copies.push(("Copy location", Command::CopyForOthers));
    }
    copies.push(("Unsaved work", Command::Restore));
    commands::buttons(ui, &copies, queue);
}

/// Whether the scene is smoothed as `quality` would have it.
fn has(scene: &Scene, quality: Quality) -> bool {
    let recipe = scene.figure.recipe(quality, &scene.settings);
    let sampling = &scene.settings.sampling;
    scene.settings.gives("render.supersample")
        && (recipe.supersample, recipe.filter) == (sampling.supersample, sampling.filter)
}

/// The samples suit the `size` of an export. The scene keeps its own size.
fn with_quality(scene: &Scene, quality: Quality, size: &str, aspect: f32) -> Result<Scene> {
    let own = scene.value("render.size").unwrap_or_else(|| "auto".to_owned());
    exports::sized(scene, size, aspect)?.with_quality(quality)?.with("render.size", &own)
}
