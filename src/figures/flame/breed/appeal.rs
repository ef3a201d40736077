//! Measures whether a flame is worth looking at.

use glam::{DAffine2, DVec2};

use crate::figures::flame::genome::{Genome, Play};
use crate::figures::flame::plan::survey::Survey;
use crate::math::bounds::Bounds;

/// The small picture that is measured is this many cells wide.
const SIDE: usize = 80;

/// The share of the points on each side that a new flame's view leaves out.
const STRAY: f64 = 0.025;

/// A cell with fewer hits says little of the figure.
const LIT: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Appeal {
    /// The share of the picture that an even figure of the same entropy would cover. It is small
    /// for specks and threads.
    pub spread: f64,
    /// How much the logarithm of the density differs between neighbouring cells, beyond chance. It
    /// is small for a haze.
    pub detail: f64,
    /// The standard deviation of the cells' places in the palette.
    pub color_range: f64,
    /// The share of the steps that give a bad point.
    pub bad_share: f64,
    /// The density, for each unit of the world's area, that a tenth of the lit cells pass.
    pub high_density: f64,
}

pub struct Candidate(Survey);

impl Candidate {
    const SAMPLES: (u64, u32) = (64, 2500);

    pub fn new(genome: &Genome, play: &Play) -> Self {
        Self(Survey::new(genome, play, Self::SAMPLES.0, Self::SAMPLES.1))
    }

    /// Returns where most of the figure lies.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds(|point| point, STRAY)
    }

    /// Measures the part of the world that `view` maps to the unit square.
    pub fn appeal(&self, view: DAffine2) -> Appeal {
        let mut hits = vec![0.0; SIDE * SIDE];
        let mut colors = vec![0.0; SIDE * SIDE];
        for (point, color) in &self.0.points {
            let place = view.transform_point2(*point);
            if place.cmpge(DVec2::ZERO).all() && place.cmplt(DVec2::ONE).all() {
                let cell =
                    (place.y * SIDE as f64) as usize * SIDE + (place.x * SIDE as f64) as usize;
                hits[cell] += 1.0;
                colors[cell] += color;
            }
        }
        let total: f64 = hits.iter().sum();
        let occupied = hits.iter().filter(|hits| **hits > 0.0);
        let entropy: f64 = occupied.map(|hits| hits / total * libm::log(total / hits)).sum();
        let lit: Vec<usize> = (0..hits.len()).filter(|cell| hits[*cell] >= LIT).collect();
        let mean = |of: &dyn Fn(usize) -> f64| {
            lit.iter().map(|cell| of(*cell)).sum::<f64>() / lit.len().max(1) as f64
        };
        let roughness = |cell: usize| {
            let step = |other: usize| {
                let own = hits[cell] + 1.0;
                let other = hits[other % hits.len()] + 1.0;
                // The variance of the logarithm of a count is about its reciprocal.
                libm::log(own / other).powi(2).min(2.0) - 1.0 / own - 1.0 / other
            };
            (step(cell + 1) + step(cell + SIDE)) / 2.0
        };
        let color = mean(&|cell| colors[cell] / hits[cell]);
        let mut counts: Vec<f64> = lit.iter().map(|cell| hits[*cell]).collect();
        counts.sort_by(f64::total_cmp);
        let samples = Self::SAMPLES.0 as f64 * f64::from(Self::SAMPLES.1);
        let cells_in_a_unit = view.matrix2.determinant().abs() * hits.len() as f64;
        Appeal {
            spread: libm::exp(entropy) / hits.len() as f64,
            detail: mean(&roughness).max(0.0).sqrt(),
            color_range: mean(&|cell| (colors[cell] / hits[cell] - color).powi(2)).sqrt(),
            bad_share: self.0.bad_share,
            high_density: counts.get(counts.len() * 9 / 10).unwrap_or(&0.0) / samples
                * cells_in_a_unit,
        }
    }
}

impl Appeal {
    /// A new flame must reach these measures.
    pub const FAIR: Self =
        Self { spread: 0.1, detail: 0.4, color_range: 0.1, bad_share: 0.01, high_density: 0.0 };

    /// Returns what a variant of this flame must reach: a fair flame's measures, or most of this
    /// one's.
    pub fn for_variants(&self) -> Self {
        let least = |own: f64, fair: f64| fair.min(0.7 * own);
        Self {
            spread: least(self.spread, Self::FAIR.spread),
            detail: least(self.detail, Self::FAIR.detail),
            color_range: least(self.color_range, Self::FAIR.color_range),
            bad_share: Self::FAIR.bad_share + self.bad_share,
            high_density: 0.0,
        }
    }

    pub fn reaches(&self, bar: &Self) -> bool {
        self.spread >= bar.spread
            && self.detail >= bar.detail
            && self.color_range >= bar.color_range
            && self.bad_share <= bar.bad_share
            && self.high_density > bar.high_density
    }
}

#[cfg(test)]
mod tests {
    use glam::DMat2;

    use super::*;
    use crate::figures::flame::dialect::Dialect;
    use crate::figures::flame::genome::{Term, Xform};

    fn appeal(corners: &[[f64; 2]], ratio: f64, variation: &str, color_speed: f64) -> Appeal {
        let xform = |(index, corner): (usize, &[f64; 2])| {
            let offset = DVec2::from(*corner) * (1.0 - ratio);
            let map = DAffine2::from_mat2_translation(DMat2::IDENTITY * ratio, offset);
            let term = Term::find(variation, 1.0, &[]).unwrap().with_defaults_of(Dialect::Flam3);
            let color = index as f64 / corners.len() as f64;
            Xform { color, color_speed, terms: vec![term], ..Xform::affine(map, 1.0) }
        };
        let xforms = corners.iter().enumerate().map(xform).collect();
        let genome = Genome { xforms, ..Genome::default() };
        let play = Play::default();
        Candidate::new(&genome, &play).appeal(DAffine2::IDENTITY)
    }

    #[test]
    fn each_kind_of_dullness_fails_its_own_measure() {
        let triangle = [[0.0, 0.0], [1.0, 0.0], [0.5, 1.0]];
        let fair = Appeal::FAIR;
        assert!(appeal(&triangle, 0.5, "linear", 0.5).reaches(&fair));
        let thread = appeal(&[[0.0, 0.0], [1.0, 1.0]], 0.5, "linear", 0.5);
        assert!((thread.spread * SIDE as f64 - 1.0).abs() < 0.02, "{thread:?}");
        assert!(!thread.reaches(&fair), "{thread:?}");
        let even = appeal(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]], 0.5, "linear", 0.5);
        assert!(even.spread > 0.95 && even.detail < 0.1 && !even.reaches(&fair), "{even:?}");
        assert!((even.high_density - 1.25).abs() < 0.1, "{even:?}");
        assert!(appeal(&triangle, 0.5, "linear", 0.0).color_range < fair.color_range);
        assert_eq!(appeal(&triangle, 0.5, "mobius", 0.5).bad_share, 1.0);
    }
}
