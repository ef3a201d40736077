//! Marks drawn over the picture: a game's vertices, and axes.

mod axes;
mod layout;

use glam::{DVec2, Vec2};
use tiny_skia::{PathBuilder, Stroke};

use crate::document::scene::Scene;
use crate::film::Overlay;
use crate::math::{big, srgb};
use axes::Axes;
use layout::Layout;

/// Lays out the marks. The scene's view must be resolved.
pub fn of(scene: &Scene) -> Overlay {
    let Ok((center, height)) = scene.settings.resolved_view() else { return Overlay::default() };
    let size = Vec2::from(scene.size().map(|side| side as f32));
    let layout = Layout {
        size,
        turn: scene.settings.view.turn(),
        unit: (size.min_element() / 720.0).max(0.75),
    };
    let mut shapes = Vec::new();
    let figure = scene.figure.description();
    let mut rim_count = 0;
    if let Some(color) = scene.settings.style.axes {
        let Axes { lines, labels } =
            axes::paths(&layout, [&center.re, &center.im], height, figure.lies_on_axes);
        // A rim keeps a label legible where it lies over the figure.
        let rim = Stroke { width: 3.0 * layout.unit, ..Stroke::default() };
        let rimmed = if figure.fills_the_view { &lines[..] } else { &[] };
        let rims = rimmed.iter().chain(&labels).filter_map(|path| path.stroke(&rim, 1.0));
        shapes.extend(rims.map(|rim| (rim, srgb::to_light(scene.settings.style.background))));
        rim_count = shapes.len();
        shapes.extend(lines.into_iter().chain(labels).map(|path| (path, srgb::to_light(color))));
    }
    if let Some(color) = scene.settings.style.vertex_marks {
        let offset = |vertex: f64, center: &big::Big| {
            big::to_f64(&((big::from_f64(vertex) - center) / height))
        };
        for vertex in figure.vertices {
            let place = layout
                .place(DVec2::new(offset(vertex.x, &center.re), offset(vertex.y, &center.im)));
            let disc = PathBuilder::from_circle(place.x, place.y, 5.0 * layout.unit);
            shapes.extend(disc.map(|disc| (disc, srgb::to_light(color))));
        }
    }
    Overlay { width: scene.size()[0], shapes, rims: rim_count }
}
