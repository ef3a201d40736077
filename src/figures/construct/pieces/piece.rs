//! One line, polygon or dot of a construction.

use glam::{DAffine2, DVec2};

#[derive(Clone, Copy, Debug)]
pub enum Form {
    /// A line with a width at each end, in world units, but at least `color.line_width`.
    Line { ends: [DVec2; 2], widths: [f64; 2] },
    /// A convex polygon. A triangle repeats its last corner.
    Polygon([DVec2; 4]),
    /// The image of a stage's shape.
    Copy(DAffine2),
    /// A copy too small to have an outline.
    Dot(DVec2),
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub form: Form,
    /// How deep in the construction it lies.
    pub level: u32,
    /// Its own place in the palette, from 0 to 1: an address, a height or a colour index.
    pub color: f32,
    /// The share of its colour that the light leaves it.
    pub shade: f32,
    /// How near it is, from 0 to 1, in a figure whose nearer pieces hide farther ones.
    pub nearness: Option<f32>,
}

impl Piece {
    pub fn new(form: Form, level: u32) -> Self {
        Self { form, level, color: 0.0, shade: 1.0, nearness: None }
    }

    /// Returns the points that bound it.
    pub fn corners(&self) -> &[DVec2] {
        match &self.form {
            Form::Line { ends, .. } => ends,
            Form::Polygon(corners) => corners,
            Form::Copy(map) => std::slice::from_ref(&map.translation),
            Form::Dot(point) => std::slice::from_ref(point),
        }
    }
}

pub type Pieces = Box<dyn Iterator<Item = Piece> + Send>;
