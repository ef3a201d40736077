//! The store of a web page, in the browser's `localStorage`.
//!
//! A key is `FOLDER/PAGE-DOCUMENT`, where the page is the moment at which it was loaded. A value is
//! the time of writing in milliseconds, a blank, and the work. Tabs have no locks, so one may list
//! the work of another that is still open. If it takes that, the other writes it again at its next
//! change.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::time::Duration;

use web_sys::Storage;
use web_time::{SystemTime, UNIX_EPOCH};

use super::record::{Header, Record, Work, excess, taken};
use crate::error::{Error, Result};

/// A site has about 5 MB in all, and the work on show needs room too.
const MAX_BYTES: u64 = 2 << 20;

/// Returns `None` where the user has turned storage off.
fn storage() -> Option<Storage> {
    web_sys::window()?.local_storage().ok()?
}

fn now() -> u128 {
    UNIX_EPOCH.elapsed().unwrap_or_default().as_millis()
}

/// Returns when a key was written, and its work.
fn get(key: &Path) -> Option<(SystemTime, String)> {
    let value = storage()?.get_item(key.to_str()?).ok()??;
    let (time, text) = value.split_once(' ')?;
    Some((UNIX_EPOCH + Duration::from_millis(time.parse().ok()?), text.to_owned()))
}

fn set(key: &Path, text: &str) -> Result<()> {
    let failed = |cause: &str| Error::output(Path::new("the browser's storage"), cause);
    let storage = storage().ok_or_else(|| failed("it is turned off"))?;
    storage
        .set_item(&key.to_string_lossy(), &format!("{} {text}", now()))
        .map_err(|_| failed("it is full"))
}

fn remove(key: &Path) {
    _ = storage().map(|storage| storage.remove_item(&key.to_string_lossy()));
}

pub fn read(record: &Record) -> Result<String> {
    get(&record.path).map(|(_, text)| text).ok_or_else(taken)
}

pub fn discard(record: &Record) -> Result<()> {
    read(record).map(|_| remove(&record.path))
}

pub struct Store {
    folder: PathBuf,
    loaded_at: u128,
}

impl Store {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, loaded_at: now() }
    }

    fn key(&self, document: u64) -> PathBuf {
        self.folder.join(format!("{}-{document}", self.loaded_at))
    }

    pub fn write(&mut self, document: u64, work: &Work) -> Result<()> {
        if get(&self.key(document)).is_none() {
            excess(&self.list(document), MAX_BYTES).for_each(|record| remove(&record.path));
        }
        set(&self.key(document), &work.to_text())
    }

    pub fn remove(&mut self, document: u64) {
        remove(&self.key(document));
    }

    /// A page holds no lock to let go of.
    pub fn release(&mut self) {}

    /// Makes a record that of one of this page's documents.
    pub fn adopt(&mut self, record: &Record, document: u64) -> Result<()> {
        // Work that there is no room to copy is still worth opening.
        if set(&self.key(document), &read(record)?).is_ok() {
            remove(&record.path);
        }
        Ok(())
    }

    /// Lists all the work but for the document on show. The newest comes first.
    pub fn list(&self, shown: u64) -> Vec<Record> {
        let Some(storage) = storage() else { return Vec::new() };
        let record = |index: u32| {
            let path = PathBuf::from(storage.key(index).ok()??);
            if !path.starts_with(&self.folder) || path == self.key(shown) {
                return None;
            }
            let (modified, text) = get(&path)?;
            let header = Header::of_line(text.lines().next()?)?;
            Some(Record { path, header, modified, bytes: text.len() as u64 })
        };
        let mut records = Vec::from_iter((0..storage.length().unwrap_or(0)).filter_map(record));
        records.sort_by_key(|record| Reverse(record.modified));
        records
    }
}
