//! `frond random`, `frond mutate`, `frond animate` and `frond export`. Each writes one text.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::{Args, ValueEnum};
use frond::{Backend, Device, Job, Morph, Scene};

use super::console::{remark, warn};
use super::failure::{Failure, Outcome, say};
use super::output_arguments::spare_inputs;
use super::scene_arguments::{SceneArguments, open};

#[derive(Args)]
struct Destination {
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    /// Fails if the file is one that `scene`, which was read from `source`, is made of.
    fn spare(&self, scene: &Scene, source: &Path) -> Outcome {
        self.output.as_ref().map_or(Ok(()), |output| spare_inputs(output, scene, source))
    }

    /// Writes the text out. The file appears whole or not at all. Its name must end in one of the
    /// `extensions`.
    fn write(&self, text: &str, extensions: &[&str]) -> Outcome {
        let Some(path) = &self.output else { return say(text.trim_end()) };
        let extension = path.extension().unwrap_or_default();
        if !extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            return Err(Failure::Usage(format!(
                "this command writes a .{} file, not {}\nhelp: `frond render` draws a picture from it",
                extensions[0],
                path.display()
            )));
        }
        Ok(frond::write_text(path, text)?)
    }
}

/// Returns the seed that was asked for, or else a new one, which the user is told.
fn seed_or_any(seed: Option<u64>) -> u64 {
    seed.unwrap_or_else(|| {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let seed = (now.as_micros() % 1_000_000_000) as u64;
        remark(format_args!("note: --seed {seed} gives this again"));
        seed
    })
}

#[derive(Clone, Copy, ValueEnum)]
enum RandomKind {
    Flame,
}

#[derive(Args)]
pub struct Random {
    /// What to make
    #[arg(ignore_case = true)]
    kind: RandomKind,

    /// The same seed gives the same scene [default: a new one each time]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    #[command(flatten)]
    destination: Destination,
}

impl Random {
    pub fn run(self) -> Outcome {
        let RandomKind::Flame = self.kind;
        self.destination.write(&Scene::random_flame(seed_or_any(self.seed))?.to_toml(), &["toml"])
    }
}

#[derive(Args)]
#[command(mut_arg("seed", |seed| seed.help("The same seed gives the same variant [default: a new one each time]")))]
pub struct Mutate {
    #[command(flatten)]
    scene: SceneArguments,

    /// How far to go from the flame, up to 1
    #[arg(long, default_value_t = 0.5, allow_hyphen_values = true)]
    strength: f64,

    #[command(flatten)]
    destination: Destination,
}

impl Mutate {
    pub fn run(mut self) -> Outcome {
        let seed = self.scene.seed.take().map(|seed| seed.parse()).transpose();
        let seed =
            seed.map_err(|_| Failure::Usage("`--seed` must be a whole number".to_owned()))?;
        let flame = self.scene.load()?;
        self.destination.spare(&flame, &self.scene.scene)?;
        let variant = flame.mutated(seed_or_any(seed), self.strength)?;
        self.destination.write(&variant.to_toml(), &["toml"])
    }
}

#[derive(Args)]
pub struct Animate {
    /// One flame for a loop, or several to morph through. A file gives all its flames
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,

    /// Take only this flame from a file that holds several; repeat it for more
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    entry: Vec<String>,

    /// Frames in all [default: 120 for a loop, and for each change of flame]
    #[arg(long, value_name = "N")]
    frames: Option<u32>,

    /// End by changing back into the first flame
    #[arg(long = "loop")]
    is_loop: bool,

    /// How often the xforms turn full circle [default: 1 for one flame, and else 0]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    turns: Option<i32>,

    /// Leave out any variation or setting that frond lacks
    #[arg(long)]
    skip_unknown: bool,

    #[command(flatten)]
    destination: Destination,
}

impl Animate {
    pub fn run(self) -> Outcome {
        let mut flames = Vec::new();
        for path in &self.scenes {
            for flame in self.flames_of(path)? {
                self.destination.spare(&flame, path)?;
                flames.push(flame);
            }
        }
        let mut morph = Morph::default();
        morph.frames = self.frames;
        morph.is_loop = self.is_loop;
        morph.turns = self.turns;
        let scene = morph.of(&flames)?;
        let mut warnings: Vec<&String> = flames
            .iter()
            .chain([&scene])
            .flat_map(Scene::warnings)
            .map(|warning| &warning.message)
            .collect();
        warnings.sort();
        warnings.dedup();
        warnings.into_iter().for_each(warn);
        self.destination.write(&scene.to_toml(), &["toml"])
    }

    fn flames_of(&self, path: &Path) -> frond::Result<Vec<Scene>> {
        let file = open(path)?;
        let mut names: Vec<&str> = file.names();
        if names.len() > 1 && !self.entry.is_empty() {
            names = self.entry.iter().map(String::as_str).collect();
        }
        let settings = Vec::from_iter(self.skip_unknown.then(SceneArguments::skipping_unknown));
        names.into_iter().map(|name| file.scene_with(Some(name), &settings)).collect()
    }
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    scene: SceneArguments,

    #[command(flatten)]
    destination: Destination,
}

impl Export {
    pub fn run(self) -> Outcome {
        let scene = self.scene.load()?;
        self.destination.spare(&scene, &self.scene.scene)?;
        let (text, notes) = Job::new(&scene, &Device::new(Backend::Cpu)?)?.to_flame_with_notes()?;
        notes.iter().for_each(warn);
        self.destination.write(&text, &["flame", "flam3"])
    }
}
