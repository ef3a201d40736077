//! The words over a demo: what is on show, and the numbers that are changing.

use egui::{Align2, Color32, FontId, Painter, Rect, Vec2};
use glam::DVec2;

use super::playlist::Clip;
use crate::document::scene::Scene;
use crate::figures::editors;
use crate::formula::decimal::is_animated;
use crate::math::big;
use crate::scene::Node;
use crate::viewer::edits::texts;

/// More numbers than this would not be read.
const MAX_NUMBERS: usize = 3;

/// A number that changes.
struct Reading {
    key: String,
    label: String,
    /// There are enough decimals to show a five-hundredth of its range.
    decimals: usize,
}

pub struct Caption {
    title: String,
    note: Option<String>,
    readings: Vec<Reading>,
    /// The view's first height, if it is a zoom.
    first_height: Option<big::Big>,
}

impl Caption {
    pub fn new(clip: &Clip) -> Self {
        let scene = &clip.animated;
        let own = scene.title().unwrap_or(scene.name());
        let title = clip.becomes.as_ref().map_or(own.to_owned(), |next| format!("{own}\n› {next}"));
        let tables = scene.kinds.iter().map(|kind| kind.section.name);
        let typed = tables.filter_map(|table| Some(texts(scene.settings.tree.get(table)?, table)));
        let keys = typed.flatten().filter(|(_, text)| is_animated(text)).map(|(key, _)| key);
        let last = scene.frames().unwrap_or(1);
        let frames = Vec::from_iter((0..8).flat_map(|at| scene.at_frame(1 + at * (last - 1) / 7)));
        let reading = |key: String| {
            let values = Vec::from_iter(frames.iter().filter_map(|frame| frame.point(&key)));
            let range = values.iter().map(|it| it.distance(values[0])).reduce(f64::max)?;
            let words = key.split('.').skip(1).filter(|word| *word != "parameters");
            let label = Vec::from_iter(words).join(" ").replace("maps ", "map ");
            let decimals = (500.0 / range).log10().ceil().clamp(0.0, 12.0) as usize;
            (range > 0.0).then_some(Reading { key, label, decimals })
        };
        let is_zoom = scene.value("view.height").is_some_and(|height| height.contains("zoom("));
        let note = scene.settings.tree.given("note").and_then(Node::text);
        let note = note.and_then(|note| note.lines().next()).map(str::to_owned);
        Self {
            title,
            note,
            readings: keys.filter_map(reading).take(MAX_NUMBERS).collect(),
            first_height: if is_zoom { scene.settings.view.zoomed_height.clone() } else { None },
        }
    }

    /// Words the numbers as they stand in a frame.
    pub fn numbers(&self, frame: &Scene) -> String {
        let reading = |Reading { key, label, decimals }: &Reading| {
            let DVec2 { x, y } = frame.point(key)?;
            let own = editors::all().find_map(|editor| editor.caption(key, x));
            Some(own.unwrap_or_else(|| match y {
                0.0 => format!("{label} = {x:.decimals$}"),
                _ => format!("{label} = {x:.decimals$} {y:+.decimals$}i"),
            }))
        };
        let heights = self.first_height.as_ref().zip(frame.settings.view.zoomed_height.as_ref());
        let zoom = heights.map(|(first, now)| {
            let factor = first / now;
            let power = big::magnitude(&factor);
            match power {
                ..4 => format!("magnified {:.0} times", big::to_f64(&factor)),
                _ => format!(
                    "magnified {:.1}e{power} times",
                    big::to_f64(&(factor / big::power_of_ten(power)))
                ),
            }
        });
        Vec::from_iter(self.readings.iter().filter_map(reading).chain(zoom)).join("\n")
    }

    pub fn paint(&self, painter: &Painter, rect: Rect, frame: &Scene, opacity: f32) {
        let margin = Vec2::new(14.0, 10.0);
        let ink = Color32::from_gray(240).gamma_multiply(opacity);
        let lines = [
            (Some(self.title.clone()), FontId::proportional(24.0)),
            (self.note.clone(), FontId::proportional(17.0)),
            (Some(self.numbers(frame)).filter(|it| !it.is_empty()), FontId::monospace(16.0)),
        ];
        // A figure stands in the middle, and the words should keep to its left.
        let width = (0.3 * rect.width()).max(380.0).min(rect.width() - 6.0 * margin.x).max(1.0);
        let lines = lines
            .into_iter()
            .filter_map(|(text, font)| Some(painter.layout(text?, font, ink, width)));
        let lines = Vec::from_iter(lines);
        let size = lines.iter().fold(Vec2::ZERO, |size, line| {
            Vec2::new(size.x.max(line.size().x), size.y + line.size().y + 4.0)
        });
        // The words lie on a plate, since a picture may have any colour there.
        let corner = rect.left_bottom() + Vec2::new(1.0, -1.0) * 1.5 * margin.x;
        let plate = Align2::LEFT_BOTTOM.anchor_size(corner, size + 2.0 * margin);
        painter.rect_filled(plate, 8.0, Color32::from_black_alpha(150).gamma_multiply(opacity));
        let mut place = plate.min + margin;
        for line in lines {
            let height = line.size().y;
            painter.galley(place, line, ink);
            place.y += height + 4.0;
        }
    }
}
