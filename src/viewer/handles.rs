//! Editing on the picture: a frame for each map or xform, or a knob for each vertex.

use egui::{Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, Vec2};
use glam::{DAffine2, DMat2, DVec2, dvec2};

use super::camera::Camera;
use super::colors;
use super::edits::change::Change;
use super::edits::maps;
use super::edits::xforms::Xforms;
use super::session::Session;
use crate::document::scene::Scene;
use crate::figures::affine::keys::system::System;
use crate::math::bounds::{Bounds, short};

/// With more than this many, handles would hide the picture.
const MOST: usize = 64;

const RADIUS: f32 = 9.0;

/// Vertices that all lie within so many points of each other get a view of their own.
const CROWDED: f32 = 6.0 * RADIUS;

/// An xform's frame is the image of this, as the triangle of other flame editors is of its half.
const UNIT_SQUARE: Bounds = Bounds { min: DVec2::ZERO, max: DVec2::ONE };

#[derive(Clone, Copy, Debug, Hash)]
enum Knob {
    /// The numbered one, which moves a frame or a vertex.
    Move,
    /// The square one, which turns and scales a frame.
    Turn,
    /// The small ones, which move the end of one edge.
    StretchX,
    StretchY,
}

#[derive(Default)]
pub struct Handles {
    /// The rectangle whose images are the frames, with the scene that it is for. It is held still
    /// while the figure changes under the cursor.
    base: Option<(u64, Bounds)>,
    /// The circle that the close view of crowded vertices holds. It too is held still while a vertex is dragged.
    lens: Option<(DVec2, f64)>,
    /// From 0.
    pub selected: usize,
    /// Whose xforms are edited, in a flame that has `keys`. From 0.
    pub key_frame: usize,
    /// Whether the xforms' post maps are edited, in place of their maps.
    pub moves_post: bool,
}

impl Handles {
    pub fn show(
        &mut self,
        ui: &Ui,
        session: &mut Session,
        camera: &Camera,
        extent: Option<Bounds>,
    ) {
        let scene = session.scene().clone();
        let change = match (scene.system(), Xforms::of(&scene, self.key_frame)) {
            (Ok(system), _) if !system.vertices.is_empty() => {
                self.vertices(ui, &scene, system, camera)
            }
            (Ok(system), _) => {
                let document = session.revision.document;
                self.base = self
                    .base
                    .filter(|base| base.0 == document)
                    .or_else(|| Some((document, plump(extent?))));
                let all =
                    system.maps.iter().enumerate().map(|(index, map)| (maps::key(index), *map));
                self.base.and_then(|(_, base)| self.frames(ui, &scene, camera, all, base))
            }
            (_, Some(xforms)) => {
                let all = Vec::from_iter(xforms.all.iter().map(|typed| typed.map(self.moves_post)));
                self.frames(ui, &scene, camera, all, UNIT_SQUARE)
            }
            _ => None,
        };
        // The view is pinned, or framing would move the picture away from the cursor.
        if let Some(change) = change {
            let is_in_lens = self.lens.is_some() && scene.kind() == "game";
            let is_loose = !is_in_lens && Camera::of(&scene, camera.rect).is_none();
            session.change(change.after(if is_loose { camera.settings() } else { Vec::new() }));
        }
    }

    fn vertices(
        &mut self,
        ui: &Ui,
        scene: &Scene,
        system: &System,
        camera: &Camera,
    ) -> Option<Change> {
        let lens = self.lens(ui, scene, &system.vertices, camera);
        let mut change = None;
        for (index, vertex) in system.vertices.iter().enumerate().take(MOST) {
            if let Some(moved) =
                self.knob(ui, lens.as_ref().unwrap_or(camera), (index, Knob::Move), *vertex)
            {
                let parts = moved.to_array().map(short).into_iter().enumerate();
                change = Some(maps::vertex(scene, system, index, parts));
            }
        }
        change
    }

    /// For `all` the maps, each with its key. The selected one lies on top, since several may be alike.
    fn frames(
        &mut self,
        ui: &Ui,
        scene: &Scene,
        camera: &Camera,
        all: impl IntoIterator<Item = (String, DAffine2)>,
        base: Bounds,
    ) -> Option<Change> {
        let mut all = Vec::from_iter(all.into_iter().enumerate().take(MOST));
        let mut change = None;
        all.sort_by_key(|(index, _)| *index == self.selected);
        for (index, (key, map)) in all {
            if let Some(moved) = self.frame(ui, camera, index, &map, base) {
                change = Some(maps::moved(scene, &key, &map, &moved));
            }
        }
        change
    }

    /// A close view of the `vertices` in a corner of the picture, if they are crowded in its own.
    fn lens(
        &mut self,
        ui: &Ui,
        scene: &Scene,
        vertices: &[DVec2],
        camera: &Camera,
    ) -> Option<Camera> {
        if ui.ctx().dragged_id().is_none() {
            let places = Vec::from_iter(vertices.iter().map(|vertex| camera.to_window(*vertex)));
            let bounds = Bounds::around(vertices.iter().copied());
            let is_crowded =
                vertices.len() > 1 && Rect::from_points(&places).size().max_elem() < CROWDED;
            self.lens = is_crowded.then(|| (bounds.center(), bounds.half_size().length()));
        }
        let (center, radius) = self.lens?;
        let side = camera.rect.size().min_elem() * 0.4;
        let corner = camera.rect.right_bottom() - Vec2::splat(side + 12.0);
        let lens =
            Camera::around(scene, center, radius, Rect::from_min_size(corner, Vec2::splat(side)))?;
        let painter = ui.painter_at(camera.rect);
        let ink = colors::ink(scene);
        painter.rect(
            lens.rect,
            4.0,
            colors::background(scene),
            Stroke::new(1.0, ink),
            egui::StrokeKind::Outside,
        );
        let font = FontId::proportional(13.0);
        painter.text(
            corner + Vec2::splat(6.0),
            Align2::LEFT_TOP,
            "The vertices, enlarged",
            font,
            ink,
        );
        Some(lens)
    }

    /// Draws the frame of one map. Returns the map that a drag of any of its knobs makes.
    fn frame(
        &mut self,
        ui: &Ui,
        camera: &Camera,
        index: usize,
        map: &DAffine2,
        base: Bounds,
    ) -> Option<DAffine2> {
        let corners =
            [base.min, dvec2(base.max.x, base.min.y), base.max, dvec2(base.min.x, base.max.y)];
        let [origin, right, far, top] = corners.map(|corner| map.transform_point2(corner));
        let width = if index == self.selected { 2.0 } else { 1.0 };
        let outline = [origin, right, far, top].map(|corner| camera.to_window(corner));
        ui.painter_at(camera.rect).add(egui::Shape::closed_line(
            outline.into(),
            Stroke::new(width, colors::of_map(index)),
        ));

        let pivoted =
            |matrix2: DMat2| DAffine2 { matrix2, translation: origin - matrix2 * base.min };
        let size = base.max - base.min;
        let DMat2 { x_axis, y_axis } = map.matrix2;
        let mut moved = None;
        if index == self.selected {
            let turned = |to: DVec2| {
                let ratio =
                    dvec2((far - origin).dot(to - origin), (far - origin).perp_dot(to - origin))
                        / far.distance_squared(origin);
                pivoted(DMat2::from_cols(ratio, ratio.perp()) * map.matrix2)
            };
            moved = moved
                .or(self.knob(ui, camera, (index, Knob::Turn), far).map(turned))
                .or(self
                    .knob(ui, camera, (index, Knob::StretchX), right)
                    .map(|to| pivoted(DMat2::from_cols((to - origin) / size.x, y_axis))))
                .or(self
                    .knob(ui, camera, (index, Knob::StretchY), top)
                    .map(|to| pivoted(DMat2::from_cols(x_axis, (to - origin) / size.y))));
        }
        let middle = origin.midpoint(far);
        moved
            .or(self
                .knob(ui, camera, (index, Knob::Move), middle)
                .map(|to| DAffine2::from_translation(to - middle) * *map))
            .filter(DAffine2::is_finite)
    }

    /// Returns where the knob was dragged to.
    fn knob(
        &mut self,
        ui: &Ui,
        camera: &Camera,
        (index, knob): (usize, Knob),
        point: DVec2,
    ) -> Option<DVec2> {
        let (place, painter): (Pos2, _) = (camera.to_window(point), ui.painter_at(camera.rect));
        let area = Rect::from_center_size(place, Vec2::splat(2.4 * RADIUS)).intersect(camera.rect);
        let response = ui
            .interact(area, ui.scope_id().with(("knob", index, knob)), Sense::drag())
            .on_hover_cursor(egui::CursorIcon::Grab);
        let rim =
            Stroke::new(1.5, if response.hovered() { Color32::WHITE } else { Color32::BLACK });
        match knob {
            Knob::Move => {
                painter.circle(place, RADIUS, colors::of_map(index), rim);
                painter.text(
                    place,
                    Align2::CENTER_CENTER,
                    index + 1,
                    FontId::proportional(12.0),
                    Color32::BLACK,
                );
            }
            Knob::Turn => {
                let square = Rect::from_center_size(place, Vec2::splat(1.3 * RADIUS));
                painter.rect(square, 1.0, colors::of_map(index), rim, egui::StrokeKind::Middle);
            }
            Knob::StretchX | Knob::StretchY => {
                _ = painter.circle(place, 0.6 * RADIUS, colors::of_map(index), rim)
            }
        }
        if response.drag_started() {
            self.selected = index;
        }
        (response.drag_delta() != Vec2::ZERO)
            .then(|| camera.to_plane(place + response.drag_delta()))
    }
}

/// A flat figure's frames would have no corners to drag.
fn plump(extent: Bounds) -> Bounds {
    let longest = extent.half_size().max_element();
    let half =
        extent.half_size().max(DVec2::splat(if extent.is_point() { 0.5 } else { longest / 8.0 }));
    Bounds { min: extent.center() - half, max: extent.center() + half }
}
