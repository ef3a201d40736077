//! The list of unsaved work. It holds nothing up, and closing it discards nothing.

use std::time::Duration;

use egui::{Align, Align2, Context, Id, Label, Layout, Rect, RichText, ScrollArea, Ui, Vec2};

use super::record::Record;
use crate::viewer::document::Unsaved;
use crate::viewer::session::Session;
use crate::viewer::status::printable;

const SIZE: Vec2 = Vec2::new(380.0, 240.0);

enum Choice {
    Restore,
    Discard,
}

/// `rect` is the picture's.
pub fn show(context: &Context, session: &mut Session, rect: Rect) {
    if session.offers.is_empty() || session.demo.is_some() {
        return;
    }
    let mut is_open = true;
    let mut chosen = None;
    let window = egui::Window::new("Unsaved work").collapsible(false).resizable(false);
    // It leaves room above it for the offer to fit the figure.
    let window =
        window.pivot(Align2::RIGHT_TOP).fixed_pos(rect.right_top() + Vec2::new(-12.0, 44.0));
    window.open(&mut is_open).show(context, |ui| {
        ui.set_width(SIZE.x.min(rect.width() - 40.0).max(200.0));
        ScrollArea::vertical().max_height(SIZE.y).show(ui, |ui| {
            for (index, record) in session.offers.iter().enumerate() {
                if let Some(choice) = row(ui, record) {
                    chosen = Some((index, choice));
                }
                ui.separator();
            }
        });
        ui.label("Ctrl+R restores the first. Escape leaves them for later.");
    });
    let outcome = match chosen {
        Some((index, Choice::Restore)) => session.restore_offer(index),
        Some((index, Choice::Discard)) => session.discard_offer(index),
        None if is_open => return,
        None => {
            session.offers.clear();
            Ok(())
        }
    };
    if let Err(error) = outcome {
        session.notice = Some(Err(error.to_string()));
    }
    context.request_repaint();
}

fn row(ui: &mut Ui, record: &Record) -> Option<Choice> {
    let header = &record.header;
    let mut choice = None;
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // Discarding cannot be undone, so it takes a second click.
            let id = Id::unique(("discard", &record.path));
            let is_armed = ui.data(|data| data.get_temp::<()>(id)).is_some();
            if ui.button(if is_armed { "Discard for good" } else { "Discard" }).clicked() {
                ui.data_mut(|data| data.insert_temp(id, ()));
                choice = is_armed.then_some(Choice::Discard);
            }
            if ui.button("Restore").clicked() {
                choice = Some(Choice::Restore);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(printable(&header.name)).strong()).truncate());
            });
        });
    });
    let what = if header.unsaved == Unsaved::Edits { "Edited" } else { "Viewed" };
    let mut facts = format!("{what} {}", ago(record.modified.elapsed().unwrap_or_default()));
    if let Some(throws) = header.throws {
        facts += &format!(", at throw {throws}");
    }
    if let Some(origin) = &header.origin {
        facts += &format!(", from {}", origin.path.display());
    }
    ui.add(Label::new(printable(&facts)).truncate());
    choice
}

fn ago(time: Duration) -> String {
    let units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
    let counts = units.map(|(seconds, unit)| (time.as_secs() / seconds, unit));
    match counts.into_iter().find(|(count, _)| *count > 0) {
        Some((1, unit)) => format!("1 {unit} ago"),
        Some((count, unit)) => format!("{count} {unit}s ago"),
        None => "just now".to_owned(),
    }
}
