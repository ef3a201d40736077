//! The bar under the picture.

use egui::{Align, Label, Layout, RichText, Ui};

use super::worker::Status;

/// A window system may refuse a very long title.
const MAX_CHARACTERS: usize = 300;

/// In a narrower bar, the device's name would crowd out the rest.
const WIDE: f32 = 900.0;

/// Text from a user's file, for one line of the window or for its title, which a terminal may show.
pub fn printable(text: &str) -> String {
    // The overrides of direction could make the rest of a title read backwards.
    let is_override = |letter| matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let shown =
        |letter: char| if letter.is_control() || is_override(letter) { ' ' } else { letter };
    text.chars().take(MAX_CHARACTERS).map(shown).collect()
}

/// `place` describes the point under the cursor. It is cut short where there is no room for it.
pub fn show(ui: &mut Ui, place: Option<String>, status: &Status, device: &str) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.available_width() >= WIDE {
                ui.label(device);
                ui.separator();
            }
            if let Some(progress) = status.progress {
                let share = if status.is_busy {
                    format!("{}%   ", 100 * progress.done / progress.total.max(1))
                } else {
                    String::new()
                };
                let rate = if status.rate < 1e6 {
                    format!("{:.0}", status.rate)
                } else {
                    format!("{:.1} million", status.rate / 1e6)
                };
                ui.label(format!("{share}{rate} {}/s", progress.unit));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(place.unwrap_or_default()).monospace()).truncate());
            });
        });
    });
}
