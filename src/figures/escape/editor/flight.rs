//! Finding the nearest minibrot, and flying the view there.

use egui::{Event, Key};

use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::escape::api::minibrot::Minibrot;
use crate::figures::escape::plan::lattice::reference_offset;
use crate::math::big::{self, Big};
use crate::math::expr::Value;
use crate::platform::Instant;
use crate::scene::Node;
use crate::viewer::camera::{Camera, smoothstep};
use crate::viewer::commands::Command;
use crate::viewer::runner::Pending;
use crate::viewer::tool::{Scope, Tool};

/// A flight crosses this many powers of ten in a second, and its length is kept within these
/// seconds.
const DECADES_A_SECOND: f64 = 1.5;
const SECONDS: (f64, f64) = (1.0, 12.0);

/// In a view higher than 10 to this power, a new reference orbit costs next to nothing.
const DEEP: isize = -30;

#[derive(Default)]
pub struct FlightTool(Option<Flight>);

struct Flight {
    origin: Scene,
    from: Camera,
    /// The session's count of edits. Any other edit ends the flight.
    edits: u64,
    search: Pending<Scene>,
    /// The minibrot's scene once it is found, and when that was.
    goal: Option<(Scene, Instant)>,
}

impl Tool for FlightTool {
    /// The key that begins a flight comes after this, and so does not stop it.
    fn begin_frame(&mut self, scope: &mut Scope<'_>) {
        let Some(mut flight) = self.0.take().filter(|it| it.edits == scope.session.edits) else {
            return;
        };
        let is_stopped = scope.context.input(|input| input.events.iter().any(stops));
        let end = match is_stopped {
            true if flight.goal.is_none() => return,
            true => Some(Ok(scope.scene().clone())),
            false => flight.advance(scope).transpose(),
        };
        let Some(end) = end else {
            self.0 = Some(flight);
            return;
        };
        // The way there was only shown, so that one undo returns to where it began.
        scope.session.show(flight.origin);
        scope.session.edit("", end);
    }

    fn command(&mut self, command: Command, scope: &mut Scope<'_>) -> Result<()> {
        if command == Command::Key(Key::M) {
            let framed = scope.framed()?;
            let origin = scope.scene().clone();
            let size = origin.node("render.size");
            let search = scope.start(async move |device, observer| {
                let minibrot = Minibrot::search(&framed, device, observer).await?;
                minibrot.scene.with_value("render.size", size)
            });
            let edits = scope.session.edits;
            self.0 = Some(Flight { origin, from: scope.camera()?, edits, search, goal: None });
            scope.session.notice = None;
        }
        Ok(())
    }

    fn message(&self) -> Option<&'static str> {
        Some(match self.0.as_ref()?.goal {
            None => "Looking for the nearest minibrot. Any key stops it",
            Some(_) => "Flying to the minibrot. Any key stops it",
        })
    }
}

impl Flight {
    /// Moves the view on. Returns the minibrot's scene once it has arrived.
    fn advance(&mut self, scope: &mut Scope<'_>) -> Result<Option<Scene>> {
        if let Some(found) = self.search.take() {
            self.goal = Some((found?, Instant::now()));
        }
        let Some((goal, began)) = &self.goal else { return Ok(None) };
        let Some(to) = Camera::of(goal, self.from.rect) else { return Ok(Some(goal.clone())) };
        let decades = (log10(&to.height) - log10(&self.from.height)).abs();
        let seconds = (SECONDS.0 + decades / DECADES_A_SECOND).min(SECONDS.1);
        let time = began.elapsed().as_secs_f64() / seconds;
        if time >= 1.0 {
            return Ok(Some(goal.clone()));
        }
        let camera = between(&self.from, &to, smoothstep(time));
        // Every view on the way shares the reference orbit of the goal.
        let reference = kept_reference(&self.origin, &to, &camera);
        scope
            .session
            .show(self.origin.with_values(camera.settings().into_iter().chain(reference))?);
        scope.context.request_repaint();
        Ok(None)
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

/// Returns the key that lets a deep view go on with its reference orbit when it moves a little.
pub fn kept_reference(scene: &Scene, from: &Camera, to: &Camera) -> Option<(String, Node)> {
    let escape = scene.escape()?;
    if escape.map().is_none() || big::magnitude(&to.height) >= DEEP {
        return None;
    }
    let is_near = |point: &&Value| reference_offset(point, &to.center, &to.height).is_some();
    let Value { re, im } = escape.reference.iter().chain([&from.center]).find(is_near)?;
    Some((escape.key("reference"), [re, im].map(big::to_text).into()))
}

fn log10(height: &Big) -> f64 {
    let power = big::magnitude(height);
    power as f64 + big::to_f64(&(height.clone() >> power)).log10()
}

/// Returns the view at a `share` of the way. Its height changes by equal factors, while the centre
/// of the smaller view crosses the window in a straight line, so that it is never lost from sight.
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
