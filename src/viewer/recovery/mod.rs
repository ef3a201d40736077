//! Unsaved work outlasts its window, however that ends, and the next window offers it.
//!
//! The session hands each change to the keeper, which writes it to the store. Every document has a
//! file of its own there, which stays when another scene is opened, and goes when it is saved.

pub mod keeper;
pub mod record;
#[cfg_attr(target_family = "wasm", path = "local_storage.rs")]
mod store;

use std::path::Path;
use std::time::Duration;

use egui::{Align, Align2, Context, Id, Label, Layout, Rect, RichText, ScrollArea, Ui, Vec2};

use super::document::{Document, Unsaved};
use super::saving;
use super::session::Session;
use super::widgets::printable;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::platform::IS_BROWSER;
use keeper::Keeper;
use record::Record;

/// The name of the store, within the state folder.
const FOLDER: &str = "unsaved";

/// The largest size of the list of offers.
const SIZE: Vec2 = Vec2::new(380.0, 240.0);

/// What a button of the list does with the offer at an index.
type Action = fn(&mut Session, usize) -> Result<()>;

impl Session {
    /// Keeps unsaved work in the `state` folder from here on, and offers any edits that are there.
    pub fn keep_in(&mut self, state: &Path) {
        self.keeper = Some(Keeper::new(state.join(FOLDER)));
        self.offers = self.unsaved_work();
        self.offers.retain(|record| record.header.unsaved == Unsaved::Edits);
    }

    /// Lists all that can be restored. Edits come before mere views, and the newest first.
    fn unsaved_work(&mut self) -> Vec<Record> {
        let shown = self.document().borrow().id;
        let records = self.keeper.as_mut().map(|keeper| keeper.store().list(shown));
        let mut records = records.unwrap_or_default();
        records.sort_by_key(|record| record.header.unsaved == Unsaved::View);
        records
    }

    /// Restores the first of the offers, or else shows them.
    pub fn offer_or_restore(&mut self) -> Result<()> {
        if !self.offers.is_empty() && !self.is_demo {
            return self.restore_offer(0);
        }
        self.offers = self.unsaved_work();
        if self.offers.is_empty() {
            self.tell("There is no unsaved work to restore");
        } else {
            self.is_demo = false;
        }
        Ok(())
    }

    /// Takes up any unsaved work whose scene is the one on show, as it is after a page's reload.
    /// That brings back what no address holds: its name, and its lesson.
    #[cfg(target_family = "wasm")]
    pub fn resume_work(&mut self) {
        let shown = self.scene().to_toml();
        let is_shown = |record: &Record| {
            store::read(record)
                .is_ok_and(|text| text.split_once('\n').is_some_and(|it| it.1 == shown))
        };
        if let Some(record) = self.unsaved_work().into_iter().find(is_shown) {
            // The scene is on show either way.
            _ = self.restore_record(record);
        }
    }

    pub fn restore_offer(&mut self, index: usize) -> Result<()> {
        let record = self.offers.remove(index);
        self.restore_record(record)
    }

    fn restore_record(&mut self, record: Record) -> Result<()> {
        let header = record.header.clone();
        let document = Document {
            restored: Some(header.unsaved),
            origin: header.origin,
            file: header.file,
            throws: header.throws,
            ..Document::new(scene_of(&record)?)
        };
        if let Some(keeper) = &mut self.keeper {
            keeper.store().adopt(&record, document.id)?;
        }
        self.offers.clear();
        self.open_document(document);
        Ok(())
    }

    pub fn discard_offer(&mut self, index: usize) -> Result<()> {
        store::discard(&self.offers.remove(index))
    }

    /// Says why edits are not being kept, while that is so.
    pub fn keeping_fault(&self) -> Option<String> {
        let (_, error) = self.keeper.as_ref()?.failures.values().next_back()?;
        Some(format!("Unsaved edits cannot be kept, so save them with Ctrl+S: {}", error.message()))
    }

    /// Writes the last changes. Edits that the state folder will not take go to the working folder.
    pub fn close(&mut self) -> Result<()> {
        self.keep_changes();
        let Some(mut keeper) = self.keeper.take() else { return Ok(()) };
        drop(keeper.store());
        let Some((_, error)) = keeper.failures.values().next() else { return Ok(()) };
        let rescued =
            Vec::from_iter(keeper.failures.values().map(|(work, _)| saving::rescue(&work.scene)));
        Err(error.clone().help(rescued.join("\nhelp: ")))
    }
}

fn scene_of(record: &Record) -> Result<Scene> {
    let origin = record.path.display().to_string();
    Scene::parse(&record.header.name, &origin, &store::read(record)?)
}

/// Shows the list of unsaved work over the picture's `rect`. It holds nothing up, and closing it
/// discards nothing.
pub fn show_offers(context: &Context, session: &mut Session, rect: Rect) {
    if session.offers.is_empty() || session.is_demo {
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
                if let Some(action) = row(ui, record) {
                    chosen = Some((index, action));
                }
                ui.separator();
            }
        });
        if !IS_BROWSER {
            ui.label("Ctrl+R restores the first. Escape leaves them for later.");
        }
    });
    match chosen {
        Some((index, action)) => {
            action(session, index).unwrap_or_else(|error| session.fail(&error))
        }
        None if is_open => return,
        None => session.offers.clear(),
    }
    context.request_repaint();
}

fn row(ui: &mut Ui, record: &Record) -> Option<Action> {
    let header = &record.header;
    let mut action: Option<Action> = None;
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // Discarding cannot be undone, so it takes a second click.
            let id = Id::unique(("discard", &record.path));
            let is_armed = ui.data(|data| data.get_temp::<()>(id)).is_some();
            if ui.button(if is_armed { "Discard for good" } else { "Discard" }).clicked() {
                ui.data_mut(|data| data.insert_temp(id, ()));
                action = is_armed.then_some(Session::discard_offer);
            }
            if ui.button("Restore").clicked() {
                action = Some(Session::restore_offer);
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
    action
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

#[cfg(test)]
mod tests;
