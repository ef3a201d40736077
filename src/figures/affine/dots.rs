//! How large each point of an orbit is drawn, so that a figure keeps its *weight*: the light that it
//! adds to its background, or takes from it.
//!
//! A figure of dimension D meets k^D times as many pixels in a picture that is k times as wide, which
//! is a smaller share of them. Dots that grow with the picture make up for that. With a diameter of
//! d, they cover an area that goes with d^(2 - D), once there are samples enough.
//!
//! Fewer samples leave gaps. If the square of one such dot takes x of them on average, dots that are
//! k times as wide cover this share of the figure's full area:
//!
//! ```text
//! fill = k^(2 - D) (1 - exp(-x k^D))
//! ```
//!
//! Sparse points are enlarged to be seen, but only up to a fill that rises with x. So more samples
//! make no even figure fainter. A very uneven one can lose a tenth of its weight.

use super::exposure::Crowding;
use crate::scene::Sampling;

/// A figure keeps the weight that it has in a picture with this many pixels along its longer side.
const REFERENCE_SIDE: f64 = 1000.0;

/// A larger picture may fall to this share of that weight. A nearly solid figure then needs no dots,
/// and keeps its finest detail.
const KEPT_WEIGHT: f64 = 0.85;

/// Sparse points are enlarged up to this fill, times x to the power of [`FILL_RISE`]. That rises by
/// more than the estimate of the fill errs.
const SPARSE_FILL: f64 = 0.8;
const FILL_RISE: f64 = 0.14;

/// The keys of `[color]` that size the dots.
#[derive(Clone, Copy, Debug)]
pub struct DotStyle {
    /// The diameter in pixels, unless that is automatic.
    pub point_size: Option<f64>,
    pub keeps_weight: bool,
}

/// How crowded the points are, and how large each is drawn.
pub struct Dots {
    /// The share of all samples that a typical lit pixel takes.
    pub typical: f64,
    /// How many times denser than that the brightest parts are.
    pub contrast: f64,
    /// How many times finer a pixel is than the boxes that were measured, as a power of two.
    pub octaves: f64,
    /// A dot's diameter, in pixels.
    pub diameter: f64,
    /// From 0 to 1, how far a lone point must be dimmed from white to the figure's typical colour.
    pub dimming: f64,
}

impl Dots {
    pub fn new(sampling: &Sampling, crowding: &Crowding, style: DotStyle) -> Self {
        let Crowding { share, side, thinning, contrast, dimension } = *crowding;
        let pixels_across = if share > 0.0 { side * f64::from(sampling.size[1]) } else { 1.0 };
        let typical = (share / pixels_across.powf(thinning)).min(1.0);
        let hits = typical * sampling.samples() as f64;
        let [width, height] = sampling.size.map(f64::from);
        let shorter_side = width.min(height);
        let largest = (shorter_side / 180.0).clamp(3.0, 24.0).min(shorter_side / 16.0).max(1.0);
        let mut dots =
            Self { typical, contrast, octaves: pixels_across.log2(), diameter: 1.0, dimming: 0.0 };

        if !style.keeps_weight || share == 0.0 {
            // A dot of this diameter takes half a hit on average.
            let sparse = (0.5 / hits).powf(1.0 / dimension.max(1.0));
            let automatic = if sparse < 1.5 { 1.0 } else { sparse.min(largest) };
            dots.diameter = style.point_size.unwrap_or(automatic).max(1.0);
            return dots;
        }
        // The few points that were measured miss the faint parts of an uneven figure, whose true
        // dimension therefore lies nearer to its thinning.
        let dimension = ((dimension + thinning) / 2.0).min(2.0);
        let finest = weighted_diameter(width.max(height), dimension).min(largest);
        let cover = Cover { dimension, hits: hits * finest.powf(dimension) };
        let automatic = finest * cover.enlargement(largest / finest);
        dots.diameter = style.point_size.unwrap_or(automatic).max(1.0);
        let fill = cover.fill(dots.diameter / finest);
        dots.dimming = (fill / cover.wanted_fill()).min(1.0);
        dots
    }

    /// Returns how many pixels a dot reaches beyond its own.
    pub fn reach(&self) -> u32 {
        (self.diameter / 2.0 - 0.5).ceil() as u32
    }
}

/// Returns the diameter that keeps the weight of a figure with samples enough.
fn weighted_diameter(longer_side: f64, dimension: f64) -> f64 {
    // A line-like figure has no fine texture to gain by the slack, and dust that is thinner than a
    // line would be lost in single pixels at any size.
    let boldness = 1.0 + 0.4 * (1.5 - dimension).max(0.0) + 2.5 * (1.0 - dimension).max(0.0);
    let slack = KEPT_WEIGHT.powf(1.0 / (2.0 - dimension));
    let diameter = boldness * slack * longer_side / REFERENCE_SIDE;
    // Smaller dots would blur the figure and slow it, for little weight.
    let least = (dimension - 0.15).max(1.1);
    if diameter < least { 1.0 } else { diameter }
}

/// How well some samples cover a figure.
struct Cover {
    dimension: f64,
    /// The samples in the square of one dot, before any is enlarged.
    hits: f64,
}

impl Cover {
    fn fill(&self, enlargement: f64) -> f64 {
        let hits = self.hits * enlargement.powf(self.dimension);
        enlargement.powf(2.0 - self.dimension) * -(-hits).exp_m1()
    }

    /// Returns the fill that sparse points are enlarged to.
    fn wanted_fill(&self) -> f64 {
        SPARSE_FILL * self.hits.min(1.0).powf(FILL_RISE)
    }

    /// Returns the enlargement that gives the wanted fill, from 1 up to `most`.
    fn enlargement(&self, most: f64) -> f64 {
        let mut low = 1.0;
        let mut high = most;
        for _ in 0..20 {
            let middle = (low + high) / 2.0;
            if self.fill(middle) < self.wanted_fill() {
                low = middle;
            } else {
                high = middle;
            }
        }
        low
    }
}
