//! The key frames of one value, as an expression in `t` that the scene holds.
//!
//! A number goes straight from key to key: `ramp(t, 0, 0.5, 59/119, 0.7)`. The view is a nest of
//! `zoom` and one of `pan`, each of which holds still before its own stretch and after it, so
//! that the place that is zoomed to stays in view at any depth.

use std::fmt;

use super::camera::view_values;
use crate::formula::decimal::is_animated;
use crate::scene::{Animation, KeyValues, Node};

/// The x and y of a view's centre and its height, each with all its digits.
pub type ViewKey = [String; 3];

/// A moment from 0 to 1. It is a fraction, so that it falls exactly on its frame.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Time {
    step: f64,
    span: f64,
}

impl Time {
    const START: Self = Self { step: 0.0, span: 1.0 };
    const END: Self = Self { step: 1.0, span: 1.0 };

    fn parse(text: &str) -> Option<Self> {
        let (step, span) = text.split_once('/').unwrap_or((text, "1"));
        let time = Self { step: step.trim().parse().ok()?, span: span.trim().parse().ok()? };
        (0.0..=1.0).contains(&time.share()).then_some(time)
    }

    fn of_frame(frame: u32, animation: Animation) -> Self {
        match (frame - 1, animation.moment().span) {
            (0, _) => Self::START,
            (step, span) if step == span => Self::END,
            (step, span) => Self { step: step.into(), span: span.into() },
        }
    }

    fn share(self) -> f64 {
        self.step / self.span
    }

    fn frame(self, animation: Animation) -> u32 {
        (self.share() * f64::from(animation.moment().span)).round() as u32 + 1
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { step, span } = self;
        if *span == 1.0 { write!(f, "{step}") } else { write!(f, "{step}/{span}") }
    }
}

/// At least one key, in order. Each is a time and a value.
pub struct Track<T> {
    keys: Vec<(Time, T)>,
    animation: Animation,
}

impl<T: Clone + PartialEq> Track<T> {
    /// Makes a track whose `value` never changes, with keys at the first frame and at these
    /// `frames`.
    pub fn constant(value: T, frames: &[u32], animation: Animation) -> Self {
        let mut track = Self { keys: vec![(Time::START, value.clone())], animation };
        for frame in frames {
            track.set(*frame, value.clone());
        }
        track
    }

    /// Takes keys as they are written. A loop's last key, which only leads back to the first, is
    /// left out.
    fn read(mut keys: Vec<(Time, T)>, animation: Animation) -> Option<Self> {
        let first = keys.first()?;
        let last = keys.last()?;
        if animation.is_loop && keys.len() > 1 && last.0 == Time::END && last.1 == first.1 {
            keys.pop();
        }
        keys.is_sorted_by_key(|(time, _)| time.share()).then_some(Self { keys, animation })
    }

    /// Returns the keys as they are written, with the one that closes a loop.
    fn written(&self) -> Vec<(Time, T)> {
        let mut keys = self.keys.clone();
        if self.animation.is_loop && keys.len() > 1 && keys[keys.len() - 1].0 != Time::END {
            keys.push((Time::END, keys[0].1.clone()));
        }
        keys
    }

    /// Returns the frame that is nearest to each key.
    pub fn frames(&self) -> Vec<u32> {
        self.keys.iter().map(|(time, _)| time.frame(self.animation)).collect()
    }

    pub fn set(&mut self, frame: u32, value: T) {
        self.keys.retain(|(time, _)| time.frame(self.animation) != frame);
        let place = self.keys.partition_point(|(time, _)| time.frame(self.animation) < frame);
        self.keys.insert(place, (Time::of_frame(frame, self.animation), value));
    }

    /// Removes the key at `frame`, unless it is the only one.
    pub fn remove(&mut self, frame: u32) {
        let is_kept = |(time, _): &(Time, T)| time.frame(self.animation) != frame;
        if self.keys.iter().any(is_kept) {
            self.keys.retain(is_kept);
        }
    }
}

impl Track<Node> {
    /// Reads the `text` that stands at `key`. Returns `None` for any expression but a ramp.
    pub fn parse(key: &str, text: &str, animation: Animation) -> Option<Self> {
        let arguments = arguments("ramp", text)?;
        let (["t"], keys) = arguments.split_at(1) else { return None };
        let (keys, []) = keys.as_chunks::<2>() else { return None };
        let read = |[time, value]: &[&str; 2]| {
            let time = Time::parse(time)?;
            (!is_animated(value)).then(|| (time, Node::setting(key, value)))
        };
        Self::read(keys.iter().map(read).collect::<Option<_>>()?, animation)
    }

    /// Returns the value for the scene. One that never changes is again what the user typed.
    pub fn to_node(&self) -> Node {
        let pair =
            |(time, value): &(Time, Node)| format!("{time}, {}", value.text().unwrap_or_default());
        match &self.written()[..] {
            [(_, only)] => only.clone(),
            keys => format!("ramp(t, {})", Vec::from_iter(keys.iter().map(pair)).join(", ")).into(),
        }
    }
}

impl Track<ViewKey> {
    /// Returns `None` for any expressions but those that [`Self::to_values`] writes.
    pub fn parse_view([x, y, height]: [&str; 3], animation: Animation) -> Option<Self> {
        let xs = unnest("pan", x)?;
        let ys = unnest("pan", y)?;
        let heights = unnest("zoom", height)?;
        let keys = xs.iter().zip(ys).zip(heights);
        let keys = Vec::from_iter(
            keys.map(|((x, y), height)| (x.0, [x.1, y.1, height.1].map(str::to_owned))),
        );
        // Anything that was changed by hand would be lost when the keys are written again.
        (nest(&keys) == [x, y, height]).then(|| Self::read(keys, animation))?
    }

    pub fn to_values(&self) -> KeyValues {
        view_values(nest(&self.written()))
    }
}

/// Writes the expressions for a view's x, y and height.
fn nest(keys: &[(Time, ViewKey)]) -> ViewKey {
    keys.array_windows().fold(keys[0].1.clone(), |[x, y, height], [(start, from), (end, to)]| {
        let factor = format!("{}/{}", from[2], to[2]);
        let share = format!("ramp(t, {start}, 0, {end}, 1)");
        [
            format!("pan({x}, {}, {factor}, {share})", to[0]),
            format!("pan({y}, {}, {factor}, {share})", to[1]),
            format!("zoom({height}, {}, {share})", to[2]),
        ]
    })
}

/// Reads the times and values in a nest of calls of `function`.
fn unnest<'a>(function: &str, text: &'a str) -> Option<Vec<(Time, &'a str)>> {
    let [before, to, .., share] = arguments(function, text)?[..] else { return None };
    let ["t", start, "0", end, "1"] = arguments("ramp", share)?[..] else { return None };
    let mut keys = if is_animated(before) {
        unnest(function, before)?
    } else {
        vec![(Time::parse(start)?, before)]
    };
    keys.push((Time::parse(end)?, to));
    Some(keys)
}

/// Returns the arguments, of which there is at least one, if `text` is one call of `function` and
/// no more.
fn arguments<'a>(function: &str, text: &'a str) -> Option<Vec<&'a str>> {
    let inside = text.trim().strip_prefix(function)?.strip_prefix('(')?.strip_suffix(')')?;
    let mut depth = 0;
    let mut least = 0;
    let separates = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        least = least.min(depth);
        letter == ',' && depth == 0
    };
    let arguments = inside.split(separates).map(str::trim).collect();
    (least == 0).then_some(arguments)
}
