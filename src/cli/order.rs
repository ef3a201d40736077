//! Which frames a command line asks for, and the files that each goes to.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use frond::{Movie, Outputs, Part, Scene};

use super::console::remark;
use super::failure::Failure;
use super::frames::{Frames, numbered};
use super::inputs::spare_inputs;
use super::timing::TimingArguments;

#[derive(Args)]
pub struct OrderArguments {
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

pub struct Order {
    /// A still has frame 1.
    pub frames: Vec<u32>,
    /// Every output but the movies, as it was typed.
    pub pictures: Vec<PathBuf>,
    pub movies: Vec<PathBuf>,
    /// Whether the pictures' names take the frame's number.
    pub is_numbered: bool,
}

impl OrderArguments {
    /// `scene`, as the movie that is asked for, if any is.
    pub fn timed(&self, scene: Scene) -> Result<Scene, Failure> {
        self.timing.apply(scene, self.output.iter().any(Movie::is_named_by))
    }

    /// Finds every fault that can be found without drawing. `source` is the scene's file.
    pub fn order(
        &self,
        scene: &Scene,
        source: &Path,
        part: Option<Part>,
    ) -> Result<Order, Failure> {
        let (movies, mut pictures): (Vec<PathBuf>, Vec<PathBuf>) =
            self.output.iter().cloned().partition(|path| Movie::is_named_by(path));
        let has_number = |path: &PathBuf| numbered(path, 1).is_some();
        let is_sequence =
            scene.frames().is_some() && (!movies.is_empty() || pictures.iter().any(has_number));
        let is_numbered = is_sequence || self.frames.is_some();
        let frames = self.frames_of(scene, is_sequence)?;
        if self.output.is_empty() {
            pictures.push(self.default_name(scene, part));
        } else if let Some(part) = part.filter(|_| !is_numbered) {
            pictures = pictures
                .into_iter()
                .map(|path| numbered(&path, part.number()).unwrap_or(path))
                .collect();
        }
        if let Some(path) = pictures.iter().find(|path| frames.len() > 1 && !has_number(path)) {
            return Err(Failure::Usage(format!(
                "{} frames would all be written to {}\nhelp: put #### or %04d in the file's name, or write an .mp4",
                frames.len(),
                path.display()
            )));
        }
        if part.is_some_and(|part| part != Part::WHOLE) && !movies.is_empty() {
            return Err(Failure::Usage(
                "a part can only be written as .npz\nhelp: share out a movie with --frames"
                    .to_owned(),
            ));
        }
        let order = Order { frames, pictures, movies, is_numbered };
        let movies = order.movies_of(scene)?;
        let files = order.frames.iter().flat_map(|frame| order.files(*frame, &movies));
        for file in files.chain(order.movies.iter().cloned()) {
            // Saved state may grow in place. The task refuses whatever would lose its samples.
            if !file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npz")) {
                spare_inputs(&file, scene, source)?;
            }
        }
        Outputs::create(order.files(order.frames[0], &[]))?.check(scene)?;
        Ok(order)
    }

    fn frames_of(&self, scene: &Scene, is_sequence: bool) -> Result<Vec<u32>, Failure> {
        let count = scene.frames().unwrap_or(1);
        let frames = match &self.frames {
            Some(frames) => scene.at_frame(frames.last()).map(|_| frames.numbers())?,
            None if is_sequence => (1..=count).collect(),
            None => {
                if count > 1 && scene.value("animation.frame").is_none() {
                    remark(format_args!(
                        "note: this is frame 1 of {count}; for all of them write an .mp4, or a name with ####"
                    ));
                }
                vec![scene.frame()]
            }
        };
        frames.iter().try_for_each(|frame| scene.at_frame(*frame).map(drop))?;
        Ok(frames)
    }

    fn default_name(&self, scene: &Scene, part: Option<Part>) -> PathBuf {
        let number = if self.frames.is_some() { "-####" } else { "" };
        let end = part.map_or(".png".to_owned(), |part| {
            format!("-{}-of-{}.npz", part.number(), part.count())
        });
        PathBuf::from(format!("{}{number}{end}", scene.name()))
    }
}

impl Order {
    pub fn movies_of(&self, scene: &Scene) -> frond::Result<Vec<Movie>> {
        self.movies.iter().map(|path| Movie::new(path, scene, &self.frames)).collect()
    }

    /// Where one frame goes: to the pictures, and to the folders of `movies`.
    pub fn files(&self, frame: u32, movies: &[Movie]) -> Vec<PathBuf> {
        let name = |path: &PathBuf| {
            numbered(path, frame).filter(|_| self.is_numbered).unwrap_or_else(|| path.clone())
        };
        self.pictures
            .iter()
            .map(name)
            .chain(movies.iter().map(|movie| movie.frame_path(frame)))
            .collect()
    }
}
