//! Settling what a scene leaves automatic, once, so that all its frames and parts agree.
//!
//! An animation is planned at evenly spaced frames. What was measured there is smoothed and written
//! back into the scene as expressions in `t`, so a frame then depends on nothing but its number.

use glam::{DVec2, dvec2};

use super::job::Job;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::plan::Automatic;
use crate::math::big;
use crate::progress::{Observer, Progress};
use crate::scene::{Animation, KeyValues, Levels, Node, Smoothing};

/// The frames that are measured cut an animation into at most this many stretches.
const STRETCHES: u32 = 32;

/// The view holds still if one that shows every frame is at most this many times the smallest.
const HOLD: f64 = 4.0;

impl Scene {
    /// Writes out the scene's automatic view, exposure and limits.
    pub(crate) async fn resolve(
        &self,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let Some(animation) = self.settings.animation else {
            let job = Job::plan(self, device, observer).await?;
            let levels = job.resolver.levels().map(|levels| ("color.levels", levels.to_node()));
            return job.scene().with_values(levels);
        };
        let mut keys = Keyframes { animation, device, observer };
        let framed = self.with_values(keys.view(self).await?)?;
        framed.with_values(keys.exposure(&framed).await?)
    }
}

/// The frames of an animation that are measured.
struct Keyframes<'a, 'b> {
    animation: Animation,
    device: &'a Device,
    observer: &'a mut Observer<'b>,
}

impl Keyframes<'_, '_> {
    /// Returns what `take` finds in the plan of each keyframe, from t = 0 to t = 1.
    async fn measure<T: Clone>(
        &mut self,
        scene: &Scene,
        take: impl Fn(&Job) -> Result<T>,
    ) -> Result<Vec<T>> {
        let span = self.animation.moment().span;
        let stretches = span.min(STRETCHES);
        let (mut found, mut last): (Vec<T>, Option<Scene>) = (Vec::new(), None);
        for key in 0..=stretches {
            let number = (key * span + stretches / 2) / stretches % self.animation.frames + 1;
            let frame = scene.at_frame(number)?;
            let is_as_before =
                last.as_ref().is_some_and(|last| frame.field_conflict(last).is_none());
            found.push(match found.last().filter(|_| is_as_before) {
                Some(same) => same.clone(),
                None => {
                    let progress = Progress {
                        unit: "frames",
                        ..Progress::planning(key.into(), u64::from(stretches) + 1)
                    };
                    progress.report(self.observer).await?;
                    let job = Job::plan(&frame, self.device, &mut |own| {
                        (self.observer)(own.within(progress))
                    })
                    .await;
                    take(&job.map_err(|error| error.in_frame(number))?)?
                }
            });
            last = Some(frame);
        }
        Ok(found)
    }

    async fn view(&mut self, scene: &Scene) -> Result<KeyValues> {
        let has_center = scene.settings.view.center.is_some();
        let has_height = scene.settings.view.height.is_some();
        if has_center && has_height {
            return Ok(Vec::new());
        }
        let whole =
            scene.with_values([("view.height", Node::auto()), ("view.zoom", Node::auto())])?;
        let views = self.measure(&whole, |job| FramedView::of(job.scene())).await?;
        let centers =
            |axis: usize| views.iter().map(|view| view.center[axis]).collect::<Vec<f64>>();
        let around = |centers: &[Vec<f64>; 2]| -> Vec<f64> {
            let moved = views
                .iter()
                .enumerate()
                .map(|(key, view)| view.height_about(dvec2(centers[0][key], centers[1][key])));
            if has_center {
                views.iter().map(|view| view.height).collect()
            } else {
                moved.collect()
            }
        };

        let least = views.iter().map(|view| view.height).fold(f64::MAX, f64::min);
        let mut track = [0, 1].map(|axis| {
            let (low, high) = extremes(&centers(axis));
            vec![low / 2.0 + high / 2.0; views.len()]
        });
        let mut heights = vec![extremes(&around(&track)).1; views.len()];
        if heights[0] > HOLD * least {
            track = [0, 1].map(|axis| self.blurred(&centers(axis)));
            heights = self.envelope(&around(&track));
        }
        let mut edits = Vec::new();
        if !has_center {
            // Enough digits to place the centre within a millionth of the smallest view.
            let place = least.log10().floor() as isize - 6;
            let text = |x: f64| big::to_text(&big::round_to(&big::from_f64(x), place));
            let center = track.map(|axis| curve(axis.into_iter().map(text), None));
            edits.push(("view.center".to_owned(), center.into()));
        }
        edits.extend((!has_height).then(|| ("view.height".to_owned(), geometric(&heights))));
        Ok(edits)
    }

    /// Returns the levels, and whatever other numbers planning chooses.
    async fn exposure(&mut self, scene: &Scene) -> Result<KeyValues> {
        let measures_levels =
            scene.settings.style.levels.is_none() && !scene.figure.level_keys().is_empty();
        if !measures_levels && !scene.figure.description().has_automatic_number {
            return Ok(Vec::new());
        }
        let found = self
            .measure(scene, |job| Ok((job.automatic.clone(), job.resolver.measured.clone())))
            .await?;
        let (automatic, levels): (Vec<Vec<Automatic>>, Vec<Option<Levels>>) =
            found.into_iter().unzip();
        let mut edits = Vec::new();
        for (index, Automatic { key, smoothing, .. }) in automatic[0].iter().enumerate() {
            let values: Vec<f64> = automatic.iter().map(|numbers| numbers[index].value).collect();
            edits
                .extend(self.smoothed(&values, *smoothing).map(|curve| ((*key).to_owned(), curve)));
        }
        let levels: Option<Vec<Levels>> = levels.into_iter().collect();
        let Some(levels) = levels.filter(|_| measures_levels).map(without_placeholders) else {
            return Ok(edits);
        };
        for (index, key) in levels[0].keys.iter().enumerate() {
            let values: Vec<f64> = levels.iter().map(|levels| levels.values[index]).collect();
            let curve = self.smoothed(&values, key.smoothing);
            edits.extend(curve.map(|curve| (format!("color.levels.{}", key.name), curve)));
        }
        Ok(edits)
    }

    /// Returns an expression in `t` for the `values` at the keyframes, if one is needed.
    fn smoothed(&self, values: &[f64], smoothing: Smoothing) -> Option<Node> {
        let twice = |values: &[f64]| self.blurred(&self.blurred(values));
        Some(match smoothing {
            Smoothing::None => linear(values),
            Smoothing::Geometric if !values.contains(&0.0) => geometric(&in_logs(values, twice)),
            Smoothing::Blurred | Smoothing::Geometric => linear(&twice(values)),
            Smoothing::Ceiling => {
                curve(self.envelope(values).iter().map(|value| format!("{value:.0}")), None)
            }
            Smoothing::IfChanging if values.iter().all(|value| *value == values[0]) => return None,
            Smoothing::IfChanging => linear(&self.blurred(values)),
        })
    }

    /// Returns `join` of each value and its two neighbours.
    fn with_neighbours(&self, values: &[f64], join: fn(f64, f64, f64) -> f64) -> Vec<f64> {
        let last = values.len() - 1;
        // A loop's last key is its first again.
        let (before_first, after_last) =
            if self.animation.is_loop { (last - 1, 1) } else { (0, last) };
        let joined = |key: usize| {
            let after = if key == last { after_last } else { key + 1 };
            join(values[key.checked_sub(1).unwrap_or(before_first)], values[key], values[after])
        };
        (0..=last).map(joined).collect()
    }

    fn blurred(&self, values: &[f64]) -> Vec<f64> {
        self.with_neighbours(values, |before, own, after| before / 4.0 + own / 2.0 + after / 4.0)
    }

    /// Returns a smooth curve that is nowhere below `values`, which are positive.
    fn envelope(&self, values: &[f64]) -> Vec<f64> {
        in_logs(values, |logs| {
            self.blurred(
                &self.with_neighbours(logs, |before, own, after| before.max(own).max(after)),
            )
        })
    }
}

/// The automatic view of one frame.
#[derive(Clone)]
struct FramedView {
    center: DVec2,
    height: f64,
    /// From a move in the world to the heights that it is worth, across and up.
    axes: glam::DMat2,
}

impl FramedView {
    fn of(scene: &Scene) -> Result<Self> {
        let (center, height) = scene.settings.resolved_view()?;
        let [width, rows] = scene.size().map(f64::from);
        let axes =
            glam::DMat2::from_diagonal(dvec2(rows / width, 1.0)) * scene.settings.view.turn();
        Ok(Self { center: center.to_point(), height: big::to_f64(height).min(1e307), axes })
    }

    /// Returns the height that shows all of this view about another centre.
    fn height_about(&self, center: DVec2) -> f64 {
        (self.height + 2.0 * (self.axes * (center - self.center)).abs().max_element()).min(1e307)
    }
}

/// A frame with too little to measure takes the levels of the nearest that had enough.
fn without_placeholders(levels: Vec<Levels>) -> Vec<Levels> {
    let measured: Vec<usize> =
        (0..levels.len()).filter(|key| !levels[*key].is_placeholder).collect();
    let nearest = |key: usize| measured.iter().copied().min_by_key(|other| other.abs_diff(key));
    (0..levels.len()).map(|key| levels[nearest(key).unwrap_or(key)].clone()).collect()
}

fn extremes(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(*value), high.max(*value)))
}

/// Applies `change` to the logarithms of `values`. libm's functions round alike on every system.
fn in_logs(values: &[f64], change: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    change(&values.iter().map(|value| libm::log(*value)).collect::<Vec<f64>>())
        .into_iter()
        .map(libm::exp)
        .collect()
}

fn linear(values: &[f64]) -> Node {
    curve(values.iter().map(|value| ((value * 1e3).round() / 1e3).to_string()), None)
}

/// Writes a curve through positive values that is smooth in their logarithms.
fn geometric(values: &[f64]) -> Node {
    let (low, high) = extremes(values);
    if high <= low * 1.0001 {
        return format!("{high:.4e}").into();
    }
    curve(values.iter().map(|value| format!("{:.4}", libm::log(*value))), Some("exp"))
}

/// Writes a spline in `t` through the keys, or their one value, inside any `outer` function.
fn curve(keys: impl Iterator<Item = String>, outer: Option<&str>) -> Node {
    let keys: Vec<String> = keys.collect();
    let inner = if keys.iter().all(|key| *key == keys[0]) {
        keys[0].clone()
    } else {
        format!("spline(t, {})", keys.join(", "))
    };
    match outer {
        None if inner.parse::<f64>().is_ok_and(f64::is_finite) => Node::number(inner),
        None => inner.into(),
        Some(outer) => format!("{outer}({inner})").into(),
    }
}
