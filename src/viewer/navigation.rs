//! Moving the view, and offering to bring back a figure that an edit has left outside it.
//!
//! The rectangle round a figure cannot tell how much of it is in view, since a few far points or a
//! thin stem stretch it. So where that rectangle sticks out, a small picture of the whole figure is
//! drawn in the background, and its cells are counted.

use egui::{Align2, Button, Key, Pos2, Rect, Response, Ui, Vec2, pos2};

use super::camera::{Camera, VIEW_KEYS};
use super::canvas::mailbox::Revision;
use super::commands::Command;
use super::runner::Pending;
use super::tool::{Scope, Tool};
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::editors;
use crate::progress::Observer;
use crate::render::job::Job;
use crate::scene::{Node, Quality};

/// The logarithm of the zoom for each point that the wheel scrolls. A notch zooms by about a fifth.
const WHEEL_SPEED: f32 = 0.005;

/// An arrow key pans by this share of the picture's height.
const KEY_STEP: f32 = 0.1;

/// The small picture has this many cells along each side.
const SIDE: u32 = 128;

#[derive(Default)]
pub struct Navigation {
    /// The picture that is being measured or has been, and its place in the window.
    measured: Option<(Revision, Rect)>,
    /// It returns the share of the figure that is in view.
    measuring: Pending<f64>,
    is_mostly_hidden: bool,
}

impl Tool for Navigation {
    fn begin_frame(&mut self, _: &mut Scope<'_>) {
        if let Some(Ok(share)) = self.measuring.take() {
            self.is_mostly_hidden = share < 0.5;
        }
    }

    fn command(&mut self, command: Command, scope: &mut Scope<'_>) -> Result<()> {
        let rect = scope.canvas.rect;
        let step = KEY_STEP * rect.height();
        let mut shift =
            |x: f32, y: f32, zoom| move_view(scope, Vec2::new(x, y), zoom, rect.center());
        match command {
            Command::Key(Key::ArrowLeft) => shift(step, 0.0, 1.0),
            Command::Key(Key::ArrowRight) => shift(-step, 0.0, 1.0),
            Command::Key(Key::ArrowUp) => shift(0.0, step, 1.0),
            Command::Key(Key::ArrowDown) => shift(0.0, -step, 1.0),
            Command::Key(Key::Plus | Key::Equals) => shift(0.0, 0.0, 2.0),
            Command::Key(Key::Minus) => shift(0.0, 0.0, 0.5),
            Command::Key(Key::R) => {
                let view = scope.session.document().borrow().original.node("view");
                scope.session.edit("", scope.scene().with_value("view", view));
            }
            Command::Key(Key::Home) => fit_view(scope),
            _ => {}
        }
        Ok(())
    }

    fn update(&mut self, response: &Response, scope: &mut Scope<'_>) {
        let (wheel, pinch) =
            scope.context.input(|input| (input.smooth_scroll_delta().y, input.zoom_delta()));
        let zoom =
            if response.contains_pointer() { (wheel * WHEEL_SPEED).exp() * pinch } else { 1.0 };
        let zoom = zoom * if response.double_clicked() { 2.0 } else { 1.0 };
        let pointer = scope.context.pointer_latest_pos().unwrap_or(response.rect.center());
        // The pointer is only the first of several fingers.
        let (drag, pivot) = match scope.context.multi_touch() {
            Some(touch) if response.contains_pointer() => {
                (touch.translation_delta, touch.center_pos)
            }
            _ => (response.drag_delta(), pointer),
        };
        if zoom != 1.0 || drag != Vec2::ZERO {
            move_view(scope, drag, zoom.into(), pivot);
        }
        self.measure(scope);
    }

    fn overlay(&mut self, ui: &Ui, _: &Response, camera: &Camera, scope: &mut Scope<'_>) {
        if !self.is_mostly_hidden {
            return;
        }
        let area = egui::Area::new(ui.scope_id().with("hint")).pivot(Align2::CENTER_TOP);
        area.fixed_pos(camera.rect.center_top() + Vec2::new(0.0, 12.0)).show(ui.ctx(), |ui| {
            let button = Button::new("Most of the figure is out of view. Fit it (Home)");
            if ui.add(button.wrap_mode(egui::TextWrapMode::Extend)).clicked() {
                fit_view(scope);
            }
        });
    }

    fn is_busy(&self) -> bool {
        self.measuring.is_pending()
    }
}

impl Navigation {
    /// Drops a measure that is out of date, and starts one where the figure may be out of view.
    fn measure(&mut self, scope: &Scope<'_>) {
        let Scope { context, session, canvas, .. } = scope;
        // A slider or a handle would begin a new measure in every frame.
        let is_dragging = context
            .input(|input| input.pointer.is_decidedly_dragging() && input.pointer.any_down());
        let is_wanted = !session.is_demo && session.lesson.is_none() && !is_dragging;
        let subject = Some((session.revision, canvas.rect));
        if is_wanted && self.measured == subject {
            return;
        }
        *self = Self::default();
        if is_wanted
            && session.is_reshaped
            && let Some(frame) = canvas.drawn(session).filter(|it| it.revision == session.revision)
            && let Some(camera) = Camera::of(session.scene(), canvas.rect)
            && frame.extent.is_some_and(|extent| !camera.shows_all(extent))
        {
            let scene = session.scene().clone();
            self.measuring = scope.start(async move |device, observer| {
                share_in_view(&scene, &camera, device, observer).await
            });
            self.measured = subject;
        }
    }
}

/// Leaves the view to framing.
fn fit_view(scope: &mut Scope<'_>) {
    scope.session.edit("", scope.scene().with_values(VIEW_KEYS.map(|key| (key, Node::auto()))));
}

/// Drags the view by `drag`, and magnifies it by `zoom` about `pivot`.
fn move_view(scope: &mut Scope<'_>, drag: Vec2, zoom: f64, pivot: Pos2) {
    let Ok(camera) = scope.camera() else { return };
    let moved = camera.moved(drag, zoom.clamp(1e-3, 1e3), pivot);
    let mut values = moved.settings();
    values.extend(editors::all().find_map(|it| it.key_for_move(scope.scene(), &camera, &moved)));
    scope.session.edit("view", scope.scene().with_values(values));
}

/// Measures the share of the figure that `camera` shows, by its samples or by its area, whichever
/// is more.
async fn share_in_view(
    scene: &Scene,
    camera: &Camera,
    device: &Device,
    observer: &mut Observer<'_>,
) -> Result<f64> {
    let whole = scene.without(VIEW_KEYS)?.with_value("render.size", SIDE)?;
    let job = Job::plan(&whole.with_quality(Quality::Draft)?, device, observer).await?;
    let (field, _) = job.draw_field(0..SIDE, observer).await?;
    let weights: Vec<f64> = match field.hits() {
        Some(hits) => hits.iter().map(|hits| *hits as f64).collect(),
        None => field.coverage().into_iter().flatten().map(f64::from).collect(),
    };
    let cells = Rect::from_min_max(Pos2::ZERO, pos2(field.width() as f32, field.height() as f32));
    let Some(overview) = Camera::of(job.scene(), cells) else { return Ok(1.0) };
    // The two views are turned alike, so one is a rectangle in the other.
    let shown = Rect::from_points(&overview.corners_of(camera, camera.rect.aspect_ratio().into()));
    let share = |weigh: fn(f64) -> f64| {
        let mut inside = 0.0;
        let mut all = 0.0;
        for (index, weight) in (0..).zip(&weights) {
            let corner = pos2((index % field.width()) as f32, (index / field.width()) as f32);
            all += weigh(*weight);
            if shown.intersects(Rect::from_min_size(corner, Vec2::splat(1.0))) {
                inside += weigh(*weight);
            }
        }
        if all > 0.0 { inside / all } else { 1.0 }
    };
    Ok(share(|weight| weight).max(share(|weight| weight.min(1.0))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::platform::threads::block_on;
    use crate::progress::unobserved;

    #[test]
    fn the_share_in_view_is_that_of_the_figure_and_not_of_its_bounds() {
        // Each view is the square from 0 to 0.76. Of the gasket with its right angle at the origin
        // it lacks two of the nine copies of a quarter's size, though it has only 58% of the
        // bounds.
        let maps = "[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5, 0, 0.5]";
        let xforms = maps.replace('[', "{ map = [").replace(']', "] }");
        for (figure, center, expected) in [
            (format!("[ifs]\nmaps = [{maps}]"), "0.38, 0.38", 7.0 / 9.0),
            (format!("[flame]\nxforms = [{xforms}]"), "0.38, 0.38", 7.0 / 9.0),
            (format!("[ifs]\nmaps = [{maps}]\n[stages]\ncount = 5"), "0.38, 0.38", 7.0 / 9.0),
            (format!("[ifs]\nmaps = [{maps}]"), "0.88, 0.12", 1.0 / 3.0),
            (format!("[ifs]\nmaps = [{maps}]"), "0.9, 0.9", 0.0),
        ] {
            for turn in ["", "rotate = 90", "mirror = true"] {
                let text = format!("{figure}\n[view]\ncenter = [{center}]\nheight = 0.76\n{turn}");
                let scene = Scene::from_toml(&text).unwrap();
                let rect = Rect::from_min_size(Pos2::ZERO, Vec2::splat(400.0));
                let camera = Camera::of(&scene, rect).unwrap();
                let device = Device::new(Backend::Cpu).unwrap();
                let share =
                    block_on(share_in_view(&scene, &camera, &device, &mut unobserved)).unwrap();
                assert!((share - expected).abs() < 0.06, "{share}: {text}");
            }
        }
    }
}
