//! A file that takes its name only once it is whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::error::{Error, Result};

#[derive(Debug)]
pub struct Staged {
    /// As the user gave it.
    path: PathBuf,
    /// With any link followed, so that the link survives.
    target: PathBuf,
    temporary: NamedTempFile,
}

impl Staged {
    pub fn create(path: &Path) -> Result<Self> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        match &existing {
            Some(old) if old.is_dir() => return Err(Error::output(path, "it is a folder")),
            Some(old) if !old.is_file() => {
                return Err(Error::output(path, "it is not a regular file"));
            }
            // A rename would replace a protected file without complaint.
            Some(_) => drop(
                File::options()
                    .append(true)
                    .open(&target)
                    .map_err(|cause| Error::output(path, cause))?,
            ),
            None => match fs::metadata(&target) {
                Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                    return Err(Error::output(path, cause));
                }
                _ => {}
            },
        }
        let folder = folder_of(&target);
        if !folder.is_dir() {
            let error = Error::output(path, format!("there is no folder {}", folder.display()));
            return Err(error.help("create the folder first, or choose another"));
        }
        // Opened as any new file would be, so that the umask decides who may read it.
        let create = |name: &Path| File::create_new(name);
        let temporary = tempfile::Builder::new()
            .prefix(&prefix(&target))
            .suffix(".tmp")
            .make_in(folder, create);
        let temporary = temporary.map_err(|cause| {
            Error::output(path, cause).help("choose a folder that you may write in")
        })?;
        // The lock tells `sweep` that this file is in use. Some file systems have none.
        _ = temporary.as_file().try_lock();
        if let Some(old) = existing {
            // Some file systems have no permissions to keep.
            _ = temporary.as_file().set_permissions(old.permissions());
        }
        Ok(Self { path: path.to_owned(), target, temporary })
    }

    pub fn file(&self) -> io::Result<File> {
        self.temporary.as_file().try_clone()
    }

    /// The temporary name, for another program to write to.
    pub fn temporary_path(&self) -> &Path {
        self.temporary.path()
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    /// Names this file in a failure to write it.
    pub fn check<T>(&self, outcome: io::Result<T>) -> Result<T> {
        outcome.map_err(|cause| Error::output(&self.path, cause))
    }

    /// Syncs first, so that a crash cannot leave the name on a file that never reached the disk.
    pub fn commit(self) -> Result<()> {
        self.check(self.temporary.as_file().sync_data())?;
        self.temporary
            .persist(&self.target)
            .map(drop)
            .map_err(|failure| Error::output(&self.path, failure.error))
    }
}

/// Removes what killed processes left of their attempts to write `paths`.
pub fn sweep<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) {
    for path in paths {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.clone());
        let prefix = prefix(&target);
        for entry in fs::read_dir(folder_of(&target)).into_iter().flatten().flatten() {
            let is_ours = entry.file_name().to_str().is_some_and(|name| name.starts_with(&prefix));
            if is_ours
                && File::options()
                    .append(true)
                    .open(entry.path())
                    .is_ok_and(|file| file.try_lock().is_ok())
            {
                _ = fs::remove_file(entry.path());
            }
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A hash stands for the name, which may already be as long as a name can be.
fn prefix(target: &Path) -> String {
    let hash = Sha256::digest(target.file_name().unwrap_or_default().as_encoded_bytes());
    format!(".frond-{:08x}-", u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]))
}
