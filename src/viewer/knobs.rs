//! The sliders, which come from the declarations of a scene's keys.

use std::ops::RangeInclusive;

use egui::{Slider, SliderClamping, Ui};
use glam::DVec2;

use super::editors::keys::plain;
use super::editors::typed::Typed;
use super::edits::change::Change;
use super::session::Session;
use crate::document::controls::{Control, reset_keys};
use crate::document::scene::Scene;
use crate::math::bounds::short;
use crate::scene::parameter::Scale;
use crate::scene::sampling::RENDER;
use crate::scene::tree::Node;
use crate::scene::view::VIEW;

/// How far from a critical value its own slider reaches, and how near it comes.
const NEAR: RangeInclusive<f64> = 1e-9..=0.2;

/// A number of more characters than this, as an animation makes them, would crowd out its label.
const LONGEST: usize = 11;

/// The sliders of the figure, of its sampling and of the view. `drawn` is the scene as it was last
/// resolved, which has the values that are automatic.
pub fn show_figure(ui: &mut Ui, session: &mut Session, drawn: &Scene) {
    let scene = session.scene().clone();
    let common =
        [&RENDER, &VIEW].map(|section| scene.controls(section.name, section.parameters, drawn));
    for control in scene.figure_controls(drawn).into_iter().chain(common.into_iter().flatten()) {
        show(ui, session, &control);
    }
}

pub fn show(ui: &mut Ui, session: &mut Session, control: &Control) {
    let Control { table, parameter, slider: declared, value: DVec2 { x, y } } = *control;
    let label = declared.label;
    let range = &declared.range;
    let mut moved = |label: &str, value: f64, range: &RangeInclusive<f64>| {
        slider(ui, (label, &plain(parameter.meaning)), value, range.clone(), &declared.scale)
    };
    let key = control.key();
    let change = match &declared.scale {
        Scale::Complex(imaginary) => {
            let real = moved(&format!("{label}, real"), x, range).map(|value| (1, x, value));
            let imaginary = moved(&format!("{label}, imaginary"), y, imaginary);
            let is_pair = !session.scene().settings.tree.items(&key).is_empty();
            real.or(imaginary.map(|value| (2, y, value))).map(|(part, before, value)| {
                let pair = (!is_pair).then(|| (key.clone(), [x, y].map(Node::float).into()));
                Change::number(format!("{key}.{part}"), before, value).after(pair)
            })
        }
        Scale::Critical(critical) => {
            let value = moved(label, x, range).or(near(ui, label, x, *critical));
            value.map(|value| Change::number(key, x, value))
        }
        _ => moved(label, x, range).map(|value| Change::number(key, x, value)),
    };
    if let Some(change) = change {
        let resets = reset_keys(table, parameter).into_iter().map(|key| (key, Node::auto()));
        session.change(change.after(resets));
    }
}

/// The slider for the distance of `value` from a `critical` one, while that is small.
fn near(ui: &mut Ui, label: &str, value: f64, critical: f64) -> Option<String> {
    // Rounded to the digits that a value so near can have.
    let rounded = |number: f64| (number * 1e12).round() / 1e12;
    let mut distance = rounded(value - critical);
    let reach = *NEAR.end();
    if distance.abs() > reach {
        return None;
    }
    let slider = Slider::new(&mut distance, -reach..=reach).logarithmic(true);
    let slider = slider.smallest_positive(*NEAR.start()).update_while_editing(false);
    let slider = slider.custom_formatter(|distance, _| format!("{distance:.1e}"));
    let response = ui.add(slider.max_decimals(12).text(format!("{label} − {critical}")));
    response.changed().then(|| rounded(critical + distance).to_string())
}

/// Returns any new value. What is typed comes back as it is, so it may be an expression, or lie
/// past the slider's ends, and the scene's reader says what is wrong with it.
pub fn slider(
    ui: &mut Ui,
    (label, meaning): (&str, &str),
    mut value: f64,
    range: RangeInclusive<f64>,
    scale: &Scale,
) -> Option<String> {
    let is_count = *scale == Scale::Count;
    let in_full = |value: f64, _: RangeInclusive<usize>| {
        let whole = value.to_string();
        match scale {
            Scale::Count if value.abs() >= 1e5 => format!("{value:.2e}"),
            Scale::Linear | Scale::Complex(_) if whole.len() > LONGEST => short(value),
            _ => whole,
        }
    };
    let typed = Typed::over(in_full(value, 0..=0));
    let slider =
        Slider::new(&mut value, range).clamping(SliderClamping::Never).logarithmic(is_count);
    let slider = slider.custom_formatter(in_full).custom_parser(|text| typed.parse(text));
    let slider = slider.update_while_editing(false).text(label);
    let response = ui.add(match scale {
        Scale::Linear | Scale::Critical(_) | Scale::Complex(_) => slider.max_decimals(12),
        Scale::Whole | Scale::Count => slider.step_by(1.0),
    });
    let response = response.on_hover_text(meaning);
    typed.take().or_else(|| response.changed().then(|| value.to_string()))
}
