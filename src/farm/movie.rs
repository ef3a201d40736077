//! An animation as an MP4, through the ffmpeg on PATH.
//!
//! Frames are drawn as PNGs in a folder beside the movie, so that they can be resumed and shared
//! out. They reach ffmpeg on its standard input, where no name is read as a pattern.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::output::staged::{self, Staged};
use crate::progress::{Observer, Progress, Stage};
use crate::scene::Scene;

/// Video has no transparency, needs even sides, and is read as BT.709 by players.
const FILTERS: &str = "format=rgba,premultiply=inplace=1,pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:out_range=tv,format=yuv420p";
const OPTIONS: &str = "-crf 16 -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -movflags +faststart -f mp4 -y";

/// Some frames of an animation, to be encoded into one file.
#[derive(Clone, Debug)]
pub struct Movie {
    path: PathBuf,
    frames: Vec<u32>,
    fps: f64,
    title: String,
    /// Says which scene and frames these are.
    comment: String,
}

impl Movie {
    /// Checks that `scene` is an animation and that `path` can be written.
    pub fn new(path: impl Into<PathBuf>, scene: &Scene, frames: &[u32]) -> Result<Self> {
        let path: PathBuf = path.into();
        let animation = scene.animation.ok_or_else(|| {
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
        Ok(Self { path, frames: frames.to_vec(), fps: animation.fps, title, comment })
    }

    /// The folder that the frames wait in: the movie's name, with `.frames` added.
    pub fn folder(&self) -> PathBuf {
        self.path.with_added_extension("frames")
    }

    /// Where [`Movie::encode`] looks for a frame: a PNG named by its number in seven digits.
    pub fn frame_path(&self, frame: u32) -> PathBuf {
        self.folder().join(format!("{frame:07}.png"))
    }

    /// Checks that ffmpeg runs, and makes the folder for the frames.
    pub fn prepare(&self) -> Result<()> {
        let mut version = Command::new("ffmpeg");
        version
            .arg("-version")
            .stdin(Stdio::null())
            .output()
            .map_err(|cause| self.no_ffmpeg(&cause))?;
        fs::create_dir_all(self.folder()).map_err(|cause| Error::output(&self.folder(), cause))
    }

    /// Whether the file is whole, and holds these frames of this scene.
    pub fn is_done(&self) -> bool {
        let index = File::open(&self.path).and_then(|file| read_index(&file));
        index.is_ok_and(|index| {
            index.windows(self.comment.len()).any(|text| text == self.comment.as_bytes())
        })
    }

    /// Encodes the frames, and then removes them.
    pub fn encode(&self, observer: &mut Observer<'_>) -> Result<()> {
        staged::sweep([&self.path]);
        let staged = Staged::create(&self.path)?;
        // A file, because a pipe that nobody reads would fill up and stall ffmpeg.
        let mut log = staged.check(tempfile::tempfile_in(staged.folder()))?;
        let mut target = OsString::from("file:");
        target.push(staged.temporary_path());
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args([
            "-v",
            "error",
            "-xerror",
            "-f",
            "image2pipe",
            "-c:v",
            "png",
            "-framerate",
            &self.fps.to_string(),
            "-i",
            "pipe:0",
            "-vf",
            FILTERS,
        ]);
        ffmpeg.args([
            "-metadata",
            &format!("title={}", self.title),
            "-metadata",
            &format!("comment={}", self.comment),
        ]);
        ffmpeg.args(OPTIONS.split(' ')).arg(target);
        ffmpeg.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(staged.check(log.try_clone())?);
        let mut child = ffmpeg.spawn().map_err(|cause| self.no_ffmpeg(&cause))?;
        let fed = child.stdin.take().map_or(Ok(false), |mut input| self.feed(&mut input, observer));
        if fed.is_err() {
            _ = child.kill();
        }
        let status = staged.check(child.wait())?;
        let is_fed = fed?;
        // Ctrl-C reaches ffmpeg too, and is no failure of it.
        self.progress(self.frames.len()).tell(observer)?;
        if !status.success() || !is_fed {
            let mut said = Vec::new();
            _ = log.rewind().and_then(|()| log.take(2000).read_to_end(&mut said));
            let error = Error::output(
                &self.path,
                format!("ffmpeg failed ({status}): {}", String::from_utf8_lossy(&said).trim()),
            );
            return Err(error.help(format!(
                "the frames are kept in {}, for --resume",
                self.folder().display()
            )));
        }
        staged.commit()?;
        // Anything else in the folder is not ours to remove.
        self.frames.iter().for_each(|frame| _ = fs::remove_file(self.frame_path(*frame)));
        _ = fs::remove_dir(self.folder());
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
