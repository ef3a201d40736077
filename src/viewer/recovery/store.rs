//! The folder of unsaved work, which any number of windows share.
//!
//! A window writes only files named `WINDOW-DOCUMENT.toml`, and holds a lock on `WINDOW.lock` for
//! as long as it runs. The system lets go of the lock however the process ends, so work whose lock
//! is free has no owner, and others may offer it. A window takes such work over by renaming it,
//! which only one can do. Nothing is written, and the folder is not made, until there is work to
//! keep.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

use super::record::{Header, Record, Work, excess, taken};
use crate::error::{Error, Result};
use crate::output::staged::write_text;
use crate::text::unreadable;

/// Past this many bytes, the oldest work that is not on show is removed.
const MAX_BYTES: u64 = 256 << 20;

/// A lock or a temporary file that is newer than this may be about to be locked.
const MIN_LEFTOVER_AGE: Duration = Duration::from_secs(60);

/// No more of a file than this is read for a list.
const MAX_HEADER_BYTES: u64 = 4 << 20;

/// Reads the header of a file. Returns `None` for any other kind of file.
fn record_at(path: &Path) -> Option<Record> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    let mut line = String::new();
    BufReader::new(File::open(path).ok()?.take(MAX_HEADER_BYTES)).read_line(&mut line).ok()?;
    Some(Record {
        path: path.to_owned(),
        header: Header::of_line(&line)?,
        modified: metadata.modified().ok()?,
        bytes: metadata.len(),
    })
}

pub fn read(record: &Record) -> Result<String> {
    fs::read_to_string(&record.path).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => taken(),
        _ => unreadable(&record.path.display().to_string(), &cause),
    })
}

pub fn discard(record: &Record) -> Result<()> {
    fs::remove_file(&record.path).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => taken(),
        _ => Error::output(&record.path, cause),
    })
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
            Vec::from_iter(self.files().filter(is_free).filter_map(|path| record_at(&path)));
        records.sort_by_key(|record| Reverse(record.modified));
        records
    }

    fn files(&self) -> impl Iterator<Item = PathBuf> + use<> {
        fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path())
    }

    fn prune(&self, shown: u64) {
        let records = self.list(shown);
        let excess = excess(&records, MAX_BYTES).map(|record| record.path.clone());
        for path in excess.chain(self.files().filter(|path| is_leftover(path))) {
            _ = fs::remove_file(path);
        }
    }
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
