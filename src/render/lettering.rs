//! Lettering as outlines, from an embedded font, so that it is the same on every machine.

use glam::{Vec2, vec2};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, MetadataProvider};
use tiny_skia::{Path, PathBuilder};

/// A letter's width, and a digit's height, in units of the text's size.
const ADVANCE: f32 = 0.602;
const DIGIT_HEIGHT: f32 = 0.73;

/// Returns the width and height of a line of digits.
pub fn measure(text: &str, size: f32) -> Vec2 {
    vec2(text.chars().count() as f32 * ADVANCE, DIGIT_HEIGHT) * size
}

/// Outlines one line whose top left is at `corner`, with y down.
pub fn outline(text: &str, size: f32, corner: Vec2) -> Option<Path> {
    let font = FontRef::new(epaint_default_fonts::HACK_REGULAR).ok()?;
    let glyphs = font.outline_glyphs();
    let letters = font.charmap();
    let unscaled = (Size::unscaled(), LocationRef::default());
    let scale = vec2(size, -size) / f32::from(font.metrics(unscaled.0, unscaled.1).units_per_em);
    let mut pen =
        Pen { path: PathBuilder::new(), origin: corner + vec2(0.0, DIGIT_HEIGHT * size), scale };
    for letter in text.chars() {
        glyphs.get(letters.map(letter).unwrap_or_default())?.draw(unscaled, &mut pen).ok()?;
        pen.origin.x += ADVANCE * size;
    }
    pen.path.finish()
}

struct Pen {
    path: PathBuilder,
    origin: Vec2,
    scale: Vec2,
}

impl Pen {
    fn place(&self, x: f32, y: f32) -> Vec2 {
        self.origin + self.scale * vec2(x, y)
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let end = self.place(x, y);
        self.path.move_to(end.x, end.y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let end = self.place(x, y);
        self.path.line_to(end.x, end.y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let control = self.place(x1, y1);
        let end = self.place(x, y);
        self.path.quad_to(control.x, control.y, end.x, end.y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let first = self.place(x1, y1);
        let second = self.place(x2, y2);
        let end = self.place(x, y);
        self.path.cubic_to(first.x, first.y, second.x, second.y, end.x, end.y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
