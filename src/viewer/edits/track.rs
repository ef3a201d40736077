//! The key frames of one value, as an expression in `t` that the scene holds.
//!
//! A number goes straight from key to key: `ramp(t, 0, 0.5, 59/119, 0.7)`. The view is a nest of
//! `zoom` and one of `pan`, each of which holds still before its own stretch and after it, so
//! that the place that is zoomed to stays in view at any depth.

use crate::formula::decimal::is_animated;
use crate::scene::animation::Animation;

/// The x and y of a view's centre, and its height.
pub type ViewKey = [String; 3];

/// At least one key, in order. Each is a time and a value, as they are typed.
#[derive(Clone, Debug, PartialEq)]
pub struct Track<T>(Vec<(String, T)>);

impl<T: Clone + PartialEq> Track<T> {
    /// A `value` that never changes, with keys at the first frame and at these `frames`.
    pub fn level(value: T, frames: &[u32], animation: Animation) -> Self {
        let mut track = Self(vec![("0".to_owned(), value.clone())]);
        frames.iter().for_each(|frame| track.set(*frame, value.clone(), animation));
        track
    }

    /// A loop's last key, which only leads back to the first, is left out.
    fn read(mut keys: Vec<(String, T)>, animation: Animation) -> Option<Self> {
        let times: Vec<f64> = keys.iter().map(|(time, _)| fraction(time)).collect::<Option<_>>()?;
        let (first, last) = (keys.first()?, keys.last()?);
        if animation.is_loop && keys.len() > 1 && last.0 == "1" && last.1 == first.1 {
            keys.pop();
        }
        times.is_sorted().then_some(Self(keys))
    }

    fn written(&self, animation: Animation) -> Vec<(String, T)> {
        let mut keys = self.0.clone();
        if animation.is_loop && keys.len() > 1 && keys[keys.len() - 1].0 != "1" {
            keys.push(("1".to_owned(), keys[0].1.clone()));
        }
        keys
    }

    /// The frame that is nearest to each key.
    pub fn frames(&self, animation: Animation) -> Vec<u32> {
        self.0.iter().map(|(time, _)| frame_at(time, animation)).collect()
    }

    pub fn set(&mut self, frame: u32, value: T, animation: Animation) {
        self.0.retain(|(time, _)| frame_at(time, animation) != frame);
        let time = match (frame - 1, animation.moment().span) {
            (0, _) => "0".to_owned(),
            (step, span) if step == span => "1".to_owned(),
            (step, span) => format!("{step}/{span}"),
        };
        let place = self.0.partition_point(|(time, _)| frame_at(time, animation) < frame);
        self.0.insert(place, (time, value));
    }

    /// The only key stays.
    pub fn remove(&mut self, frame: u32, animation: Animation) {
        let is_kept = |(time, _): &(String, T)| frame_at(time, animation) != frame;
        if self.0.iter().any(is_kept) {
            self.0.retain(is_kept);
        }
    }
}

impl Track<String> {
    /// `None` for any other expression.
    pub fn parse(text: &str, animation: Animation) -> Option<Self> {
        let arguments = arguments("ramp", text)?;
        let (["t"], keys) = arguments.split_at(1) else { return None };
        let (keys, []) = keys.as_chunks::<2>() else { return None };
        let key = |[time, value]: &[&str; 2]| {
            (!is_animated(value)).then(|| ((*time).to_owned(), (*value).to_owned()))
        };
        Self::read(keys.iter().map(key).collect::<Option<_>>()?, animation)
    }

    pub fn expression(&self, animation: Animation) -> String {
        match &self.written(animation)[..] {
            [(_, only)] => only.clone(),
            keys => {
                let keys =
                    Vec::from_iter(keys.iter().map(|(time, value)| format!("{time}, {value}")));
                format!("ramp(t, {})", keys.join(", "))
            }
        }
    }
}

impl Track<ViewKey> {
    /// `None` for any other expressions.
    pub fn parse_view([x, y, height]: [&str; 3], animation: Animation) -> Option<Self> {
        let (xs, ys, heights) = (unnest("pan", x)?, unnest("pan", y)?, unnest("zoom", height)?);
        let keys = xs
            .iter()
            .zip(ys)
            .zip(heights)
            .map(|((x, y), height)| (x.0.to_owned(), [x.1, y.1, height.1].map(str::to_owned)));
        let keys = Vec::from_iter(keys);
        // Anything that was changed by hand would be lost when the keys are written again.
        (nest(&keys) == [x, y, height]).then(|| Self::read(keys, animation))?
    }

    pub fn expressions(&self, animation: Animation) -> ViewKey {
        nest(&self.written(animation))
    }
}

fn nest(keys: &[(String, ViewKey)]) -> ViewKey {
    keys.array_windows().fold(keys[0].1.clone(), |[x, y, height], [(start, from), (end, to)]| {
        let (factor, share) =
            (format!("{}/{}", from[2], to[2]), format!("ramp(t, {start}, 0, {end}, 1)"));
        [
            format!("pan({x}, {}, {factor}, {share})", to[0]),
            format!("pan({y}, {}, {factor}, {share})", to[1]),
            format!("zoom({height}, {}, {share})", to[2]),
        ]
    })
}

/// The times and values in a nest of calls of `function`.
fn unnest<'a>(function: &str, text: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
    let [before, to, .., share] = arguments(function, text)?[..] else { return None };
    let ["t", start, "0", end, "1"] = arguments("ramp", share)?[..] else { return None };
    let mut keys =
        if is_animated(before) { unnest(function, before)? } else { vec![(start, before)] };
    keys.push((end, to));
    Some(keys)
}

/// At least one, if `text` is one call of `function` and no more.
fn arguments<'a>(function: &str, text: &'a str) -> Option<Vec<&'a str>> {
    let inside = text.trim().strip_prefix(function)?.strip_prefix('(')?.strip_suffix(')')?;
    let (mut depth, mut least) = (0, 0);
    let separates = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        least = least.min(depth);
        letter == ',' && depth == 0
    };
    let arguments = inside.split(separates).map(str::trim).collect();
    (least == 0).then_some(arguments)
}

fn fraction(time: &str) -> Option<f64> {
    let (above, below) = time.split_once('/').unwrap_or((time, "1"));
    let time = above.trim().parse::<f64>().ok()? / below.trim().parse::<f64>().ok()?;
    (0.0..=1.0).contains(&time).then_some(time)
}

fn frame_at(time: &str, animation: Animation) -> u32 {
    (fraction(time).unwrap_or(0.0) * f64::from(animation.moment().span)).round() as u32 + 1
}
