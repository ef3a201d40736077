//! The list of keys.

use egui::{Align2, Context, Vec2};

const HELP: [(&str, &str); 24] = [
    ("Drag, or arrows", "Pan"),
    ("Wheel, pinch, + and -", "Zoom"),
    ("R, Home", "Reset the view, fit the figure"),
    ("Ctrl+Z, Ctrl+Y", "Undo, redo"),
    ("G", "Gallery"),
    ("C", "Show or hide the controls"),
    ("Ctrl and +, - or 0", "Larger or smaller controls"),
    ("E", "Drag the maps, vertices or xforms"),
    ("B", "Breed from a grid of mutations"),
    ("T, then Space or P", "Play the chaos game throw by throw"),
    ("1 to 9", "Your own throw, in that game"),
    ("J", "The orbit and Julia set under the cursor. A click opens that set"),
    ("M", "Fly to the nearest minibrot"),
    ("Space, comma, full stop", "Play an animation, or step through it"),
    ("K, Shift+K", "Set a key frame, remove one"),
    ("Ctrl+O, or drop a file", "Open it, and reload it when it changes"),
    ("Ctrl+C, Ctrl+V", "Copy the scene; paste a scene, a flame or a location"),
    ("Ctrl+Shift+C", "Copy flame XML or a location, for other programs"),
    ("Ctrl+S, Ctrl+Shift+S", "Save the scene in its file, or in a new one"),
    ("Ctrl+R", "List unsaved work, and restore it"),
    ("Ctrl+E, Ctrl+M", "Export a picture, export a movie"),
    ("F", "Fullscreen"),
    ("H", "This help"),
    ("Q", "Quit. Unsaved work is kept"),
];

pub fn show(context: &Context, is_open: &mut bool) {
    let help = egui::Window::new("Keys")
        .collapsible(false)
        .resizable(false)
        .anchor(Align2::CENTER_CENTER, Vec2::ZERO);
    help.open(is_open).show(context, |ui| {
        egui::Grid::new("keys").spacing([24.0, 6.0]).show(ui, |ui| {
            for (keys, meaning) in HELP {
                ui.strong(keys);
                ui.label(meaning);
                ui.end_row();
            }
        });
    });
}
