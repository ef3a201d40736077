//! A file that takes its name only once it is whole.
//!
//! A lock marks a temporary file as in use. On Windows and on SMB shares a lock also stops every
//! other handle from reading and writing, so a file that another program writes has none: a second,
//! empty file holds it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::{Builder, NamedTempFile};

use crate::error::{Error, Result};

/// Ends the name of a file whose lock is held by the one without that ending.
const LENT: &str = "lent";

#[derive(Debug)]
pub struct Staged {
    /// The path as the user gave it.
    path: PathBuf,
    /// The path with any link followed, so that the link survives.
    target: PathBuf,
    temporary: NamedTempFile,
    /// This holds the lock where `temporary` cannot. It is declared last, so it is dropped last.
    _lock_holder: Option<NamedTempFile>,
}

impl Staged {
    pub fn create(path: &Path) -> Result<Self> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let unwritable = |cause| Error::output(path, cause);
        let existing = match fs::metadata(&target) {
            Ok(old) if old.is_dir() => return Err(Error::output(path, "it is a folder")),
            Ok(old) if !old.is_file() => {
                return Err(Error::output(path, "it is not a regular file"));
            }
            Ok(old) => {
                // A rename would replace a protected file without complaint.
                File::options().append(true).open(&target).map_err(unwritable)?;
                Some(old)
            }
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            Err(cause) => return Err(unwritable(cause)),
        };
        let folder = folder_of(&target);
        if !folder.is_dir() {
            let error = Error::output(path, format!("there is no folder {}", folder.display()));
            return Err(error.help("create the folder first, or choose another"));
        }
        let temporary = Builder::new()
            .prefix(&prefix(&target))
            .suffix(".tmp")
            .make_in(folder, create)
            .map_err(|cause| unwritable(cause).help("choose a folder that you may write in"))?;
        // The lock tells `sweep` that this file is in use. Some file systems have none.
        _ = temporary.as_file().try_lock();
        if let Some(old) = existing {
            // Some file systems have no permissions to keep.
            _ = temporary.as_file().set_permissions(old.permissions());
        }
        Ok(Self { path: path.to_owned(), target, temporary, _lock_holder: None })
    }

    /// Stages a file that another program will write, through [`Self::temporary_path`].
    pub fn for_another_program(path: &Path) -> Result<Self> {
        let locked = Self::create(path)?;
        let name = locked.temporary.path().with_added_extension(LENT);
        let mut builder = Builder::new();
        builder.prefix(name.file_name().unwrap_or_default()).rand_bytes(0);
        let temporary = locked.check(builder.make_in(locked.folder(), create))?;
        if let Ok(kept) = locked.temporary.as_file().metadata() {
            _ = temporary.as_file().set_permissions(kept.permissions());
        }
        Ok(Self { temporary, _lock_holder: Some(locked.temporary), ..locked })
    }

    pub fn file(&self) -> io::Result<File> {
        self.temporary.as_file().try_clone()
    }

    /// Only [`Self::for_another_program`] makes a file that can be opened by this name everywhere.
    pub fn temporary_path(&self) -> &Path {
        self.temporary.path()
    }

    /// Returns the path as the user gave it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    /// Names this file in a failure to write it.
    pub fn check<T>(&self, outcome: io::Result<T>) -> Result<T> {
        outcome.map_err(|cause| Error::output(&self.path, cause))
    }

    /// Writes the whole of the file, and commits it.
    pub fn commit_bytes(self, bytes: &[u8]) -> Result<()> {
        self.check(self.temporary.as_file().write_all(bytes))?;
        self.commit()
    }

    /// Syncs first, so that a crash cannot leave the name on a file that never reached the disk.
    pub fn commit(self) -> Result<()> {
        self.check(self.temporary.as_file().sync_data())?;
        let renamed = self.temporary.persist(&self.target);
        renamed.map(drop).map_err(|failure| Error::output(&self.path, failure.error))
    }
}

/// Writes a text, such as a scene's TOML, to a file that appears whole or not at all.
pub fn write_text(path: impl AsRef<Path>, text: &str) -> Result<()> {
    Staged::create(path.as_ref())?.commit_bytes(text.as_bytes())
}

/// Removes what killed processes left of their attempts to write `paths`.
pub fn sweep<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) {
    for path in paths {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.clone());
        let prefix = prefix(&target);
        for entry in fs::read_dir(folder_of(&target)).into_iter().flatten().flatten() {
            let is_ours = entry.file_name().to_str().is_some_and(|name| name.starts_with(&prefix));
            if is_ours && is_abandoned(&entry.path()) {
                _ = fs::remove_file(entry.path());
            }
        }
    }
}

fn is_abandoned(temporary: &Path) -> bool {
    let is_lent = temporary.extension().is_some_and(|extension| extension == LENT);
    let lock_holder = if is_lent { temporary.with_extension("") } else { temporary.to_owned() };
    // NFS locks only a handle that may write, and Windows none that may only append.
    match File::options().write(true).open(lock_holder) {
        Ok(file) => file.try_lock().is_ok(),
        Err(cause) => cause.kind() == io::ErrorKind::NotFound,
    }
}

/// Opens the file as any new one would be, so that the umask decides who may read it.
fn create(name: &Path) -> io::Result<File> {
    File::create_new(name)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Returns how the names of a target's temporary files begin. A hash stands for its own name, which
/// may already be as long as a name can be.
fn prefix(target: &Path) -> String {
    let hash = Sha256::digest(target.file_name().unwrap_or_default().as_encoded_bytes());
    format!(".frond-{:08x}-", u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_takes_what_was_abandoned_and_spares_what_is_in_use() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.mp4");
        let count = || fs::read_dir(folder.path()).unwrap().count();
        let own = Staged::create(&path).unwrap();
        let lent = Staged::for_another_program(&path).unwrap();
        for left in ["a.tmp", "b.tmp", "b.tmp.lent", "c.tmp.lent"] {
            fs::write(folder.path().join(prefix(&path) + left), "").unwrap();
        }
        assert_eq!(count(), 7);
        sweep([&path]);
        assert_eq!(count(), 3);
        fs::write(lent.temporary_path(), "movie").unwrap();
        lent.commit().unwrap();
        drop(own);
        assert_eq!((count(), fs::read(&path).unwrap()), (1, b"movie".into()));
    }
}
