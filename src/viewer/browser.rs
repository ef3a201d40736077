//! Choosing a file, and one of its entries. It is drawn in the window, so it needs no desktop.

use std::path::{Path, PathBuf};

use egui::{Button, Context, Id, Key, Modal, RichText, ScrollArea, TextEdit, Ui, Vec2};

use super::colors;
use super::session::Session;

const SIZE: Vec2 = Vec2::new(520.0, 380.0);

pub struct Browser {
    folder: PathBuf,
    /// The folder's names, folders first, each with whether it is one. An error says why the folder
    /// cannot be read.
    listing: Result<Vec<(bool, String)>, String>,
    /// A path, or part of a name to look for.
    typed: String,
}

impl Default for Browser {
    fn default() -> Self {
        Self::at(&std::env::current_dir().unwrap_or_else(|_| ".".into()))
    }
}

impl Browser {
    fn at(folder: &Path) -> Self {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let listing = std::fs::read_dir(&folder).map(|entries| {
            let named = |entry: std::fs::DirEntry| {
                (entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned())
            };
            let mut listing = Vec::from_iter(entries.flatten().map(named));
            listing.retain(|(_, name)| !name.starts_with('.'));
            listing.sort_by_cached_key(|(is_folder, name)| (!is_folder, name.to_lowercase()));
            listing
        });
        let listing = listing.map_err(|cause| format!("cannot read {}: {cause}", folder.display()));
        Self { folder, listing, typed: String::new() }
    }

    /// Reads its folder again.
    pub fn refresh(&mut self) {
        *self = Self::at(&self.folder);
    }

    pub fn show(&mut self, context: &Context, session: &mut Session) {
        let modal = Modal::new(Id::unique("open")).show(context, |ui| {
            let size = SIZE.min(context.viewport_rect().size() - Vec2::new(40.0, 120.0));
            ui.set_width(size.x.max(100.0));
            let chosen = self.choose(ui, size.y.max(40.0));
            ui.separator();
            session.layout.browser &= !ui.button("Cancel").clicked();
            chosen
        });
        session.layout.browser &= !modal.should_close();
        match modal.inner {
            Some(folder) if folder.is_dir() => *self = Self::at(&folder),
            Some(file) if file.exists() => {
                session.layout.browser = false;
                session.open_file(&file);
            }
            Some(missing) => self.listing = Err(format!("there is no {}", missing.display())),
            None => return,
        }
        context.request_repaint();
    }

    fn choose(&mut self, ui: &mut Ui, height: f32) -> Option<PathBuf> {
        let mut chosen = None;
        ui.horizontal(|ui| {
            if ui.add_enabled(self.folder.parent().is_some(), Button::new("Up")).clicked() {
                chosen = self.folder.parent().map(Path::to_owned);
            }
            let name = RichText::new(self.folder.to_string_lossy()).strong();
            ui.add(egui::Label::new(name).truncate());
        });
        let edit = TextEdit::singleline(&mut self.typed).hint_text("A path, or part of a name");
        let response = ui.add(edit.desired_width(f32::INFINITY));
        response.request_focus();
        if response.changed() && self.listing.is_err() {
            self.listing = Self::at(&self.folder).listing;
        }
        let typed = self.typed.trim();
        let wanted = self.typed.trim().to_lowercase();
        let all = self.listing.iter().flatten();
        let shown = Vec::from_iter(all.filter(|(_, name)| name.to_lowercase().contains(&wanted)));
        if !typed.is_empty() && ui.input(|input| input.key_pressed(Key::Enter)) {
            let home = typed.strip_prefix("~/").zip(std::env::home_dir());
            let path = home.map_or_else(|| self.folder.join(typed), |(rest, home)| home.join(rest));
            chosen = Some(match shown.first() {
                Some((_, name)) if !path.exists() => self.folder.join(name),
                _ => path,
            });
        }
        if let Err(why) = &self.listing {
            ui.label(RichText::new(why).color(colors::ERROR));
        }
        let label = |row: usize| match shown[row] {
            (true, name) => RichText::new(format!("{name}/")).strong(),
            (false, name) => RichText::new(name),
        };
        let clicked = list(ui, height, shown.len(), None, label);
        clicked.map(|row| self.folder.join(&shown[row].1)).or(chosen)
    }
}

/// Lists the entries of the file or the text that was last opened. The list stays up, so that the
/// user can look through them.
pub fn show_entries(context: &Context, session: &mut Session) {
    let Some(entries) = &session.entries else { return };
    let names = entries.collection.names();
    let mut is_open = true;
    let window = egui::Window::new(format!("{} entries", names.len())).id(Id::unique("entries"));
    let window = window.default_pos([12.0, 12.0]).default_width(200.0).resizable(false);
    let shown = window.collapsible(false).open(&mut is_open).show(context, |ui| {
        let rows = (names.len() as f32).min(14.0);
        let height = rows * (ui.spacing().interact_size.y + ui.spacing().item_spacing.y);
        list(ui, height, names.len(), Some(entries.chosen), |row| names[row].into())
    });
    if let Some(row) = shown.and_then(|shown| shown.inner.flatten()) {
        session.open_entry(row);
        context.request_repaint();
    }
    if !is_open {
        session.entries = None;
    }
}

/// Shows a list, and lays out only the rows in view. Returns the one that was clicked.
fn list(
    ui: &mut Ui,
    height: f32,
    count: usize,
    selected: Option<usize>,
    label: impl Fn(usize) -> RichText,
) -> Option<usize> {
    let area =
        ScrollArea::vertical().auto_shrink(false).max_height(height).min_scrolled_height(height);
    let shown = area.show_rows(ui, ui.spacing().interact_size.y, count, |ui, rows| {
        let layout = egui::Layout::top_down_justified(egui::Align::LEFT);
        let button = |row: usize| Button::selectable(Some(row) == selected, label(row)).truncate();
        ui.with_layout(layout, |ui| {
            rows.fold(None, |hit, row| ui.add(button(row)).clicked().then_some(row).or(hit))
        })
        .inner
    });
    shown.inner
}
