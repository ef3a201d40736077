//! The panel's controls for one affine map. A flame's xforms have them too.

use egui::{Button, Color32, RichText, Ui};
use glam::DAffine2;

use super::maps;
use crate::figures::affine::keys::transform::TRANSFORM_KEYS;
use crate::math::affine;
use crate::viewer::colors;
use crate::viewer::session::Session;
use crate::viewer::text_field::TextField;
use crate::viewer::widgets::{self, ANY};

/// Shows a button in the colour of a map's handles. Returns whether it was clicked.
pub fn tab(ui: &mut Ui, index: usize, label: &str, is_selected: bool) -> bool {
    let color = colors::of_map(index);
    let text = RichText::new(label).color(if is_selected { Color32::BLACK } else { color });
    let button = Button::new(text).min_size(egui::Vec2::new(22.0, 0.0));
    ui.add(if is_selected { button.fill(color) } else { button }).clicked()
}

/// Shows the two rows of the map at `key`, as they stand in x' = a x + b y + e and y' = c x + d y +
/// f.
pub fn coefficients(ui: &mut Ui, session: &mut Session, key: &str, map: &DAffine2) {
    const ROWS: [[(usize, &str); 3]; 2] =
        [[(0, "a"), (1, "b"), (4, "e")], [(2, "c"), (3, "d"), (5, "f")]];
    let coefficients = affine::to_row(map);
    ui.vertical(|ui| {
        for row in ROWS {
            ui.horizontal(|ui| {
                for (index, name) in row {
                    let meaning = format!("x' = a x + b y + e\ny' = c x + d y + f\n{name}");
                    if let Some(value) = widgets::number(ui, coefficients[index], ANY, &meaning) {
                        let change =
                            maps::coefficients(session.scene(), key, map, [(index, value)]);
                        session.change(change);
                    }
                }
            });
        }
    });
}

/// Shows the steps that the map at `key` is typed as, such as `rotate`, if it has any.
pub fn steps(ui: &mut Ui, session: &mut Session, key: &str) {
    let given = TRANSFORM_KEYS.map(|step| (step, format!("{key}.{step}")));
    let given =
        Vec::from_iter(given.into_iter().filter(|(_, key)| session.scene().settings.gives(key)));
    if given.iter().any(|(step, _)| *step != "matrix") {
        for (step, key) in given {
            let meaning = "One of the steps that this map is typed as. \
                           Changing a coefficient multiplies them out";
            widgets::labelled(ui, step, meaning, false, |ui| {
                TextField::new(key, false).show(ui, session)
            });
        }
    }
}
