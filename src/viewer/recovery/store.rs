//! The folder of unsaved work, which any number of windows share.
//!
//! A window writes only files named `WINDOW-DOCUMENT.toml`, and holds a lock on `WINDOW.lock` for as
//! long as it runs. The system lets go of the lock however the process ends, so work whose lock is
//! free has no owner, and others may offer it. A window takes such work over by renaming it, which
//! only one can do. Nothing is written, and the folder is not made, until there is work to keep.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

use super::record::{Record, Work};
use crate::error::{Error, Result};
use crate::output::Outputs;
use crate::viewer::document::Unsaved;

/// Past so many scenes with edits, so many that were only looked round, or so many bytes, the
/// oldest that are not on show go.
pub const MAX_EDITED: usize = 200;
pub const MAX_VIEWED: usize = 20;
const MAX_BYTES: u64 = 256 << 20;

/// A lock or a temporary file that is newer than this may be about to be locked.
const MIN_LEFTOVER_AGE: Duration = Duration::from_secs(60);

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

    /// The path of one of this window's documents. It makes the folder and the lock if need be.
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
                // Some file systems have no locks. Others then see this window's work as left behind.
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
        Outputs::write_text(&path, &work.to_text())?;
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

    /// All that no other window holds, but for the document on show. The newest comes first.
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

/// The test takes a shared lock, so that two windows can make it at once.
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
