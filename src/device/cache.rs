//! Results that cost much to make and serve many pictures, kept in memory and in a folder.
//!
//! A name says all that its result depends on, so no picture depends on what the cache holds. For
//! the same reason, a file that is missing, damaged or cannot be written is no error.
//!
//! A file is a row of pieces, each with its length and its checksum, so that a reader can stop early.

use std::any::Any;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use sha2::{Digest, Sha256};

/// Past this, the files that were used longest ago are removed.
const FOLDER_BYTES: u64 = 4 << 30;

/// No file with another ending is ever removed.
const ENDING: &str = "frond-cache";

/// Part of every name. Raise its last number when a result or its layout changes within a release.
const EDITION: &str = concat!(env!("CARGO_PKG_VERSION"), " 2");

type Entry = (String, Arc<dyn Any + Send + Sync>);

pub struct Cache {
    folder: Option<PathBuf>,
    /// The last to be used comes first.
    memory: Mutex<Vec<Entry>>,
}

/// Tells other processes that this one is making a result, until it is dropped.
pub struct Claim(Option<(File, PathBuf)>);

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.iter().for_each(|(_, path)| _ = fs::remove_file(path));
    }
}

/// A short name for a result that depends on just these `facts`.
pub fn name(kind: &str, facts: &[&[u8]]) -> String {
    let hash = facts.iter().fold(Sha256::new_with_prefix(EDITION), |hash, fact| {
        hash.chain_update(fact.len().to_le_bytes()).chain_update(fact)
    });
    let digits: String = hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{kind}-{digits}")
}

impl Cache {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, memory: Mutex::default() }
    }

    pub fn recall<T: Any + Send + Sync>(&self, name: &str) -> Option<Arc<T>> {
        let mut memory = self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        let index = memory.iter().position(|(known, _)| known == name)?;
        memory[..=index].rotate_right(1);
        memory[0].1.clone().downcast().ok()
    }

    pub fn forget(&self, name: &str) {
        self.memory
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .retain(|(known, _)| known != name);
    }

    /// Memory keeps the `most` results of this type that were used last.
    pub fn keep<T: Any + Send + Sync>(&self, name: &str, result: &Arc<T>, most: usize) {
        let mut memory = self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        memory.retain(|(known, _)| known != name);
        memory.insert(0, (name.to_owned(), result.clone()));
        let mut alike = 0;
        memory.retain(|(_, other)| {
            alike += usize::from(other.is::<T>());
            !other.is::<T>() || alike <= most
        });
    }

    fn path(&self, name: &str) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(name).with_extension(ENDING))
    }

    /// The pieces that were stored under `name`, up to the first that is damaged. Each is read when it
    /// is asked for.
    pub fn load(&self, name: &str) -> impl Iterator<Item = Vec<u8>> + use<> {
        let path = self.path(name);
        if let Some(file) =
            path.as_ref().and_then(|path| File::options().write(true).open(path).ok())
        {
            _ = file.set_modified(SystemTime::now());
        }
        let mut file = path.and_then(|path| File::open(path).ok());
        std::iter::from_fn(move || read_piece(file.as_mut()?)).fuse()
    }

    /// Writes `pieces` one after another, into a file that appears whole or not at all.
    pub fn store(&self, name: &str, pieces: &[&[u8]]) {
        let Some((folder, path)) = self.folder.as_ref().zip(self.path(name)) else { return };
        let write = || -> io::Result<()> {
            fs::create_dir_all(folder)?;
            // Made as any file is, and not for its owner alone, since a group may share the folder.
            let create = |path: &Path| File::create_new(path);
            let mut file =
                tempfile::Builder::new().suffix(&format!(".{ENDING}")).make_in(folder, create)?;
            for piece in pieces {
                file.write_all(&(piece.len() as u64).to_le_bytes())?;
                file.write_all(piece)?;
                file.write_all(&checksum(piece))?;
            }
            file.persist(&path)?;
            trim(folder, FOLDER_BYTES)
        };
        if let Err(cause) = write() {
            log::warn!("cannot write {}: {cause}", path.display());
        }
    }

    /// `None` while another process has the claim. Where files cannot be locked, everyone has it.
    pub fn claim(&self, name: &str) -> Option<Claim> {
        let opened = self.folder.as_ref().and_then(|folder| {
            let path = folder.join(name).with_extension("lock");
            Some((fs::create_dir_all(folder).and_then(|()| File::create(&path)).ok()?, path))
        });
        match opened.as_ref().map(|(file, _)| file.try_lock()) {
            Some(Err(fs::TryLockError::WouldBlock)) => None,
            _ => Some(Claim(opened)),
        }
    }
}

fn checksum(piece: &[u8]) -> [u8; 4] {
    let mut sum = flate2::Crc::new();
    sum.update(piece);
    sum.sum().to_le_bytes()
}

fn read_piece(file: &mut File) -> Option<Vec<u8>> {
    let mut length = [0; 8];
    let mut written = [0; 4];
    file.read_exact(&mut length).ok()?;
    // A damaged length must not be allocated.
    let length = u64::from_le_bytes(length).min(file.metadata().ok()?.len());
    let mut piece = vec![0; length as usize];
    file.read_exact(&mut piece).ok()?;
    file.read_exact(&mut written).ok()?;
    (written == checksum(&piece)).then_some(piece)
}

fn trim(folder: &Path, max_bytes: u64) -> io::Result<()> {
    let own = |entry: fs::DirEntry| {
        let path = entry.path();
        let metadata = entry.metadata().ok()?;
        (path.extension()? == ENDING).then_some((metadata.modified().ok()?, metadata.len(), path))
    };
    let mut files: Vec<(SystemTime, u64, PathBuf)> =
        fs::read_dir(folder)?.flatten().filter_map(own).collect();
    files.sort_unstable();
    let mut bytes = 0;
    for (_, length, path) in files.into_iter().rev() {
        bytes += length;
        if bytes > max_bytes.max(length) {
            _ = fs::remove_file(path);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn damage_is_a_miss_and_only_the_oldest_of_its_own_files_go() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(Some(folder.path().into()));
        fs::write(folder.path().join("notes.txt"), [0; 500]).unwrap();
        for (age, name) in [(30, "a"), (20, "b"), (10, "c")] {
            cache.store(name, &[&[1; 50], &[2; 46]]);
            let file = File::options().write(true).open(cache.path(name).unwrap()).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(age)).unwrap();
        }
        assert_eq!(Vec::from_iter(cache.load("a")), [vec![1; 50], vec![2; 46]]);
        trim(folder.path(), 250).unwrap();
        assert_eq!(["a", "b", "c"].map(|name| cache.load(name).count() == 2), [true, false, true]);
        assert!(folder.path().join("notes.txt").exists());
        fs::write(cache.path("a").unwrap(), [1; 100]).unwrap();
        assert_eq!(cache.load("a").next(), None);
    }

    #[test]
    fn a_claim_lasts_until_it_is_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let [one, other] = [(); 2].map(|()| Cache::new(Some(folder.path().into())));
        let claim = one.claim("a");
        assert!(claim.is_some() && other.claim("a").is_none() && other.claim("b").is_some());
        drop(claim);
        assert!(other.claim("a").is_some());
    }
}
