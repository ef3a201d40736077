//! The spatial filter, which makes pixels of cells.

use std::f64::consts::PI;

use crate::scene::filter::sinc;

#[derive(Clone, Copy, Debug)]
pub struct Filter {
    /// The radius, in pixels.
    pub radius: f64,
    pub shape: &'static Shape,
}

#[derive(Debug)]
pub struct Shape {
    pub name: &'static str,
    /// How far it reaches, in radii.
    support: f64,
    weight: fn(f64) -> f64,
}

const fn shape(name: &'static str, support: f64, weight: fn(f64) -> f64) -> Shape {
    Shape { name, support, weight }
}

/// flam3 gives the last seven names one another's kernels, and its files mean those.
pub static FILTERS: [Shape; 14] = [
    shape("gaussian", 1.5, |t| libm::exp(-2.0 * t * t)),
    shape("box", 0.5, |t| f64::from(-0.5 < t && t <= 0.5)),
    shape("triangle", 1.0, |t| (1.0 - t.abs()).max(0.0)),
    shape("hermite", 1.0, |t| cubic(t, 0.0, 0.0)),
    shape("bell", 1.5, bell),
    shape("quadratic", 1.5, bell),
    shape("bspline", 2.0, |t| cubic(t, 1.0, 0.0)),
    shape("lanczos3", 2.0, |t| cubic(t, 1.0 / 3.0, 1.0 / 3.0)),
    shape("mitchell", 2.0, |t| cubic(t, 0.0, 0.5)),
    shape("lanczos2", 1.0, |t| windowed(t, [0.42, 0.5, 0.08])),
    shape("blackman", 1.0, |t| windowed(t, [0.5, 0.5, 0.0])),
    shape("catrom", 1.0, |t| windowed(t, [0.54, 0.46, 0.0])),
    shape("hamming", 3.0, |t| lanczos(t, 3.0)),
    shape("hanning", 2.0, |t| lanczos(t, 2.0)),
];

impl Shape {
    /// Returns whether it is one of those that never sharpen, which every program calls by the same
    /// names.
    pub fn only_smooths(&self) -> bool {
        FILTERS[..7].iter().any(|shape| shape.name == self.name)
    }
}

fn bell(t: f64) -> f64 {
    if t.abs() < 0.5 { 0.75 - t * t } else { (1.5 - t.abs()).max(0.0).powi(2) / 2.0 }
}

/// Evaluates a cubic of Mitchell and Netravali's family (1988).
fn cubic(t: f64, b: f64, c: f64) -> f64 {
    let falling = match t.abs() {
        ..1.0 => [12.0 - 9.0 * b - 6.0 * c, 12.0 * b + 6.0 * c - 18.0, 0.0, 6.0 - 2.0 * b],
        ..2.0 => [-b - 6.0 * c, 6.0 * b + 30.0 * c, -12.0 * b - 48.0 * c, 8.0 * b + 24.0 * c],
        _ => [0.0; 4],
    };
    falling.iter().fold(0.0, |sum, coefficient| sum * t.abs() + coefficient) / 6.0
}

fn windowed(t: f64, [level, once, twice]: [f64; 3]) -> f64 {
    sinc(t) * (level + once * libm::cos(PI * t) + twice * libm::cos(2.0 * PI * t))
}

fn lanczos(t: f64, lobes: f64) -> f64 {
    if t.abs() < lobes { sinc(t) * sinc(t / lobes).powi(2) } else { 0.0 }
}

impl Filter {
    /// Returns the cells that it takes in along each axis. They are centred on the pixel.
    pub fn width(&self, supersample: u32) -> u32 {
        let width = (2.0 * self.shape.support * f64::from(supersample) * self.radius) as u32 + 1;
        width + (width + supersample) % 2
    }

    /// Returns a weight for each of those cells. They add up to 1.
    pub fn weights(&self, supersample: u32) -> Vec<f64> {
        let width = self.width(supersample);
        let weight = |cell: u32| {
            let offset = f64::from(cell) + 0.5 - f64::from(width) / 2.0;
            (self.shape.weight)(offset / (f64::from(supersample) * self.radius))
        };
        let sum: f64 = (0..width).map(weight).sum();
        // A filter too narrow to reach any cell takes the middle ones alike.
        let share =
            |cell: u32| if sum.is_normal() { weight(cell) / sum } else { 1.0 / f64::from(width) };
        (0..width).map(share).collect()
    }
}
