//! Writing a render to files, a strip at a time. Each file appears whole or not at all.

mod exr;
mod npy;
mod orbit;
mod png;
pub mod sheet;
pub mod staged;
mod svg;

use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::field::{Encoding, Field, Pixels};
use crate::progress::{Observer, unobserved};
use crate::render::job::{Job, Report};
use crate::scene::Scene;
use staged::Staged;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Png,
    Exr,
    Npy,
    Svg,
}

const FORMATS: [(&str, Format); 4] =
    [("png", Format::Png), ("exr", Format::Exr), ("npy", Format::Npy), ("svg", Format::Svg)];

/// Takes an image's rows from the top. A writer wants either pixels or cells.
trait Writer {
    /// How the pixels should come, or `None` for the Field.
    fn encoding(&self) -> Option<Encoding>;
    fn write(&mut self, strip: Strip) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

enum Strip {
    Pixels(Pixels),
    Cells(Field),
}

/// The files that a render will write, known to be writable before any work is spent.
///
/// Dropping this leaves whatever had those names untouched.
#[derive(Debug)]
pub struct Outputs {
    files: Vec<(Format, Staged)>,
}

impl Outputs {
    /// Checks each path. Its extension chooses the format: `.png`, `.exr`, `.npy` or `.svg`.
    pub fn create(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let mut paths: Vec<PathBuf> =
            paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        paths.dedup();
        let stage = |path: &PathBuf| Ok((format_of(path, &FORMATS)?, Staged::create(path)?));
        Ok(Self { files: paths.iter().map(stage).collect::<Result<_>>()? })
    }

    /// Draws `job` once, into all the files.
    pub fn render(self, job: &Job, observer: &mut Observer<'_>) -> Result<Report> {
        let mut writers = Vec::new();
        for (format, staged) in &self.files {
            if *format == Format::Svg {
                let drawing = svg::check(job)?;
                staged.check(staged.file().and_then(|file| svg::write(file, job, drawing)))?;
            }
            writers.extend(
                staged.check(open(*format, staged, job.scene()))?.map(|writer| (staged, writer)),
            );
        }
        let report = job.draw(observer, &mut |renderer, rows| {
            writers.iter_mut().try_for_each(|(staged, writer)| {
                let strip = match writer.encoding() {
                    Some(encoding) => Strip::Pixels(renderer.paint(rows.clone(), encoding)?),
                    None => Strip::Cells(renderer.read(rows.clone())?),
                };
                staged.check(writer.write(strip))
            })
        })?;
        writers.into_iter().try_for_each(|(staged, writer)| staged.check(writer.finish()))?;
        self.files.into_iter().try_for_each(|(_, staged)| staged.commit())?;
        Ok(report)
    }
}

impl Job {
    /// Draws into one file, whose extension chooses the format. [`Outputs`] takes several, and
    /// reports progress.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Report> {
        Outputs::create([path])?.render(self, &mut unobserved)
    }
}

/// `None` for a format that is not made of rows.
fn open(format: Format, staged: &Staged, scene: &Scene) -> io::Result<Option<Box<dyn Writer>>> {
    let file = staged.file()?;
    Ok(Some(match format {
        Format::Png => Box::new(png::PngWriter::new(file, scene)?),
        Format::Exr => Box::new(exr::ExrWriter::new(file, scene)),
        Format::Npy => Box::new(npy::NpyWriter::new(file, scene)?),
        Format::Svg => return Ok(None),
    }))
}

fn format_of<F: Copy>(path: &Path, formats: &[(&str, F)]) -> Result<F> {
    let extension = path.extension().unwrap_or_default();
    let found = formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    found.map(|(_, format)| *format).ok_or_else(|| {
        let names: Vec<&str> = formats.iter().map(|(name, _)| *name).collect();
        Error::input(format!("{} names no format that can be written here", path.display()))
            .help(format!("end the name with one of .{}", names.join(", .")))
    })
}

/// A writer was handed a kind of strip that it did not ask for.
fn wrong_strip() -> io::Error {
    io::Error::other("the rows are of the wrong kind for this format")
}
