//! The arguments that name a scene, and change its keys.

use std::path::{Path, PathBuf};

use clap::Args;
use frond::{Collection, Scene};

use super::console::warn;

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
        Collection::from_reader("", std::io::stdin())
    } else {
        Collection::open_unchecked(path)
    }
}
