//! One scene of a playlist, set in motion.

use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::escape::api::dive::height_on_the_way;
use crate::figures::flame::api::animate::Morph;
use crate::math::big;
use crate::progress::Observer;
use crate::scene::tree::Node;
use crate::viewer::edits::view;
use crate::viewer::motion::{eased, frame_after};

const FPS: f64 = 60.0;

/// Seconds at each end in which nothing moves, so that the picture can become exact.
const RESTS: [f64; 2] = [2.5, 2.0];

/// Seconds for a still, for a loop at the least, and for a flame's turn or its change into the next.
const STILL: f64 = 10.0;
const FLAME: f64 = 14.0;

/// A zoom takes so many seconds for a power of ten, within these.
const PER_POWER: f64 = 2.5;
const ZOOM: [f64; 2] = [8.0, 50.0];

pub struct Stop {
    /// As it was written or made, which tells what is meant to change.
    pub animated: Scene,
    /// With its framing and its exposure settled for all its frames.
    resolved: Scene,
    /// Whether it gathers speed and slows down. An animation of the user's own keeps its timing.
    is_eased: bool,
    /// The title of the flame that it changes into.
    pub becomes: Option<String>,
}

impl Stop {
    /// `scene` has the window's size. A flame changes into the `next` scene if that is one too.
    pub fn new(
        scene: &Scene,
        next: Option<&Scene>,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let is_still_flame = |scene: &&Scene| scene.kind() == "flame" && scene.frames().is_none();
        let morph = Some(scene).filter(is_still_flame).zip(next.filter(is_still_flame));
        let morph = morph.and_then(|(from, to)| Some((morphing(from, to).ok()?, to)));
        let becomes = morph.as_ref().map(|(_, to)| to.title().unwrap_or(to.name()).to_owned());
        let animated = match morph {
            Some((morph, _)) => morph,
            None if is_still_flame(&scene) => swaying(scene)?,
            None if scene.can_dive() => zooming(&scene.resolved(device, observer)?, scene)?,
            // A dive's map is made for a movie, and takes far longer than any one frame.
            None if scene.value(&format!("{}.dive", scene.kind())).is_some() => {
                scene.with(&format!("{}.dive", scene.kind()), "auto")?
            }
            None => scene.clone(),
        };
        let resolved = animated.resolved(device, observer)?;
        Ok(Self { is_eased: scene.frames().is_none(), animated, resolved, becomes })
    }

    /// The seconds in which it moves, and how often it plays in those.
    fn motion(&self) -> (f64, f64) {
        let Some(animation) = self.animated.settings.animation else { return (0.0, 0.0) };
        let once = f64::from(animation.frames) / animation.fps;
        let times = if animation.is_loop { (STILL / once).ceil() } else { 1.0 };
        (once * times, times)
    }

    pub fn seconds(&self) -> f64 {
        let least = if self.animated.frames().is_some() { 0.0 } else { STILL };
        (RESTS[0] + self.motion().0 + RESTS[1]).max(least)
    }

    /// The frame after so many `seconds`, and the seconds until it may change.
    pub fn frame_at(&self, seconds: f64) -> (u32, f64) {
        let (length, times) = self.motion();
        let moving = seconds - RESTS[0];
        let Some(animation) = self.animated.settings.animation else { return (1, STILL - seconds) };
        let share = (moving / length).clamp(0.0, 1.0);
        let share = if self.is_eased { eased(share) } else { share };
        let passed = (share * times * f64::from(animation.moment().span)).round() as u64;
        let wait = if moving >= length { self.seconds() - seconds } else { (-moving).max(0.0) };
        (frame_after(animation, 1, passed), wait)
    }

    pub fn scene(&self, frame: u32) -> Result<Scene> {
        self.resolved.at_frame(frame)
    }
}

fn timing(seconds: f64) -> [(String, Node); 2] {
    [("frames", (seconds * FPS).round()), ("fps", FPS)]
        .map(|(key, value)| (format!("animation.{key}"), value.into()))
}

fn morphing(from: &Scene, to: &Scene) -> Result<Scene> {
    let flames = [from, to].map(|flame| flame.with("flame.time", "auto")).into_iter();
    let morph = Morph::default().of(&flames.collect::<Result<Vec<Scene>>>()?)?;
    morph.with_values(timing(FLAME))?.with("flame.blur", "auto")
}

/// A whole turn would take most flames through shapes that their authors never saw.
fn swaying(flame: &Scene) -> Result<Scene> {
    let turn = flame.point("flame.turn").map_or(0.0, |turn| turn.x);
    let sway = ("flame.turn".to_owned(), format!("{turn} + 12 sin(tau t)").into());
    flame.with_values(timing(FLAME).into_iter().chain([sway]))
}

/// From the whole set to the view of `still`, which is `framed` once it is resolved.
fn zooming(framed: &Scene, still: &Scene) -> Result<Scene> {
    let (center, height) = framed.settings.resolved_view()?;
    let powers = -big::magnitude(height) as f64;
    if powers < 1.0 {
        return Ok(still.clone());
    }
    let [x, y] = [&center.re, &center.im].map(big::to_text);
    let view = view::values([x, y, height_on_the_way(height, "t")]);
    let levels = ("color.levels".to_owned(), Node::auto());
    let seconds = (PER_POWER * powers).clamp(ZOOM[0], ZOOM[1]);
    still.with_values(view.into_iter().chain([levels]).chain(timing(seconds)))
}
