//! A flame's work, as every back end needs it.

pub mod orbit;
mod planning;
pub mod probe;
pub mod rules;
pub mod runs;
pub mod survey;
pub mod walker;

use glam::DVec2;

use super::film::FULL;
use super::genome::{Genome, Play};
use crate::film::{Grid, Tile};
use crate::formula::graph::Numbers;
use crate::math::bounds::Bounds;
use orbit::Orbit;
use rules::Rules;
use runs::Stream;

#[derive(Debug)]
pub struct FlamePlan {
    /// There is one, or several for motion blur. Run n sees subframe n % their number.
    pub subframes: Vec<Subframe>,
    pub play: Play,
    /// An attractor's one orbit, which then takes the place of the runs.
    pub orbit: Option<Orbit>,
    /// Whether it takes f64, and so the CPU.
    pub is_precise: bool,
    pub stream: Stream,
    /// Whether neighbours in the palette are blended.
    pub is_linear: bool,
    pub is_translucent: bool,
    pub extent: Bounds,
    /// The cells of some typical samples.
    pub landmarks: Vec<DVec2>,
}

/// The flame and its view at one instant of a frame's motion blur.
#[derive(Debug)]
pub struct Subframe {
    pub genome: Genome,
    pub grid: Grid,
}

/// What a full hit of one colour adds to each of a cell's sums, in 256ths. A hit adds a whole
/// number, and the fraction decides at random whether that is the one above.
pub type Shade = [u16; 6];

impl Subframe {
    pub fn rules(&self, play: &Play, numbers: Numbers) -> Rules {
        Rules::new(&self.genome, play, self.grid.world_to_cells(), numbers)
    }

    pub fn shades(&self) -> impl Iterator<Item = Shade> {
        let fixed = |level: f32| (level * FULL as f32 * 256.0).round() as u16;
        self.genome.palette.iter().flat_map(|colors| colors.iter()).map(move |color| {
            let [red, green, blue] = (color.truncate() * color.w).to_array().map(fixed);
            [red, green, blue, 256, fixed(color.w), fixed(1.0)]
        })
    }
}

impl FlamePlan {
    /// Returns the left, top, right and bottom of a tile, in the camera's coordinates.
    pub fn window(&self, tile: &Tile) -> [f32; 4] {
        let whole = self.subframes[0].grid.window();
        let [top, bottom] =
            [tile.rows.start, tile.rows.end].map(|row| whole.min.y + f64::from(row));
        [whole.min.x, top, whole.max.x, bottom].map(|edge| edge as f32)
    }
}
