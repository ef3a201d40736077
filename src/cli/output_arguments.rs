//! The arguments that choose frames and their files. No output may replace what it is made from.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use frond::farm::{Movie, Part};
use frond::{Scene, Targets};

use super::console::remark;
use super::failure::{Failure, Outcome};
use super::frames::Frames;
use super::scene_arguments::TimingArguments;

#[derive(Args)]
pub struct OutputArguments {
    /// A picture (.png .jpg .webp .tif .exr .svg), a movie (.mp4 .webm .gif), an .npy of raw counts or an .npz of saved state; repeat it for several. #### or %04d takes the frame's number [default: NAME.png]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,

    /// Frames of an animation: 7, 1-240, 1-240x2 or a comma list [default: all, for a movie or a name with ####]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    frames: Option<Frames>,

    #[command(flatten)]
    timing: TimingArguments,

    /// Seconds between checkpoints, or off
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = interval)]
    pub checkpoint: Interval,
}

#[derive(Clone, Copy)]
pub struct Interval(pub Option<Duration>);

fn interval(text: &str) -> Result<Interval, &'static str> {
    if text.eq_ignore_ascii_case("off") {
        return Ok(Interval(None));
    }
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0);
    let interval = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    interval.map(|interval| Interval(Some(interval))).ok_or("write seconds above 0, or off")
}

impl OutputArguments {
    /// Returns `scene`, as the movie that is asked for, if any is.
    pub fn timed(&self, scene: Scene) -> Result<Scene, Failure> {
        self.timing.apply(scene, self.output.iter().any(Movie::is_named_by))
    }

    /// Finds every fault that can be found without drawing. `source` is the scene's file.
    pub fn targets(
        &self,
        scene: &Scene,
        source: &Path,
        part: Option<Part>,
    ) -> Result<Targets, Failure> {
        // A list that runs far past the end is refused before it is written out.
        if let Some(frames) = &self.frames {
            scene.at_frame(frames.last())?;
        }
        let frames = self.frames.as_ref().map(Frames::numbers);
        let targets = if !self.output.is_empty() {
            Targets::new(scene, &self.output, frames, part)?
        } else if frames.is_some() {
            Targets::new(scene, [self.default_name(scene, part)], frames, part)?
        } else {
            // A # in the scene's own name does not ask for numbered frames.
            Targets::one_picture(scene, self.default_name(scene, part), part)?
        };
        if let Some(count @ 2..) = scene.frames()
            && !targets.is_numbered
            && scene.value("animation.frame").is_none()
        {
            remark(format_args!(
                "note: this is frame 1 of {count}; for all of them write an .mp4, or a name with ####"
            ));
        }
        let movies = targets.movies_of(scene)?;
        let files = targets.frames.iter().flat_map(|frame| targets.files(*frame, &movies));
        for file in files.chain(targets.movies.iter().cloned()) {
            // Saved state may grow in place. The task refuses whatever would lose its samples.
            if !file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npz")) {
                spare_inputs(&file, scene, source)?;
            }
        }
        Ok(targets)
    }

    fn default_name(&self, scene: &Scene, part: Option<Part>) -> PathBuf {
        let number = if self.frames.is_some() { "-####" } else { "" };
        let end = part.map_or(".png".to_owned(), |part| {
            format!("-{}-of-{}.npz", part.number(), part.count())
        });
        PathBuf::from(format!("{}{number}{end}", scene.name()))
    }
}

/// Refuses an `output` that the scene is read from. `source` is the scene's own file.
pub fn spare_inputs(output: &Path, scene: &Scene, source: &Path) -> Outcome {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    let is_target = |path: &Path| path.canonicalize().is_ok_and(|path| path == target);
    // Where the system has this name, it leads to the file that a shell has redirected.
    let is_redirected = target.is_file() && is_target(Path::new("/dev/stdin"));
    let which = if is_target(source) {
        "is its own scene"
    } else if is_redirected {
        "is its standard input"
    } else if scene.files().iter().map(PathBuf::as_path).any(is_target) {
        "its scene is made from"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(format!(
        "the output would replace {}, which {which}\nhelp: give it another name with -o",
        output.display()
    )))
}
