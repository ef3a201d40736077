//! Editing on the picture: a frame for each map or xform, or a knob for each vertex.

use egui::{Align2, Color32, FontId, Rect, Sense, Shape, Stroke, StrokeKind, Ui, Vec2};
use glam::{DAffine2, DMat2, DVec2, dvec2};

use super::maps;
use crate::figures::affine::keys::system::System;
use crate::math::bounds::Bounds;
use crate::viewer::camera::Camera;
use crate::viewer::colors;
use crate::viewer::edits::Change;
use crate::viewer::session::Session;
use crate::viewer::widgets::rounded;

/// With more than this many, handles would hide the picture.
const MAX_HANDLES: usize = 64;

const RADIUS: f32 = 9.0;

/// Vertices that all lie within so many points of each other get a view of their own.
const CROWDED: f32 = 6.0 * RADIUS;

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

/// The centre and the radius of the close view of crowded vertices. It is held still while one is
/// dragged.
pub type Lens = Option<(DVec2, f64)>;

/// The handles of one frame of the window.
pub struct Handles<'a> {
    pub ui: &'a Ui,
    pub camera: &'a Camera,
    pub session: &'a mut Session,
    /// The selected map or vertex, counted from 0.
    pub selected: &'a mut usize,
}

impl Handles<'_> {
    pub fn show_vertices(self, system: &System, lens: &mut Lens) {
        let close = self.show_lens(&system.vertices, lens);
        let mut handles = Handles { camera: close.as_ref().unwrap_or(self.camera), ..self };
        for (index, vertex) in system.vertices.iter().enumerate().take(MAX_HANDLES) {
            let Some(moved) = handles.knob(index, Knob::Move, *vertex) else { continue };
            let parts = moved.to_array().map(rounded).into_iter().enumerate();
            let change = maps::vertex(handles.session.scene(), system, index, parts);
            match lens {
                Some(_) => handles.session.change(change),
                None => handles.change_in_view(change),
            }
        }
    }

    /// Shows the image of `base` under `all` the maps, each of which comes with its key. The
    /// selected one lies on top, since several may be alike.
    pub fn show_frames(mut self, all: impl Iterator<Item = (String, DAffine2)>, base: Bounds) {
        let mut all = Vec::from_iter(all.enumerate().take(MAX_HANDLES));
        all.sort_by_key(|(index, _)| index == self.selected);
        for (index, (key, map)) in all {
            if let Some(moved) = self.frame(index, &map, base) {
                self.change_in_view(maps::moved(self.session.scene(), &key, &map, &moved));
            }
        }
    }

    /// Makes a change. The view is pinned, or framing would move the picture away from the cursor.
    fn change_in_view(&mut self, change: Change) {
        let is_pinned = Camera::of(self.session.scene(), self.camera.rect).is_some();
        self.session.change(if is_pinned { change } else { change.after(self.camera.settings()) });
    }

    /// Shows a close view in a corner of the picture, if the `vertices` are crowded in its own.
    fn show_lens(&self, vertices: &[DVec2], lens: &mut Lens) -> Option<Camera> {
        let Self { ui, camera, .. } = *self;
        let scene = self.session.scene();
        if ui.ctx().dragged_id().is_none() {
            let places = Vec::from_iter(vertices.iter().map(|vertex| camera.to_window(*vertex)));
            let bounds = Bounds::around(vertices.iter().copied());
            let is_crowded =
                vertices.len() > 1 && Rect::from_points(&places).size().max_elem() < CROWDED;
            *lens = is_crowded.then(|| (bounds.center(), bounds.half_size().length()));
        }
        let (center, radius) = (*lens)?;
        let side = camera.rect.size().min_elem() * 0.4;
        let corner = camera.rect.right_bottom() - Vec2::splat(side + 12.0);
        let lens =
            Camera::around(scene, center, radius, Rect::from_min_size(corner, Vec2::splat(side)))?;
        let painter = ui.painter_at(camera.rect);
        let ink = colors::ink(scene);
        let rim = Stroke::new(1.0, ink);
        painter.rect(lens.rect, 4.0, colors::background(scene), rim, StrokeKind::Outside);
        let font = FontId::proportional(13.0);
        let place = corner + Vec2::splat(6.0);
        painter.text(place, Align2::LEFT_TOP, "The vertices, enlarged", font, ink);
        Some(lens)
    }

    /// Draws the frame of one map. Returns the map that a drag of any of its knobs makes.
    fn frame(&mut self, index: usize, map: &DAffine2, base: Bounds) -> Option<DAffine2> {
        let Self { ui, camera, .. } = *self;
        let corners =
            [base.min, dvec2(base.max.x, base.min.y), base.max, dvec2(base.min.x, base.max.y)];
        let [origin, right, far, top] = corners.map(|corner| map.transform_point2(corner));
        let is_selected = index == *self.selected;
        let width = if is_selected { 2.0 } else { 1.0 };
        let outline = [origin, right, far, top].map(|corner| camera.to_window(corner));
        let stroke = Stroke::new(width, colors::of_map(index));
        ui.painter_at(camera.rect).add(Shape::closed_line(outline.into(), stroke));

        let mut knob = |knob, point| self.knob(index, knob, point);
        let size = base.max - base.min;
        let mut matrix = None;
        if is_selected {
            if let Some(to) = knob(Knob::Turn, far) {
                // The new diagonal over the old, as complex numbers, turns and scales the frame.
                let old = far - origin;
                let ratio =
                    dvec2(old.dot(to - origin), old.perp_dot(to - origin)) / old.length_squared();
                matrix = Some(DMat2::from_cols(ratio, ratio.perp()) * map.matrix2);
            }
            if let Some(to) = knob(Knob::StretchX, right) {
                matrix = Some(DMat2::from_cols((to - origin) / size.x, map.matrix2.y_axis));
            }
            if let Some(to) = knob(Knob::StretchY, top) {
                matrix = Some(DMat2::from_cols(map.matrix2.x_axis, (to - origin) / size.y));
            }
        }
        let middle = origin.midpoint(far);
        let shifted =
            knob(Knob::Move, middle).map(|to| DAffine2::from_translation(to - middle) * *map);
        let pivoted =
            matrix.map(|matrix2| DAffine2 { matrix2, translation: origin - matrix2 * base.min });
        pivoted.or(shifted).filter(DAffine2::is_finite)
    }

    /// Draws a knob at `point`. Returns where it was dragged to.
    fn knob(&mut self, index: usize, knob: Knob, point: DVec2) -> Option<DVec2> {
        let Self { ui, camera, .. } = *self;
        let place = camera.to_window(point);
        let painter = ui.painter_at(camera.rect);
        let color = colors::of_map(index);
        let area = Rect::from_center_size(place, Vec2::splat(2.4 * RADIUS)).intersect(camera.rect);
        let response = ui
            .interact(area, ui.scope_id().with(("knob", index, knob)), Sense::drag())
            .on_hover_cursor(egui::CursorIcon::Grab);
        let rim =
            Stroke::new(1.5, if response.hovered() { Color32::WHITE } else { Color32::BLACK });
        match knob {
            Knob::Move => {
                let font = FontId::proportional(12.0);
                painter.circle(place, RADIUS, color, rim);
                painter.text(place, Align2::CENTER_CENTER, index + 1, font, Color32::BLACK);
            }
            Knob::Turn => {
                let square = Rect::from_center_size(place, Vec2::splat(1.3 * RADIUS));
                painter.rect(square, 1.0, color, rim, StrokeKind::Middle);
            }
            Knob::StretchX | Knob::StretchY => _ = painter.circle(place, 0.6 * RADIUS, color, rim),
        }
        if response.drag_started() {
            *self.selected = index;
        }
        (response.drag_delta() != Vec2::ZERO)
            .then(|| camera.to_plane(place + response.drag_delta()))
    }
}
