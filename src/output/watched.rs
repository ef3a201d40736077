//! A file for encoders that cannot report a failure.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::sync::{Arc, OnceLock};

/// Keeps its first failure for later. The PNG and zip encoders write their last bytes while they
/// are being dropped, where they could not report a full disk, and PNG's compressor panics on one.
#[derive(Clone)]
pub struct Watched {
    file: Arc<File>,
    failure: Arc<OnceLock<io::Error>>,
}

impl Watched {
    pub fn new(file: File) -> Self {
        Self { file: file.into(), failure: Arc::default() }
    }

    pub fn check(&self) -> io::Result<()> {
        self.failure
            .get()
            .map_or(Ok(()), |cause| Err(io::Error::new(cause.kind(), cause.to_string())))
    }
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let start = self.file.stream_position()?;
        if let Err(cause) = self.file.write_all(bytes) {
            _ = self.failure.set(cause);
            // The zip encoder works out lengths from positions.
            self.file.seek(SeekFrom::Start(start + bytes.len() as u64))?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Watched {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
