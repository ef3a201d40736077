//! Where a scene came from: the file that is watched, and the other entries beside it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::import::Collection;

/// The search for an entry that opens gives up after this many, since the window waits for it.
const MAX_TRIED_ENTRIES: usize = 500;

/// What tells that a file has changed.
type Version = Option<(SystemTime, u64)>;

fn version(path: &Path) -> Version {
    std::fs::metadata(path).and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

/// All that it takes to read a scene from its file again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Origin {
    pub path: PathBuf,
    pub entry: Option<String>,
    pub settings: Vec<(String, String)>,
}

impl Origin {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), entry: None, settings: Vec::new() }
    }
}

#[derive(Clone)]
pub struct Watched {
    pub origin: Origin,
    version: Version,
}

impl Watched {
    pub fn new(origin: Origin) -> Self {
        Self { version: version(&origin.path), origin }
    }

    /// Whether the file has changed since the last look.
    pub fn poll(&mut self) -> bool {
        // An editor may remove a file for a moment as it saves.
        let Some(now) = version(&self.origin.path) else { return false };
        self.version.replace(now) != Some(now)
    }
}

/// A file or a pasted text that holds several scenes.
pub struct Entries {
    pub collection: Collection,
    /// The entry on show, counted from 0.
    pub chosen: usize,
    pub path: Option<PathBuf>,
    /// Each entry is opened with these.
    pub settings: Vec<(String, String)>,
}

impl Entries {
    /// Returns `None` for a collection of only one scene.
    pub fn of(
        collection: Collection,
        entry: Option<&str>,
        path: Option<PathBuf>,
        settings: Vec<(String, String)>,
    ) -> Option<Self> {
        let names = collection.names();
        let wanted = entry.map(|entry| entry.trim().to_lowercase());
        let chosen = names.iter().position(|name| Some(name.to_lowercase()) == wanted).unwrap_or(0);
        (names.len() > 1).then_some(Self { collection, chosen, path, settings })
    }
}

/// The entry of a collection that is shown first.
pub struct FirstEntry {
    pub scene: Scene,
    /// Its name, if there are several.
    pub entry: Option<String>,
    /// Says why those before it were passed over.
    pub notice: Option<String>,
}

impl FirstEntry {
    /// Takes the first entry that opens. If none does, the error is that of the very first.
    pub fn of(collection: &Collection, settings: &[(String, String)]) -> Result<Self> {
        let names = collection.names();
        let mut refusal: Option<Error> = None;
        for name in names.iter().take(MAX_TRIED_ENTRIES) {
            // A file of one scene is named after the file, and `entry` would trim that name.
            let entry = (names.len() > 1).then_some(*name);
            match collection.scene_with(entry, settings) {
                Ok(scene) => {
                    let notice = refusal.map(|error| {
                        let cause = error.message();
                        format!("This is the first entry that opens. `{}`: {cause}", names[0])
                    });
                    return Ok(Self { scene, entry: entry.map(str::to_owned), notice });
                }
                Err(error) => _ = refusal.get_or_insert(error),
            }
        }
        Err(refusal.unwrap_or_else(|| Error::input("there is no entry to open")))
    }
}
