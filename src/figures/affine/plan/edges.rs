//! Keeping a point that nears an edge on its own side of it.
//!
//! A run of one throw takes the point ever nearer to a vertex, until rounding puts it there. If
//! that is on the edge of a cell or of the view, it then counts in the wrong cell or in none. An
//! automatic view keeps its edges clear of the figure, but a view such as the unit square does not.
//! There are two remedies, and each axis takes at most one.
//!
//! - Where every map takes each cell into a single cell, as when a genome is drawn on the unit
//!   square, the next cell depends only on the last one. A walker then moves to its cell's middle
//!   after each step, and is exact however long the run. In f64, the same is done with equal parts
//!   of a cell.
//! - Otherwise, if the figure touches the view's edge, it is drawn smaller by a little more than
//!   rounding.

use glam::{BVec2, DAffine2, DVec2};

use crate::film::Grid;
use crate::math::bounds::Bounds;

/// A map may shrink a cell by up to this factor, and leave its middle well clear of the edges.
const MAX_DIVISOR: f64 = 16.0;

/// A figure that comes this near to an edge, in cells, lies on it.
const TOUCH: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Edges {
    /// The axes along which a walker moves to the middle of its cell.
    pub snapped: BVec2,
    /// The parts along each side of a cell. A walker's coordinates count those.
    pub parts: f64,
    /// The map from cell coordinates to the walkers', unless they are the same.
    inward: Option<DAffine2>,
    /// The view, and how far rounding may have moved a point, in the walkers' coordinates.
    window: Bounds,
    rounding: f64,
}

impl Edges {
    /// Leaves every point where it is.
    pub const PLAIN: Self = Self {
        snapped: BVec2::FALSE,
        parts: 1.0,
        inward: None,
        window: Bounds::EMPTY,
        rounding: 0.0,
    };

    /// `maps` are in the cells of `grid`, and are rounded by up to `rounding` of a cell. A walker
    /// may `drift` further. The figure `touches` the view's edge along some axes.
    pub fn new(
        maps: &[DAffine2],
        grid: &Grid,
        touches: BVec2,
        [rounding, drift]: [f64; 2],
        max_parts: u32,
    ) -> Self {
        let mut lattices = [BVec2::TRUE, BVec2::new(true, false), BVec2::new(false, true)]
            .into_iter()
            .flat_map(|axes| (1..=max_parts).map(move |parts| (axes, f64::from(parts))));
        let (snapped, parts) = lattices
            .find(|(axes, parts)| maps.iter().all(|map| keeps_cells(map, *axes, *parts, rounding)))
            .unwrap_or((BVec2::FALSE, 1.0));
        let window = grid.window();
        let is_inset = touches & !snapped;
        let scale = DVec2::select(is_inset, 1.0 - 2.0 * drift / window.half_size(), DVec2::ONE);
        let shift = window.center() * (1.0 - scale);
        let inward = DAffine2::from_scale_angle_translation(scale * parts, 0.0, shift * parts);
        let inward = (is_inset.any() || parts > 1.0).then_some(inward);
        let window = Bounds { min: window.min * parts, max: window.max * parts };
        Self { snapped, parts, inward, window, rounding: rounding * parts }
    }

    /// Returns a map of the cells as it acts on the walkers' coordinates.
    pub fn conjugate(&self, map: DAffine2) -> DAffine2 {
        self.inward.map_or(map, |inward| inward * map * inward.inverse())
    }

    /// Converts a start to the walkers' coordinates. On an edge between cells, it goes to the cell
    /// that lies `towards` some direction. On the view's edge, it goes to the cell in view.
    pub fn place(&self, cells: DVec2, towards: DVec2) -> DVec2 {
        let point = self.inward.map_or(cells, |inward| inward.transform_point2(cells));
        if !self.snapped.any() {
            return point;
        }
        let is_on = |edge: DVec2| (point - edge).abs().cmple(DVec2::splat(self.rounding));
        let towards = DVec2::select(is_on(self.window.min), DVec2::ONE, towards.signum());
        let towards = DVec2::select(is_on(self.window.max), DVec2::NEG_ONE, towards);
        self.snap(point + DVec2::select(self.snapped, towards * self.rounding, DVec2::ZERO))
    }

    /// Moves `point` to the middle of its cell, along the snapped axes.
    #[inline(always)]
    pub fn snap(&self, point: DVec2) -> DVec2 {
        if self.snapped.any() {
            DVec2::select(self.snapped, point.floor() + 0.5, point)
        } else {
            point
        }
    }
}

/// Whether, along these `axes`, `map` takes each of a cell's `parts` into a single one.
fn keeps_cells(map: &DAffine2, axes: BVec2, parts: f64, rounding: f64) -> bool {
    (0..2).filter(|axis| axes.test(*axis)).all(|axis| {
        let row = map.matrix2.row(axis).abs();
        let divisor = row.max_element().recip().round();
        let offset = map.translation[axis] * divisor * parts;
        let tolerance = rounding * divisor * parts;
        axes.test(row.max_position())
            && row.min_element() < f64::EPSILON
            && divisor <= MAX_DIVISOR
            && (row.max_element() * divisor - 1.0).abs() < 4.0 * f64::EPSILON
            && tolerance < 1e-4
            && (offset - offset.round()).abs() <= tolerance
    })
}

/// Returns the axes along which a figure lies against an edge of the view, from the inside.
/// `points` bound a sample of it, and `whole` all of it, in cell coordinates.
pub fn touched(points: Bounds, whole: Bounds, window: Bounds) -> BVec2 {
    let touches = |points: DVec2, whole: DVec2| {
        let is_near = points.cmpge(DVec2::splat(-TOUCH)) | whole.abs().cmple(DVec2::splat(TOUCH));
        is_near & points.cmple(DVec2::splat(TOUCH))
    };
    touches(points.max - window.max, whole.max - window.max)
        | touches(window.min - points.min, window.min - whole.min)
}
