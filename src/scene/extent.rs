//! The part of the plane that a picture shows.

use glam::dvec2;

use super::settings::Settings;
use crate::math::big::{self, Big};

/// The part of the plane that a picture shows: a rectangle, which may be turned.
///
/// Texts are decimals that hold a view of any depth. The f64s beside them are for plotting, and
/// cannot tell the edges of a deep zoom apart.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extent {
    /// x and y at the middle of the picture.
    pub center: [String; 2],
    /// The length of the picture's top edge.
    pub width: String,
    /// The length of its left edge.
    pub height: String,
    /// Degrees by which the picture's axes are turned in the plane, anticlockwise.
    pub rotate: f64,
    /// Whether the picture is then flipped from top to bottom.
    pub is_mirrored: bool,
    /// x and y at the picture's top left, top right, bottom right and bottom left corners.
    pub corners: [[f64; 2]; 4],
    /// x at the left and right edges, then y at the bottom and top, as matplotlib takes them.
    /// `None` if the picture's rows do not run along x, or f64 cannot tell its pixels apart.
    pub edges: Option<[f64; 4]>,
}

impl Extent {
    /// Returns `None` until the view is framed.
    pub(crate) fn of(settings: &Settings) -> Option<Self> {
        let (center, height) = settings.resolved_view().ok()?;
        let view = &settings.view;
        let [columns, rows] = settings.sampling.size;
        let height = big::with_digits(height.clone(), big::PLAIN_DIGITS);
        let width = &height * Big::from(columns) / Big::from(rows);
        let to_world = view.turn().transpose();
        let corners = [[-0.5, 0.5], [0.5, 0.5], [0.5, -0.5], [-0.5, -0.5]].map(|[x, y]| {
            let across = to_world * dvec2(x, 0.0);
            let up = to_world * dvec2(0.0, y);
            // The sum is taken in decimals, so that an edge at 0.3 is not 0.30000000000000004.
            [(&center.re, across.x, up.x), (&center.im, across.y, up.y)].map(|(at, across, up)| {
                let offset = &width * big::from_f64(across) + &height * big::from_f64(up);
                big::to_f64(&(big::with_digits(at.clone(), big::PLAIN_DIGITS) + offset)) + 0.0
            })
        });
        let [[left, top], _, [right, bottom], _] = corners;
        let edges = [left, right, bottom, top];
        let reach = edges.iter().fold(0.0, |most: f64, edge| most.max(edge.abs()));
        let pixel = big::to_f64(&height) / f64::from(rows);
        let is_resolved = pixel.is_normal() && pixel >= reach * f64::EPSILON;
        Some(Self {
            center: [&center.re, &center.im].map(big::to_text),
            width: big::to_text(&width),
            height: big::to_text(&height),
            rotate: view.rotate,
            is_mirrored: view.is_mirrored,
            corners,
            edges: (view.rotate % 180.0 == 0.0 && is_resolved).then_some(edges),
        })
    }
}
