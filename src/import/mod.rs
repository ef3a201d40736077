//! Scenes from files.

pub mod png;
pub mod state;
mod text;

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::Path;

use crate::error::{Error, Result};
use crate::scene::{Scene, presets};

impl Scene {
    /// Opens a scene file, a PNG or saved state that frond wrote, or else the preset of that name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let origin = path.display().to_string();
        // A folder called `fern`, full of frames, should not hide the preset.
        if !path.exists() || path.is_dir() {
            return Self::preset(&origin).map_err(|_| {
                let is = if path.is_dir() {
                    "is a folder, not a scene"
                } else {
                    "is neither a file nor a preset"
                };
                presets::unknown(&origin, format!("`{origin}` {is}"))
            });
        }
        if is_saved_state(path) {
            return state::Saved::open(path).map(|saved| saved.scene);
        }
        let file = File::open(path).map_err(|cause| unreadable(&origin, &cause))?;
        read(
            &path.file_stem().unwrap_or_default().to_string_lossy(),
            &origin,
            file,
            path.parent().unwrap_or(Path::new("")),
        )
    }

    /// Reads what [`Scene::open`] would from a stream, such as standard input.
    pub fn from_reader(stream: impl Read) -> Result<Self> {
        read("scene", "the input", stream, Path::new(""))
    }
}

/// Only a regular file is looked into, since a pipe cannot be read twice.
pub fn is_saved_state(path: &Path) -> bool {
    let mut head = [0; 4];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head == state::SIGNATURE
}

/// The format is told from the content, which a renamed file and a pipe both keep.
fn read(name: &str, origin: &str, mut stream: impl Read, folder: &Path) -> Result<Scene> {
    let mut head = Vec::new();
    (&mut stream).take(8).read_to_end(&mut head).map_err(|cause| unreadable(origin, &cause))?;
    let is_png = head == png::SIGNATURE;
    let stream = BufReader::new(Cursor::new(head).chain(stream));
    let text =
        if is_png { png::scene_text(origin, stream, false)? } else { text::read(origin, stream)? };
    Scene::parse(name, origin, &text, folder)
}

fn unreadable(origin: &str, cause: &dyn std::fmt::Display) -> Error {
    Error::input(format!("cannot read {origin}: {cause}"))
}
