//! Where a scene came from: the file that is watched, and the other entries beside it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::import::Collection;

/// What tells that a file has changed.
type Version = Option<(SystemTime, u64)>;

pub fn version(path: &Path) -> Version {
    std::fs::metadata(path).and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

pub struct Watched {
    pub path: PathBuf,
    pub entry: Option<String>,
    pub version: Version,
    pub settings: Vec<(String, String)>,
}

impl Watched {
    pub fn new(path: &Path, entry: Option<String>) -> Self {
        Self { path: path.to_owned(), entry, version: version(path), settings: Vec::new() }
    }
}

/// A file or a pasted text that holds several scenes.
pub struct Entries {
    pub collection: Collection,
    /// From 0.
    pub chosen: usize,
    pub path: Option<PathBuf>,
}
