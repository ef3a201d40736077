//! The bar under an animation: playing, scrubbing and key frames.

use egui::{
    Align, Button, Color32, DragValue, Layout, RichText, Shape, Slider, Stroke, Ui, Vec2, pos2,
};

use crate::viewer::colors;
use crate::viewer::commands::Command;
use crate::viewer::edits::keyframes;
use crate::viewer::playback::Playback;
use crate::viewer::session::Session;

const KEY_COLOR: Color32 = Color32::from_rgb(255, 200, 60);

pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    playback: &mut Playback,
    commands: &mut Vec<Command>,
) {
    let Some(frames) = session.scene().frames() else { return };
    let (now, keys) =
        (session.scene().frame(), keyframes::frames(session.scene(), session.recording.as_ref()));
    let mut frame = now;
    let mut button = |ui: &mut Ui, is_enabled, button: Button<'_>, meaning: &str, command| {
        let response = ui.add_enabled(is_enabled, button).on_hover_text(meaning);
        commands.extend(response.clicked().then_some(command));
    };
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let play = Button::new(if playback.is_playing() { "Pause" } else { "Play" });
        button(ui, true, play.min_size(Vec2::new(48.0, 0.0)), "Space or P", Command::PlayAnimation);
        let number = DragValue::new(&mut frame).range(1..=frames).update_while_editing(false);
        ui.add_sized([44.0, ui.spacing().interact_size.y], number);
        ui.label(format!("of {frames}"));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let record = match session.recording {
                Some(_) => {
                    Button::new(RichText::new("Record").color(Color32::BLACK)).fill(colors::ERROR)
                }
                None => Button::new("Record"),
            };
            let meaning = "While this is on, moving the view or changing a number sets a key frame";
            button(ui, true, record, meaning, Command::Record);
            let meaning = "Removes the keys at this frame (Shift+K)";
            button(ui, keys.contains(&now), Button::new("Remove key"), meaning, Command::RemoveKey);
            let meaning = "Holds everything as it is at this frame, and begins to record (K)";
            button(ui, true, Button::new("Set key"), meaning, Command::SetKey);
            scrubber(ui, &mut frame, frames, &keys);
        });
    });
    ui.add_space(2.0);
    if frame != now {
        playback.scrub(session, frame);
    }
}

/// A slider over the width that is left, with a diamond for each key frame.
fn scrubber(ui: &mut Ui, frame: &mut u32, frames: u32, keys: &[u32]) {
    ui.spacing_mut().slider_width = ui.available_width().max(20.0);
    let rect = ui.add(Slider::new(frame, 1..=frames).show_value(false).smart_aim(false)).rect;
    // The knob's middle stops short of each end by its radius.
    let rail = rect.x_range().shrink(rect.height() / 2.5);
    for key in keys {
        let share = (key - 1) as f32 / (frames - 1).max(1) as f32;
        let middle = pos2(rail.min + share * rail.span(), rect.center().y);
        let corners = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT].map(|way| middle + 5.0 * way);
        ui.painter().add(Shape::convex_polygon(corners.into(), KEY_COLOR, Stroke::NONE));
    }
}
