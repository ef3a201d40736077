//! The table of an `[ifs]`'s coefficients and weights, or of a game's vertices and weights.

use egui::{Button, Color32, DragValue, RichText, Ui};

use super::text_field::TextField;
use super::{keys, number};
use crate::figures::affine::figure::ChaosGame;
use crate::figures::affine::keys::system::System;
use crate::figures::affine::keys::transform::TRANSFORM_KEYS;
use crate::viewer::colors;
use crate::viewer::edits::change::Change;
use crate::viewer::edits::maps;
use crate::viewer::session::Session;

/// Maps that are listed at a time.
const PAGE: usize = 16;

/// `selected` is the map whose handles are on the picture, from 0.
pub fn show(ui: &mut Ui, session: &mut Session, selected: &mut usize) {
    let scene = session.scene().clone();
    let Some(system) = ChaosGame::system_of(&*scene.figure) else { return };
    let count = system.maps.len();
    ui.spacing_mut().item_spacing = egui::Vec2::splat(3.0);
    if count > PAGE {
        let mut number = (*selected).min(count - 1) + 1;
        ui.horizontal(|ui| {
            ui.add(DragValue::new(&mut number).range(1..=count).prefix("Go to "));
            ui.label(format!("of {count}"));
        });
        *selected = number - 1;
    }
    ui.weak(match (&system.space, system.vertices.is_empty()) {
        (Some(_), _) => "Each matrix and its offset, over its weight",
        (None, true) => "a b e over c d f, and the weight",
        (None, false) => "x, y and the weight",
    });
    let first = (*selected).min(count - 1) / PAGE * PAGE;
    for index in first..count.min(first + PAGE) {
        ui.push_id(index, |ui| {
            ui.horizontal_top(|ui| {
                if tab(ui, index, &(index + 1).to_string(), index == *selected) {
                    *selected = index;
                }
                if system.space.is_some() {
                    rows_in_space(ui, session, index);
                } else if system.vertices.is_empty() {
                    number::map(ui, session, &maps::key(index), &system.maps[index]);
                } else {
                    vertex(ui, session, system, index);
                }
                if system.space.is_none() {
                    weight(ui, session, system, index);
                }
            });
            if system.space.is_some() {
                ui.horizontal(|ui| weight(ui, session, system, index));
            }
            steps(ui, session, &maps::key(index));
        });
        ui.add_space(3.0);
    }
}

/// A button in the colour of a map's handles. Returns whether it was clicked.
pub fn tab(ui: &mut Ui, index: usize, label: &str, is_selected: bool) -> bool {
    let color = colors::of_map(index);
    let text = RichText::new(label).color(if is_selected { Color32::BLACK } else { color });
    let button = Button::new(text).min_size(egui::Vec2::new(22.0, 0.0));
    ui.add(if is_selected { button.fill(color) } else { button }).clicked()
}

/// The steps that the map at `key` is typed as, such as `rotate`, if it has any.
pub fn steps(ui: &mut Ui, session: &mut Session, key: &str) {
    let given = TRANSFORM_KEYS.map(|step| (step, format!("{key}.{step}")));
    let given =
        Vec::from_iter(given.into_iter().filter(|(_, key)| session.scene().settings.gives(key)));
    if given.iter().any(|(step, _)| *step != "matrix") {
        for (step, key) in given {
            let meaning = "One of the steps that this map is typed as. Changing a coefficient multiplies them out";
            keys::labelled(ui, step, meaning, false, |ui| {
                TextField::new(key, false).show(ui, session)
            });
        }
    }
}

fn weight(ui: &mut Ui, session: &mut Session, system: &System, index: usize) {
    // Transitions and given throws overrule the weights.
    let is_idle = system.choices.is_some()
        || session.scene().settings.gives(&format!("{}.transitions", session.scene().kind()));
    let share = 100.0 * system.weights[index] / system.weights.iter().sum::<f64>();
    let mut weight = |ui: &mut Ui| {
        let value = number::show(ui, system.weights[index], number::NOT_NEGATIVE, "Its weight");
        if let Some(value) = value {
            session.change(maps::weight(session.scene(), system, index, value));
        }
        ui.weak(if is_idle { "unused".to_owned() } else { format!("{share:.1}%") });
    };
    ui.add_space(3.0);
    ui.add_enabled_ui(!is_idle, |ui| match system.vertices.is_empty() && system.space.is_none() {
        true => ui.vertical(&mut weight),
        false => ui.horizontal(&mut weight),
    });
}

/// A midpoint or the centre follows the vertices, so it is only shown.
fn vertex(ui: &mut Ui, session: &mut Session, system: &System, index: usize) {
    ui.add_enabled_ui(index < system.vertices.len(), |ui| {
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            if let Some(value) = number::show(ui, system.targets[index][axis], number::ANY, name) {
                session.change(maps::vertex(session.scene(), system, index, [(axis, value)]));
            }
        }
    });
}

/// Each row of the 3x3 matrix, with its offset.
fn rows_in_space(ui: &mut Ui, session: &mut Session, index: usize) {
    ui.vertical(|ui| {
        for row in 0..3 {
            ui.horizontal(|ui| {
                for item in [3 * row + 1, 3 * row + 2, 3 * row + 3, row + 10] {
                    let key = format!("{}.{item}", maps::key(index));
                    let before = session.scene().point(&key).unwrap_or_default().x;
                    if let Some(value) = number::show(ui, before, number::ANY, &key) {
                        session.change(Change::number(key, before, value));
                    }
                }
            });
        }
    });
}
