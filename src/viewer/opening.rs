//! Opening files and pasted text, and reloading a file that changes.

use std::path::Path;

use super::document::{Document, Unsaved, changed_keys, given_entries};
use super::options::Viewer;
use super::saving::file::{SavedFile, has_extension};
use super::session::Session;
use super::source::{Entries, FirstEntry, Origin, Watched};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::import::Collection;
use crate::scene::{Node, colormap};
use crate::warning::WarningKind;

/// Returns the colours of a scene that was read from a palette. An importer gives one as a
/// Mandelbrot set with no view and no keys of its own, and warns that it has.
fn palette_in(scene: &Scene) -> Option<Node> {
    let has_no_keys = |table| given_entries(table).next().is_none();
    let is_bare = scene.value("view").is_none()
        && scene.settings.tree.given("mandelbrot").is_some_and(has_no_keys);
    let is_imported = scene.files().is_empty() && scene.warnings.has(WarningKind::Reading);
    if is_bare && is_imported { scene.node("color.palette") } else { None }
}

impl Session {
    /// Starts a session on the scene of `options`, with its file and the list of its entries.
    pub fn start(options: &Viewer) -> Self {
        let mut session = Self::new(options);
        if let Some(path) = options.file.clone() {
            let origin =
                Origin { path, entry: options.entry.clone(), settings: options.settings.clone() };
            session.watched = Some(Watched::new(origin.clone()));
            // The file may have changed since the scene was read, and must not be replaced then.
            let document = session.document();
            if let Some(file) = SavedFile::of_scene(&origin.path)
                && let Ok(collection) = Collection::open_unchecked(&origin.path)
                && let Ok(read) = collection.scene_with(None, &origin.settings)
                && changed_keys(&read, &options.scene).is_empty()
            {
                document.borrow_mut().file = Some(file);
            }
            document.borrow_mut().origin = Some(origin);
        }
        if !options.is_demo
            && let Some(collection) = options.collection.clone()
        {
            let settings = options.settings.clone();
            session.entries =
                Entries::of(collection, options.entry.as_deref(), options.file.clone(), settings);
        }
        session.add_notice(options.notice.clone());
        session
    }

    pub fn open_file(&mut self, path: &Path) {
        // These are noted first, so that a change during the reading is not missed.
        let watched = Watched::new(Origin::new(path));
        let file = SavedFile::of_scene(path);
        let is_open =
            self.open_first(Collection::open_unchecked(path), Some(watched.clone()), file);
        // A scene that does not open is still watched, since mending it is the likely next step.
        if !is_open && !has_extension(&path.to_string_lossy(), &colormap::EXTENSIONS) {
            self.watched = Some(watched);
        }
    }

    /// Opens a text in any format that can be told from its content.
    pub fn paste(&mut self, text: &str) {
        self.open_bytes("", text.as_bytes());
    }

    /// Opens the content of a file of this `name`, which cannot be watched or saved in.
    pub fn open_bytes(&mut self, name: &str, bytes: &[u8]) {
        self.open_first(Collection::from_reader(name, bytes), None, None);
    }

    /// Opens the first entry of a collection that can be drawn. Returns whether there was one.
    fn open_first(
        &mut self,
        collection: Result<Collection>,
        mut watched: Option<Watched>,
        file: Option<SavedFile>,
    ) -> bool {
        let first =
            collection.as_ref().map_err(Clone::clone).and_then(|it| FirstEntry::of(it, &[]));
        let entry = first.as_ref().ok().and_then(|first| first.entry.as_deref());
        let path = watched.as_ref().map(|watched| watched.origin.path.clone());
        let entries = collection.ok().and_then(|it| Entries::of(it, entry, path, Vec::new()));
        let is_open = first.is_ok();
        match first {
            Ok(FirstEntry { scene, entry, notice }) => {
                if let Some(watched) = &mut watched {
                    watched.origin.entry = entry;
                }
                self.take(scene, watched, file);
                self.add_notice(notice);
            }
            Err(error) => self.fail(&error),
        }
        self.entries = entries.or(self.entries.take());
        is_open
    }

    /// Opens one of [`Self::entries`], counted from 0. They stay on offer, even if this one cannot
    /// be drawn.
    pub fn open_entry(&mut self, chosen: usize) {
        let Some(entries) = self.entries.take() else { return };
        let name = entries.collection.names()[chosen];
        let watched = entries.path.clone().map(|path| {
            Watched::new(Origin {
                path,
                entry: Some(name.to_owned()),
                settings: entries.settings.clone(),
            })
        });
        match entries.collection.scene_with(Some(name), &entries.settings) {
            Ok(scene) => self.take(scene, watched, None),
            Err(error) => self.fail(&error),
        }
        self.entries = Some(Entries { chosen, ..entries });
    }

    /// Takes a scene that was read. A palette colours the scene on show, and any other scene
    /// replaces it.
    fn take(&mut self, scene: Scene, watched: Option<Watched>, file: Option<SavedFile>) {
        if let Some(colors) = palette_in(&scene) {
            let colored = self.scene().with_palette(colors);
            return self.edit("", colored.and_then(|scene| scene.without(["color.reverse"])));
        }
        let origin = watched.as_ref().map(|watched| watched.origin.clone());
        self.open_document(Document { origin, file, ..Document::new(scene) });
        self.watched = watched;
    }

    fn reload(&mut self, watched: Watched) -> Result<()> {
        let Origin { path, entry, settings } = watched.origin.clone();
        let mut file = SavedFile::of_scene(&path);
        let collection = Collection::open_unchecked(&path)?;
        let scene = collection.scene_with(entry.as_deref(), &settings)?;
        let is_listed = self.entries.as_ref().is_some_and(|it| it.path.as_ref() == Some(&path));
        let shared = self.document();
        let mut document = shared.borrow_mut();
        let is_own = document.origin.as_ref().is_some_and(|origin| origin.path == path);
        if let Some((file, before)) = file.as_mut().zip(document.file.as_ref())
            && is_own
        {
            file.typed.clone_from(&before.typed);
        }
        if is_own && changed_keys(&document.saved, &scene).is_empty() {
            // Only a comment, another entry or the file's time has changed, so the edits stand.
            document.file = file;
            self.notice.take_if(|notice| notice.is_err());
        } else {
            let had_edits = document.unsaved(self.scene()) == Some(Unsaved::Edits);
            drop(document);
            let name = self.exports.name.clone();
            let is_palette = palette_in(&scene).is_some();
            self.take(scene, Some(watched), file);
            self.exports.name = name;
            if had_edits && !is_palette {
                let path = path.display();
                self.add_notice(Some(format!("{path} has changed. Ctrl+Z brings back your edits")));
            }
        }
        if is_listed {
            self.entries = Entries::of(collection, entry.as_deref(), Some(path), settings);
        }
        Ok(())
    }

    /// Reloads the scene's file if it has changed, keeps unsaved work, and hears from exports.
    /// Returns whether there is anything new to show.
    pub fn watch(&mut self) -> bool {
        let exported = self.exports.collect();
        let has_changed = self.watched.as_mut().is_some_and(Watched::poll);
        if has_changed
            && let Some(watched) = self.watched.clone()
            && let Err(error) = self.reload(watched)
        {
            self.fail(&error);
        }
        self.keep_changes();
        if let Some(keeper) = &mut self.keeper {
            keeper.advance(&self.runner);
        }
        let fault = self.keeping_fault();
        let has_message = exported.is_some() || has_changed || fault.is_some() != self.is_unkept;
        if fault.is_some() != self.is_unkept {
            self.is_unkept = fault.is_some();
            self.alert = fault;
        }
        if let Some(outcome) = exported {
            self.notice = Some(outcome.map_err(|error| error.to_string()));
        }
        has_message
    }
}

#[cfg(test)]
mod tests;
