//! Places the cells, as offsets from the point whose orbit they follow.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DMat2, DVec2, UVec2, Vec2, dvec2, uvec2};

use crate::film::Grid;
use crate::math::big::{self, Big};
use crate::math::complex_exp::ComplexExp;
use crate::math::expr::Value;
use crate::math::fixed_point_orbit::complex_exp_from_decimal;
use crate::scene::Settings;

/// A scene's own reference point serves while it is within this many heights of the view's centre.
const FARTHEST_REFERENCE: f64 = 4.0;

#[derive(Clone, Debug)]
pub struct Lattice {
    pub cells: UVec2,
    /// A cell's side. For rings, that of one on the outer circle.
    pub cell: ComplexExp,
    axes: DMat2,
    /// The offset of the picture's middle from the reference point, in columns and rows. For
    /// `points`, it is that of the first cell.
    shift: DVec2,
    pub rings: Option<Arc<Rings>>,
    /// Where each cell lies in another lattice, as a column and a row, if the cells are only a
    /// list.
    pub points: Option<Arc<Vec<Vec2>>>,
}

/// Cells on circles: a column is an angle, and a row is a radius. They span an octave from the
/// second row to the last but one, so that each of those cells has neighbours.
#[derive(Debug)]
pub struct Rings {
    pub directions: Vec<DVec2>,
    /// The radii are in units of the outer circle's.
    pub radii: Vec<f64>,
}

/// Returns how far `point` is from `center`, in units of `height`.
pub fn offset_in_heights(point: &Value, center: &Value, height: &Big) -> DVec2 {
    let in_heights = |gap: Big| big::to_f64(&(big::with_digits(gap, big::PLAIN_DIGITS) / height));
    dvec2(in_heights(&point.re - &center.re), in_heights(&point.im - &center.im))
}

/// Returns the same offset, if it is small enough for `point` to be the reference.
pub fn reference_offset(point: &Value, center: &Value, height: &Big) -> Option<DVec2> {
    Some(offset_in_heights(point, center, height))
        .filter(|offset| offset.length() <= FARTHEST_REFERENCE)
}

impl Lattice {
    /// Returns the cells of a view that is `height` high, whose reference is `offset` heights from
    /// its centre.
    pub fn of_view(settings: &Settings, height: &Big, offset: DVec2) -> Self {
        let cells = settings.sampling.cells();
        let axes = Grid::new(cells, DVec2::ZERO, 1.0, settings.view.turn()).axes;
        Self {
            cells: cells.into(),
            cell: complex_exp_from_decimal(height) * f64::from(cells[1]).recip(),
            axes: axes.transpose(),
            shift: axes * offset * -f64::from(cells[1]),
            rings: None,
            points: None,
        }
    }

    /// Returns rings with radii from 2^-`octave` down to half of that.
    pub fn of_octave(octave: i32, columns: u32, rows: u32) -> Self {
        let direction = |column: u32| {
            let (sin, cos) = libm::sincos(TAU * (f64::from(column) + 0.5) / f64::from(columns));
            dvec2(cos, sin)
        };
        let radius = |row: u32| libm::exp2((0.5 - f64::from(row)) / f64::from(rows));
        let directions = (0..columns).map(direction).collect();
        let radii = (0..rows + 2).map(radius).collect();
        Self {
            cells: uvec2(columns, rows + 2),
            cell: ComplexExp::new(dvec2(TAU / f64::from(columns), 0.0), -octave),
            axes: DMat2::IDENTITY * (f64::from(columns) / TAU),
            shift: DVec2::ZERO,
            points: None,
            rings: Some(Arc::new(Rings { directions, radii })),
        }
    }

    /// Returns a bound on the distance of any cell from the reference point.
    pub fn reach(&self) -> ComplexExp {
        let cells = match &self.rings {
            Some(rings) => self.axes.x_axis.x * rings.radii[0],
            None => self.cells.as_dvec2().length() / 2.0 + self.shift.length(),
        };
        self.cell * cells
    }

    /// Returns the same view in at most `rows` rows of larger cells.
    pub fn coarse(&self, rows: u32) -> Self {
        let longest = (self.cells.as_dvec2() / dvec2(4.0, 1.0)).max_element();
        let factor = longest.max(rows.into()) / f64::from(rows);
        self.enlarged((self.cells.as_dvec2() / factor + 1e-9).as_uvec2().max(UVec2::ONE), factor)
    }

    /// Returns the same view in fewer `cells`, each `factor` times as wide.
    pub fn enlarged(&self, cells: UVec2, factor: f64) -> Self {
        Self { cells, cell: self.cell * factor, shift: self.shift / factor, ..self.clone() }
    }

    /// Returns cells of the same size, which reach `factor` times as far.
    pub fn widened(&self, factor: u32) -> Self {
        Self { cells: self.cells * factor, shift: self.shift * f64::from(factor), ..self.clone() }
    }

    /// Returns the same view with `side` cells along each of these. Each lies `lag` cells before
    /// its own square.
    pub fn refined(&self, side: u32, lag: f64) -> Self {
        let fine = self.enlarged(self.cells * side, f64::from(side).recip());
        Self { shift: fine.shift - lag, ..fine }
    }

    /// Returns a lattice whose `cells` stand for a list of `points` of this one.
    pub fn at_points(&self, cells: UVec2, points: Vec<Vec2>) -> Self {
        Self { cells, shift: self.origin(), points: Some(Arc::new(points)), ..self.clone() }
    }

    /// Returns the map from a cell's place to its offset in the plane, in units of
    /// 2^`self.cell.exponent`. On rings, the place is its direction times its radius.
    pub fn basis(&self) -> DMat2 {
        self.axes * self.cell.mantissa.x
    }

    /// Returns what to add to a cell's column and row to get its place, or to its point.
    pub fn origin(&self) -> DVec2 {
        if self.points.is_some() {
            self.shift
        } else {
            0.5 - self.cells.as_dvec2() / 2.0 + self.shift
        }
    }
}
