//! Setting and removing key frames. They are kept nowhere but in the scene's own expressions.

use std::collections::BTreeSet;

use super::texts::{has_time, texts};
use super::track::{Track, ViewKey};
use super::view;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::formula::decimal::{self, is_animated};
use crate::math::big;
use crate::scene::animation::Animation;
use crate::scene::tree::Node;
use crate::scene::values::shortest;

/// While it is on, an edit sets a key frame even for a value that had none.
#[derive(Clone, Default)]
pub struct Recording {
    /// Key frames that were set before anything moved, so that no expression has them yet.
    pub marked: BTreeSet<u32>,
}

/// The frames at which anything has a key.
pub fn frames(scene: &Scene, recording: Option<&Recording>) -> Vec<u32> {
    let Some(animation) = scene.settings.animation else { return Vec::new() };
    let mut frames = recording.map(|recording| recording.marked.clone()).unwrap_or_default();
    frames.extend(tracks(scene, animation).iter().flat_map(|(_, track)| track.frames(animation)));
    frames.extend(view_track(scene, animation).iter().flat_map(|track| track.frames(animation)));
    frames.into_iter().filter(|frame| *frame <= animation.frames).collect()
}

/// The key frames of a number that is `typed` as it stands, is worth `before`, and becomes `after`.
/// `None` if it simply takes the new value.
pub fn keyed(
    scene: &Scene,
    key: &str,
    typed: Option<&Node>,
    (before, after): (f64, &str),
    recording: Option<&Recording>,
) -> Result<Option<Node>> {
    let Some(animation) = scene.settings.animation.filter(|_| !is_animated(after)) else {
        return Ok(None);
    };
    let typed = typed.and_then(Node::text);
    let mut track = match (typed.and_then(|text| Track::parse(text, animation)), recording) {
        (Some(track), _) => track,
        (None, None) => return Ok(None),
        (None, Some(_)) if typed.is_some_and(is_animated) => return Err(already_moves(key)),
        (None, Some(_)) => {
            let typed = typed.filter(|text| decimal::evaluate(text, big::PLAIN_DIGITS).is_ok());
            let value = typed.map_or_else(|| shortest(before), str::to_owned);
            Track::level(value, &frames(scene, recording), animation)
        }
    };
    track.set(animation.frame, after.trim_matches('"').to_owned(), animation);
    Ok(Some(track.to_node(key, animation)))
}

pub fn already_moves(key: &str) -> Error {
    Error::input(format!("`{key}` follows an expression in `t`, which key frames would replace"))
        .help("to replace it, turn off Record and change it once")
}

/// The scene `after` an edit. If that moved the view, the new view is a key frame where it should be.
pub fn with_view_keyed(
    before: &Scene,
    after: Scene,
    recording: Option<&Recording>,
) -> Result<Scene> {
    let Some(animation) = before.settings.animation.and(after.settings.animation) else {
        return Ok(after);
    };
    let is_moved = view::KEYS
        .iter()
        .any(|key| before.settings.tree.given(key) != after.settings.tree.given(key));
    let Some(view) = view_now(&after).filter(|_| is_moved && !view_moves(&after)) else {
        return Ok(after);
    };
    let mut track = match (view_track(before, animation), recording, view_now(before)) {
        (Some(track), ..) => track,
        (None, Some(_), _) if view_moves(before) => return Err(already_moves("view")),
        (None, Some(_), Some(old)) => Track::level(old, &frames(before, recording), animation),
        _ => return Ok(after),
    };
    track.set(animation.frame, view, animation);
    after.with_values(view::values(track.expressions(animation)))
}

/// Gives all that has key frames one more, here, with the value that it has here.
pub fn with_key(scene: &Scene) -> Result<Scene> {
    let Some(animation) = scene.settings.animation else { return Ok(scene.clone()) };
    let frame = animation.frame;
    let mut settings = Vec::new();
    for (key, mut track) in tracks(scene, animation) {
        if let Some(value) = scene.point(&key).filter(|value| value.y == 0.0)
            && !track.frames(animation).contains(&frame)
        {
            track.set(frame, shortest(value.x), animation);
            let value = track.to_node(&key, animation);
            settings.push((key, value));
        }
    }
    if let Some((mut track, view)) = view_track(scene, animation).zip(view_now(scene))
        && !track.frames(animation).contains(&frame)
    {
        track.set(frame, view, animation);
        settings.extend(view::values(track.expressions(animation)));
    }
    scene.with_values(settings)
}

/// Takes away the keys at this frame. A value with one key left is a plain number again.
pub fn without_key(scene: &Scene) -> Result<Scene> {
    let Some(animation) = scene.settings.animation else { return Ok(scene.clone()) };
    let mut settings = Vec::new();
    for (key, mut track) in tracks(scene, animation) {
        track.remove(animation.frame, animation);
        let value = track.to_node(&key, animation);
        settings.push((key, value));
    }
    if let Some(mut track) = view_track(scene, animation) {
        track.remove(animation.frame, animation);
        settings.extend(view::values(track.expressions(animation)));
    }
    scene.with_values(settings)
}

/// Each number that has key frames, by its dotted key.
fn tracks(scene: &Scene, animation: Animation) -> Vec<(String, Track<String>)> {
    let track = |(key, text)| Some((key, Track::parse(text, animation)?));
    texts(&scene.settings.tree, "").into_iter().filter_map(track).collect()
}

fn view_track(scene: &Scene, animation: Animation) -> Option<Track<ViewKey>> {
    let text = |key: &str| scene.settings.tree.given(key).and_then(Node::text);
    let parts = [text("view.center.1")?, text("view.center.2")?, text("view.height")?];
    Track::parse_view(parts, animation)
}

fn view_moves(scene: &Scene) -> bool {
    view::KEYS.iter().any(|key| scene.settings.tree.given(key).is_some_and(has_time))
}

/// To a hundred-millionth of its height. `None` while any of it is left to framing.
fn view_now(scene: &Scene) -> Option<ViewKey> {
    let (center, height) = scene.settings.resolved_view().ok()?;
    let place = big::magnitude(height) - 8;
    Some([&center.re, &center.im, height].map(|part| big::to_text(&big::round_to(part, place))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::viewer::edits::change::Change;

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
        assert_eq!((frames(&held, None), ratios(&held)), (vec![1, 3, 6, 11], ratios(&scene)));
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
        assert_eq!(frames(&scene, None), [1, 6, 11]);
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
