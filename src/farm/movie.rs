//! An animation as an MP4, a WebM or a GIF, through the ffmpeg on PATH.
//!
//! Frames are drawn as PNGs in a folder beside the movie, so that they can be resumed and shared
//! out. They reach ffmpeg on its standard input, where no name is read as a pattern.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

use super::container::Container;
use super::encoder::{Encoder, Encoding, MAX_GIF_FPS, Recipe, encoders, fit_palette};
use super::frame_lock::FrameLock;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::limits;
use crate::output::staged::{self, Staged};
use crate::progress::{Observer, Progress, Stage};
use crate::text::unreadable;

/// Some frames of an animation, to be encoded into one file.
#[derive(Clone, Debug)]
pub struct Movie {
    path: PathBuf,
    container: Container,
    frames: Vec<u32>,
    size: [u32; 2],
    fps: f64,
    title: String,
    /// Says which scene and frames these are.
    comment: String,
    encoder: OnceLock<&'static Encoder>,
    lock: OnceLock<Arc<FrameLock>>,
}

impl Movie {
    /// Checks that `scene` is an animation and that `path` can be written. The movie is an MP4,
    /// unless `path` ends in `.webm` or `.gif`.
    pub fn new(path: impl Into<PathBuf>, scene: &Scene, frames: &[u32]) -> Result<Self> {
        let path: PathBuf = path.into();
        let container = Container::named_by(&path).unwrap_or(Container::Mp4);
        let animation = scene.settings.animation.ok_or_else(|| {
            Error::input(format!(
                "{} needs an animation, and this scene is a still",
                path.display()
            ))
            .help("add [animation] with frames = 240, and use `t` in its numbers")
        })?;
        let [width, height] = scene.size().map(u64::from);
        if width * height > limits::MOVIE_PIXELS {
            let message =
                format!("a movie's frame is past the limit of {} pixels", limits::MOVIE_PIXELS);
            let error = scene.settings.fault("render.size", message);
            return Err(
                error.help("lower the size, or write numbered pictures, as in -o frame-####.png")
            );
        }
        Staged::create(&path)?;
        let hash = Sha256::digest(format!("{frames:?}"));
        let comment = format!(
            "frond scene {} frames {:02x}{:02x}{:02x}{:02x}",
            scene.digest(),
            hash[0],
            hash[1],
            hash[2],
            hash[3]
        );
        // An argument can hold neither a NUL nor much more than 100 kB.
        let title = scene
            .title()
            .unwrap_or_default()
            .chars()
            .filter(|letter| *letter != '\0')
            .take(2000)
            .collect();
        Ok(Self {
            path,
            container,
            frames: frames.to_vec(),
            size: scene.size(),
            fps: animation.fps,
            title,
            comment,
            encoder: OnceLock::new(),
            lock: OnceLock::new(),
        })
    }

    /// Returns whether the extension of `path` is that of a movie.
    pub fn is_named_by(path: impl AsRef<Path>) -> bool {
        Container::named_by(path.as_ref()).is_some()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the folder that the frames wait in: the movie's name, with `.frames` added.
    pub fn folder(&self) -> PathBuf {
        self.path.with_added_extension("frames")
    }

    /// Returns where [`Movie::encode`] looks for a frame: a PNG named by its number in seven
    /// digits.
    pub fn frame_path(&self, frame: u32) -> PathBuf {
        self.folder().join(format!("{frame:07}.png"))
    }

    /// Checks the encoder, and then claims the folder.
    pub fn prepare(&self) -> Result<()> {
        self.check_encoder()?;
        self.claim()
    }

    /// Checks that ffmpeg can encode this movie.
    pub fn check_encoder(&self) -> Result<()> {
        self.encoder().map(drop)
    }

    /// Makes the folder for the frames, and keeps other renders out of it until this is dropped.
    pub fn claim(&self) -> Result<()> {
        if self.lock.get().is_none() {
            _ = self.lock.set(Arc::new(FrameLock::exclusive(&self.folder())?));
        }
        Ok(())
    }

    /// Returns what the user should know after [`Movie::prepare`], if the usual encoder failed or a
    /// GIF is too fast.
    pub fn warning(&self) -> Option<String> {
        let path = self.path.display();
        let usual = &encoders(self.container)[0];
        if self.container == Container::Gif && self.fps > MAX_GIF_FPS {
            return Some(format!(
                "browsers play a GIF at up to {MAX_GIF_FPS} frames a second, so {path} leaves some out to keep its length"
            ));
        }
        let encoder = self.encoder.get().filter(|encoder| **encoder != usual)?;
        let Encoder { name, format, .. } = encoder;
        let usual = usual.name;
        let mut warning =
            format!("this ffmpeg cannot use {usual} for {path}, so it writes {format} with {name}");
        if !encoder.replaces_frames {
            let folder = self.folder();
            warning +=
                &format!(". Browsers cannot play that, so the frames stay in {}", folder.display());
        }
        Some(warning)
    }

    /// Returns the first encoder that works.
    fn encoder(&self) -> Result<&'static Encoder> {
        if let Some(encoder) = self.encoder.get() {
            return Ok(encoder);
        }
        let mut complaints = String::new();
        let encoders = encoders(self.container);
        for encoder in encoders {
            let target = Staged::for_another_program(&self.path)?;
            let tried = encoder.try_out(self.container, self.size, self.fps, &target);
            let Some(complaint) = tried.map_err(|cause| self.no_ffmpeg(&cause))? else {
                return Ok(self.encoder.get_or_init(|| encoder));
            };
            let first_line = complaint.lines().next().unwrap_or_default();
            complaints += &format!("\n  {} {first_line}", encoder.name);
        }
        Err(Error::output(&self.path, format!("ffmpeg failed with every encoder:{complaints}"))
            .help(format!(
                "install an ffmpeg with {}, or write numbered pictures, as in -o frame-####.png",
                encoders[0].name
            )))
    }

    /// Returns whether the file is whole, and holds these frames of this scene.
    pub fn is_done(&self) -> bool {
        File::open(&self.path)
            .and_then(|file| self.container.holds(&file, &self.comment))
            .unwrap_or(false)
    }

    /// Encodes the frames, and then removes them, unless [`Movie::warning`] says otherwise.
    pub fn encode(&self, observer: &mut Observer<'_>) -> Result<()> {
        staged::sweep([&self.path]);
        let encoder = self.encoder()?;
        let staged = Staged::for_another_program(&self.path)?;
        let is_gif = self.container == Container::Gif;
        let palette = is_gif.then(|| Staged::for_another_program(&self.path)).transpose()?;
        if let Some(palette) = &palette {
            self.run(fit_palette(self.fps, palette), 0, observer)?;
        }
        let recipe = Recipe {
            container: self.container,
            fps: self.fps,
            first_filter: "",
            metadata: &[format!("title={}", self.title), format!("comment={}", self.comment)],
            palette: palette.as_ref(),
        };
        self.run(encoder.start(&recipe, &staged), self.passes() - 1, observer)?;
        staged.check(staged.file().and_then(|file| self.container.sign(file, &self.comment)))?;
        staged.commit()?;
        if encoder.replaces_frames {
            self.remove_frames();
        }
        Ok(())
    }

    /// Removes the frames. Anything else in their folder is not ours to remove.
    pub(crate) fn remove_frames(&self) {
        self.frames.iter().for_each(|frame| _ = fs::remove_file(self.frame_path(*frame)));
        FrameLock::remove(&self.folder());
        _ = fs::remove_dir(self.folder());
    }

    /// Returns how often ffmpeg reads the frames. A GIF's palette takes a pass of its own.
    fn passes(&self) -> usize {
        if self.container == Container::Gif { 2 } else { 1 }
    }

    /// Takes an ffmpeg through every frame, and waits for its end.
    fn run(
        &self,
        started: io::Result<Encoding>,
        pass: usize,
        observer: &mut Observer<'_>,
    ) -> Result<()> {
        let mut encoding = started.map_err(|cause| self.no_ffmpeg(&cause))?;
        let input = encoding.child.stdin.take();
        let fed = input.map_or(Ok(false), |mut input| self.feed(&mut input, pass, observer));
        if fed.is_err() {
            _ = encoding.child.kill();
        }
        let complaint = encoding
            .finish(matches!(fed, Ok(true)))
            .map_err(|cause| Error::output(&self.path, cause))?;
        fed?;
        // Ctrl-C reaches ffmpeg too, and is no failure of it.
        self.progress(pass, self.frames.len()).send(observer)?;
        complaint.map_or(Ok(()), |complaint| {
            let error = Error::output(&self.path, format!("ffmpeg failed {complaint}"));
            Err(error
                .help(format!("the frames are kept in {}, for --resume", self.folder().display())))
        })
    }

    /// Returns whether ffmpeg took every frame.
    fn feed(
        &self,
        input: &mut impl io::Write,
        pass: usize,
        observer: &mut Observer<'_>,
    ) -> Result<bool> {
        for (done, frame) in self.frames.iter().enumerate() {
            self.progress(pass, done).send(observer)?;
            let path = self.frame_path(*frame);
            let bytes =
                fs::read(&path).map_err(|cause| unreadable(&path.display().to_string(), &cause))?;
            if input.write_all(&bytes).is_err() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn progress(&self, pass: usize, done: usize) -> Progress {
        Progress {
            stage: Stage::Encoding,
            done: ((pass * self.frames.len() + done) / self.passes()) as u64,
            total: self.frames.len() as u64,
            unit: "frames",
        }
    }

    fn no_ffmpeg(&self, cause: &io::Error) -> Error {
        Error::output(&self.path, format!("cannot run ffmpeg: {cause}"))
            .help("install ffmpeg, or write numbered pictures, as in -o frame-####.png")
    }
}
