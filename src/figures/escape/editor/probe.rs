//! The orbit of the point under the cursor and, on the Mandelbrot set, its Julia set. The panel's
//! controls for escape times are here too.

use egui::{Align2, Color32, FontId, Key, Painter, Rect, Response, Stroke, StrokeKind, Ui, Vec2};
use glam::DVec2;

use crate::document::scene::Scene;
use crate::error::Result;
use crate::math::big;
use crate::math::bounds::short;
use crate::math::expr::Value;
use crate::math::power_map::{FOLDS, Fold, PowerMap};
use crate::scene::Node;
use crate::viewer::camera::Camera;
use crate::viewer::canvas::mailbox::Revision;
use crate::viewer::commands::Command;
use crate::viewer::edits::has_time;
use crate::viewer::tool::{Scope, Tool};

/// This many steps of an orbit are drawn, and this many are tried for an escape.
const SHOWN: usize = 200;
const TRIED: usize = 5000;

#[derive(Default)]
pub struct Probe {
    is_on: bool,
    /// Where the cursor last was over the picture.
    point: Option<DVec2>,
    /// Counts the changes of that point.
    moves: u64,
}

impl Tool for Probe {
    fn command(&mut self, command: Command, _: &mut Scope<'_>) -> Result<()> {
        self.is_on ^= command == Command::Key(Key::J);
        Ok(())
    }

    fn controls(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        let scene = scope.scene().clone();
        let Some(escape) = scene.escape() else { return };
        let key = escape.iterations_key();
        let drawn = scope.canvas.latest.as_ref().and_then(|frame| frame.scene.point(key));
        let limit = drawn.map_or(2000.0, |limit| limit.x);
        scope.switch(
            ui,
            "Hold the iterations fixed",
            escape.iterations.is_some(),
            key,
            limit.into(),
        );
        let Some(map) = escape.map() else { return };
        ui.checkbox(&mut self.is_on, "Follow the point under the cursor (J)");
        ui.horizontal(|ui| {
            if scene.parameter_plane().is_some() && ui.button("Fly to a minibrot (M)").clicked() {
                scope.commands.push(Command::Key(Key::M));
            }
            if scene.kind() != "escape" && ui.button("Type a formula").clicked() {
                scope.session.edit("", with_typed_formula(&scene, map));
            }
        });
    }

    fn overlay(&mut self, ui: &Ui, response: &Response, camera: &Camera, scope: &mut Scope<'_>) {
        let scene = scope.scene().clone();
        let (true, Some(escape)) = (self.is_on, scene.escape()) else { return };
        let point = response.hover_pos().map(|cursor| camera.to_plane(cursor)).or(self.point);
        self.moves += u64::from(point != self.point);
        self.point = point;
        let (Some(point), Some(map)) = (point, escape.map()) else { return };
        let painter = ui.painter_at(camera.rect);
        let julia = escape.julia.as_ref().map(Value::to_point);
        let fate = match paint_orbit(&painter, camera, map, point, julia) {
            Some(count) => format!("escapes at step {count}"),
            None => format!("stays for {TRIED} steps"),
        };
        let sign = if point.y < 0.0 { '-' } else { '+' };
        let mut words = format!("{} {sign} {}i\n{fate}", short(point.x), short(point.y.abs()));
        let mut corner = camera.rect.left_top() + Vec2::splat(12.0);
        if julia.is_none()
            && let Ok(inset) = inset_scene(map, point)
        {
            let height = camera.rect.size().min_elem() * 0.3;
            let rect = Rect::from_min_size(corner, Vec2::new(1.4 * height, height).round());
            scope.inset.place(rect, ui.pixels_per_point());
            scope.inset.collect();
            scope
                .inset
                .ask(&inset, Revision { document: 0, content: self.moves, picture: self.moves });
            scope.inset.paint(&ui.painter_at(rect), None, 0);
            painter.rect_stroke(rect, 0.0, Stroke::new(1.0, Color32::WHITE), StrokeKind::Outside);
            words += "\nClick to open its Julia set";
            corner.y = rect.bottom() + 8.0;
        }
        painter.text(corner, Align2::LEFT_TOP, words, FontId::proportional(16.0), Color32::WHITE);
        if julia.is_none()
            && response.clicked()
            && let Some(place) = response.interact_pointer_pos()
        {
            scope.session.open(julia_set(&scene, map, &camera.point_at(place)));
            self.is_on = false;
            ui.ctx().request_repaint();
        }
    }
}

/// Paints the orbit of `point`, which is c unless the set is that of a `julia`. Returns the step at
/// which it escapes.
fn paint_orbit(
    painter: &Painter,
    camera: &Camera,
    map: PowerMap,
    point: DVec2,
    julia: Option<DVec2>,
) -> Option<usize> {
    let (first, c) = julia.map_or((DVec2::ZERO, point), |c| (point, c));
    let orbit = std::iter::successors(Some(first), |z| Some(map.apply(*z).0 + c));
    let radius = julia.map_or(2.0, |c| c.length().max(2.0));
    let count = orbit.clone().take(TRIED).position(|z| z.length() > radius);
    let shown = orbit.take(count.map_or(SHOWN, |count| SHOWN.min(count + 1)));
    let places = Vec::from_iter(shown.map(|z| camera.to_window(z)));
    for pair in places.array_windows() {
        painter.line_segment(*pair, Stroke::new(1.2, Color32::from_rgb(255, 90, 120)));
    }
    for place in places {
        painter.circle(place, 2.5, Color32::WHITE, Stroke::new(1.0, Color32::BLACK));
    }
    count
}

/// Returns a quick picture of the Julia set of `c`.
fn inset_scene(map: PowerMap, c: DVec2) -> Result<Scene> {
    let values: [(&str, Node); _] = [
        ("escape.formula", FOLDS[map.fold as usize].0.into()),
        ("escape.power", map.power.into()),
        ("escape.c", c.into()),
        ("escape.iterations", 300.into()),
        ("view.center", DVec2::ZERO.into()),
        ("view.height", 2.8.into()),
    ];
    Scene::from_values("scene", values)
}

/// Returns the whole Julia set of the point `c`, in the scene's colours.
fn julia_set(scene: &Scene, map: PowerMap, c: &Value) -> Result<Scene> {
    let is_folded = map.fold != Fold::None;
    let figure = Node::sparse_table([
        ("formula", is_folded.then(|| FOLDS[map.fold as usize].0.into())),
        ("power", Some(map.power.into())),
        ("c", Some([&c.re, &c.im].map(big::to_text).into())),
    ]);
    let mut values = vec![(if is_folded { "escape" } else { "julia" }, figure)];
    // The levels and the pace were fitted to the other set's counts.
    if let Some(colors) = scene.without(["color.levels", "color.pace"])?.node("color") {
        // Colours that change with time need the scene's frames too.
        let needs_frames = has_time(&colors);
        values.push(("color", colors));
        if needs_frames {
            values.extend(scene.node("animation").map(|animation| ("animation", animation)));
        }
    }
    Scene::from_values("julia", values)
}

/// Turns a `[mandelbrot]` or a `[julia]` into an `[escape]` whose formula says the same, ready to
/// be edited.
fn with_typed_formula(scene: &Scene, map: PowerMap) -> Result<Scene> {
    let kind = scene.kind();
    let kept = ["c", "iterations"]
        .into_iter()
        .filter_map(|key| Some((format!("escape.{key}"), scene.node(&format!("{kind}.{key}"))?)));
    scene.edited(|tree| {
        tree.remove(kind);
        tree.put("escape.formula", format!("z^{} + c", map.power))?;
        tree.put_all(kept)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_julia_set_keeps_the_formula_the_colours_and_every_digit() {
        let scene = Scene::preset("burning-ship").unwrap().with("color.palette", "ice").unwrap();
        let x = format!("0.{}", "3".repeat(90));
        let c = Value { re: x.parse().unwrap(), im: big::from_f64(-1.0) };
        let julia = julia_set(&scene, scene.parameter_plane().unwrap().1, &c).unwrap();
        let values = ["escape.formula", "escape.c.1", "color.palette"].map(|key| julia.value(key));
        assert_eq!(values, ["burning-ship", &x, "ice"].map(|text| Some(format!("\"{text}\""))));
        assert_eq!(julia.value("view"), None);
    }
}
