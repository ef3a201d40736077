//! What a lesson draws.

use egui::{Align2, Color32, FontId, Painter, Rect, Stroke, StrokeKind, Vec2};
use glam::DVec2;

use super::game::Game;
use crate::document::scene::Scene;
use crate::viewer::camera::Camera;
use crate::viewer::colors::{self, background, ink};

/// With more than this many, the targets' numbers would hide the picture.
const MAX_TARGETS: usize = 64;

/// The targets, and a dot for each of the `steps`. It covers the renderer's picture.
pub fn board(
    painter: &Painter,
    scene: &Scene,
    camera: &Camera,
    game: &Game,
    steps: &[(usize, DVec2)],
) {
    painter.rect_filled(camera.rect, 0.0, background(scene));
    let radius = if steps.len() < 300 { 3.0 } else { 1.8 };
    for (map, point) in steps {
        painter.circle_filled(camera.to_window(*point), radius, colors::of_map(*map));
    }
    for (map, target) in game.targets.iter().take(MAX_TARGETS) {
        let place = camera.to_window(*target);
        let font = FontId::proportional(15.0);
        painter.circle_filled(place, 11.0, colors::of_map(*map));
        painter.text(place, Align2::CENTER_CENTER, map + 1, font, Color32::BLACK);
    }
    let now = steps.last().map_or(game.start, |(_, point)| *point);
    painter.circle_stroke(camera.to_window(now), 7.0, Stroke::new(2.0, ink(scene)));
}

/// An arrow along the last of the `steps`, and a line on to its target.
pub fn last_move(
    painter: &Painter,
    scene: &Scene,
    camera: &Camera,
    game: &Game,
    steps: &[(usize, DVec2)],
) {
    let Some(((map, to), earlier)) = steps.split_last() else { return };
    let from = camera.to_window(earlier.last().map_or(game.start, |(_, point)| *point));
    let to = camera.to_window(*to);
    let pen = Stroke::new(2.5, ink(scene));
    if let Some((_, target)) = game.targets.iter().find(|(own, _)| own == map) {
        let faint = Stroke::new(1.0, colors::of_map(*map).gamma_multiply(0.6));
        painter.line_segment([from, camera.to_window(*target)], faint);
        painter.circle_stroke(camera.to_window(*target), 15.0, pen);
    }
    let back = (from - to).normalized();
    let barb = |side: f32| to + back * 20.0 + back.rot90() * 6.0 * side;
    for end in [from, barb(1.0), barb(-1.0)] {
        painter.line_segment([end, to + back * 8.0], pen);
    }
}

/// A die in the corner, whose face is the number of `map`.
pub fn die(painter: &Painter, rect: Rect, map: usize) {
    const SIDE: f32 = 56.0;
    let face =
        Rect::from_min_size(rect.right_top() + Vec2::new(-SIDE - 18.0, 18.0), Vec2::splat(SIDE));
    painter.rect(
        face,
        9.0,
        Color32::WHITE,
        Stroke::new(3.0, colors::of_map(map)),
        StrokeKind::Outside,
    );
    let number = map + 1;
    if number > 6 {
        let font = FontId::proportional(if number < 100 { 32.0 } else { 20.0 });
        painter.text(face.center(), Align2::CENTER_CENTER, number, font, Color32::BLACK);
        return;
    }
    let pairs = [Vec2::new(1.0, -1.0), Vec2::new(1.0, 1.0), Vec2::X];
    let pips = pairs[..number / 2].iter().flat_map(|pip| [*pip, -*pip]);
    for pip in pips.chain((number % 2 == 1).then_some(Vec2::ZERO)) {
        painter.circle_filled(face.center() + pip * SIDE * 0.26, SIDE * 0.09, Color32::BLACK);
    }
}

pub fn caption(painter: &Painter, scene: &Scene, rect: Rect, text: String) {
    let corner = rect.left_top() + Vec2::splat(18.0);
    painter.text(corner, Align2::LEFT_TOP, text, FontId::proportional(22.0), ink(scene));
}
