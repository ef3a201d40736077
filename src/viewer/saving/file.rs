//! A file that a save may replace, so long as nobody else has changed it.

use std::fs::File;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::document::kinds::figure_names;
use crate::scene::tree::Node;
use crate::text;

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedFile {
    pub path: PathBuf,
    /// Of its text when it was last read or written. Times and sizes can miss a change.
    digest: String,
    /// The name in the panel that led to it. A number may have been added to that.
    pub typed: String,
}

/// What has become of a [`SavedFile`].
pub enum OnDisk {
    /// With its text.
    Same(String),
    Missing,
    Changed,
}

fn read(path: &Path) -> Option<String> {
    // Opening a pipe would wait for a writer.
    if !path.is_file() {
        return None;
    }
    text::read("", File::open(path).ok()?).ok()
}

fn digest(text: &str) -> String {
    let lines = Vec::from_iter(text.trim_end().lines());
    Sha256::digest(lines.join("\n")).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl SavedFile {
    /// For a file that has just been given `text`.
    pub fn new(path: &Path, text: &str, typed: &str) -> Self {
        Self { path: path.to_owned(), digest: digest(text), typed: typed.to_owned() }
    }

    /// `None` unless the file is a `.toml` that holds a scene of frond's own.
    pub fn of_scene(path: &Path) -> Option<Self> {
        if !path.extension()?.eq_ignore_ascii_case("toml") {
            return None;
        }
        let text = read(path)?;
        let tree = Node::parse("", &text).ok()?;
        figure_names().any(|name| tree.get(name).is_some()).then(|| Self::new(path, &text, ""))
    }

    pub fn on_disk(&self) -> OnDisk {
        match read(&self.path) {
            Some(text) if digest(&text) == self.digest => OnDisk::Same(text),
            None if self.path.symlink_metadata().is_err() => OnDisk::Missing,
            _ => OnDisk::Changed,
        }
    }

    pub fn is_at(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.path.canonicalize().is_ok_and(|own| own == path))
    }
}
