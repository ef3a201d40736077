//! The keys that are pressed, and the help on them. A button gives the command of its key.

use egui::{Event, Key, Ui};

use crate::platform::IS_BROWSER;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Key(Key),
    Shift(Key),
    /// On a Mac this is the Command key.
    Ctrl(Key),
    CtrlShift(Key),
    /// These two buttons of the timeline have no keys of their own.
    Play,
    Record,
}

/// The first and the last lines of the help. Those of the editors go between them.
pub const HELP: [&[(&str, &str)]; 2] = [
    &[
        ("Drag, or arrows", "Pan"),
        ("Wheel, pinch, + and -", "Zoom"),
        ("R, Home", "Reset the view, fit the figure"),
        ("Ctrl+Z, Ctrl+Y", "Undo, redo"),
        ("G", "Gallery"),
        ("C", "Show or hide the controls"),
        ("Ctrl and +, - or 0", "Larger or smaller controls"),
        ("E", "Drag the maps, vertices or xforms"),
        ("B", "Breed from a grid of mutations"),
    ],
    &[
        ("Space, comma, full stop", "Play an animation, or step through it"),
        ("K, Shift+K", "Set a key frame, remove one"),
        (
            "Ctrl+O, or drop a file",
            if IS_BROWSER { "Open it" } else { "Open it, and reload it when it changes" },
        ),
        ("Ctrl+C, Ctrl+V", "Copy the scene; paste a scene, a flame or a location"),
        ("L", "Copy a link that opens the scene in a browser"),
        ("Ctrl+Shift+C", "Copy flame XML or a location, for other programs"),
        ("Ctrl+S, Ctrl+Shift+S", "Save the scene in its file, or in a new one"),
        ("Ctrl+R", "List unsaved work, and restore it"),
        ("Ctrl+E", "Export a picture"),
        ("Ctrl+M", "Export a movie"),
        ("F", "Fullscreen"),
        ("H", "This help"),
        ("Q", "Quit. Unsaved work is kept"),
    ],
];

/// A web page leaves these lines out of the help, and their keys to the browser.
pub const BROWSERS_OWN: [&str; 5] = ["Ctrl and +, - or 0", "Ctrl+Shift+C", "Ctrl+M", "Ctrl+R", "Q"];

impl Command {
    /// Whether it writes a file. Such a key works while a field is being typed in too.
    pub fn is_writing(self) -> bool {
        matches!(self, Self::Ctrl(Key::S | Key::E | Key::M) | Self::CtrlShift(Key::S))
    }
}

/// Consumes the presses since the last frame of the keys whose commands are `wanted`. The commands
/// come in the order of the presses, of which a slow frame may have several.
pub fn pressed(ui: &Ui, wanted: fn(Command) -> bool) -> Vec<Command> {
    let mut commands = Vec::new();
    ui.input_mut(|input| {
        input.events.retain(|event| {
            let Event::Key { key, modifiers, pressed: true, .. } = event else { return true };
            // With any other key Shift is ignored, since some layouts need it for a digit or a
            // sign.
            let command = match (modifiers.command, modifiers.shift, *key) {
                (true, true, Key::C | Key::S | Key::Z) => Command::CtrlShift(*key),
                (true, ..) => Command::Ctrl(*key),
                (false, ..) if modifiers.ctrl => return true,
                (false, true, Key::K) => Command::Shift(*key),
                (false, ..) => Command::Key(*key),
            };
            if wanted(command) {
                commands.push(command);
            }
            !wanted(command)
        });
    });
    commands
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn throws_that_fall_in_one_frame_keep_their_order() {
        let press = |key| Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: egui::Modifiers::NONE,
        };
        let events = [Key::Num3, Key::Num1, Key::Num2, Key::Num1].map(press).into();
        let mut commands = Vec::new();
        let input = egui::RawInput { events, ..Default::default() };
        let mut output =
            egui::Context::default().run_ui(input, |ui| commands.extend(pressed(ui, |_| true)));
        output.textures_delta.clear();
        assert_eq!(commands, [Key::Num3, Key::Num1, Key::Num2, Key::Num1].map(Command::Key));
    }
}
