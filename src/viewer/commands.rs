//! What the keys and the buttons ask for.

use egui::{Event, Key, Modifiers, Ui};

#[derive(Clone, Copy)]
pub enum Command {
    Help,
    Panel,
    Gallery,
    Mutations,
    Handles,
    Probe,
    Lesson,
    Throw,
    /// A map of the user's own choosing, from 0.
    Choose(usize),
    Play,
    PlayAnimation,
    /// By so many frames.
    Step(i32),
    SetKey,
    RemoveKey,
    Record,
    Minibrot,
    Reset,
    Fit,
    /// The controls and marks, by a factor, or else back to their usual size.
    Enlarge(Option<f32>),
    Undo,
    Redo,
    Open,
    CopyScene,
    /// As flame XML or as a location, whichever suits the figure.
    CopyForOthers,
    Save,
    SaveAsNew,
    /// Lists unsaved work, or restores the first on that list.
    Restore,
    Export,
    ExportMovie,
    Fullscreen,
    Dismiss,
    Quit,
    LoseDevice,
    /// By a share of the picture, and by a zoom.
    Move(f32, f32, f64),
}

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;

/// A key with more modifiers comes before the same key with fewer.
const KEYS: [(Modifiers, Key, Command); 53] = [
    (CTRL.plus(Modifiers::SHIFT), Key::Z, Command::Redo),
    (CTRL.plus(Modifiers::SHIFT), Key::C, Command::CopyForOthers),
    (CTRL.plus(Modifiers::SHIFT), Key::S, Command::SaveAsNew),
    (CTRL, Key::R, Command::Restore),
    (CTRL, Key::Y, Command::Redo),
    (CTRL, Key::Z, Command::Undo),
    (CTRL, Key::O, Command::Open),
    (CTRL, Key::M, Command::ExportMovie),
    (CTRL, Key::S, Command::Save),
    (CTRL, Key::E, Command::Export),
    (CTRL, Key::Q, Command::Quit),
    (CTRL, Key::F12, Command::LoseDevice),
    (CTRL, Key::Plus, Command::Enlarge(Some(1.25))),
    (CTRL, Key::Equals, Command::Enlarge(Some(1.25))),
    (CTRL, Key::Minus, Command::Enlarge(Some(0.8))),
    (CTRL, Key::Num0, Command::Enlarge(None)),
    (Modifiers::SHIFT, Key::K, Command::RemoveKey),
    (NONE, Key::K, Command::SetKey),
    (NONE, Key::Comma, Command::Step(-1)),
    (NONE, Key::Period, Command::Step(1)),
    (NONE, Key::B, Command::Mutations),
    (NONE, Key::M, Command::Minibrot),
    (NONE, Key::Q, Command::Quit),
    (NONE, Key::H, Command::Help),
    (NONE, Key::F1, Command::Help),
    (NONE, Key::C, Command::Panel),
    (NONE, Key::G, Command::Gallery),
    (NONE, Key::E, Command::Handles),
    (NONE, Key::J, Command::Probe),
    (NONE, Key::T, Command::Lesson),
    (NONE, Key::Space, Command::Throw),
    (NONE, Key::Num1, Command::Choose(0)),
    (NONE, Key::Num2, Command::Choose(1)),
    (NONE, Key::Num3, Command::Choose(2)),
    (NONE, Key::Num4, Command::Choose(3)),
    (NONE, Key::Num5, Command::Choose(4)),
    (NONE, Key::Num6, Command::Choose(5)),
    (NONE, Key::Num7, Command::Choose(6)),
    (NONE, Key::Num8, Command::Choose(7)),
    (NONE, Key::Num9, Command::Choose(8)),
    (NONE, Key::P, Command::Play),
    (NONE, Key::R, Command::Reset),
    (NONE, Key::Home, Command::Fit),
    (NONE, Key::F, Command::Fullscreen),
    (NONE, Key::F11, Command::Fullscreen),
    (NONE, Key::Escape, Command::Dismiss),
    (NONE, Key::ArrowLeft, Command::Move(0.1, 0.0, 1.0)),
    (NONE, Key::ArrowRight, Command::Move(-0.1, 0.0, 1.0)),
    (NONE, Key::ArrowUp, Command::Move(0.0, 0.1, 1.0)),
    (NONE, Key::ArrowDown, Command::Move(0.0, -0.1, 1.0)),
    (NONE, Key::Plus, Command::Move(0.0, 0.0, 2.0)),
    (NONE, Key::Equals, Command::Move(0.0, 0.0, 2.0)),
    (NONE, Key::Minus, Command::Move(0.0, 0.0, 0.5)),
];

impl Command {
    /// Whether it writes a file. Such a key works while a field is being typed in too.
    pub fn is_writing(self) -> bool {
        matches!(self, Self::Save | Self::SaveAsNew | Self::Export | Self::ExportMovie)
    }
}

/// Consumes the presses since the last frame of the keys whose commands are `wanted`. The commands
/// come in the order of the presses, of which a slow frame may have several.
pub fn pressed(ui: &Ui, wanted: fn(Command) -> bool) -> Vec<Command> {
    let mut commands = Vec::new();
    ui.input_mut(|input| {
        input.events.retain(|event| {
            let Event::Key { key, modifiers, pressed: true, .. } = event else { return true };
            let binding = KEYS.iter().find(|it| it.1 == *key && modifiers.matches_logically(it.0));
            let command = binding.map(|binding| binding.2).filter(|command| wanted(*command));
            commands.extend(command);
            command.is_none()
        });
    });
    commands
}

/// A row of buttons. Those that are clicked add their commands to the `queue`.
pub fn buttons(ui: &mut Ui, buttons: &[(&str, Command)], queue: &mut Vec<Command>) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        let clicked = buttons.iter().filter(|(label, _)| ui.button(*label).clicked());
        queue.extend(clicked.map(|(_, command)| *command));
    });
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
            modifiers: NONE,
        };
        let events = [Key::Num3, Key::Num1, Key::Num2, Key::Num1].map(press).into();
        let mut commands = Vec::new();
        let input = egui::RawInput { events, ..Default::default() };
        let mut output =
            egui::Context::default().run_ui(input, |ui| commands.extend(pressed(ui, |_| true)));
        output.textures_delta.clear();
        use Command::Choose;
        assert!(matches!(commands[..], [Choose(2), Choose(0), Choose(1), Choose(0)]));
    }
}
