//! Everything that the core needs of an operating system: files, threads, memory and the clock.
//!
//! No other module up to `render/` calls the system itself, so this is the only one that must know
//! that a browser has no threads, and that every file there fails to open.

pub mod cache_folder;
pub mod pages;
pub mod threads;

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use std::fs::File;

pub use tempfile::{SpooledTempFile, tempfile as scratch_file};
pub use web_time::Instant;

/// Returns an environment variable, if it is set to text.
pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

/// Opens a file for reading.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// Returns whether `path` names anything but a folder.
pub fn has_file(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_dir())
}

/// Returns the folder that [`scratch_file`] uses.
pub fn scratch_folder() -> PathBuf {
    std::env::temp_dir()
}

/// Tells when something that recurs, such as a checkpoint, is next due.
#[derive(Clone, Copy)]
pub struct Timer {
    pub interval: Duration,
    started: Instant,
}

impl Timer {
    pub fn new(interval: Duration) -> Self {
        Self { interval, started: Instant::now() }
    }

    pub fn is_due(self) -> bool {
        self.started.elapsed() >= self.interval
    }

    pub fn restart(&mut self) {
        self.started = Instant::now();
    }
}
