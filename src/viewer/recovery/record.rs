//! One piece of unsaved work as a file: the scene, under a comment that holds the rest as JSON.
//! So any frond opens it as a plain scene, and one rename replaces all of it.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::document::scene::Scene;
use crate::error::Result;
use crate::text::unreadable;
use crate::viewer::document::Unsaved;
use crate::viewer::saving::file::SavedFile;
use crate::viewer::source::Origin;

/// Begins the file. Its number is that of the header's format.
const SIGNATURE: &str = "# frond unsaved work 1 ";

/// No more of a file than this is read for a list.
const MAX_HEADER_BYTES: u64 = 4 << 20;

#[derive(Clone, Serialize, Deserialize)]
pub struct Header {
    pub name: String,
    pub unsaved: Unsaved,
    /// These two have absolute paths, since the next window may start in another folder.
    pub origin: Option<Origin>,
    pub file: Option<SavedFile>,
    /// How far a lesson had come. A class's own throws are in the scene.
    pub throws: Option<u64>,
}

#[derive(Clone)]
pub struct Work {
    pub header: Header,
    pub scene: Scene,
}

impl Work {
    pub fn to_text(&self) -> String {
        // JSON cannot hold a path that is not Unicode. Such work is restored without its file.
        let without_paths = Header { origin: None, file: None, ..self.header.clone() };
        let json = serde_json::to_string(&self.header);
        let json = json.or_else(|_| serde_json::to_string(&without_paths)).unwrap_or_default();
        // This is the one character that JSON leaves as it is and a TOML comment forbids.
        format!("{SIGNATURE}{}\n{}", json.replace('\u{7f}', "\\u007f"), self.scene.to_toml())
    }
}

/// A file of unsaved work, of which only the header has been read.
#[derive(Clone)]
pub struct Record {
    pub path: PathBuf,
    pub header: Header,
    pub modified: SystemTime,
    pub bytes: u64,
}

impl Record {
    /// `None` for any other file.
    pub fn read(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        let mut line = String::new();
        BufReader::new(File::open(path).ok()?.take(MAX_HEADER_BYTES)).read_line(&mut line).ok()?;
        Some(Self {
            path: path.to_owned(),
            header: serde_json::from_str(line.strip_prefix(SIGNATURE)?).ok()?,
            modified: metadata.modified().ok()?,
            bytes: metadata.len(),
        })
    }

    pub fn scene(&self) -> Result<Scene> {
        let origin = self.path.display().to_string();
        let text = std::fs::read_to_string(&self.path);
        Scene::parse(&self.header.name, &origin, &text.map_err(|it| unreadable(&origin, &it))?)
    }
}
