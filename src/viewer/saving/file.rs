//! The files that the window writes: their names, and whether a save may replace one.

use std::fs::File;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::document::kinds::figure_names;
use crate::document::scene::Scene;
use crate::scene::Node;
use crate::text;

/// A longer name would leave no room for a number and an extension, in the 255 bytes of most
/// systems.
const MAX_STEM_BYTES: usize = 200;

/// A file that a save may replace, so long as nobody else has changed it.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedFile {
    pub path: PathBuf,
    /// The digest of its text when it was last read or written. Times and sizes can miss a change.
    digest: String,
    /// The name in the panel that led to it. A number may have been added to that.
    pub typed: String,
}

/// What has become of a [`SavedFile`].
pub enum OnDisk {
    /// It still holds this text.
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
    /// Notes a file that has just been given `text`.
    pub fn new(path: &Path, text: &str, typed: &str) -> Self {
        Self { path: path.to_owned(), digest: digest(text), typed: typed.to_owned() }
    }

    /// Returns `None` unless the file is a `.toml` that holds a scene of frond's own.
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

/// A file's name, before any number is added.
#[derive(Clone, Debug)]
pub struct FileName {
    pub stem: PathBuf,
    pub extension: String,
}

impl FileName {
    /// Names a TOML file in the working folder. A scene's name may be any text.
    pub fn of_scene(scene: &Scene) -> Self {
        let is_unsafe = |letter: char| letter.is_control() || r#"/\:*?"<>|"#.contains(letter);
        let name = scene.name().replace(is_unsafe, "_");
        let name = name[..name.floor_char_boundary(MAX_STEM_BYTES)].trim_matches(['.', ' ']);
        let stem = if name.is_empty() { "scene" } else { name };
        Self { stem: stem.into(), extension: "toml".to_owned() }
    }

    pub fn of_file(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().into_owned();
        Self { stem: path.with_extension(""), extension }
    }

    /// Returns its path with a `number`, which is left out if it is 1.
    pub fn numbered(&self, number: u32) -> PathBuf {
        let mut path = self.stem.clone().into_os_string();
        if number > 1 {
            path.push(format!("-{number}"));
        }
        path.push(format!(".{}", self.extension));
        path.into()
    }

    /// Returns the first of its paths that is neither there nor `taken`.
    pub fn unused(&self, taken: &[&Path]) -> PathBuf {
        // A movie's frames wait in a folder, which may hold those of another render.
        let is_there = |path: &Path| {
            path.symlink_metadata().is_ok() || path.with_added_extension("frames").exists()
        };
        (1..)
            .map(|number| self.numbered(number))
            .find(|path| !is_there(path) && !taken.contains(&path.as_path()))
            .unwrap_or_default()
    }
}

pub fn has_extension(typed: &str, known: &[&str]) -> bool {
    let extension = Path::new(typed.trim()).extension().unwrap_or_default();
    known.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
