//! One piece of unsaved work, as any store holds it.
//!
//! It is a scene, under a comment that holds the rest as JSON. So any frond opens it as a plain
//! scene, and one write replaces all of it.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use web_time::SystemTime;

use crate::document::scene::Scene;
use crate::error::Error;
use crate::viewer::document::Unsaved;
use crate::viewer::saving::file::SavedFile;
use crate::viewer::source::Origin;

/// Past this many scenes with edits, or this many that were only looked at, the oldest that are not
/// on show are removed.
pub const MAX_EDITED: usize = 200;
pub const MAX_VIEWED: usize = 20;

/// Every file begins with this. Its number is that of the header's format.
const SIGNATURE: &str = "# frond unsaved work 1 ";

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

impl Header {
    /// Reads the first line of a text. Returns `None` unless that text is unsaved work.
    pub fn of_line(line: &str) -> Option<Self> {
        serde_json::from_str(line.strip_prefix(SIGNATURE)?).ok()
    }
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

/// Stored work, of which only the header has been read.
#[derive(Clone)]
pub struct Record {
    /// Its file, or its key in a browser's storage.
    pub path: PathBuf,
    pub header: Header,
    pub modified: SystemTime,
    pub bytes: u64,
}

/// Yields those of the `records` that a store has no room for. They come with the newest first,
/// and that edit stays whatever its size.
pub fn excess(records: &[Record], max_bytes: u64) -> impl Iterator<Item = &Record> {
    let newest = |unsaved: Unsaved, count: usize| {
        records.iter().filter(move |record| record.header.unsaved == unsaved).take(count)
    };
    let mut kept = BTreeSet::new();
    let mut bytes = 0;
    for record in newest(Unsaved::Edits, MAX_EDITED).chain(newest(Unsaved::View, MAX_VIEWED)) {
        if kept.is_empty() || bytes + record.bytes <= max_bytes {
            bytes += record.bytes;
            kept.insert(&record.path);
        }
    }
    records.iter().filter(move |record| !kept.contains(&record.path))
}

pub fn taken() -> Error {
    Error::input("another window has restored or discarded that work")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_record_pushes_out_no_others_that_fit() {
        let record = |bytes: u64| Record {
            path: bytes.to_string().into(),
            header: Header {
                name: String::new(),
                unsaved: Unsaved::Edits,
                origin: None,
                file: None,
                throws: None,
            },
            modified: SystemTime::now(),
            bytes,
        };
        for (sizes, removed) in [(&[10, 500, 20, 80, 30][..], &[500, 80][..]), (&[500, 10], &[10])]
        {
            let records = Vec::from_iter(sizes.iter().copied().map(record));
            assert_eq!(Vec::from_iter(excess(&records, 100).map(|it| it.bytes)), removed);
        }
    }
}
