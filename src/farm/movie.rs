//! An animation as an MP4, through the ffmpeg on PATH.
//!
//! Frames are drawn as PNGs in a folder beside the movie, so that they can be resumed and shared
//! out. They reach ffmpeg on its standard input, where no name is read as a pattern.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use sha2::{Digest, Sha256};

use super::encoder::{ENCODERS, Encoder};
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::output::staged::{self, Staged};
use crate::progress::{Observer, Progress, Stage};

/// Some frames of an animation, to be encoded into one file.
#[derive(Clone, Debug)]
pub struct Movie {
    path: PathBuf,
    frames: Vec<u32>,
    size: [u32; 2],
    fps: f64,
    title: String,
    /// Says which scene and frames these are.
    comment: String,
    encoder: OnceLock<&'static Encoder>,
}

impl Movie {
    /// Checks that `scene` is an animation and that `path` can be written.
    pub fn new(path: impl Into<PathBuf>, scene: &Scene, frames: &[u32]) -> Result<Self> {
        let path: PathBuf = path.into();
        let animation = scene.settings.animation.ok_or_else(|| {
            Error::input("an .mp4 needs an animation, and this scene is a still")
                .help("add [animation] with frames = 240, and use `t` in its numbers")
        })?;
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
            frames: frames.to_vec(),
            size: scene.size(),
            fps: animation.fps,
            title,
            comment,
            encoder: OnceLock::new(),
        })
    }

    /// Whether the extension of `path` is that of a movie.
    pub fn is_named_by(path: impl AsRef<Path>) -> bool {
        path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mp4"))
    }

    /// The folder that the frames wait in: the movie's name, with `.frames` added.
    pub fn folder(&self) -> PathBuf {
        self.path.with_added_extension("frames")
    }

    /// Where [`Movie::encode`] looks for a frame: a PNG named by its number in seven digits.
    pub fn frame_path(&self, frame: u32) -> PathBuf {
        self.folder().join(format!("{frame:07}.png"))
    }

    /// Checks that ffmpeg can encode this movie, and makes the folder for the frames.
    pub fn prepare(&self) -> Result<()> {
        self.encoder()?;
        fs::create_dir_all(self.folder()).map_err(|cause| Error::output(&self.folder(), cause))
    }

    /// After [`Movie::prepare`], what the user should know if libx264 is not the encoder.
    pub fn warning(&self) -> Option<String> {
        let encoder = self.encoder.get().filter(|encoder| ***encoder != ENCODERS[0])?;
        let (path, Encoder { name, format, .. }) = (self.path.display(), encoder);
        let mut warning =
            format!("this ffmpeg cannot use libx264 for {path}, so it writes {format} with {name}");
        if !encoder.replaces_frames {
            let folder = self.folder();
            warning +=
                &format!(". Browsers cannot play that, so the frames stay in {}", folder.display());
        }
        Some(warning)
    }

    /// The first that works.
    fn encoder(&self) -> Result<&'static Encoder> {
        if let Some(encoder) = self.encoder.get() {
            return Ok(encoder);
        }
        let mut complaints = String::new();
        for encoder in &ENCODERS {
            let tried =
                encoder.try_out(self.size, self.fps, &Staged::for_another_program(&self.path)?);
            let Some(complaint) = tried.map_err(|cause| self.no_ffmpeg(&cause))? else {
                return Ok(self.encoder.get_or_init(|| encoder));
            };
            let first_line = complaint.lines().next().unwrap_or_default();
            complaints += &format!("\n  {} {first_line}", encoder.name);
        }
        Err(Error::output(&self.path, format!("ffmpeg failed with every encoder:{complaints}"))
            .help("install an ffmpeg with libx264, or write numbered pictures, as in -o frame-####.png"))
    }

    /// Whether the file is whole, and holds these frames of this scene.
    pub fn is_done(&self) -> bool {
        let index = File::open(&self.path).and_then(|file| read_index(&file));
        index.is_ok_and(|index| {
            index.windows(self.comment.len()).any(|text| text == self.comment.as_bytes())
        })
    }

    /// Encodes the frames, and then removes them, unless [`Movie::warning`] says otherwise.
    pub fn encode(&self, observer: &mut Observer<'_>) -> Result<()> {
        staged::sweep([&self.path]);
        let (encoder, staged) = (self.encoder()?, Staged::for_another_program(&self.path)?);
        let metadata = [format!("title={}", self.title), format!("comment={}", self.comment)];
        let mut encoding = encoder
            .start(self.fps, "", &metadata, &staged)
            .map_err(|cause| self.no_ffmpeg(&cause))?;
        let input = encoding.child.stdin.take();
        let fed = input.map_or(Ok(false), |mut input| self.feed(&mut input, observer));
        if fed.is_err() {
            _ = encoding.child.kill();
        }
        let complaint = staged.check(encoding.finish(matches!(fed, Ok(true))))?;
        fed?;
        // Ctrl-C reaches ffmpeg too, and is no failure of it.
        self.progress(self.frames.len()).tell(observer)?;
        if let Some(complaint) = complaint {
            let error = Error::output(&self.path, format!("ffmpeg failed {complaint}"));
            return Err(error.help(format!(
                "the frames are kept in {}, for --resume",
                self.folder().display()
            )));
        }
        staged.commit()?;
        if encoder.replaces_frames {
            // Anything else in the folder is not ours to remove.
            self.frames.iter().for_each(|frame| _ = fs::remove_file(self.frame_path(*frame)));
            _ = fs::remove_dir(self.folder());
        }
        Ok(())
    }

    /// Whether ffmpeg took every frame.
    fn feed(&self, input: &mut impl io::Write, observer: &mut Observer<'_>) -> Result<bool> {
        for (done, frame) in self.frames.iter().enumerate() {
            self.progress(done).tell(observer)?;
            let path = self.frame_path(*frame);
            let bytes = fs::read(&path).map_err(|cause| {
                Error::input(format!("cannot read {}: {cause}", path.display()))
            })?;
            if input.write_all(&bytes).is_err() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn progress(&self, done: usize) -> Progress {
        Progress {
            stage: Stage::Encoding,
            done: done as u64,
            total: self.frames.len() as u64,
            unit: "frames",
        }
    }

    fn no_ffmpeg(&self, cause: &io::Error) -> Error {
        Error::output(&self.path, format!("cannot run ffmpeg: {cause}"))
            .help("install ffmpeg, or write numbered pictures, as in -o frame-####.png")
    }
}

/// The `moov` box, which holds the metadata, if the file's boxes end exactly where it does.
fn read_index(mut file: &File) -> io::Result<Vec<u8>> {
    let (length, mut start, mut index, mut has_video) =
        (file.metadata()?.len(), 0, Vec::new(), false);
    while start < length {
        let mut head = [[0; 4]; 2];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(head.as_flattened_mut())?;
        let mut size = u64::from(u32::from_be_bytes(head[0]));
        if size == 1 {
            let mut wide = [0; 8];
            file.read_exact(&mut wide)?;
            size = u64::from_be_bytes(wide);
        }
        if size < 8 || size > length - start {
            return Err(io::ErrorKind::InvalidData.into());
        }
        if &head[1] == b"moov" {
            file.take(size - 8).read_to_end(&mut index)?;
        }
        has_video |= &head[1] == b"mdat";
        start += size;
    }
    Ok(if has_video { index } else { Vec::new() })
}
