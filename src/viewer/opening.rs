//! Opening files and pasted text, and reloading a file that changes.

use std::path::{Path, PathBuf};

use super::session::Session;
use super::source::{Entries, Watched, version};
use crate::error::Result;
use crate::import::Collection;

impl Session {
    pub fn open_file(&mut self, path: &Path) {
        // Noted first, so that a change during the reading is not missed.
        let watched = Watched::new(path, None);
        self.open_first(Collection::open_unchecked(path), Some(path.to_owned()));
        self.watched = self.watched.take_if(|_| self.entries.is_some()).or(Some(watched));
    }

    /// Opens a text in any format that can be told from its content.
    pub fn paste(&mut self, text: &str) {
        self.open_first(Collection::from_reader_unchecked("", text.as_bytes()), None);
    }

    fn open_first(&mut self, collection: Result<Collection>, path: Option<PathBuf>) {
        let edits = self.edits;
        match collection {
            Ok(collection) if collection.names().len() > 1 => {
                self.entries = Some(Entries { collection, chosen: 0, path });
                self.open_entry(0);
            }
            other => {
                self.entries = None;
                self.open(other.and_then(|collection| collection.scene(None)));
            }
        }
        // Its name and its kind may be those of the last scene, as with any two that are pasted.
        self.revision.document += u64::from(self.edits != edits);
    }

    /// One of [`Self::entries`], from 0. They stay on offer, even if this one cannot be drawn.
    pub fn open_entry(&mut self, chosen: usize) {
        let Some(entries) = self.entries.take() else { return };
        let name = entries.collection.names()[chosen];
        self.open(entries.collection.scene(Some(name)));
        self.watched = entries.path.as_ref().map(|path| Watched::new(path, Some(name.to_owned())));
        self.entries = Some(Entries { chosen, ..entries });
    }

    /// A file that does not open is still watched, since mending it is the likely next step.
    fn load(&mut self, watched: Watched) {
        let file = Collection::open_unchecked(&watched.path);
        self.open(
            file.and_then(|file| file.scene_with(watched.entry.as_deref(), &watched.settings)),
        );
        self.watched = Some(watched);
    }

    /// Reloads the scene's file if it has changed, and hears from exports. Returns whether anything is new.
    pub fn watch(&mut self) -> bool {
        let exported = self.exports.collect();
        // An editor may remove a file for a moment as it saves.
        let changed = self.watched.take_if(|watched| {
            version(&watched.path).is_some_and(|now| Some(now) != watched.version)
        });
        let has_news = exported.is_some() || changed.is_some();
        if let Some(watched) = changed {
            self.load(Watched { version: version(&watched.path), ..watched });
        }
        self.notice = exported.or(self.notice.take());
        has_news
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Scene, Viewer};

    #[test]
    fn a_dropped_file_opens_and_a_bad_one_keeps_the_scene() {
        let folder = tempfile::tempdir().unwrap();
        let (good, bad) = (folder.path().join("good.toml"), folder.path().join("bad.toml"));
        std::fs::write(&good, "[julia]\nc = -1").unwrap();
        std::fs::write(&bad, "[julai]").unwrap();
        let mut session = Session::new(&Viewer::new(Scene::preset("fern").unwrap()));
        session.open_file(&good);
        session.open_file(&bad);
        assert_eq!(session.scene().kind(), "julia");
        assert!(session.notice.clone().unwrap().unwrap_err().contains("did you mean `julia`?"));
        session.undo();
        assert_eq!(session.scene().name(), "fern");
    }

    #[test]
    fn a_faulty_entry_spoils_no_other_and_the_chosen_one_is_reloaded() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("two.ifs");
        let write = |rows: &str| {
            std::fs::write(&path, format!("bad {{ 1 2 }}\ngood {{\n{rows}}}")).unwrap()
        };
        let row = ".5 0 0 .5 0 0 .5\n";
        write(&row.repeat(2));
        let mut session = Session::new(&Viewer::new(Scene::preset("fern").unwrap()));
        session.open_file(&path);
        assert!(session.scene().name() == "fern" && matches!(session.notice, Some(Err(_))));
        session.open_entry(1);
        write(&row.repeat(3));
        assert!(session.watch());
        let scene = session.scene();
        assert_eq!((scene.name(), scene.system().unwrap().maps.len()), ("good", 3));
    }
}
