//! The scenes in `presets/`, embedded in the binary.

use super::scene::Scene;
use crate::error::{Error, Result, closest};

macro_rules! presets {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),*]
    };
}

const PRESETS: &[(&str, &str)] = presets![
    "fern",
    "tree",
    "bare-tree",
    "oak-leaf",
    "sierpinski",
    "sierpinski-equilateral",
    "carpet",
    "cantor-square",
    "cantor-set",
    "cantor-maze",
    "vicsek",
    "crystal",
    "koch",
    "chaos-game",
    "square-no-repeat",
    "square-two-throws",
    "pentagon-no-repeat",
    "pentagon-star",
    "dna",
    "mavares-2",
    "mavares-3",
    "mavares-4a",
    "mavares-4b",
    "mavares-5",
    "mavares-6",
    "mavares-7",
    "koch-curve",
    "koch-snowflake",
    "branches",
    "branches-random",
    "turtle-tree",
    "turtle-tree-random",
    "turtle-tree-wind",
    "random-gasket",
    "landscape",
    "dragon",
    "hilbert",
    "plant",
    "plant-random",
    "plant-parametric",
    "flame-julian",
    "flame-splits",
    "flame-tiles",
    "flame-silk",
    "flame-pearls",
    "flame-disc",
    "flame-shells",
    "flame-ribbons",
    "clifford",
    "de-jong",
    "hopalong",
    "ikeda",
    "icon",
    "mandelbrot",
    "julia-rabbit",
    "julia-basilica",
    "julia-segment",
    "zoom-spiral",
    "zoom-minibrot",
    "zoom-star",
    "burning-ship",
    "newton",
    "buddhabrot",
    "zoom-rings",
    "zoom-dendrite",
    "fern-wind",
    "ratio-sweep",
    "julia-walk",
    "zoom-dive",
];

impl Scene {
    /// Returns the names of the presets.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|(name, _)| *name)
    }

    /// Returns a preset, by a name from [`Scene::presets`] in any letter case.
    pub fn preset(name: &str) -> Result<Self> {
        match PRESETS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            Some((name, text)) => Self::parse(name, &format!("preset {name}"), text),
            None => Err(unknown(name, format!("there is no preset called `{name}`"))),
        }
    }
}

/// Makes an error for a `name` that is no preset, with the one that was probably meant.
pub fn unknown(name: &str, message: String) -> Error {
    let guess = closest(name, &Scene::presets().collect::<Vec<_>>());
    let guess = guess.map(|name| format!("did you mean `{name}`? ")).unwrap_or_default();
    Error::input(message).help(format!("{guess}`frond list` names the presets"))
}
