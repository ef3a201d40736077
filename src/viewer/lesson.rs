//! The chaos game, one throw at a time. It is the very orbit that the renderer draws.

use egui::{Align2, FontId, Painter, Stroke, Vec2};
use glam::DVec2;

use super::camera::Camera;
use super::colors::{self, background, ink};
use crate::document::scene::Scene;
use crate::figures::affine::analysis::chain::{Chain, Step};
use crate::math::affine;

/// Past this many throws, the renderer takes over from the dots drawn here.
const MOST_DOTS: usize = 3000;

/// Faster than this, a single move cannot be followed, so none is drawn.
const FOLLOWABLE: f64 = 12.0;

pub struct Lesson {
    pub throws: f64,
    /// Throws a second.
    pub pace: f64,
    pub is_playing: bool,
    /// The first steps, and the count of edits that they are for.
    steps: Option<(u64, Chain, Vec<Step>)>,
}

impl Default for Lesson {
    fn default() -> Self {
        Self { throws: 0.0, pace: 2.0, is_playing: false, steps: None }
    }
}

impl Lesson {
    /// While it plays, it speeds up by itself: twice as fast every two seconds, after a slow start.
    pub fn advance(&mut self, seconds: f64) {
        if self.is_playing {
            self.throws = (self.throws + self.pace * seconds).min(1e10);
            self.pace = (self.pace * if self.throws > 10.0 { (seconds / 2.0).exp2() } else { 1.0 })
                .min(1e7);
        }
    }

    /// The samples for the renderer, once it has taken over.
    pub fn samples(&self) -> Option<u64> {
        (self.throws as usize > MOST_DOTS).then_some(self.throws as u64)
    }

    pub fn paint(&mut self, painter: &Painter, scene: &Scene, content: u64, camera: &Camera) {
        let Ok(system) = scene.system() else { return };
        if let Some(choices) = &system.choices {
            self.throws = self.throws.min(choices.len() as f64);
        }
        let (ink, throws) = (ink(scene), self.throws as usize);
        let mut caption = format!("{throws} throws");
        if self.samples().is_none() {
            let fresh = || {
                let chain = Chain::new(system, scene.settings.sampling.seed);
                let steps = chain
                    .steps_after(0, chain.start)
                    .take(MOST_DOTS)
                    .take_while(|step| step.point.is_finite())
                    .collect();
                (content, chain, steps)
            };
            let cached = self.steps.take().filter(|steps| steps.0 == content);
            let (_, chain, steps) = self.steps.insert(cached.unwrap_or_else(fresh));
            let steps = &steps[..throws.min(steps.len())];
            let number = |step: &Step| chain.chooser.options()[step.slot];
            painter.rect_filled(camera.rect, 0.0, background(scene));
            for step in steps {
                painter.circle_filled(
                    camera.to_window(step.point),
                    if throws < 300 { 3.0 } else { 1.8 },
                    colors::of_map(number(step)),
                );
            }
            // A map of an [ifs] draws every point towards its fixed point, as a game's does to its vertex.
            let target = |map: usize| {
                system.targets.get(map).copied().or_else(|| affine::fixed_point(&system.maps[map]))
            };
            for (map, place) in (0..system.maps.len().min(64))
                .filter_map(|map| Some((map, camera.to_window(target(map)?))))
            {
                painter.circle_filled(place, 11.0, colors::of_map(map));
                painter.text(
                    place,
                    Align2::CENTER_CENTER,
                    map + 1,
                    FontId::proportional(15.0),
                    egui::Color32::BLACK,
                );
            }
            let point = |index: Option<usize>| -> DVec2 {
                index.map_or(chain.start, |index| steps[index].point)
            };
            let [from, to] =
                [2, 1].map(|back| camera.to_window(point(steps.len().checked_sub(back))));
            painter.circle_stroke(to, 7.0, Stroke::new(2.0, ink));
            if let Some(last) = steps.last().filter(|_| !self.is_playing || self.pace < FOLLOWABLE)
            {
                if let Some(target) = target(number(last)).map(|target| camera.to_window(target)) {
                    painter.line_segment(
                        [from, target],
                        Stroke::new(1.0, colors::of_map(number(last)).gamma_multiply(0.6)),
                    );
                    painter.circle_stroke(target, 15.0, Stroke::new(2.5, ink));
                }
                let back = (from - to).normalized();
                let head = |side: f32| to + back * 20.0 + back.rot90() * 6.0 * side;
                for line in [
                    [from, to + back * 8.0],
                    [head(1.0), to + back * 8.0],
                    [head(-1.0), to + back * 8.0],
                ] {
                    painter.line_segment(line, Stroke::new(2.5, ink));
                }
                caption = format!("Throw {throws}: {} {}", system.noun(), number(last) + 1);
            } else if throws == 0 {
                "Space throws the die; P plays".clone_into(&mut caption);
            }
        }
        painter.text(
            camera.rect.left_top() + Vec2::splat(18.0),
            Align2::LEFT_TOP,
            caption,
            FontId::proportional(22.0),
            ink,
        );
    }
}
