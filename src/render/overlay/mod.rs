//! Marks drawn over the picture: a game's vertices, and axes.

mod axes;
mod layout;

use std::ops::Range;

use glam::{DVec2, Vec2, Vec4};
use tiny_skia::{FillRule, Mask, Path, PathBuilder, Stroke, Transform};

use crate::document::scene::Scene;
use crate::film::Pixels;
use crate::math::{big, srgb};
use axes::Axes;
use layout::Layout;

/// Shapes are rasterised in squares of this side, on a grid of the whole picture, so that no tile
/// or strip changes them.
const PATCH: u32 = 256;

/// Filled shapes in pixel coordinates, each with its light.
#[derive(Debug, Default)]
pub struct Overlay {
    width: u32,
    shapes: Vec<(Path, Vec4)>,
    /// So many of the first shapes replace what is under them, even if their light is transparent.
    rims: usize,
}

impl Overlay {
    /// Lays out the marks. The scene's view must be resolved.
    pub fn new(scene: &Scene) -> Self {
        let Ok((center, height)) = scene.settings.resolved_view() else { return Self::default() };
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
            shapes
                .extend(lines.into_iter().chain(labels).map(|path| (path, srgb::to_light(color))));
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
        Self { width: scene.size()[0], shapes, rims: rim_count }
    }

    pub fn of_shapes(width: u32, shapes: Vec<(Path, Vec4)>) -> Self {
        Self { width, shapes, rims: 0 }
    }

    pub fn shapes(&self) -> &[(Path, Vec4)] {
        &self.shapes
    }

    /// Draws over `pixels`, which are the picture's `rows`.
    pub fn draw(&self, pixels: &mut Pixels, rows: Range<u32>) {
        let Some(mut mask) = Mask::new(PATCH, PATCH) else { return };
        for (number, (path, light)) in self.shapes.iter().enumerate() {
            let opacity = if number < self.rims { 1.0 } else { light.w };
            let bounds = path.bounds();
            let columns = bounds.left() as u32..(bounds.right().ceil() as u32).min(self.width);
            let lines = (bounds.top() as u32).max(rows.start)
                ..(bounds.bottom().ceil() as u32).min(rows.end);
            let patches = |range: &Range<u32>| {
                (range.start / PATCH * PATCH..range.end).step_by(PATCH as usize)
            };
            for (left, top) in
                patches(&lines).flat_map(|top| patches(&columns).map(move |left| (left, top)))
            {
                mask.clear();
                mask.fill_path(
                    path,
                    FillRule::Winding,
                    true,
                    Transform::from_translate(-(left as f32), -(top as f32)),
                );
                for (index, coverage) in
                    (0..).zip(mask.data()).filter(|(_, coverage)| **coverage > 0)
                {
                    let x = left + index % PATCH;
                    let y = top + index / PATCH;
                    if x < self.width && rows.contains(&y) {
                        let index = (y - rows.start) as usize * self.width as usize + x as usize;
                        let share = f32::from(*coverage) / 255.0;
                        blend(pixels, index, *light * share, opacity * share);
                    }
                }
            }
        }
    }
}

fn blend(pixels: &mut Pixels, index: usize, light: Vec4, opacity: f32) {
    let over = |below: Vec4| light + below * (1.0 - opacity);
    match pixels {
        Pixels::Texture(_) => {}
        Pixels::Light(pixels) => pixels[index] = over(pixels[index]),
        Pixels::Bytes(pixels) => {
            let below = srgb::to_light(srgb::from_bytes(pixels[index]));
            pixels[index] = srgb::light_to_bytes(over(below));
        }
    }
}
