//! The cache's folder, in which results outlast the process.
//!
//! A file is a row of pieces, each with its length and its checksum, so that a reader can stop
//! early. A file that is missing, damaged or cannot be written is no error, since it can be made
//! again.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, SystemTime};

use super::threads::Waiter;
use crate::error::Result;

/// Past this size, the files that were used longest ago are removed.
const MAX_BYTES: u64 = 4 << 30;

/// No file with another ending is ever removed.
const ENDING: &str = "frond-cache";

/// A process that waits for another still reports this often, so that it can be stopped.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Without a path, it stores nothing.
pub struct CacheFolder(pub Option<PathBuf>);

/// Tells other processes that this one is making a result, until it is dropped.
pub struct Claim(Option<(File, PathBuf)>);

impl Drop for Claim {
    fn drop(&mut self) {
        if let Some((_, path)) = &self.0 {
            _ = fs::remove_file(path);
        }
    }
}

impl CacheFolder {
    fn path(&self, name: &str) -> Option<PathBuf> {
        Some(self.0.as_ref()?.join(name).with_extension(ENDING))
    }

    /// Reads the pieces that were stored under `name` one by one, up to the first that is damaged.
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
        let Some((folder, path)) = self.0.as_ref().zip(self.path(name)) else { return };
        let write = || -> io::Result<()> {
            fs::create_dir_all(folder)?;
            // The file gets ordinary permissions, since a group may share the folder.
            let create = |path: &Path| File::create_new(path);
            let mut file =
                tempfile::Builder::new().suffix(&format!(".{ENDING}")).make_in(folder, create)?;
            for piece in pieces {
                file.write_all(&(piece.len() as u64).to_le_bytes())?;
                file.write_all(piece)?;
                file.write_all(&checksum(piece))?;
            }
            file.persist(&path)?;
            trim(folder, MAX_BYTES)
        };
        if let Err(cause) = write() {
            log::warn!("cannot write {}: {cause}", path.display());
        }
    }

    fn lock_file(&self, name: &str) -> Option<(File, PathBuf)> {
        let folder = self.0.as_ref()?;
        let path = folder.join(name).with_extension("lock");
        fs::create_dir_all(folder).ok()?;
        Some((File::create(&path).ok()?, path))
    }

    /// Returns `None` while another process has the claim. Where files cannot be locked, all have
    /// it.
    pub fn claim(&self, name: &str) -> Option<Claim> {
        let opened = self.lock_file(name);
        match opened.as_ref().map(|(file, _)| file.try_lock()) {
            Some(Err(fs::TryLockError::WouldBlock)) => None,
            _ => Some(Claim(opened)),
        }
    }

    /// Waits until nobody has the claim, or until `report` fails. It must not block: the claim may
    /// be that of a paused job, which needs this thread to go on.
    pub async fn wait_for_claim(
        &self,
        name: &str,
        mut report: impl FnMut() -> Result<()>,
    ) -> Result<()> {
        let Some((file, _)) = self.lock_file(name) else { return Ok(()) };
        // A wait for a lock cannot be interrupted, so another thread makes it.
        let (sender, mut released) = mpsc::channel::<()>();
        std::thread::spawn(move || {
            _ = file.lock();
            drop((file, sender));
        });
        let waiter = Waiter::new()?;
        loop {
            let wait = move || (released.recv_timeout(REPORT_INTERVAL), released);
            match waiter.run(wait).await {
                (Err(RecvTimeoutError::Timeout), receiver) => released = receiver,
                _ => return Ok(()),
            }
            report()?;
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
    use super::*;
    use crate::platform::threads::block_on;

    #[test]
    fn damage_is_a_miss_and_only_the_oldest_of_its_own_files_go() {
        let folder = tempfile::tempdir().unwrap();
        let cache = CacheFolder(Some(folder.path().into()));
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
        let [one, other] = [(); 2].map(|()| CacheFolder(Some(folder.path().into())));
        let mut claim = one.claim("a");
        assert!(claim.is_some() && other.claim("a").is_none() && other.claim("b").is_some());
        assert!(block_on(other.wait_for_claim("a", || Err(crate::Error::cancelled()))).is_err());
        assert!(other.claim("a").is_none());
        let release = || {
            claim = None;
            Ok(())
        };
        block_on(other.wait_for_claim("a", release)).unwrap();
        assert!(other.claim("a").is_some());
    }
}
