//! Where a Field's cells lie in the plane.

use glam::{DAffine2, DMat2, DVec2, UVec2, dvec2};

use crate::error::Result;
use crate::math::big;
use crate::math::bounds::{Bounds, short};
use crate::scene::Settings;

/// A cell spans at least this much of the coordinates around it: four steps of an f64.
pub const FINEST_CELL: f64 = 4.0 * f64::EPSILON;

/// Converts world coordinates to *cell coordinates*: x to the right and y down, in cells, from a
/// cell's corner at the middle of the whole image. Small numbers there keep f32 precise, and a
/// tile subtracts only an integer from them.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub cells: UVec2,
    pub center: DVec2,
    /// A cell's side, in world units.
    pub cell: f64,
    /// From world directions to those of the cells. Its transpose is its inverse.
    pub axes: DMat2,
    /// The cells along each of the [coarse](Self::coarse) grid's.
    pub refinement: u32,
}

impl Grid {
    pub fn new(cells: [u32; 2], center: DVec2, cell: f64, turn: DMat2) -> Self {
        let axes = DMat2::from_diagonal(dvec2(1.0, -1.0)) * turn;
        Self { cells: cells.into(), center, cell, axes, refinement: 1 }
    }

    /// Returns the grid of a resolved scene, if f64 can tell its cells apart all over the `figure`.
    pub fn of(settings: &Settings, figure: Option<Bounds>) -> Result<Self> {
        let (center, height) = settings.resolved_view()?;
        let cells = settings.sampling.asked_cells();
        let refinement = settings.sampling.refinement();
        let center = center.to_point();
        let cell = big::to_f64(&(height / big::from_f64(cells[1].into())));
        if !center.is_finite() || !cell.is_finite() {
            return Err(settings
                .fault("view", "the view is past the limit of 1.8e308, where a figure ends"));
        }
        let reach = figure.map_or(0.0, |bounds| bounds.reach()).max(center.abs().max_element());
        let finest = (reach * FINEST_CELL).max(1e-300);
        if cell < finest {
            let least = short(finest * f64::from(cells[1]) * 1.00001);
            let message = format!(
                "this view is too deep to draw truly: at this size and place, the limit is a height of {least}"
            );
            return Err(settings
                .fault("view.height", message)
                .help("coordinates are held in f64, which cannot tell such pixels apart"));
        }
        let coarse = Self::new(cells, center, cell, settings.view.turn());
        let cell = cell / f64::from(refinement);
        Ok(Self { cells: coarse.cells * refinement, cell, refinement, ..coarse })
    }

    /// Returns the grid that the scene asks for, before an automatic supersample refines it.
    ///
    /// Cell coordinates are exactly twice those of that grid. So a plan that makes its choices by
    /// that grid puts every sample in the same pixel, whether or not the picture is smoothed.
    pub fn coarse(&self) -> Self {
        let cell = self.cell * f64::from(self.refinement);
        Self { cells: self.cells / self.refinement, cell, refinement: 1, ..*self }
    }

    /// Returns the cell whose corner has the coordinates (0, 0).
    fn origin(&self) -> UVec2 {
        self.cells / self.refinement / 2 * self.refinement
    }

    /// Returns the view's centre, which an odd side puts in the middle of a coarse cell.
    fn middle(&self) -> DVec2 {
        self.cells.as_dvec2() / 2.0 - self.origin().as_dvec2()
    }

    /// Returns the whole image, in cell coordinates.
    pub fn window(&self) -> Bounds {
        let min = -self.origin().as_dvec2();
        Bounds { min, max: min + self.cells.as_dvec2() }
    }

    #[inline]
    pub fn to_cells(&self, point: DVec2) -> DVec2 {
        // Halved, so that the difference of any two finite points is finite.
        self.axes * ((point / 2.0 - self.center / 2.0) / (self.cell / 2.0)) + self.middle()
    }

    /// Returns [`Self::to_cells`] as a map.
    pub fn world_to_cells(&self) -> DAffine2 {
        DAffine2 { matrix2: self.axes * (1.0 / self.cell), translation: self.to_cells(DVec2::ZERO) }
    }

    /// Does the same, but counts from the image's top left.
    pub fn world_to_image(&self) -> DAffine2 {
        DAffine2::from_translation(-self.window().min) * self.world_to_cells()
    }

    pub fn cells_to_world(&self) -> DAffine2 {
        let matrix2 = self.axes.transpose() * self.cell;
        DAffine2 { matrix2, translation: self.center - matrix2 * self.middle() }
    }

    /// Returns `map` as it acts on cell coordinates.
    pub fn conjugate(&self, map: &DAffine2) -> DAffine2 {
        let matrix2 = self.axes * map.matrix2 * self.axes.transpose();
        DAffine2 {
            matrix2,
            translation: self.to_cells(map.transform_point2(self.center)) - matrix2 * self.middle(),
        }
    }

    /// Returns the column and row of the cell that owns a point in cell coordinates.
    #[inline]
    pub fn owner(&self, point: DVec2) -> Option<UVec2> {
        let window = self.window();
        let is_inside = point.cmpge(window.min).all() && point.cmplt(window.max).all();
        is_inside.then(|| (point.floor() - window.min).as_uvec2())
    }
}
