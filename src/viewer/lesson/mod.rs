//! The chaos game, one throw at a time. It is the very orbit that the renderer draws.

pub mod edits;
mod game;
mod marks;

use egui::{Painter, Rect};
use glam::DVec2;

use super::camera::Camera;
use crate::document::scene::Scene;
use crate::math::bounds::Bounds;
use game::{Game, MAX_DOTS};

/// Faster than this, a single move cannot be followed, so none is drawn.
const FOLLOWABLE: f64 = 12.0;

/// A game that fills less of the picture's height than this gets a closer view.
const SMALLEST_SHARE: f32 = 0.25;

pub struct Lesson {
    pub throws: f64,
    /// Throws a second.
    pub pace: f64,
    pub is_playing: bool,
    game: Option<Game>,
}

impl Default for Lesson {
    fn default() -> Self {
        Self { throws: 0.0, pace: 2.0, is_playing: false, game: None }
    }
}

impl Lesson {
    pub fn paused_at(throws: u64) -> Self {
        Self { throws: throws as f64, ..Self::default() }
    }

    /// While it plays, it speeds up by itself: twice as fast every two seconds, after a slow start.
    pub fn advance(&mut self, seconds: f64) {
        if self.is_playing {
            self.throws = (self.throws + self.pace * seconds).min(1e10);
            self.pace = (self.pace * if self.throws > 10.0 { (seconds / 2.0).exp2() } else { 1.0 })
                .min(1e7);
        }
    }

    /// Keeps up with edits to the scene, of which there have been `content`.
    pub fn follow(&mut self, scene: &Scene, content: u64) {
        let Ok(system) = scene.system() else { return };
        if self.game.as_ref().is_none_or(|game| game.content != content) {
            self.game = Some(Game::new(system, scene.settings.sampling.seed, content));
        }
        if let Some(last) = system.choices.as_ref().map(|choices| choices.len() as f64) {
            self.is_playing &= self.throws < last;
            self.throws = self.throws.min(last);
        }
    }

    /// The samples for the renderer, once it has taken over.
    pub fn samples(&self) -> Option<u64> {
        (self.throws as usize > MAX_DOTS).then_some(self.throws as u64)
    }

    /// The game and its steps so far, until the renderer takes over.
    fn so_far(&self) -> Option<(&Game, &[(usize, DVec2)])> {
        let game = self.game.as_ref().filter(|_| self.samples().is_none())?;
        Some((game, &game.steps[..game.steps.len().min(self.throws as usize)]))
    }

    /// A view of the targets and the throws so far, where the `framed` one of the whole figure
    /// would show them too small, or not at all.
    pub fn camera(&self, scene: &Scene, framed: Option<&Camera>, rect: Rect) -> Option<Camera> {
        let (game, steps) = self.so_far()?;
        let targets = Bounds::around(game.targets.iter().map(|(_, target)| *target));
        let points = Vec::from_iter(steps.iter().map(|(_, point)| *point).chain([game.start]));
        // A fixed point may lie far from the figure, and the lesson can do without it.
        let vertices = scene.system().map_or(&[][..], |system| &system.targets);
        let suits = |framed: &Camera| {
            let shown = points.iter().chain(vertices).map(|point| framed.to_window(*point));
            let all = game.targets.iter().map(|(_, target)| framed.to_window(*target));
            let all = Rect::from_points(&Vec::from_iter(all.chain(shown.clone())));
            shown.clone().all(|place| rect.contains(place))
                && all.size().max_elem() >= SMALLEST_SHARE * rect.height()
        };
        if framed.is_some_and(suits) {
            return None;
        }
        let center = if targets.is_empty() { game.start } else { targets.center() };
        let all = points.iter().chain(game.targets.iter().map(|(_, target)| target));
        let reach = all.map(|point| point.distance(center)).fold(0.0, f64::max);
        // In steps, so that the view does not move with every throw.
        Camera::around(scene, center, ((2.0 * reach.log2()).ceil() / 2.0).exp2(), rect)
    }

    pub fn paint(&self, painter: &Painter, scene: &Scene, camera: &Camera) {
        let Ok(system) = scene.system() else { return };
        let throws = self.throws as usize;
        let noun = system.noun();
        let mut caption = format!("{throws} throws");
        if let Some((game, steps)) = self.so_far() {
            let is_followed = !self.is_playing || self.pace < FOLLOWABLE;
            marks::board(painter, scene, camera, game, steps);
            if let Some((map, _)) = steps.last().filter(|_| is_followed) {
                marks::last_move(painter, scene, camera, game, steps);
                marks::die(painter, camera.rect, *map);
                caption = format!("Throw {throws}\n{noun} {}", map + 1);
            }
            let keys = format!("1 to {}", system.maps.len().min(9));
            if throws == 0 {
                caption = format!(
                    "Click to place the start\nSpace throws the die; P plays\nKeys {keys} take your own throws"
                );
            } else if system.choices.as_ref().is_some_and(|choices| choices.len() == throws) {
                caption += &format!("\nKeys {keys} take the next throw");
            }
        }
        marks::caption(painter, scene, camera.rect, caption);
    }
}
