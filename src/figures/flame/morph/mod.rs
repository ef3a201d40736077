//! A flame at one time: a blend of its key frames, turned for a loop. The blends are flam3's.

mod align;
mod blend;

use std::ops::Range;

use super::dialect::Dialect;
use super::genome::{Colors, Genome, Play};
use super::look::Look;
use crate::math::affine;
pub use align::MapBlend;
use blend::Blend;
pub use blend::PaletteBlend;

#[derive(Clone, Debug)]
pub struct Timeline {
    /// The key frames that are [near](keys_near) the time. There is at least one.
    pub keys: Vec<Key>,
    /// The place of the first among all the scene's key frames.
    pub first: usize,
    pub time: f64,
    /// Degrees by which the xforms' maps are turned.
    pub turn: f64,
}

#[derive(Clone, Debug)]
pub struct Key {
    pub time: f64,
    pub genome: Genome,
    pub play: Play,
    /// How it changes into the next.
    pub blending: Blending,
    /// The samples for each pixel.
    pub quality: f64,
    pub look: Look,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Blending {
    /// Whether numbers follow a spline through four keys.
    pub is_smooth: bool,
    pub maps: MapBlend,
    pub palettes: PaletteBlend,
    /// The share of a blend in RGB that is mixed into one that takes hues the short way round.
    pub rgb_share: f64,
}

/// Returns the index of the last key before `time`, but never the last of all. `times` must rise.
fn interval_at(times: &[f64], time: f64) -> usize {
    let after = times.partition_point(|key| *key <= time);
    after.saturating_sub(1).min(times.len().saturating_sub(2))
}

/// Returns the keys that may have a part in the flame at `time`: two on either side of it.
pub fn keys_near(times: &[f64], time: f64) -> Range<usize> {
    let index = interval_at(times, time);
    index.saturating_sub(1)..times.len().min(index + 3)
}

impl Timeline {
    /// Returns whether the two give one histogram in the same colours.
    pub fn is_same(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Key, &Key)| {
            (a.time, &a.genome, a.play, a.blending) == (b.time, &b.genome, b.play, b.blending)
        };
        (self.time, self.turn, self.keys.len()) == (other.time, other.turn, other.keys.len())
            && self.keys.iter().zip(&other.keys).all(is_same)
    }

    /// Returns the key before the time, and how far it is from there to the next.
    fn interval(&self) -> (usize, f64) {
        let times: Vec<f64> = self.keys.iter().map(|key| key.time).collect();
        let index = interval_at(&times, self.time);
        let Some(end) = times.get(index + 1) else { return (index, 0.0) };
        (index, ((self.time - times[index]) / (end - times[index])).clamp(0.0, 1.0))
    }

    /// Returns the keys that have a part in the flame, and their blend.
    fn in_play(&self) -> (&[Key], Blend) {
        let (index, t) = self.interval();
        let (range, weights) = if self.keys.len() == 1 {
            (0..1, vec![1.0])
        } else if self.keys[index].blending.is_smooth && index > 0 && index + 2 < self.keys.len() {
            // The uniform Catmull-Rom spline.
            let outer = t * (t - 1.0) / 2.0;
            let first = outer * (1.0 - t);
            let last = outer * t;
            let third = t + first - 2.0 * last;
            (index - 1..index + 3, vec![first, 1.0 - first - third - last, third, last])
        } else {
            (index..index + 2, vec![1.0 - t, t])
        };
        let keys = &self.keys[range];
        (keys, Blend { weights, maps: keys[0].blending.maps })
    }

    /// Returns the key that gives whatever cannot be interpolated.
    pub fn nearest(&self) -> &Key {
        let (index, t) = self.interval();
        &self.keys[index + usize::from(t > 0.5)]
    }

    /// Returns the blended flame, for drawing in a `dialect`. A key without a palette has the
    /// `usual` one.
    pub fn genome(&self, dialect: Dialect, usual: &Colors) -> Genome {
        let (keys, blend) = self.in_play();
        let converted = |key: &Key| {
            let mut genome = key.genome.clone();
            genome.convert_opacities(key.play.dialect, dialect);
            genome
        };
        let mut genomes: Vec<Genome> = keys.iter().map(converted).collect();
        align::align(&mut genomes, &Vec::from_iter(keys.iter().map(|key| key.blending.maps)));
        let mut genome = blend.genome(&genomes);
        if self.turn != 0.0 {
            for xform in &mut genome.xforms {
                xform.map.matrix2 = affine::rotation(self.turn * xform.animate) * xform.map.matrix2;
            }
        }
        let palettes = keys.iter().map(|key| key.genome.palette.as_ref().unwrap_or(usual));
        let Blending { palettes: way, rgb_share, .. } = keys[0].blending;
        genome.palette = Some(way.blend(&Vec::from_iter(palettes), &blend.weights, rgb_share));
        genome
    }

    pub fn look(&self) -> Look {
        let (keys, blend) = self.in_play();
        let nearest = self.nearest();
        if blend.whole().is_some() {
            return nearest.look.clone();
        }
        let converted = |key: &Key| {
            let gain = key.play.dialect.gain() / nearest.play.dialect.gain();
            Look { brightness: key.look.brightness * gain, ..key.look.clone() }
        };
        let looks: Vec<Look> = keys.iter().map(converted).collect();
        nearest.look.blended(&looks, |values| blend.sum(values))
    }

    /// Returns the blended quality. It changes by equal factors, as it must to keep up with a zoom.
    pub fn quality(&self) -> f64 {
        let (keys, blend) = self.in_play();
        let nearest = self.nearest().quality;
        nearest * libm::exp(blend.sum(keys.iter().map(|key| libm::log(key.quality / nearest))))
    }
}

/// Gives each of the `genomes` every xform and variation that any has, if only with no weight, so
/// that one shader serves for all. Their pictures stay as they are.
pub fn give_one_shape(genomes: &mut [Genome]) {
    align::align(genomes, &vec![MapBlend::Old; genomes.len()]);
}
