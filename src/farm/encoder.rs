//! Choosing a video encoder. Left to itself, an ffmpeg without libx264 takes any, at 200 kbit/s.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, Stdio};

use super::container::Container;
use crate::output::staged::Staged;

/// A movie has no transparency.
const OVER_BLACK: &str = "format=rgba,premultiply=inplace=1";

/// Video needs even sides, and is read as BT.709 by players.
const VIDEO_FILTERS: &str =
    "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:out_range=tv,format=yuv420p";
const VIDEO_OPTIONS: &str = "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1";

/// A fixed pattern, since diffused errors would shimmer from frame to frame.
const DITHER: &str = "paletteuse=dither=bayer:bayer_scale=4";

/// A GIF counts hundredths of a second, and browsers stretch a single one to ten.
pub const MAX_GIF_FPS: f64 = 50.0;

#[derive(Debug, PartialEq)]
pub struct Encoder {
    pub name: &'static str,
    pub format: &'static str,
    /// Each has its own way to ask for a steady quality, and ignores the others'.
    quality: &'static str,
    /// Whether the movie is good enough to take the place of its frames.
    pub replaces_frames: bool,
}

const X264: Encoder =
    Encoder { name: "libx264", format: "H.264", quality: "-crf 16", replaces_frames: true };
const OPENH264: Encoder =
    Encoder { name: "libopenh264", quality: "-b:v 200M -qmin 14 -qmax 14", ..X264 };
const VP9: Encoder = Encoder {
    name: "libvpx-vp9",
    format: "VP9",
    quality: "-crf 12 -b:v 0 -cpu-used 3 -row-mt 1",
    replaces_frames: true,
};
const AV1: Encoder = Encoder {
    name: "libaom-av1",
    format: "AV1",
    quality: "-crf 12 -b:v 0 -cpu-used 6",
    replaces_frames: true,
};
const MPEG4: Encoder = Encoder {
    name: "mpeg4",
    format: "MPEG-4 Part 2",
    quality: "-qmin 1 -q:v 1",
    replaces_frames: false,
};
const GIF: Encoder = Encoder { name: "gif", format: "GIF", quality: "", replaces_frames: true };

/// Returns a container's encoders, the most widely playable first.
pub fn encoders(container: Container) -> &'static [Encoder] {
    match container {
        Container::Mp4 => &[X264, OPENH264, VP9, AV1, MPEG4],
        Container::Webm => &[VP9, AV1],
        Container::Gif => &[GIF],
    }
}

/// What one run of ffmpeg is to make.
pub struct Recipe<'a> {
    pub container: Container,
    pub fps: f64,
    /// This is empty, or else it ends with a comma.
    pub first_filter: &'a str,
    pub metadata: &'a [String],
    /// A GIF's colours, from [`fit_palette`]. Without them ffmpeg holds every frame in memory.
    pub palette: Option<&'a Staged>,
}

/// An ffmpeg that reads PNGs from its standard input.
pub struct Encoding {
    pub child: Child,
    /// A file, because a pipe that nobody reads would fill up and stall ffmpeg.
    log: File,
}

/// Starts finding the 256 colours that serve all the frames best.
pub fn fit_palette(fps: f64, target: &Staged) -> io::Result<Encoding> {
    let mut ffmpeg = ffmpeg(fps);
    ffmpeg.args(["-vf", &format!("{OVER_BLACK},format=rgb24,palettegen")]);
    ffmpeg.args("-c:v png -f image2pipe".split(' '));
    Encoding::start(ffmpeg, target)
}

fn ffmpeg(fps: f64) -> Command {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args("-v error -xerror -f image2pipe -c:v png -framerate".split(' '));
    ffmpeg.arg(fps.to_string()).args(["-i", "pipe:0"]);
    ffmpeg
}

/// Names a file for ffmpeg. The prefix keeps a name from being read as a protocol or an option.
fn url(file: &Staged) -> OsString {
    let mut url = OsString::from("file:");
    url.push(file.temporary_path());
    url
}

impl Encoder {
    pub fn start(&self, recipe: &Recipe<'_>, target: &Staged) -> io::Result<Encoding> {
        let Recipe { container, fps, first_filter, metadata, palette } = *recipe;
        let mut ffmpeg = ffmpeg(fps);
        let flat = format!("{first_filter}{OVER_BLACK}");
        if container == Container::Gif {
            let slower = if fps > MAX_GIF_FPS {
                format!(",fps={MAX_GIF_FPS}:eof_action=pass")
            } else {
                String::new()
            };
            let colors = match palette {
                Some(palette) => {
                    ffmpeg.args("-f image2pipe -c:v png -i".split(' ')).arg(url(palette));
                    "[frames];[frames][1]"
                }
                None => ",split[frames][copy];[copy]palettegen[colors];[frames][colors]",
            };
            let graph = format!("[0]{flat},format=rgb24{slower}{colors}{DITHER}");
            ffmpeg.args(["-lavfi", &graph, "-loop", "0"]);
        } else {
            ffmpeg.args(["-vf", &format!("{flat},{VIDEO_FILTERS}")]).args(VIDEO_OPTIONS.split(' '));
        }
        if container == Container::Mp4 {
            ffmpeg.args(["-movflags", "+faststart"]);
        }
        ffmpeg.args(metadata.iter().flat_map(|pair| ["-metadata", pair]));
        ffmpeg.args(["-c:v", self.name]).args(self.quality.split_whitespace());
        ffmpeg.args(["-f", container.name()]);
        Encoding::start(ffmpeg, target)
    }

    /// Encodes one frame, and returns any complaint. That ffmpeg lists an encoder proves little:
    /// its library may be a stub, and it may refuse the size or the rate.
    pub fn try_out(
        &self,
        container: Container,
        [width, height]: [u32; 2],
        fps: f64,
        target: &Staged,
    ) -> io::Result<Option<String>> {
        let mut frame = Vec::new();
        let mut png = png::Encoder::new(&mut frame, 16, 16).write_header()?;
        png.write_image_data(&[128; 256]).and_then(|()| png.finish())?;
        let first_filter = &format!("scale={width}:{height},");
        let recipe = Recipe { container, fps, first_filter, metadata: &[], palette: None };
        let mut encoding = self.start(&recipe, target)?;
        let is_fed = encoding.child.stdin.take().is_some_and(|mut to| to.write_all(&frame).is_ok());
        encoding.finish(is_fed)
    }
}

impl Encoding {
    fn start(mut ffmpeg: Command, target: &Staged) -> io::Result<Self> {
        let log = tempfile::tempfile_in(target.folder())?;
        ffmpeg.arg("-y").arg(url(target));
        ffmpeg.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(log.try_clone()?);
        Ok(Self { child: ffmpeg.spawn()?, log })
    }

    /// Waits for the end, and returns any complaint.
    pub fn finish(mut self, is_fed: bool) -> io::Result<Option<String>> {
        let status = self.child.wait()?;
        let mut said = Vec::new();
        _ = self.log.rewind().and_then(|()| self.log.take(2000).read_to_end(&mut said));
        let said = String::from_utf8_lossy(&said);
        Ok((!status.success() || !is_fed).then(|| format!("({status}): {}", said.trim())))
    }
}
