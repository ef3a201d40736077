//! The orbit of the point under the cursor and, on the Mandelbrot set, its Julia set.

use egui::{Align2, Color32, FontId, Pos2, Rect, Stroke, StrokeKind, Ui, Vec2};
use glam::DVec2;

use super::camera::Camera;
use super::canvas::{Canvas, pixels};
use super::graphics::Textures;
use super::worker::Revision;
use crate::document::scene::Scene;
use crate::figures::escape::keys::Escape;
use crate::math::bounds::short;
use crate::math::power_map::FOLDS;

/// Steps that are drawn, and steps that are tried for an escape.
const SHOWN: usize = 200;
const TRIED: usize = 5000;

pub struct Probe {
    pub inset: Canvas,
    /// Where the cursor last was over the picture, and how often that has changed.
    point: Option<(DVec2, u64)>,
}

impl Probe {
    pub fn new(inset: Canvas) -> Self {
        Self { inset, point: None }
    }

    pub fn show(
        &mut self,
        ui: &Ui,
        textures: &mut Textures<'_>,
        escape: &Escape,
        camera: &Camera,
        cursor: Option<Pos2>,
    ) {
        if let Some(point) = cursor
            .map(|cursor| camera.to_plane(cursor))
            .filter(|point| self.point.is_none_or(|last| last.0 != *point))
        {
            self.point = Some((point, self.point.map_or(0, |last| last.1 + 1)));
        }
        let Some((point, moves)) = self.point else { return };
        let Some(map) = escape.map() else { return };
        let (first, c) =
            escape.julia.as_ref().map_or((DVec2::ZERO, point), |c| (point, c.to_point()));
        let orbit = std::iter::successors(Some(first), |z| Some(map.apply(*z).0 + c));
        let count = orbit.clone().take(TRIED).position(|z| {
            z.length() > c.length().max(2.0) || escape.julia.is_none() && z.length() > 2.0
        });
        let places: Vec<Pos2> = orbit
            .take(count.map_or(SHOWN, |count| SHOWN.min(count + 1)))
            .map(|z| camera.to_window(z))
            .collect();
        let painter = ui.painter_at(camera.rect);
        for pair in places.windows(2) {
            painter.line_segment(
                [pair[0], pair[1]],
                Stroke::new(1.2, Color32::from_rgb(255, 90, 120)),
            );
        }
        for place in places {
            painter.circle(place, 2.5, Color32::WHITE, Stroke::new(1.0, Color32::BLACK));
        }

        let height = camera.rect.size().min_elem() * 0.3;
        let rect = Rect::from_min_size(
            camera.rect.left_top() + Vec2::splat(12.0),
            Vec2::new(1.4 * height, height).round(),
        );
        let text = format!(
            "[escape]\nformula = '{}'\npower = {}\nc = [{:?}, {:?}]\niterations = 300\n[view]\ncenter = [0, 0]\nheight = 2.8",
            FOLDS[map.fold as usize].0, map.power, c.x, c.y
        );
        let julia = Scene::from_toml(&text).ok().filter(|_| escape.julia.is_none());
        if let Some(julia) = &julia {
            self.inset.collect();
            self.inset.ask(
                julia,
                Revision { document: 0, content: moves, picture: moves },
                pixels(ui, rect),
                None,
            );
            self.inset.paint(&ui.painter_at(rect), textures, None, rect, 0);
            painter.rect_stroke(rect, 0.0, Stroke::new(1.0, Color32::WHITE), StrokeKind::Outside);
        }
        let fate = count.map_or_else(
            || format!("stays for {TRIED} steps"),
            |count| format!("escapes at step {count}"),
        );
        let words = format!(
            "{} {} {}i\n{fate}",
            short(point.x),
            if point.y < 0.0 { '-' } else { '+' },
            short(point.y.abs())
        );
        let words = if julia.is_some() { words + "\nClick to open its Julia set" } else { words };
        let corner = if julia.is_some() {
            rect.left_bottom() + Vec2::new(0.0, 8.0)
        } else {
            rect.left_top()
        };
        painter.text(corner, Align2::LEFT_TOP, words, FontId::proportional(16.0), Color32::WHITE);
    }
}
