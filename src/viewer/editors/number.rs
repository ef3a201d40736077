//! A small box with a number, which can be dragged, or clicked and typed in.

use std::ops::RangeInclusive;

use egui::{DragValue, Ui};
use glam::DAffine2;

use super::typed::Typed;
use crate::math::affine;
use crate::math::bounds::short;
use crate::viewer::edits::maps;
use crate::viewer::session::Session;

pub const WIDTH: f32 = 58.0;

pub const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;
pub const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=f64::MAX;

/// What a point of dragging adds to a number no larger than 1.
const SPEED: f64 = 0.005;

/// Returns any new value. Dragging keeps within `range`. What is typed comes back as it is, so it
/// may be an expression, and the scene's reader says what is wrong with it.
pub fn show(
    ui: &mut Ui,
    mut value: f64,
    range: RangeInclusive<f64>,
    meaning: &str,
) -> Option<String> {
    // Four digits fit the box.
    let rounded = |value: f64| short(format!("{value:.3e}").parse().unwrap_or(value));
    let typed = Typed::over(rounded(value));
    let speed = SPEED * value.abs().max(1.0);
    let exact = short(value);
    let number =
        DragValue::new(&mut value).speed(speed).range(range).clamp_existing_to_range(false);
    let number =
        number.custom_formatter(|value, _| rounded(value)).custom_parser(|text| typed.parse(text));
    let number = number.update_while_editing(false).clip_text(true);
    let response = ui.add_sized([WIDTH, ui.spacing().interact_size.y], number);
    let response = response.on_hover_text(format!("{meaning}: {exact}"));
    typed.take().or_else(|| response.changed().then(|| short(value)))
}

/// The two rows of the map at `key`, as they stand in x' = a x + b y + e and y' = c x + d y + f.
pub fn map(ui: &mut Ui, session: &mut Session, key: &str, map: &DAffine2) {
    const ROWS: [[(usize, &str); 3]; 2] =
        [[(0, "a"), (1, "b"), (4, "e")], [(2, "c"), (3, "d"), (5, "f")]];
    let coefficients = affine::to_row(map);
    ui.vertical(|ui| {
        for row in ROWS {
            ui.horizontal(|ui| {
                for (index, name) in row {
                    let meaning = format!("x' = a x + b y + e\ny' = c x + d y + f\n{name}");
                    if let Some(value) = show(ui, coefficients[index], ANY, &meaning) {
                        let change =
                            maps::coefficients(session.scene(), key, map, [(index, value)]);
                        session.change(change);
                    }
                }
            });
        }
    });
}
