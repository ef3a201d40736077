//! Finding the nearest minibrot, and flying the view there.

use std::time::Instant;

use egui::{Context, Event};

use super::background::{Background, Pending};
use super::camera::Camera;
use super::motion::eased;
use super::session::Session;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::escape::api::minibrot::Minibrot;
use crate::math::big::{self, Big};
use crate::math::expr::Value;

/// A flight takes a second more for each so many powers of ten, within these seconds.
const DECADES_A_SECOND: f64 = 1.5;
const SECONDS: (f64, f64) = (1.0, 12.0);

pub struct Flight {
    origin: Scene,
    from: Camera,
    /// The session's count of edits. Any other edit ends the flight.
    edits: u64,
    stage: Stage,
}

enum Stage {
    Searching(Pending<Scene>),
    Flying { goal: Box<Scene>, to: Camera, began: Instant },
}

impl Flight {
    /// `framed` is the session's scene with the window's size and the view that `from` has.
    pub fn begin(session: &Session, framed: Scene, from: Camera, background: &Background) -> Self {
        let size = session.scene().value("render.size").unwrap_or_else(|| "auto".to_owned());
        let search = background.start(move |device, observer| {
            Minibrot::find(&framed, device, observer)?.scene.with("render.size", &size)
        });
        let origin = session.scene().clone();
        let edits = session.edits;
        Self { origin, from, edits, stage: Stage::Searching(search) }
    }

    pub fn message(&self) -> &'static str {
        match self.stage {
            Stage::Searching(_) => "Looking for the nearest minibrot. Any key stops it",
            Stage::Flying { .. } => "Flying to the minibrot. Any key stops it",
        }
    }

    /// Returns whether the flight goes on.
    pub fn advance(&mut self, context: &Context, session: &mut Session) -> bool {
        let is_stopped = context.input(|input| input.events.iter().any(stops));
        if session.edits != self.edits {
            return false;
        }
        let reached = match &mut self.stage {
            Stage::Searching(_) if is_stopped => return false,
            Stage::Searching(search) => match search.take() {
                None => return true,
                Some(Err(error)) => Err(error),
                Some(Ok(goal)) => {
                    let Some(to) = Camera::of(&goal, self.from.rect) else { return false };
                    self.stage = Stage::Flying { goal: Box::new(goal), to, began: Instant::now() };
                    context.request_repaint();
                    return true;
                }
            },
            Stage::Flying { .. } if is_stopped => Ok(session.scene().clone()),
            Stage::Flying { goal, to, began } => {
                let decades = (log10(&to.height) - log10(&self.from.height)).abs();
                let seconds = (SECONDS.0 + decades / DECADES_A_SECOND).min(SECONDS.1);
                let time = began.elapsed().as_secs_f64() / seconds;
                if time >= 1.0 {
                    Ok(Scene::clone(goal))
                } else {
                    match seen_from(&self.origin, to, &between(&self.from, to, eased(time))) {
                        Ok(scene) => {
                            session.show(scene);
                            context.request_repaint();
                            return true;
                        }
                        Err(error) => Err(error),
                    }
                }
            }
        };
        // The way there was only shown, so that one undo returns to where it began.
        session.show(self.origin.clone());
        session.edit("", reached);
        context.request_repaint();
        false
    }
}

fn stops(event: &Event) -> bool {
    matches!(
        event,
        Event::Key { pressed: true, repeat: false, .. }
            | Event::PointerButton { pressed: true, .. }
            | Event::MouseWheel { .. }
            | Event::Zoom(_)
            | Event::Touch { .. }
    )
}

/// Every view on the way shares the reference orbit of the `goal`.
fn seen_from(origin: &Scene, goal: &Camera, camera: &Camera) -> Result<Scene> {
    origin.with_values(camera.settings().into_iter().chain(goal.kept_reference(origin, camera)))
}

fn log10(height: &Big) -> f64 {
    let power = big::magnitude(height);
    power as f64 + big::to_f64(&(height.clone() >> power)).log10()
}

/// The view at a `share` of the way. Its height changes by equal factors, while the centre of the
/// smaller view crosses the window in a straight line, so that it is never lost from sight.
fn between(from: &Camera, to: &Camera, share: f64) -> Camera {
    let (wide, close, share) =
        if from.height >= to.height { (from, to, share) } else { (to, from, 1.0 - share) };
    let power = log10(&wide.height) * (1.0 - share) + log10(&close.height) * share;
    let height = big::from_f64(10f64.powf(power - power.floor())) << power.floor() as isize;
    let place = big::magnitude(&height) - 8;
    let left = &height / &wide.height * big::from_f64(1.0 - share);
    let part = |wide: &Big, close: &Big| {
        let digits = big::PLAIN_DIGITS + (-place).max(0) as usize;
        big::round_to(&(big::with_digits(close.clone(), digits) + (wide - close) * &left), place)
    };
    let mut camera = from.clone();
    camera.center = Value {
        re: part(&wide.center.re, &close.center.re),
        im: part(&wide.center.im, &close.center.im),
    };
    camera.height = big::round_to(&height, place);
    camera
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_goal_slides_to_the_middle_at_any_depth_and_either_way() {
        let camera = |x: &str, height: &str| {
            let text = format!("[mandelbrot]\n[view]\ncenter = ['{x}', 0]\nheight = '{height}'");
            Camera::of(&Scene::from_toml(&text).unwrap(), egui::Rect::ZERO).unwrap()
        };
        let wide = camera("-1", "2");
        let close = camera(&format!("-0.2{}", "0".repeat(500) + "7"), "2e-500");
        for step in 0..=10 {
            let share = f64::from(step) / 10.0;
            for view in [between(&wide, &close, share), between(&close, &wide, 1.0 - share)] {
                let height = view.height.clone() << (50 * step as isize);
                let offset = (&close.center.re - &view.center.re) / &view.height;
                assert!((big::to_f64(&height) - 2.0).abs() < 1e-6, "{step}");
                assert!((big::to_f64(&offset) - 0.4 * (1.0 - share)).abs() < 1e-6, "{step}");
            }
        }
    }
}
