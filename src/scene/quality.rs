//! How much work a picture is worth, and the keys that this comes to.

use std::str::FromStr;

use super::filter::{FILTERS, Filter};
use super::sampling::Antialiasing;
use super::settings::Settings;
use super::tree::Node;
use crate::error::{Error, Result};

/// How much work a picture is worth. `Scene::with_quality` turns it into keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quality {
    /// A quick look, with jagged edges and some grain.
    Draft,
    /// For a screen.
    Good,
    /// For paper, or for a close look.
    Print,
}

impl Quality {
    pub(crate) const ALL: [Self; 3] = [Self::Draft, Self::Good, Self::Print];

    /// Returns the name that `--quality` takes.
    pub fn name(self) -> &'static str {
        self.pick(["draft", "good", "print"])
    }

    /// Picks one of three choices, which are in the order of the qualities.
    pub(crate) fn pick<T: Copy>(self, choices: [T; 3]) -> T {
        choices[self as usize]
    }

    /// Returns whether `wanted` samples should replace a scene's `own`. A draft never adds any, and
    /// the others never take any away.
    pub(crate) fn prefers(self, wanted: u64, own: u64) -> bool {
        if self == Self::Draft { wanted < own } else { wanted > own }
    }
}

impl FromStr for Quality {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(text.trim()));
        let error = || Error::input(format!("the quality cannot be `{text}`"));
        found.ok_or_else(|| error().help("write draft, good or print"))
    }
}

/// What a figure makes of a [`Quality`].
pub struct Recipe {
    pub antialiasing: Antialiasing,
    /// The keys that count its samples. `None` restores a default.
    pub counts: Vec<(&'static str, Option<u64>)>,
}

impl Recipe {
    /// Makes a recipe with the antialiasing for `good` and for `print`, and no change to the
    /// samples.
    pub fn new(quality: Quality, [good, print]: [Antialiasing; 2]) -> Self {
        let antialiasing = quality.pick([Antialiasing::boxed(1), good, print]);
        Self { antialiasing, counts: Vec::new() }
    }

    /// Chooses `render.samples`, for a figure that samples fill.
    pub fn with_samples(mut self, quality: Quality, settings: &Settings) -> Self {
        /// A small picture gets the samples of one with so many pixels.
        const MIN_PIXELS: u64 = 200_000;
        let [width, height] = settings.sampling.size.map(u64::from);
        let wanted = quality.pick([5, 200, 500]) * (width * height).max(MIN_PIXELS);
        if settings.sampling.samples.is_none_or(|own| quality.prefers(wanted, own)) {
            self.counts.push(("render.samples", Some(wanted)));
        }
        self
    }

    /// Returns each key with its value. `None` restores its default.
    pub fn keys(&self) -> Vec<(&'static str, Option<Node>)> {
        let Antialiasing { supersample, filter, is_adaptive } = self.antialiasing;
        let named = FILTERS.iter().find(|(_, named)| *named == filter && filter != Filter::Box);
        let sampling = [
            ("render.supersample", Some(supersample.into())),
            ("render.filter", named.map(|(name, _)| (*name).into())),
            ("render.adaptive", is_adaptive.then(|| true.into())),
        ];
        let counts = self.counts.iter().map(|(key, count)| (*key, count.map(Node::from)));
        sampling.into_iter().chain(counts).collect()
    }
}
