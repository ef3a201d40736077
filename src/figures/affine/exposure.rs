//! Exposure: how crowded a cell will be, predicted from a fixed sample so tiles and sizes agree.

use glam::DVec2;

use super::analysis::boxes::Boxes;
use crate::film::Grid;
use crate::scene::{LevelKey, Levels, Smoothing};

/// The finest boxes tried divide the view's height this many times.
const MAX_DIVISIONS: f64 = 4096.0;

/// Fewer points in view than this say too little, so the whole figure is measured instead.
const MIN_POINTS_IN_VIEW: usize = 2000;

/// Below this dimension, a figure is only some points.
const MIN_DIMENSION: f64 = 0.2;

/// The fields of [`Crowding`], as `color.levels` holds them.
pub static LEVEL_KEYS: [LevelKey; 5] = [
    LevelKey { name: "share", range: 0.0..=2.0, smoothing: Smoothing::Geometric },
    LevelKey { name: "side", range: 1e-9..=1e9, smoothing: Smoothing::Geometric },
    LevelKey { name: "thinning", range: 0.0..=16.0, smoothing: Smoothing::Blurred },
    LevelKey { name: "contrast", range: 1e-9..=1e9, smoothing: Smoothing::Geometric },
    LevelKey { name: "dimension", range: 0.0..=16.0, smoothing: Smoothing::Blurred },
];

/// How an orbit's samples crowd together, in terms that hold at any size of picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crowding {
    /// The share of all samples in a typical lit box, or 0 for a figure of separate points.
    pub share: f64,
    /// That box's side, in heights of the view.
    pub side: f64,
    /// A box k times wider takes k^thinning times the samples.
    pub thinning: f64,
    /// How many times denser than typical the brightest boxes are.
    pub contrast: f64,
    /// The box dimension of the figure at that scale.
    pub dimension: f64,
}

impl Crowding {
    /// Separate points, each of which should show however seldom it is hit.
    pub const SPARSE: Self =
        Self { share: 0.0, side: 1.0, thinning: 0.0, contrast: 1.0, dimension: 0.0 };

    pub fn from_levels(levels: &Levels) -> Option<Self> {
        let [share, side, thinning, contrast, dimension] = levels.values_for(&LEVEL_KEYS)?;
        Some(Self { share, side, thinning, contrast, dimension })
    }

    /// Estimates how many boxes hold any of the figure, if the view is so many `rows` of them high.
    pub fn boxes(&self, rows: f64) -> f64 {
        if self.share > 0.0 { (self.side * rows).powf(self.dimension) / self.share } else { 1.0 }
    }

    pub fn to_levels(self) -> Levels {
        let Self { share, side, thinning, contrast, dimension } = self;
        let levels = Levels::new(&LEVEL_KEYS, [share, side, thinning, contrast, dimension]);
        Levels { is_placeholder: share == 0.0, ..levels }
    }
}

/// Measures the crowding of `points`, which are an even sample of the orbit in cell coordinates.
///
/// They are too few to fill cells, so they are counted in the smallest boxes that they do fill. The
/// result scales down to cells as it scales between those boxes and larger ones.
pub fn measure(points: &[DVec2], grid: &Grid) -> Crowding {
    let window = grid.window();
    let in_view = points.iter().filter(|point| window.contains(**point));
    let unit = f64::from(grid.cells.y) / MAX_DIVISIONS;
    let has_enough = in_view.take(MIN_POINTS_IN_VIEW).count() == MIN_POINTS_IN_VIEW;
    let mut boxes = Boxes::new(points, |point| match has_enough {
        true => window.contains(point).then(|| (point - window.center()) / unit),
        false => Some(point / unit),
    });
    let are_filled = |boxes: &Boxes| {
        let all = boxes.counts().len();
        let full = boxes.counts().filter(|count| *count >= 6).count();
        all > 0 && 2 * full >= all
    };
    let mut level = 0;
    while !are_filled(&boxes) {
        boxes = boxes.doubled();
        level += 1;
        if level == 24 {
            return Crowding::SPARSE;
        }
    }
    let typical_of = |boxes: &Boxes| {
        let logs = boxes.counts().map(|count| f64::from(count).ln());
        (logs.sum::<f64>() / boxes.counts().len() as f64).exp()
    };
    let mut counts: Vec<u32> = boxes.counts().collect();
    let typical = typical_of(&boxes);
    let occupied = counts.len();
    let wider = boxes.doubled();
    let dimension = (occupied as f64 / wider.counts().len() as f64).log2();
    if dimension < MIN_DIMENSION {
        return Crowding::SPARSE;
    }
    // An uneven measure thins out faster than its support does.
    let thinning = ((typical_of(&wider.doubled()) / typical).log2() / 2.0).max(dimension);
    let bright = f64::from(*counts.select_nth_unstable(occupied * 99 / 100).1);
    let share = typical / points.len() as f64;
    let side = f64::from(1 << level) / MAX_DIVISIONS;
    Crowding { share, side, thinning, contrast: bright / typical, dimension }
}
