//! What the writers of all formats have in common.

use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use crate::error::{Error, Result};
use crate::film::{Encoding, Field, Pixels};
use crate::platform::threads::locked;
use crate::render::counts::Counts;
use crate::render::renderer::Renderer;

/// Takes an image's rows from the top. A writer wants either pixels or cells.
pub trait Writer {
    /// Says how the pixels should come, or returns `None` to ask for the Field's cells.
    fn encoding(&self) -> Option<Encoding>;
    fn write(&mut self, strip: Strip) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

pub enum Strip {
    Pixels(Pixels),
    Cells(Field),
}

impl Strip {
    /// Paints some `rows` of pixels in an `encoding`, or without one reads their `counts`.
    pub async fn of(
        renderer: &mut Renderer,
        rows: Range<u32>,
        encoding: Option<Encoding>,
        counts: &mut Counts<'_>,
    ) -> Result<Self> {
        Ok(match encoding {
            Some(encoding) => Self::Pixels(renderer.paint(rows, encoding).await?),
            None => Self::Cells(counts.of(renderer.read(rows).await?).await?),
        })
    }
}

pub fn format_of<F: Copy>(path: &Path, formats: &[(&str, F)]) -> Result<F> {
    let extension = path.extension().unwrap_or_default();
    let found = formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    found.map(|(_, format)| *format).ok_or_else(|| {
        Error::input(format!("{} names no format that can be written here", path.display()))
            .help(endings(formats))
    })
}

pub fn endings<F>(formats: &[(&str, F)]) -> String {
    let names: Vec<&str> = formats.iter().map(|(name, _)| *name).collect();
    format!("end the name with one of .{}", names.join(", ."))
}

/// Makes the error for a writer that was handed a kind of strip that it did not ask for.
pub fn wrong_strip() -> io::Error {
    io::Error::other("the rows are of the wrong kind for this format")
}

/// A file, on disk or in memory.
pub trait Stream: Write + Seek + Send + 'static {}

impl<T: Write + Seek + Send + 'static> Stream for T {}

/// A file that keeps its first failure for later. The PNG and zip encoders write their last bytes
/// while they are being dropped, where they could not report a full disk, and PNG's compressor
/// panics on one.
#[derive(Clone)]
pub struct Watched {
    file: Arc<Mutex<dyn Stream>>,
    failure: Arc<OnceLock<io::Error>>,
}

impl Watched {
    pub fn new(file: impl Stream) -> Self {
        Self { file: Arc::new(Mutex::new(file)), failure: Arc::default() }
    }

    pub fn check(&self) -> io::Result<()> {
        self.failure
            .get()
            .map_or(Ok(()), |cause| Err(io::Error::new(cause.kind(), cause.to_string())))
    }
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut file = locked(&self.file);
        let start = file.stream_position()?;
        if let Err(cause) = file.write_all(bytes) {
            _ = self.failure.set(cause);
            // The zip encoder works out lengths from positions.
            file.seek(SeekFrom::Start(start + bytes.len() as u64))?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Watched {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        locked(&self.file).seek(position)
    }
}
