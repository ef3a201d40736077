//! Writing a render to files, a strip at a time. Each file appears whole or not at all.

mod exr;
#[cfg(feature = "viewer")]
pub mod memory;
pub mod numpy;
pub mod picture;
mod png;
mod pulled;
mod raster;
pub mod sheet;
pub mod staged;
mod svg;
mod tiff;
pub mod writer;

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::plan::Plan;
use crate::platform::threads::block_on;
use crate::progress::{Observer, unobserved};
use crate::render::counts::Counts;
use crate::render::fill::{Checkpointer, Filled};
use crate::render::job::Job;
use crate::render::renderer::{Renderer, draw_tiles};
use crate::render::report::Report;
use crate::render::resolver::Resolver;
use crate::render::stored::Stored;
use crate::state::part::Part;
use crate::state::saved::State;
use picture::{PICTURE_FORMATS, PictureFormat};
use raster::Raster;
use staged::Staged;
use writer::{Strip, Writer, endings, format_of};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Picture(PictureFormat),
    Exr,
    Npy,
    Npz,
    Svg,
}

fn formats() -> Vec<(&'static str, Format)> {
    let pictures = PICTURE_FORMATS.map(|(name, format)| (name, Format::Picture(format)));
    let others =
        [("exr", Format::Exr), ("npy", Format::Npy), ("npz", Format::Npz), ("svg", Format::Svg)];
    [&pictures[..], &others].concat()
}

/// The files that a render will write, known to be writable before any work is spent.
///
/// Dropping this leaves whatever had those names untouched.
#[derive(Debug)]
pub struct Outputs {
    files: Vec<(Format, Staged)>,
}

impl Outputs {
    /// Checks each path. Its extension chooses the format: `.png`, `.jpg`, `.webp`, `.tif`, `.exr`,
    /// `.npy`, `.npz` or `.svg`.
    pub fn create(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let mut paths: Vec<PathBuf> =
            paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        paths.dedup();
        let stage = |path: &PathBuf| {
            let format = format_of(path, &formats()).map_err(|error| {
                let pictures = endings(&formats());
                error.help(format!(
                    "{pictures}; an animation can be rendered as .mp4, .webm or .gif"
                ))
            })?;
            Ok((format, Staged::create(path)?))
        };
        Ok(Self { files: paths.iter().map(stage).collect::<Result<_>>()? })
    }

    /// Refuses a scene that one of the formats cannot hold, before any work is spent on it.
    pub fn check(&self, scene: &Scene) -> Result<()> {
        self.files.iter().try_for_each(|(format, staged)| match format {
            Format::Picture(format) => format.check(&Raster::of(scene), staged.path()),
            _ => Ok(()),
        })
    }

    /// Draws `job` once, into all the files.
    pub fn render(self, job: &Job, observer: &mut Observer<'_>) -> Result<Report> {
        self.check(job.scene())?;
        if self.has(Format::Npz) {
            let state = State::empty(job.scene(), job.scene(), Part::WHOLE, self.folder());
            return self.finish(job, state, None, observer);
        }
        self.write(&job.resolver, Some(&job.plan), job.tiles()?, observer)
    }

    /// Draws what `state` lacks, and writes all the files from it.
    pub fn finish(
        self,
        job: &Job,
        mut state: State,
        checkpointer: Option<Checkpointer<'_>>,
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        self.check_shapes(job)?;
        match block_on(job.fill(&mut state, !self.has(Format::Npz), checkpointer, observer))? {
            Filled::Held(renderer) => {
                self.write(&job.resolver, Some(&job.plan), [*renderer].into_iter(), observer)
            }
            Filled::Stored => self.write_stored(
                Stored { resolver: job.resolver.clone(), state },
                Some(&job.plan),
                observer,
            ),
        }
    }

    /// Writes all the files from finished `state`. Only an SVG needs the scene to be planned again.
    pub fn develop(
        self,
        state: State,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        let job = self
            .has(Format::Svg)
            .then(|| Job::observed(&state.scene, device, observer))
            .transpose()?;
        let stored = Stored { resolver: Resolver::of_state(&state, device)?, state };
        self.write_stored(stored, job.as_ref().map(|job| &job.plan), observer)
    }

    fn write_stored(
        self,
        stored: Stored,
        plan: Option<&Arc<dyn Plan>>,
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        for (_, staged) in self.files.iter().filter(|(format, _)| *format == Format::Npz) {
            let counts = block_on(stored.pixel_counts(staged.folder()))?;
            numpy::write_npz(staged, &stored.state, counts.as_ref())?;
        }
        if stored.state.share.part != Part::WHOLE {
            return block_on(stored.report_part())
                .and_then(|report| self.commit().map(|()| report));
        }
        self.write(
            &stored.resolver.clone(),
            plan,
            [stored.into_renderer(plan)].into_iter(),
            observer,
        )
    }

    /// Refuses any file that cannot hold a part.
    pub fn check_part(&self, part: Part) -> Result<()> {
        if part == Part::WHOLE || self.files.iter().all(|(format, _)| *format == Format::Npz) {
            return Ok(());
        }
        Err(Error::input("a part can only be written as .npz")
            .help("`frond merge` makes a picture of all the parts"))
    }

    /// Refuses an SVG that cannot be had, before any work is spent.
    pub fn check_shapes(&self, job: &Job) -> Result<()> {
        if self.has(Format::Svg) {
            job.plan.shapes(&job.resolver.tone(None)).map(drop)?;
        }
        Ok(())
    }

    /// Returns a folder that should have room for working space.
    pub fn folder(&self) -> &Path {
        self.files.first().map_or(Path::new("."), |(_, staged)| staged.folder())
    }

    fn has(&self, wanted: Format) -> bool {
        self.files.iter().any(|(format, _)| *format == wanted)
    }

    fn write(
        self,
        resolver: &Resolver,
        plan: Option<&Arc<dyn Plan>>,
        tiles: impl ExactSizeIterator<Item = Renderer>,
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        let mut writers = Vec::new();
        for (format, staged) in &self.files {
            if let (Format::Svg, Some(plan)) = (format, plan) {
                let tone = resolver.tone(None);
                let shapes = plan.shapes(&tone)?;
                staged.check(staged.file().and_then(|file| svg::write(file, resolver, shapes)))?;
            }
            writers.extend(
                staged
                    .check(open(*format, staged, &resolver.scene))?
                    .map(|writer| (staged, writer)),
            );
        }
        let mut counts = Counts::new(resolver, 0..resolver.scene.size()[1]);
        let write_strip = async |renderer: &mut Renderer, rows: Range<u32>| {
            for (staged, writer) in &mut writers {
                let strip =
                    Strip::of(renderer, rows.clone(), writer.encoding(), &mut counts).await?;
                staged.check(writer.write(strip))?;
            }
            Ok(())
        };
        let report = block_on(draw_tiles(tiles, observer, write_strip))?;
        writers.into_iter().try_for_each(|(staged, writer)| staged.check(writer.finish()))?;
        self.commit().map(|()| report)
    }

    fn commit(self) -> Result<()> {
        self.files.into_iter().try_for_each(|(_, staged)| staged.commit())
    }
}

/// Returns whether a file of this name holds counts, and nothing that a picture could be made of.
pub fn holds_only_counts(path: &Path) -> bool {
    format_of(path, &formats()).is_ok_and(|format| format == Format::Npy)
}

/// Returns the [`Scene::digest`] of the picture at `path`, if it is whole. An `.npy` has no room
/// for one.
pub fn stored_digest(path: &Path) -> Option<String> {
    let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    match format_of(path, &formats()).ok()? {
        Format::Picture(format) => format.digest(file),
        Format::Exr => exr::digest(file),
        Format::Svg => svg::digest(file),
        Format::Npy | Format::Npz => None,
    }
}

impl Job {
    /// Draws into one file, whose extension chooses the format. [`Render`](crate::Render) takes
    /// several, and reports progress.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Report> {
        Outputs::create([path])?.render(self, &mut unobserved)
    }
}

/// Opens the writer of a format. Returns `None` for one that is not made of rows.
fn open(format: Format, staged: &Staged, scene: &Scene) -> io::Result<Option<Box<dyn Writer>>> {
    let file = staged.file()?;
    Ok(Some(match format {
        Format::Picture(format) => format.open(file, &Raster::of(scene))?,
        Format::Exr => Box::new(exr::writer(file, scene)),
        Format::Npy => Box::new(numpy::NpyWriter::new(file, scene)?),
        Format::Npz | Format::Svg => return Ok(None),
    }))
}
