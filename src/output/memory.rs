//! Drawing a file into memory, for a web page to hand over as a download.
//!
//! Only the formats whose encoders take a strip at a time are here, since a page must not stop for
//! long. Just the encoded bytes are held, so the picture may have any size.

use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::numpy::NpyWriter;
use super::png::PngWriter;
use super::raster::Raster;
use super::svg;
use super::writer::{Strip, Writer, format_of};
use crate::error::{Error, Result};
use crate::platform::threads::locked;
use crate::progress::Observer;
use crate::render::counts::Counts;
use crate::render::job::Job;
use crate::render::renderer::{Renderer, draw_tiles};
use crate::warning::Warning;

#[derive(Clone, Copy)]
pub enum Format {
    Png,
    Svg,
    Npy,
}

impl Format {
    pub fn of(name: &Path) -> Result<Self> {
        format_of(name, &[("png", Self::Png), ("svg", Self::Svg), ("npy", Self::Npy)])
    }
}

/// Clones share the bytes.
#[derive(Clone, Default)]
struct MemoryFile(Arc<Mutex<Cursor<Vec<u8>>>>);

impl Write for MemoryFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut file = locked(&self.0);
        let is_full = file.get_mut().try_reserve(bytes.len()).is_err();
        if is_full { Err(io::ErrorKind::OutOfMemory.into()) } else { file.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for MemoryFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        locked(&self.0).seek(position)
    }
}

/// Returns the bytes that `job` would write to a file of this `name`, and any warnings.
pub async fn encode(
    job: &Job,
    name: &Path,
    observer: &mut Observer<'_>,
) -> Result<(Vec<u8>, Vec<Warning>)> {
    let failed = |cause: io::Error| Error::output(name, cause);
    let file = MemoryFile::default();
    let bytes = || std::mem::take(locked(&file.0).get_mut());
    let scene = job.scene();
    let mut writer: Box<dyn Writer> = match Format::of(name)? {
        Format::Png => Box::new(PngWriter::new(file.clone(), &Raster::of(scene)).map_err(failed)?),
        Format::Npy => Box::new(NpyWriter::new(file.clone(), scene).map_err(failed)?),
        Format::Svg => {
            let tone = job.resolver.tone(None);
            svg::write(file.clone(), &job.resolver, job.plan.shapes(&tone)?).map_err(failed)?;
            return Ok((bytes(), Vec::new()));
        }
    };
    let mut counts = Counts::new(&job.resolver, 0..scene.size()[1]);
    let write_strip = async |renderer: &mut Renderer, rows: Range<u32>| {
        let strip = Strip::of(renderer, rows, writer.encoding(), &mut counts).await?;
        writer.write(strip).map_err(failed)
    };
    let report = draw_tiles(job.tiles()?, observer, write_strip).await?;
    writer.finish().map_err(failed)?;
    Ok((bytes(), report.warnings))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::platform::threads::block_on;
    use crate::progress::unobserved;
    use crate::{Backend, Device, DeviceOptions, Scene};

    #[test]
    fn a_download_has_the_bytes_of_the_file() {
        let options =
            DeviceOptions { backend: Backend::Cpu, tile_rows: Some(20), ..Default::default() };
        let scene = Scene::preset("dragon").unwrap().with("render.size", "90x70").unwrap();
        let job = Job::new(&scene, &Device::open(&options).unwrap()).unwrap();
        let folder = tempfile::tempdir().unwrap();
        for name in ["a.png", "a.svg", "a.npy"] {
            let path = folder.path().join(name);
            job.save(&path).unwrap();
            let (bytes, _) = block_on(encode(&job, &path, &mut unobserved)).unwrap();
            assert!(bytes == std::fs::read(&path).unwrap(), "{name}");
        }
    }
}
