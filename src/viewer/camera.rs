//! Converting between places in the window and points of the plane, at any depth.

use egui::{Pos2, Rect, Vec2};
use glam::{DMat2, DVec2, dvec2};

use crate::document::scene::Scene;
use crate::math::big::{self, Big};
use crate::math::bounds::Bounds;
use crate::math::expr::Value;
use crate::scene::{KeyValues, Node};

/// Framing chooses the view unless these keys say where it is and how large.
pub const VIEW_KEYS: [&str; 4] = ["view.center", "view.height", "view.width", "view.zoom"];

/// Returns the values for a view with this centre and height, each a number or an expression. A
/// scene drops its width when it is given a height.
pub fn view_values([x, y, height]: [String; 3]) -> KeyValues {
    vec![
        ("view.center".to_owned(), [x, y].into()),
        ("view.height".to_owned(), height.into()),
        ("view.zoom".to_owned(), Node::auto()),
    ]
}

/// Turns a steady `share` from 0 to 1 into one that gathers speed and slows down.
pub fn smoothstep(share: f64) -> f64 {
    share * share * (3.0 - 2.0 * share)
}

#[derive(Clone, Debug)]
pub struct Camera {
    pub center: Value,
    pub height: Big,
    turn: DMat2,
    /// Where the picture is, in the window.
    pub rect: Rect,
}

impl Camera {
    /// Returns the scene's own view, or `None` while it leaves any of that to framing.
    pub fn of(scene: &Scene, rect: Rect) -> Option<Self> {
        let (center, height) = scene.settings.resolved_view().ok()?;
        let turn = scene.settings.view.turn();
        Some(Self { center: center.clone(), height: height.clone(), turn, rect })
    }

    /// Returns a view that holds a circle, turned as `scene` is. Returns `None` if the circle has
    /// no size.
    pub fn around(scene: &Scene, center: DVec2, radius: f64, rect: Rect) -> Option<Self> {
        let height = 2.3 * radius * f64::from(rect.height() / rect.width()).max(1.0);
        (height.is_normal() && center.is_finite()).then(|| Self {
            center: Value { re: big::from_f64(center.x), im: big::from_f64(center.y) },
            height: big::from_f64(height),
            turn: scene.settings.view.turn(),
            rect,
        })
    }

    pub fn shows_all(&self, bounds: Bounds) -> bool {
        let Bounds { min, max } = bounds;
        let corners = [min, dvec2(min.x, max.y), max, dvec2(max.x, min.y)];
        corners.into_iter().all(|corner| self.rect.contains(self.to_window(corner)))
    }

    /// Converts a step across the window into one in the plane, in units of the view's height.
    fn in_heights(&self, step: Vec2) -> DVec2 {
        self.turn.transpose() * dvec2(step.x.into(), (-step.y).into())
            / f64::from(self.rect.height())
    }

    /// Returns the place in the window that lies so many `heights` from the view's centre.
    fn place(&self, heights: DVec2) -> Pos2 {
        let step = self.turn * heights * f64::from(self.rect.height());
        // Far beyond this, f32 would lose the direction of a line that crosses the window.
        let step = step * (1e6 / step.abs().max_element()).min(1.0);
        self.rect.center() + Vec2::new(step.x as f32, -step.y as f32)
    }

    pub fn to_window(&self, point: DVec2) -> Pos2 {
        self.place((point - self.center.to_point()) / big::to_f64(&self.height).max(1e-300))
    }

    pub fn to_plane(&self, place: Pos2) -> DVec2 {
        self.center.to_point()
            + self.in_heights(place - self.rect.center()) * big::to_f64(&self.height)
    }

    /// Returns the corners of a picture of `other`'s view, clockwise from its top left.
    pub fn corners_of(&self, other: &Self, aspect: f64) -> [Pos2; 4] {
        let in_heights = |length: Big| big::to_f64(&(length / &self.height));
        let offset = dvec2(
            in_heights(&other.center.re - &self.center.re),
            in_heights(&other.center.im - &self.center.im),
        );
        let half = other.turn.transpose() * (in_heights(other.height.clone()) / 2.0);
        [(-aspect, 1.0), (aspect, 1.0), (aspect, -1.0), (-aspect, -1.0)]
            .map(|corner| self.place(offset + half * DVec2::from(corner)))
    }

    /// Drags the plane by `drag`, and magnifies it by `zoom` about `pivot`.
    pub fn moved(&self, drag: Vec2, zoom: f64, pivot: Pos2) -> Self {
        let exact = &self.height / big::from_f64(zoom);
        let height = big::round_to(&exact, big::magnitude(&exact) - 8);
        let shift = self.in_heights(pivot - self.rect.center()) * (1.0 - zoom.recip())
            - self.in_heights(drag);
        let digits = big::PLAIN_DIGITS + (-big::magnitude(&height)).max(0) as usize;
        let moved = |part: &Big, shift: f64| {
            let exact =
                big::with_digits(part.clone(), digits) + &self.height * big::from_f64(shift);
            big::round_to(&exact, big::magnitude(&height) - 8)
        };
        let center =
            Value { re: moved(&self.center.re, shift.x), im: moved(&self.center.im, shift.y) };
        Self { center, height, ..*self }
    }

    /// Returns the keys that give a scene this view.
    pub fn settings(&self) -> KeyValues {
        view_values([&self.center.re, &self.center.im, &self.height].map(big::to_text))
    }

    /// Returns the point under `place`, with all its digits.
    pub fn point_at(&self, place: Pos2) -> Value {
        self.moved(self.rect.center() - place, 1.0, place).center
    }

    /// Describes the point under `place`, to the digits that one pixel can tell apart. The middle
    /// of a long number is cut out.
    pub fn describe(&self, place: Pos2) -> String {
        let point = self.point_at(place);
        let [x, y] = [point.re, point.im].map(|part| {
            let text = big::to_text(&big::round_to(&part, big::magnitude(&self.height) - 3));
            if text.len() > 24 {
                format!("{}…{}", &text[..12], &text[text.len() - 8..])
            } else {
                text
            }
        });
        let height = big::round_to(&self.height, big::magnitude(&self.height) - 2);
        format!("x {x}   y {y}   height {}", big::to_text(&height))
    }
}
