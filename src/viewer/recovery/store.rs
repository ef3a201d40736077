//! The folder of unsaved work, which any number of windows share.
//!
//! A window writes only files named `WINDOW-DOCUMENT.toml`, and holds a lock on `WINDOW.lock` for
//! as long as it runs. The system lets go of the lock however the process ends, so work whose lock
//! is free has no owner, and others may offer it. A window takes such work over by renaming it,
//! which only one can do. Nothing is written, and the folder is not made, until there is work to
//! keep.
//!
//! Each file is a scene, under a comment that holds the rest as JSON. So any frond opens it as a
//! plain scene, and one rename replaces all of it.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::output::staged::write_text;
use crate::text::unreadable;
use crate::viewer::document::Unsaved;
use crate::viewer::saving::file::SavedFile;
use crate::viewer::source::Origin;

/// Past this many scenes with edits, this many that were only looked at, or this many bytes, the
/// oldest that are not on show are removed.
pub const MAX_EDITED: usize = 200;
pub const MAX_VIEWED: usize = 20;
const MAX_BYTES: u64 = 256 << 20;

/// A lock or a temporary file that is newer than this may be about to be locked.
const MIN_LEFTOVER_AGE: Duration = Duration::from_secs(60);

/// Every file begins with this. Its number is that of the header's format.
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
    /// Reads the header. Returns `None` for any other kind of file.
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

pub struct Store {
    folder: PathBuf,
    lock: Option<NamedTempFile>,
    /// The documents of this window that have a file.
    written: BTreeSet<u64>,
}

impl Store {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, lock: None, written: BTreeSet::new() }
    }

    /// Returns the path of one of this window's documents, and makes the folder and the lock if
    /// need be.
    fn claim(&mut self, document: u64) -> io::Result<PathBuf> {
        let lock = match self.lock.take().filter(|lock| lock.path().exists()) {
            Some(lock) => lock,
            None => {
                let mut folder = fs::DirBuilder::new();
                #[cfg(unix)]
                std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
                folder.recursive(true).create(&self.folder)?;
                let mut name = tempfile::Builder::new();
                let lock =
                    name.prefix("").rand_bytes(12).suffix(".lock").tempfile_in(&self.folder)?;
                // Some file systems have no locks. Others then see this window's work as left
                // behind.
                _ = lock.as_file().lock();
                lock
            }
        };
        Ok(path_of(self.lock.insert(lock).path(), document))
    }

    fn own_path(&self, document: u64) -> Option<PathBuf> {
        self.lock.as_ref().map(|lock| path_of(lock.path(), document))
    }

    pub fn write(&mut self, document: u64, work: &Work) -> Result<()> {
        let path = self.claim(document).map_err(|cause| Error::output(&self.folder, cause))?;
        write_text(&path, &work.to_text())?;
        if self.written.insert(document) {
            self.prune(document);
        }
        Ok(())
    }

    pub fn remove(&mut self, document: u64) {
        if self.written.remove(&document) {
            _ = self.own_path(document).map(fs::remove_file);
        }
    }

    /// Leaves this window's work to others.
    pub fn release(&mut self) {
        self.lock = None;
    }

    /// Makes a record the file of one of this window's documents.
    pub fn adopt(&mut self, record: &Record, document: u64) -> Result<()> {
        match self.claim(document).and_then(|path| fs::rename(&record.path, path)) {
            Ok(()) => _ = self.written.insert(document),
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Err(taken()),
            // Work in a folder that cannot be written is still worth opening.
            Err(_) => {}
        }
        Ok(())
    }

    /// Lists all the work that no other window holds, but for the document on show. The newest
    /// comes first.
    pub fn list(&self, shown: u64) -> Vec<Record> {
        let own_lock = self.lock.as_ref().and_then(|lock| lock.path().file_name());
        let shown = self.own_path(shown);
        let is_free = |path: &PathBuf| {
            let Some(lock) = lock_of(path) else { return false };
            if lock.file_name() == own_lock {
                shown.as_ref().is_none_or(|shown| shown.file_name() != path.file_name())
            } else {
                !is_locked(&lock)
            }
        };
        let mut records =
            Vec::from_iter(self.files().filter(is_free).filter_map(|path| Record::read(&path)));
        records.sort_by_key(|record| Reverse(record.modified));
        records
    }

    fn files(&self) -> impl Iterator<Item = PathBuf> + use<> {
        fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path())
    }

    fn prune(&self, shown: u64) {
        let records = self.list(shown);
        let newest = |unsaved: Unsaved, count: usize| {
            records.iter().filter(move |record| record.header.unsaved == unsaved).take(count)
        };
        let mut kept = BTreeSet::new();
        let mut bytes = 0;
        for record in newest(Unsaved::Edits, MAX_EDITED).chain(newest(Unsaved::View, MAX_VIEWED)) {
            bytes += record.bytes;
            if bytes <= MAX_BYTES {
                kept.insert(&record.path);
            }
        }
        let excess = records.iter().map(|record| &record.path).filter(|path| !kept.contains(path));
        for path in excess.cloned().chain(self.files().filter(|path| is_leftover(path))) {
            _ = fs::remove_file(path);
        }
    }
}

pub fn taken() -> Error {
    Error::input("another window has restored or discarded that work")
}

fn path_of(lock: &Path, document: u64) -> PathBuf {
    let window = lock.file_stem().unwrap_or_default().display();
    lock.with_file_name(format!("{window}-{document}.toml"))
}

fn lock_of(path: &Path) -> Option<PathBuf> {
    let (window, _) = path.file_name()?.to_str()?.strip_suffix(".toml")?.split_once('-')?;
    Some(path.with_file_name(format!("{window}.lock")))
}

/// Whether a window holds a lock. The test takes a shared lock, so that two windows can make it at
/// once.
fn is_locked(path: &Path) -> bool {
    File::open(path)
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

/// Whether it is a lock or a half-written file that a killed window left.
fn is_leftover(path: &Path) -> bool {
    let age = || path.metadata().ok()?.modified().ok()?.elapsed().ok();
    path.extension().is_some_and(|extension| extension == "lock" || extension == "tmp")
        && age().is_some_and(|age| age > MIN_LEFTOVER_AGE)
        && !is_locked(path)
}
