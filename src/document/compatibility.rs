//! Whether work done for one scene serves another.

use std::fmt;

use sha2::{Digest, Sha256};

use super::scene::Scene;
use crate::error::Result;
use crate::scene::view::VIEW;

/// What keeps work done for one scene from serving another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conflict {
    Figure,
    Size,
    Seed,
    Samples,
    View,
    /// Another key differs, whose dotted name this is.
    Key(&'static str),
    Part,
    /// The samples of a zoom were aimed through other maps.
    Aim,
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Figure => "figure",
            Self::Size => "size",
            Self::Seed => "seed",
            Self::Samples => "number of samples",
            Self::View => "view",
            Self::Key(key) => key,
            Self::Part => "part",
            Self::Aim => "aim",
        })
    }
}

impl Scene {
    /// Returns the first thing that keeps a Field drawn for `drawn` from being painted as this
    /// scene.
    pub(crate) fn field_conflict(&self, drawn: &Self) -> Option<Conflict> {
        self.conflict_with_origin(drawn, drawn)
    }

    /// Does what [`Self::field_conflict`] does, but compares the figure and the view with those of
    /// `origin`: the scene that was asked for, before planning settled it into `drawn`.
    pub(crate) fn conflict_with_origin(&self, origin: &Self, drawn: &Self) -> Option<Conflict> {
        let own = &self.settings.sampling;
        let theirs = &origin.settings.sampling;
        let has_same_cells =
            own.supersample == theirs.supersample && own.is_automatic == theirs.is_automatic;
        let differences = [
            (!self.figure.is_same(&*origin.figure), Conflict::Figure),
            (own.size != theirs.size, Conflict::Size),
            (!has_same_cells, Conflict::Key("render.supersample")),
            (own.seed != theirs.seed && self.figure.is_random(), Conflict::Seed),
            (self.film().has_samples() && self.samples() != drawn.samples(), Conflict::Samples),
            (!self.settings.view.shows_the_same(&origin.settings.view), Conflict::View),
        ];
        let first = differences.into_iter().find_map(|(differs, what)| differs.then_some(what));
        let key = || {
            let sampling = self.figure.sampling_conflict(&*drawn.figure, [own, theirs]);
            sampling.or_else(|| self.figure.coloring_conflict(&*drawn.figure))
        };
        first.or_else(|| key().map(Conflict::Key))
    }

    /// Names exactly this scene, in files that have no room for the scene itself.
    pub fn digest(&self) -> String {
        Sha256::digest(self.to_toml()).iter().take(12).map(|byte| format!("{byte:02x}")).collect()
    }

    /// Returns a copy with the view and the limits that planning settled on for `planned`, a scene
    /// like this one.
    pub(crate) fn settled_like(&self, planned: &Self) -> Result<Self> {
        let sections = [&VIEW].into_iter().chain(self.kinds.iter().map(|kind| kind.section));
        let keys = sections.flat_map(|section| {
            let settled = section.parameters.iter().filter(|parameter| parameter.is_settled);
            settled.map(|parameter| format!("{}.{}", section.name, parameter.key))
        });
        self.edited(|tree| {
            for key in keys.filter(|key| self.value(key) != planned.value(key)) {
                match planned.settings.tree.given(&key) {
                    Some(node) => tree.put(&key, node.item.clone())?,
                    None => tree.clear(&key),
                }
            }
            Ok(())
        })
    }

    /// Returns a copy with so many samples, unless an animation's own expression gives them.
    pub(crate) fn with_samples(&self, samples: u64) -> Result<Self> {
        let mut settings = self.settings.clone();
        settings.settle_count("render.samples", samples)?;
        self.with_settings(settings)
    }
}
