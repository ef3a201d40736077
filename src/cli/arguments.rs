//! The arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use frond::{Backend, Collection, Device, DeviceOptions, Scene};

use super::cache;
use super::console::warn;
use super::failure::Failure;

#[derive(Args)]
pub struct SceneArguments {
    /// A preset's name, a .toml scene, a PNG or .npz that frond wrote, another program's file (.flame .flam3 .ifs .l .par .frm .kfr .f3.toml .xpf .upr .ini), a palette, a table of coefficients, or - for standard input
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

    /// Draw a flame without any variation that frond lacks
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
    /// [`Self::load`], at `usual` unless the command line gives a size.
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

    /// Every key that the command line sets, in the order that they apply.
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

    /// The setting that `--skip-unknown` stands for.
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
        Collection::from_reader_unchecked("", std::io::stdin())
    } else {
        Collection::open_unchecked(path)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    /// A hardware GPU if there is one, else the CPU
    Auto,
    /// Any adapter, a software one too
    Gpu,
    /// The CPU
    Cpu,
}

#[derive(Clone, Copy, PartialEq)]
enum Adapters {
    Numbered(usize),
    All,
}

fn adapters(text: &str) -> Result<Adapters, &'static str> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(Adapters::All);
    }
    text.parse().map(Adapters::Numbered).map_err(|_| "write a number from `frond devices`, or all")
}

#[derive(Args)]
#[command(next_help_heading = "Device")]
pub struct DeviceArguments {
    /// What to draw on
    #[arg(long, default_value = "auto", ignore_case = true)]
    backend: BackendName,

    /// Which adapter, by its number in `frond devices`, or `all` to share a render among them
    #[arg(long, value_name = "N", value_parser = adapters)]
    device: Option<Adapters>,

    /// Threads on the CPU [default: the cores this process may use]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// Draw at most this many rows at once, to use less memory
    #[arg(long, value_name = "ROWS")]
    tile: Option<u32>,
}

impl DeviceArguments {
    /// For a command that uses one device. It prints any warnings.
    pub fn open(&self) -> Result<Device, Failure> {
        let device = Device::open(&self.options_for_one()?)?;
        device.warnings().iter().for_each(warn);
        Ok(device)
    }

    /// One or more devices, whose warnings are left to the caller.
    pub fn open_all(&self) -> frond::Result<Vec<Device>> {
        match self.device {
            Some(Adapters::All) => Device::open_all(&self.options()),
            _ => Ok(vec![Device::open(&self.options())?]),
        }
    }

    /// The same choices, for another command line.
    pub fn flags(&self) -> Vec<String> {
        let backend = self.backend.to_possible_value().map(|name| name.get_name().to_owned());
        let device = self.device.map(|adapters| match adapters {
            Adapters::Numbered(number) => number.to_string(),
            Adapters::All => "all".to_owned(),
        });
        let values = [
            ("backend", backend),
            ("device", device),
            ("threads", self.threads.map(|threads| threads.to_string())),
            ("tile", self.tile.map(|rows| rows.to_string())),
        ];
        values
            .into_iter()
            .filter_map(|(flag, value)| Some(format!("--{flag}={}", value?)))
            .collect()
    }

    pub fn options_for_one(&self) -> Result<DeviceOptions, Failure> {
        if self.device == Some(Adapters::All) {
            let message = "only `render` and `farm` share their work with --device all\nhelp: name one adapter from `frond devices`, or leave it out";
            return Err(Failure::Usage(message.to_owned()));
        }
        Ok(self.options())
    }

    fn options(&self) -> DeviceOptions {
        let mut options = DeviceOptions::default();
        options.backend = match self.backend {
            BackendName::Auto => Backend::Auto,
            BackendName::Gpu => Backend::Gpu,
            BackendName::Cpu => Backend::Cpu,
        };
        if let Some(Adapters::Numbered(number)) = self.device {
            options.adapter = Some(number);
        }
        (options.threads, options.tile_rows) = (self.threads, self.tile);
        options.cache = cache::folder();
        options
    }
}
