//! The arguments that name a scene and change it: its keys, its given choices and its timing.

use std::path::{Path, PathBuf};

use clap::Args;
use frond::{Collection, Scene};

use super::console::warn;
use super::device_arguments::planning_device;
use super::failure::Failure;
use super::monitor::Monitor;

#[derive(Args)]
pub struct SceneArguments {
    /// A preset's name, a .toml scene, a PNG or .npz that frond wrote, another program's file
    /// (.flame .flam3 .ifs .l .par .frm .kfr .f3.toml .xpf .upr .ini), a palette, a table of
    /// coefficients, a link to the web page, or - for standard input
    pub scene: PathBuf,

    /// One entry of a file that holds several, as `frond list FILE` names them [default: the first]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub entry: Option<String>,

    /// The picture's size: 1920x1080, 4k, 8k, one number for a square, paper such as A4, A3-landscape or letter, or lengths such as 30x20cm (mm, cm, in)
    #[arg(long, value_name = "WxH", allow_hyphen_values = true)]
    size: Option<String>,

    /// Pixels in an inch, which are written in the file [default: 300 for a size on paper]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    dpi: Option<String>,

    /// Steps of the orbit: 1e9, 1_000_000, 10^7 or 20M
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub samples: Option<String>,

    /// Choose the samples, the supersampling and the filter, but for any that the command line sets
    #[arg(long, value_name = "QUALITY", value_parser = ["draft", "good", "print"], ignore_case = true)]
    quality: Option<String>,

    /// The same seed gives the same picture
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub seed: Option<String>,

    /// A name such as magma, colours such as red,blue, a palette's file (.map .gpl .ggr .ugr .gradient .kfp .hex), or `file` for an imported location's own
    #[arg(long, value_name = "PALETTE")]
    palette: Option<String>,

    /// Draw a flame without the variations and settings that frond lacks
    #[arg(long)]
    skip_unknown: bool,

    /// Change a scene key, as in game.ratio=1/3; the value is TOML, a bare string, or auto
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
}

pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, as in game.ratio=1/3")?;
    Ok((key.to_owned(), value.to_owned()))
}

impl SceneArguments {
    /// Loads the scene at the `usual` size, unless the command line gives one.
    pub fn load_sized(&self, usual: &str) -> frond::Result<Scene> {
        let size = (!self.is_sized()).then(|| ("render.size".to_owned(), usual.to_owned()));
        self.load_with(&Vec::from_iter(self.settings().into_iter().chain(size)))
    }

    pub fn is_sized(&self) -> bool {
        self.size.is_some() || self.sets("render.size")
    }

    pub fn is_counted(&self) -> bool {
        self.samples.is_some() || self.sets("render.samples")
    }

    fn sets(&self, wanted: &str) -> bool {
        self.set.iter().any(|(key, _)| key.trim() == wanted)
    }

    /// Returns every key that the command line sets, in the order that they apply.
    pub fn settings(&self) -> Vec<(String, String)> {
        let flags = [
            ("--size", &self.size),
            ("--dpi", &self.dpi),
            ("--samples", &self.samples),
            ("--quality", &self.quality),
            ("--seed", &self.seed),
            ("--palette", &self.palette),
        ];
        let flags =
            flags.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value.clone()?)));
        let skipping = self.skip_unknown.then(Self::skipping_unknown);
        self.set.iter().cloned().chain(flags).chain(skipping).collect()
    }

    /// Returns the setting that `--skip-unknown` stands for.
    pub fn skipping_unknown() -> (String, String) {
        ("flame.skip_unknown".to_owned(), true.to_string())
    }

    pub fn load(&self) -> frond::Result<Scene> {
        self.load_with(&self.settings())
    }

    fn load_with(&self, settings: &[(String, String)]) -> frond::Result<Scene> {
        let scene = open(&self.scene)?.scene_with(self.entry.as_deref(), settings)?;
        scene.warnings().iter().for_each(warn);
        Ok(scene)
    }
}

pub fn open(path: &Path) -> frond::Result<Collection> {
    if path.as_os_str() == "-" {
        Collection::from_reader("", std::io::stdin())
    } else {
        Collection::open_unchecked(path)
    }
}

#[derive(Args)]
pub struct ChoiceArguments {
    /// Play these maps, numbered from 1, instead of random ones: a list, a file of numbers, FASTA or FASTQ (also as .gz), or - for standard input
    #[arg(long, value_name = "2,1,3|FILE")]
    choices: Vec<String>,
}

impl ChoiceArguments {
    pub fn are_given(&self) -> bool {
        !self.choices.is_empty()
    }

    /// Adds any choices to `scene`. All are played, unless `arguments` give a number of samples.
    pub fn apply(&self, scene: Scene, arguments: &SceneArguments) -> Result<Scene, Failure> {
        if !self.are_given() {
            return Ok(scene);
        }
        let samples = scene.value("render.samples").filter(|_| arguments.is_counted());
        let chosen = match self.choices.join(",").as_str() {
            "-" if arguments.scene == Path::new("-") => {
                let message = "the scene and the choices cannot both come from standard input";
                return Err(Failure::Usage(message.to_owned()));
            }
            "-" => scene.with_choices_from("standard input", std::io::stdin())?,
            choices => scene.with_choices(choices)?,
        };
        // The scene's own warnings were shown when it was loaded.
        chosen
            .warnings()
            .iter()
            .filter(|warning| !scene.warnings().contains(warning))
            .for_each(warn);
        let Some(samples) = samples else { return Ok(chosen) };
        Ok(chosen.with("render.samples", &samples)?)
    }
}

const DEFAULT_FPS: f64 = 30.0;

#[derive(Args)]
pub struct TimingArguments {
    /// A movie's length. A still of escape times becomes a dive to its view [default: the animation's own, or a third of a second for each halving]
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    duration: Option<f64>,

    /// A movie's frames in a second; an animation keeps its length in seconds [default: its own, or 30]
    #[arg(long, value_name = "N", value_parser = positive)]
    fps: Option<f64>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && *number <= 1e6)
        .ok_or("write a number above 0, up to 1e6")
}

impl TimingArguments {
    /// Returns `scene` with this timing. `wants_movie` says whether an output needs an animation
    /// anyway.
    pub fn apply(&self, scene: Scene, wants_movie: bool) -> Result<Scene, Failure> {
        let is_given = self.duration.or(self.fps).is_some();
        if scene.can_dive() && (is_given || wants_movie) {
            // It prints no lines of progress, since those of the work that follows would fall below
            // them.
            let mut monitor = Monitor::new();
            let fps = self.fps.unwrap_or(DEFAULT_FPS);
            let dive = scene.dive(self.duration, fps, &planning_device()?, &mut |progress| {
                monitor.observe(progress)
            })?;
            return Ok(dive);
        }
        if !is_given {
            return Ok(scene);
        }
        let Some((frames, own_fps)) = scene.frames().zip(scene.fps()) else {
            let message = "--duration and --fps need an animation, or a still of escape times to dive to\nhelp: add [animation] with frames = 240, and use `t` in its numbers";
            return Err(Failure::Usage(message.to_owned()));
        };
        let seconds = self.duration.unwrap_or(f64::from(frames) / own_fps);
        let fps = self.fps.unwrap_or(own_fps);
        let timing =
            [("animation.frames", (seconds * fps).round().max(1.0)), ("animation.fps", fps)];
        Ok(scene.with_all(timing.map(|(key, number)| (key, number.to_string())))?)
    }
}
