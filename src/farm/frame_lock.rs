//! Keeping two renders from mixing their frames in one movie's folder.
//!
//! The render that encodes a movie holds its folder alone, from before it looks at any frame until
//! it has read the last. The tasks of a farm only draw frames, and share the folder. The locks end
//! with their processes, so a killed render leaves nothing to clear away.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use crate::error::{Error, Result};

const NAME: &str = ".frond-lock";

/// A hold on the folder of a movie's frames, which ends when this is dropped.
#[derive(Debug)]
pub struct FrameLock {
    file: File,
}

impl FrameLock {
    /// Makes `folder`, and holds it alone.
    pub(super) fn exclusive(folder: &Path) -> Result<Self> {
        let open = || File::options().append(true).read(true).create(true).open(folder.join(NAME));
        let file = fs::create_dir_all(folder).and_then(|()| open());
        let file = file.map_err(|cause| Error::output(folder, cause))?;
        Self::held(folder, file.try_lock(), file)
    }

    /// Take this before writing `picture`, in case it is a frame of a movie that another process
    /// will encode. It fails while a render is making that movie.
    pub fn for_picture(picture: &Path) -> Result<Option<Self>> {
        let folder = picture.parent().unwrap_or(Path::new(""));
        let file = File::open(folder.join(NAME)).ok();
        file.map(|file| Self::held(folder, file.try_lock_shared(), file)).transpose()
    }

    /// Some file systems have no locks, and then everyone has the folder.
    fn held(
        folder: &Path,
        outcome: std::result::Result<(), TryLockError>,
        file: File,
    ) -> Result<Self> {
        if matches!(outcome, Err(TryLockError::WouldBlock)) {
            let error = Error::output(folder, "another render is making this movie");
            return Err(error.help("wait for it to end, or give this movie another name"));
        }
        Ok(Self { file })
    }

    /// Removes the lock's file, once the frames are gone.
    pub(super) fn remove(folder: &Path) {
        _ = fs::remove_file(folder.join(NAME));
    }
}

/// Closing the file is not enough: a process that another thread is just starting shares it.
impl Drop for FrameLock {
    fn drop(&mut self) {
        _ = self.file.unlock();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hold_ends_although_a_copy_of_its_file_is_open() {
        let folder = tempfile::tempdir().unwrap();
        let lock = FrameLock::exclusive(folder.path()).unwrap();
        let _copy = lock.file.try_clone().unwrap();
        assert!(FrameLock::exclusive(folder.path()).is_err());
        drop(lock);
        FrameLock::exclusive(folder.path()).unwrap();
    }
}
