//! Changing a scene's numbers, which in an animation may set key frames.
//!
//! Key frames are kept nowhere but in the scene's own expressions. Each edit leaves the values that
//! it is not about as they were typed.

use std::collections::BTreeSet;

use super::camera::VIEW_KEYS;
use super::track::{Track, ViewKey};
use crate::document::scene::Scene;
use crate::error::{Error, Place, Result};
use crate::formula::decimal::{self, is_animated};
use crate::math::big;
use crate::scene::{Item, KeyValues, Node};

/// While it is on, an edit sets a key frame even for a value that had none.
#[derive(Clone, Default)]
pub struct Recording {
    /// Key frames that were set before anything moved, so that no expression has them yet.
    pub marked: BTreeSet<u32>,
}

/// New values for some of a scene's numbers.
#[derive(Default)]
pub struct Change {
    /// Keys that are set first, most often to spell out a value so that the numbers have a place.
    pub rewrites: KeyValues,
    /// Each key, its present value, and its new one. A text is read as something that the user
    /// typed.
    pub numbers: Vec<(String, f64, Node)>,
}

impl Change {
    pub fn number(key: impl Into<String>, before: f64, after: impl Into<Node>) -> Self {
        Self { rewrites: Vec::new(), numbers: vec![(key.into(), before, after.into())] }
    }

    /// Adds `rewrites` that come before its own.
    pub fn after(mut self, rewrites: impl IntoIterator<Item = (String, Node)>) -> Self {
        self.rewrites.splice(0..0, rewrites);
        self
    }

    /// Finds the first key whose expression in `t` would be rewritten as plain numbers.
    pub fn frozen_key(&self, scene: &Scene) -> Option<&str> {
        let freezes = |(key, value): &&(String, Node)| {
            !has_time(value) && scene.settings.tree.given(key).is_some_and(has_time)
        };
        self.rewrites.iter().find(freezes).map(|(key, _)| key.as_str())
    }

    pub fn apply(&self, scene: &Scene, recording: Option<&Recording>) -> Result<Scene> {
        if recording.is_some()
            && let Some(key) = self.frozen_key(scene)
        {
            return Err(already_moves(key));
        }
        scene.edited(|tree| {
            tree.put_all(self.rewrites.iter().cloned())?;
            for (key, before, after) in &self.numbers {
                let after = match &after.item {
                    Item::Text(typed) => Node::setting(key, typed),
                    _ => after.clone().at(&Place::whole("setting", key)),
                };
                let keyed = keyed(scene, key, tree.given(key), (*before, &after), recording)?;
                tree.put(key, keyed.unwrap_or(after))?;
            }
            Ok(())
        })
    }
}

/// Lists the frames at which anything has a key.
pub fn key_frames(scene: &Scene, recording: Option<&Recording>) -> Vec<u32> {
    let Some(last) = scene.frames() else { return Vec::new() };
    let mut frames = recording.map(|recording| recording.marked.clone()).unwrap_or_default();
    frames.extend(tracks(scene).iter().flat_map(|(_, track)| track.frames()));
    frames.extend(view_track(scene).iter().flat_map(Track::frames));
    frames.into_iter().filter(|frame| *frame <= last).collect()
}

/// Returns the key frames of a number that is `written` in the scene, is worth `before`, and
/// becomes `after`. Returns `None` if it simply takes the new value.
fn keyed(
    scene: &Scene,
    key: &str,
    written: Option<&Node>,
    (before, after): (f64, &Node),
    recording: Option<&Recording>,
) -> Result<Option<Node>> {
    let Some(animation) = scene.settings.animation else { return Ok(None) };
    if after.text().is_none_or(is_animated) {
        return Ok(None);
    }
    let text = written.and_then(Node::text).unwrap_or_default();
    let mut track = match Track::parse(key, text, animation) {
        Some(track) => track,
        None if recording.is_none() => return Ok(None),
        None if is_animated(text) => return Err(already_moves(key)),
        None => {
            let value = match written {
                Some(written) if decimal::evaluate(text, big::PLAIN_DIGITS).is_ok() => {
                    written.clone()
                }
                _ => before.into(),
            };
            Track::constant(value, &key_frames(scene, recording), animation)
        }
    };
    track.set(animation.frame, after.clone());
    Ok(Some(track.to_node()))
}

fn already_moves(key: &str) -> Error {
    Error::input(format!("`{key}` follows an expression in `t`, which key frames would replace"))
        .help("to replace it, turn off Record and change it once")
}

/// Returns the scene `after` an edit. If that moved the view, the new view is a key frame where it
/// should be.
pub fn with_view_keyed(
    before: &Scene,
    after: Scene,
    recording: Option<&Recording>,
) -> Result<Scene> {
    let Some(animation) = before.settings.animation.and(after.settings.animation) else {
        return Ok(after);
    };
    let is_moved = VIEW_KEYS
        .iter()
        .any(|key| before.settings.tree.given(key) != after.settings.tree.given(key));
    if !is_moved || view_moves(&after) {
        return Ok(after);
    }
    let Some(view) = view_now(&after) else { return Ok(after) };
    let mut track = match (view_track(before), recording, view_now(before)) {
        (Some(track), ..) => track,
        (None, Some(_), _) if view_moves(before) => return Err(already_moves("view")),
        (None, Some(_), Some(old)) => {
            Track::constant(old, &key_frames(before, recording), animation)
        }
        _ => return Ok(after),
    };
    track.set(animation.frame, view);
    after.with_values(track.to_values())
}

/// Gives all that has key frames one more, here, with the value that it has here.
pub fn with_key(scene: &Scene) -> Result<Scene> {
    let frame = scene.frame();
    let mut values = KeyValues::new();
    for (key, mut track) in tracks(scene) {
        if let Some(value) = scene.point(&key).filter(|value| value.y == 0.0)
            && !track.frames().contains(&frame)
        {
            track.set(frame, value.x.into());
            values.push((key, track.to_node()));
        }
    }
    if let Some((mut track, view)) = view_track(scene).zip(view_now(scene))
        && !track.frames().contains(&frame)
    {
        track.set(frame, view);
        values.extend(track.to_values());
    }
    scene.with_values(values)
}

/// Takes away the keys at this frame. A value with one key left is a plain number again.
pub fn without_key(scene: &Scene) -> Result<Scene> {
    let mut values = KeyValues::new();
    for (key, mut track) in tracks(scene) {
        track.remove(scene.frame());
        values.push((key, track.to_node()));
    }
    if let Some(mut track) = view_track(scene) {
        track.remove(scene.frame());
        values.extend(track.to_values());
    }
    scene.with_values(values)
}

/// Finds each number that has key frames, with its dotted key.
fn tracks(scene: &Scene) -> Vec<(String, Track<Node>)> {
    let track = |(key, text): (String, &str)| {
        Track::parse(&key, text, scene.settings.animation?).map(|track| (key, track))
    };
    texts(&scene.settings.tree, "").into_iter().filter_map(track).collect()
}

fn view_track(scene: &Scene) -> Option<Track<ViewKey>> {
    let text = |key: &str| scene.settings.tree.given(key).and_then(Node::text);
    let parts = [text("view.center.1")?, text("view.center.2")?, text("view.height")?];
    Track::parse_view(parts, scene.settings.animation?)
}

fn view_moves(scene: &Scene) -> bool {
    VIEW_KEYS.iter().any(|key| scene.settings.tree.given(key).is_some_and(has_time))
}

/// Returns the view to a hundred-millionth of its height, or `None` while any of it is left to
/// framing.
fn view_now(scene: &Scene) -> Option<ViewKey> {
    let (center, height) = scene.settings.resolved_view().ok()?;
    let place = big::magnitude(height) - 8;
    Some([&center.re, &center.im, height].map(|part| big::to_text(&big::round_to(part, place))))
}

/// Whether any expression in `node` depends on the time.
pub fn has_time(node: &Node) -> bool {
    texts(node, "").iter().any(|(_, text)| is_animated(text))
}

/// Finds each text in `node`, which stands at `key`, with its own dotted key. They come in the
/// scene's order.
pub fn texts<'a>(node: &'a Node, key: &str) -> Vec<(String, &'a str)> {
    let inner = |name: &str| format!("{key}.{name}").trim_start_matches('.').to_owned();
    match &node.item {
        Item::Text(text) => vec![(key.to_owned(), text)],
        Item::Table(entries) => {
            entries.iter().flat_map(|entry| texts(&entry.value, &inner(&entry.key))).collect()
        }
        // A list may hold very many plain numbers, whose keys are not worth making.
        Item::List(items) => (1usize..)
            .zip(items)
            .filter(|(_, item)| !matches!(item.item, Item::Number(_)))
            .flat_map(|(number, item)| texts(item, &inner(&number.to_string())))
            .collect(),
        Item::Number(_) | Item::Flag(_) => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn game(more: &str) -> Scene {
        Scene::from_toml(&format!("[game]\nratio = '1/2'\n[animation]\nframes = 11\n{more}"))
            .unwrap()
    }

    fn record(scene: &Scene, frame: u32, ratio: &str, recording: Option<&Recording>) -> Scene {
        let change = Change::number("game.ratio", 0.5, ratio);
        change.apply(&scene.at_frame(frame).unwrap(), recording).unwrap()
    }

    /// In hundredths, at every frame.
    fn ratios(scene: &Scene) -> Vec<i64> {
        let at = |frame| scene.at_frame(frame).unwrap().point("game.ratio").unwrap().x;
        (1..=scene.frames().unwrap()).map(|frame| (100.0 * at(frame)).round() as i64).collect()
    }

    #[test]
    fn numbers_go_straight_from_key_to_key() {
        let scene = record(&game(""), 6, "0.7", Some(&Recording::default()));
        assert_eq!(scene.value("game.ratio").unwrap(), "\"ramp(t, 0, 1/2, 5/10, 0.7)\"");
        // A value that has key frames takes more without any recording.
        let scene = record(&scene, 11, "0.2", None);
        assert_eq!(ratios(&scene), [50, 54, 58, 62, 66, 70, 60, 50, 40, 30, 20]);
        let held = with_key(&scene.at_frame(3).unwrap()).unwrap();
        assert_eq!((key_frames(&held, None), ratios(&held)), (vec![1, 3, 6, 11], ratios(&scene)));
        let without = |scene: &Scene, frame| without_key(&scene.at_frame(frame).unwrap()).unwrap();
        let plain = without(&without(&scene, 6), 11);
        assert_eq!(plain.value("game.ratio").unwrap(), "\"1/2\"");
        assert_eq!(ratios(&record(&plain, 6, "0.7", None)), [70; 11]);
    }

    #[test]
    fn a_marked_frame_holds_the_old_value_and_a_loop_returns() {
        let recording = Recording { marked: [4].into() };
        let scene = record(&game("loop = true"), 6, "1.1", Some(&recording));
        assert_eq!(ratios(&scene), [50, 50, 50, 50, 80, 110, 100, 90, 80, 70, 60]);
        assert_eq!(ratios(&record(&scene, 1, "1.1", None))[5..], [110; 6]);
    }

    #[test]
    fn recording_keeps_an_expression_of_the_users_own() {
        for typed in ["0.5 + t", "ramp(t, 0, 1, 1, 2) * (2)", "ramp(t, 0, t, 1, 2)"] {
            let scene = game("").with("game.ratio", typed).unwrap();
            let change = Change::number("game.ratio", 0.5, "0.7");
            let error = change.apply(&scene, Some(&Recording::default())).unwrap_err();
            assert!(error.message().contains("`game.ratio` follows an expression"), "{typed}");
        }
    }

    #[test]
    fn a_keyed_view_zooms_evenly_and_never_loses_its_target() {
        let target = format!("0.{}", "3".repeat(70));
        let mut scene = game("[view]\ncenter = [0, 1]\nheight = 4");
        for (frame, x, height) in [(6, target.as_str(), "4e-65"), (11, "-2", "40")] {
            let before = scene.at_frame(frame).unwrap();
            let view = [("view.center", format!("['{x}', 1]")), ("view.height", height.into())];
            let after = before.with_all(view).unwrap();
            scene = with_view_keyed(&before, after, Some(&Recording::default())).unwrap();
        }
        assert_eq!(key_frames(&scene, None), [1, 6, 11]);
        for frame in 1..=11 {
            let scene = scene.at_frame(frame).unwrap();
            let (center, height) = scene.settings.resolved_view().unwrap();
            let step = f64::from(frame - 1);
            let power = if frame <= 6 { -13.0 * step } else { -65.0 + 13.2 * (step - 5.0) };
            assert!(((big::to_f64(height) / 4.0).log10() - power).abs() < 1e-6, "{frame}");
            let away = (&center.re - target.parse::<big::Big>().unwrap()) / height;
            assert!(big::to_f64(&away).abs() < 0.1, "{frame}");
        }
    }
}
