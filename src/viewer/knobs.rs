//! The sliders, which come from the declarations of a scene's keys.

use std::cell::Cell;
use std::ops::RangeInclusive;

use egui::{Slider, SliderClamping, Ui};
use glam::DVec2;

use super::session::Session;
use crate::document::controls::Control;
use crate::document::scene::Scene;
use crate::scene::parameter::Scale;
use crate::scene::sampling::RENDER;
use crate::scene::view::VIEW;
use crate::scene::write::quoted;

/// How far from a critical value its own slider reaches, and how near it comes.
const NEAR: RangeInclusive<f64> = 1e-9..=0.2;

/// The sliders of the figure, of its sampling and of the view. `drawn` is the scene as it was last
/// resolved, which has the values that are automatic.
pub fn show_figure(ui: &mut Ui, session: &mut Session, drawn: &Scene) {
    let scene = session.scene().clone();
    if let Some(frames) = scene.frames() {
        let (now, range) = (scene.frame().into(), 1.0..=frames.into());
        if let Some(frame) = slider(ui, ("frame", ""), now, range, &Scale::Whole) {
            session.set("animation.frame", frame);
        }
    }
    let common =
        [&RENDER, &VIEW].map(|section| scene.controls(section.name, section.parameters, drawn));
    for control in scene.figure_controls(drawn).into_iter().chain(common.into_iter().flatten()) {
        show(ui, session, &control);
    }
}

pub fn show(ui: &mut Ui, session: &mut Session, control: &Control) {
    let Control { table, parameter, slider: declared, value: DVec2 { x, y } } = *control;
    let (label, range) = (declared.label, &declared.range);
    let mut moved = |label: &str, value: f64, range: &RangeInclusive<f64>| {
        slider(ui, (label, parameter.meaning), value, range.clone(), &declared.scale)
    };
    let value = match &declared.scale {
        Scale::Complex(imaginary) => {
            let real = moved(&format!("{label}, real"), x, range).map(|x| [x, y.to_string()]);
            let imaginary = moved(&format!("{label}, imaginary"), y, imaginary);
            let parts = real.or(imaginary.map(|y| [x.to_string(), y]));
            let part = |text: String| {
                text.parse().map_or_else(|_| quoted(&text), |it: f64| format!("{it:?}"))
            };
            parts.map(|parts| format!("[{}]", parts.map(part).join(", ")))
        }
        Scale::Critical(critical) => moved(label, x, range).or(near(ui, label, x, *critical)),
        _ => moved(label, x, range),
    };
    if let Some(value) = value {
        let resets =
            declared.resets.iter().map(|key| (format!("{table}.{key}"), "auto".to_owned()));
        let edited = session.scene().with_all(resets.chain([(control.key(), value)]));
        session.edit(parameter.key, edited);
    }
}

/// The slider for the distance of `value` from a `critical` one, while that is small.
fn near(ui: &mut Ui, label: &str, value: f64, critical: f64) -> Option<String> {
    // Rounded to the digits that a value so near can have.
    let rounded = |number: f64| (number * 1e12).round() / 1e12;
    let (mut distance, reach) = (rounded(value - critical), *NEAR.end());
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
fn slider(
    ui: &mut Ui,
    (label, meaning): (&str, &str),
    mut value: f64,
    range: RangeInclusive<f64>,
    scale: &Scale,
) -> Option<String> {
    let (is_count, typed) = (*scale == Scale::Count, Cell::new(None));
    let in_full = |value: f64, _: RangeInclusive<usize>| {
        if value.abs() >= 1e5 && is_count { format!("{value:.2e}") } else { value.to_string() }
    };
    let shown = in_full(value, 0..=0);
    let keep = |text: &str| {
        typed.set(Some(text.trim().to_owned()).filter(|text| *text != shown));
        None
    };
    let slider =
        Slider::new(&mut value, range).clamping(SliderClamping::Never).logarithmic(is_count);
    let slider = slider.custom_formatter(in_full).custom_parser(keep);
    let slider = slider.update_while_editing(false).text(label);
    let response = ui.add(match scale {
        Scale::Linear | Scale::Critical(_) | Scale::Complex(_) => slider.max_decimals(12),
        Scale::Whole | Scale::Count => slider.step_by(1.0),
    });
    let response = if meaning.is_empty() { response } else { response.on_hover_text(meaning) };
    typed.take().or_else(|| response.changed().then(|| value.to_string()))
}
