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

pub use tempfile::SpooledTempFile;
pub use web_time::Instant;

/// Whether this runs in a web page, which has one thread, no files and at most 4 GiB.
pub const IS_BROWSER: bool = cfg!(target_family = "wasm");

/// Returns an environment variable, if it is set to text.
pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

/// Opens a file for reading.
pub fn open(path: &Path) -> io::Result<File> {
    if IS_BROWSER {
        return Err(io::Error::other("a web page can read only the one file that it is given"));
    }
    File::open(path)
}

/// Returns whether `path` names anything but a folder.
pub fn has_file(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_dir())
}

/// Makes a file that has no name, and goes when it is closed.
pub fn scratch_file() -> io::Result<File> {
    tempfile::tempfile_in(scratch_folder())
}

/// Returns the folder that [`scratch_file`] uses.
pub fn scratch_folder() -> PathBuf {
    // Asking for it would panic in a browser.
    if IS_BROWSER { PathBuf::new() } else { std::env::temp_dir() }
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
