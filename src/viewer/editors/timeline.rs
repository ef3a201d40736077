//! The bar under an animation: playing, scrubbing and key frames.

use egui::{
    Align, Button, Color32, DragValue, Layout, RichText, Sense, Shape, Stroke, Ui, Vec2, pos2,
};

use crate::viewer::colors;
use crate::viewer::commands::Command;
use crate::viewer::edits::keyframes;
use crate::viewer::playback::Playback;
use crate::viewer::session::Session;

const KEY_RADIUS: f32 = 5.0;
const KEY_COLOR: Color32 = Color32::from_rgb(255, 200, 60);

pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    playback: &mut Playback,
    commands: &mut Vec<Command>,
) {
    let Some(frames) = session.scene().frames() else { return };
    let now = session.scene().frame();
    let keys = keyframes::frames(session.scene(), session.recording.as_ref());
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

/// A rail over the width that is left, with a diamond for each key frame. A click near one goes to it.
fn scrubber(ui: &mut Ui, frame: &mut u32, frames: u32, keys: &[u32]) {
    let size = Vec2::new(ui.available_width().max(4.0 * KEY_RADIUS), ui.spacing().interact_size.y);
    let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK | Sense::DRAG);
    let rail = rect.x_range().shrink(KEY_RADIUS);
    let y = rect.center().y;
    let step = rail.span() / (frames - 1).max(1) as f32;
    let x_of = |frame: u32| rail.min + (frame - 1) as f32 * step;
    if let Some(pointer) = response.interact_pointer_pos() {
        let nearest =
            (((pointer.x - rail.min) / step).round() as u32).saturating_add(1).min(frames);
        let is_hit =
            |key: &&u32| !response.dragged() && (x_of(**key) - pointer.x).abs() <= KEY_RADIUS;
        let key = keys.iter().filter(is_hit).min_by_key(|key| key.abs_diff(nearest));
        *frame = if response.drag_stopped() { *frame } else { *key.unwrap_or(&nearest) };
    }
    let painter = ui.painter();
    painter.hline(rail, y, Stroke::new(6.0, ui.visuals().widgets.inactive.bg_fill));
    painter.vline(x_of(*frame), rect.y_range(), Stroke::new(3.0, ui.visuals().strong_text_color()));
    for key in keys {
        let corners = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT];
        let corners = corners.map(|way| pos2(x_of(*key), y) + KEY_RADIUS * way);
        painter.add(Shape::convex_polygon(corners.into(), KEY_COLOR, Stroke::NONE));
    }
}
