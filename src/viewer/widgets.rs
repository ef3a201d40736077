//! Small controls that know nothing of the session.
//!
//! A control for a number returns its new value as a node. A drag gives a number. What is typed
//! comes back as text, since it may be an expression, and the scene's reader says what is wrong
//! with it.

use std::cell::Cell;
use std::ops::RangeInclusive;

use egui::{
    Align, CollapsingHeader, ComboBox, DragValue, Label, Layout, RichText, Separator, Slider,
    SliderClamping, Ui, Vec2,
};

use crate::math::bounds::short;
use crate::scene::{Node, Scale};

pub const NUMBER_WIDTH: f32 = 58.0;
const LABEL_WIDTH: f32 = 112.0;

pub const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;
pub const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=f64::MAX;

/// A point of dragging adds this to a number that is no larger than 1.
const DRAG_SPEED: f64 = 0.005;

/// A slider's number of more characters than this, as an animation makes them, would crowd out its
/// label.
const MAX_DIGITS: usize = 11;

/// A window system may refuse a title of more characters than this.
const MAX_CHARACTERS: usize = 300;

/// Returns a number with no more digits than a pointer can choose.
pub fn rounded(number: f64) -> Node {
    Node::number(short(number))
}

/// Stands in for the parser of a number's box, since egui would take only a plain number. It keeps
/// the `text` in `typed` unless that is what was `shown`, and gives egui nothing.
fn keep_typed(typed: &Cell<Option<Node>>, shown: &str, text: &str) -> Option<f64> {
    typed.set((text.trim() != shown).then(|| text.trim().into()));
    None
}

/// Shows a small box with a number, which can be dragged within `range`, or clicked and typed in.
pub fn number(
    ui: &mut Ui,
    mut value: f64,
    range: RangeInclusive<f64>,
    meaning: &str,
) -> Option<Node> {
    // Four digits fit the box.
    let format = |value: f64| short(format!("{value:.3e}").parse().unwrap_or(value));
    let shown = format(value);
    let typed = Cell::new(None);
    let speed = DRAG_SPEED * value.abs().max(1.0);
    let meaning = format!("{meaning}: {}", short(value));
    let number = DragValue::new(&mut value)
        .speed(speed)
        .range(range)
        .clamp_existing_to_range(false)
        .custom_formatter(|value, _| format(value))
        .custom_parser(|text| keep_typed(&typed, &shown, text))
        .update_while_editing(false)
        .clip_text(true);
    let response = ui.add_sized([NUMBER_WIDTH, ui.spacing().interact_size.y], number);
    typed.take().or(response.on_hover_text(meaning).changed().then(|| rounded(value)))
}

/// Shows a slider. A typed value may lie past its ends.
pub fn slider(
    ui: &mut Ui,
    (label, meaning): (&str, &str),
    mut value: f64,
    range: RangeInclusive<f64>,
    scale: &Scale,
) -> Option<Node> {
    let format = |value: f64| match scale {
        Scale::Count if value.abs() >= 1e5 => format!("{value:.2e}"),
        Scale::Linear | Scale::Complex(_) if value.to_string().len() > MAX_DIGITS => short(value),
        _ => value.to_string(),
    };
    let shown = format(value);
    let typed = Cell::new(None);
    let slider = Slider::new(&mut value, range)
        .clamping(SliderClamping::Never)
        .logarithmic(*scale == Scale::Count)
        .custom_formatter(|value, _| format(value))
        .custom_parser(|text| keep_typed(&typed, &shown, text))
        .update_while_editing(false)
        .text(label);
    let response = ui.add(match scale {
        Scale::Linear | Scale::Critical(_) | Scale::Complex(_) => slider.max_decimals(12),
        Scale::Whole | Scale::Count => slider.step_by(1.0),
    });
    typed.take().or(response.on_hover_text(meaning).changed().then(|| Node::number(value)))
}

/// Shows a box that chooses an `index` below `count`. The user counts from 1.
pub fn chooser(ui: &mut Ui, prefix: &str, index: &mut usize, count: usize) {
    let mut number = (*index).min(count - 1) + 1;
    ui.horizontal(|ui| {
        ui.add(DragValue::new(&mut number).range(1..=count).prefix(prefix));
        ui.label(format!("of {count}"));
    });
    *index = number - 1;
}

/// Shows a menu, and returns the option that was clicked.
pub fn menu(
    ui: &mut Ui,
    menu: ComboBox,
    current: &str,
    options: impl IntoIterator<Item = &'static str>,
) -> Option<&'static str> {
    let mut chosen = None;
    menu.selected_text(current).show_ui(ui, |ui| {
        for option in options {
            if ui.selectable_label(option == current, option).clicked() {
                chosen = Some(option);
            }
        }
    });
    chosen
}

/// Shows a section of the panel, which `is_open` until the user closes it.
pub fn section(ui: &mut Ui, title: &str, is_open: bool, content: impl FnOnce(&mut Ui)) {
    ui.add(Separator::default().spacing(3.0));
    let header = CollapsingHeader::new(RichText::new(title).strong()).default_open(is_open);
    header.show_unindented(ui, content);
}

/// Brings into view a control of `ui` that Tab has just reached.
pub fn scroll_to_focus(ui: &Ui) {
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    if let Some(control) = focused
        && control.gained_focus()
        && ui.min_rect().contains(control.rect.center())
    {
        ui.scroll_to_rect(control.rect.expand(24.0), None);
    }
}

/// Shows a `control` beside its label, or under it if it `is_long`.
pub fn labelled(
    ui: &mut Ui,
    label: &str,
    meaning: &str,
    is_long: bool,
    control: impl FnOnce(&mut Ui),
) {
    if is_long {
        ui.label(label).on_hover_text(meaning);
        return control(ui);
    }
    ui.horizontal_top(|ui| {
        let size = Vec2::new(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(Label::new(label).truncate()).on_hover_text(meaning);
        });
        control(ui);
    });
}

/// Makes text from a user's file safe for one line of the window, or for its title, which a
/// terminal may show.
pub fn printable(text: &str) -> String {
    // The overrides of direction could make the rest of a title read backwards.
    let is_override = |letter| matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let shown =
        |letter: char| if letter.is_control() || is_override(letter) { ' ' } else { letter };
    text.chars().take(MAX_CHARACTERS).map(shown).collect()
}
