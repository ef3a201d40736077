//! One scene from its opening on: its files, and whether it has changes that none of them holds.
//! That is found by comparing scenes as they are written.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use super::saving::file::SavedFile;
use super::source::Origin;
use crate::document::kinds::COMMON;
use crate::document::scene::Scene;
use crate::formula::decimal::is_animated;
use crate::math::big;
use crate::scene::{Entry, Item, Node};

/// A zoom by so many powers of ten leads to a place that would be hard to find again.
const DEEP_ZOOM: isize = 4;

/// How much would be lost with a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Unsaved {
    /// The user has only looked round it, or watched its lesson.
    View,
    Edits,
}

pub struct Document {
    /// A number that no other document of this process has.
    pub id: u64,
    /// The scene as it was opened, for a reset.
    pub original: Scene,
    /// The scene as it was opened, or last saved.
    pub saved: Scene,
    /// What was unsaved already, if it was restored from an earlier window.
    pub restored: Option<Unsaved>,
    pub origin: Option<Origin>,
    /// The TOML file that a save replaces.
    pub file: Option<SavedFile>,
    /// The file in another program's format that it was last saved as.
    pub converted: Option<SavedFile>,
    /// The throws that its lesson had reached, while another document is on show.
    pub throws: Option<u64>,
}

impl Document {
    pub fn new(scene: Scene) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self {
            id: COUNT.fetch_add(1, Ordering::Relaxed),
            original: scene.clone(),
            saved: scene,
            restored: None,
            origin: None,
            file: None,
            converted: None,
            throws: None,
        }
    }

    /// Says how much of `scene`, which is the document as it stands, is in none of its files.
    pub fn unsaved(&self, scene: &Scene) -> Option<Unsaved> {
        // A lesson moves the start by itself.
        let start = format!("{}.start", scene.kind());
        let weigh = |key: &String| {
            let has_key_frames = || scene.value(key).is_some_and(|value| is_animated(&value));
            let is_move = is_view_key(key) && !has_key_frames() && !self.is_zoomed_far(scene);
            if is_move || *key == start { Unsaved::View } else { Unsaved::Edits }
        };
        let mut keys = changed_keys(&self.saved, scene);
        keys.remove("animation.frame");
        keys.iter().map(weigh).chain(self.restored).max()
    }

    fn is_zoomed_far(&self, scene: &Scene) -> bool {
        let power =
            |scene: &Scene| scene.settings.view.zoomed_height.as_ref().map_or(0, big::magnitude);
        power(&self.saved) - power(scene) >= DEEP_ZOOM
    }
}

/// Yields the entries of a table that are not "auto". Anything else has none.
pub fn given_entries(node: &Node) -> impl Iterator<Item = &Entry> + Clone {
    let entries = if let Item::Table(entries) = &node.item { &entries[..] } else { &[] };
    entries.iter().filter(|entry| !entry.value.is_auto())
}

/// Whether a table goes with any figure. Such a table says nothing while it is empty.
pub fn is_common(table: &str) -> bool {
    COMMON.iter().any(|section| section.name == table)
}

/// Whether two values are written alike. A number is the same with quotes and without.
pub fn is_same(one: &Node, other: &Node) -> bool {
    match (&one.item, &other.item) {
        (Item::Number(one) | Item::Text(one), Item::Number(other) | Item::Text(other)) => {
            one == other
        }
        (Item::Flag(one), Item::Flag(other)) => one == other,
        (Item::List(one), Item::List(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(a, b)| is_same(a, b))
        }
        (Item::Table(_), Item::Table(_)) => {
            let mut pairs = given_entries(one).zip(given_entries(other));
            given_entries(one).count() == given_entries(other).count()
                && pairs.all(|(a, b)| a.key == b.key && is_same(&a.value, &b.value))
        }
        _ => false,
    }
}

/// Returns the keys, such as `title` and `view.height`, whose values differ. A figure's table that
/// only one of the two has is named too, since it counts even when it is empty.
pub fn changed_keys(one: &Scene, other: &Scene) -> BTreeSet<String> {
    let trees = [&*one.settings.tree, &*other.settings.tree];
    let mut keys = BTreeSet::new();
    let mut changed = BTreeSet::new();
    for top in trees.into_iter().flat_map(given_entries).filter(|top| top.key != "version") {
        if !matches!(top.value.item, Item::Table(_)) {
            keys.insert(top.key.clone());
            continue;
        }
        keys.extend(given_entries(&top.value).map(|entry| format!("{}.{}", top.key, entry.key)));
        if !is_common(&top.key) && trees.iter().any(|tree| tree.given(&top.key).is_none()) {
            changed.insert(top.key.clone());
        }
    }
    changed.extend(keys.into_iter().filter(|key| match trees.map(|tree| tree.given(key)) {
        [Some(one), Some(other)] => !is_same(one, other),
        _ => true,
    }));
    changed
}

/// Whether a key says only where the figure is seen from. A deep pan also sets its reference orbit.
fn is_view_key(key: &str) -> bool {
    key.starts_with("view.") || key.ends_with(".reference")
}

/// Whether their pictures may differ in more than their views.
///
/// A figure's own comparison leaves out its colours and whatever else the same samples can serve,
/// so the keys are compared too. Values that change with time count at each new frame.
pub fn changes_content(before: &Scene, after: &Scene) -> bool {
    let is_drawn = |key: &String| match key.split('.').next() {
        Some("title" | "source" | "note") => false,
        Some("animation") => after.value("color").is_some_and(|colors| is_animated(&colors)),
        _ => !is_view_key(key),
    };
    !after.figure.is_same(&*before.figure)
        || after.settings.style != before.settings.style
        || after.settings.sampling != before.settings.sampling
        || after.samples() != before.samples()
        || changed_keys(before, after).iter().any(is_drawn)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_written_otherwise_is_named() {
        let scene = |text: &str| Scene::from_toml(text).unwrap();
        let game = scene("[game]\nratio = 0.5\nvertices = 4");
        for (text, keys) in [
            ("version = 2\n[view]\nzoom = 'auto'\n[game]\nvertices = 4\nratio = '0.5'", &[][..]),
            ("title = 'a'\n[game]\nratio = 0.6\nvertices = 4", &["game.ratio", "title"]),
            (
                "[game]\nratio = 0.5\n[stages]\ncount = 2",
                &["game.vertices", "stages", "stages.count"],
            ),
        ] {
            assert_eq!(Vec::from_iter(changed_keys(&game, &scene(text))), keys);
        }
    }

    #[test]
    fn a_frame_changes_the_content_only_if_more_than_the_view_moves() {
        let zoom = "[animation]\nframes = 9\n[mandelbrot]\n[view]\nheight = '1 + t'";
        for (more, changes) in [("", false), ("\n[color]\noffset = 't'", true)] {
            let scene = Scene::from_toml(&format!("{zoom}{more}")).unwrap();
            assert_eq!(changes_content(&scene, &scene.at_frame(5).unwrap()), changes);
        }
    }
}
