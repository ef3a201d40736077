//! Finds the numbers that turn an escape count into a colour. `cpu/shade.rs` and
//! `shaders/escape/shade.wgsl` apply these numbers.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;

use super::coloring::{By, Coloring};
use super::keys::Escape;
use super::look::{Look, RATE};
use crate::film::tone::{TINTS, ramp};
use crate::film::{PaletteRole, Tone};
use crate::scene::{LevelKey, Settings, Smoothing, Style};

/// The low counts in view, and how far above them the median is.
pub static LEVEL_KEYS: [LevelKey; 2] = [
    // The lowest count climbs steadily through a zoom, and the colours must keep up with it.
    LevelKey { name: "low", range: -100.0..=1.1e12, smoothing: Smoothing::None },
    LevelKey { name: "spread", range: -100.0..=1.1e12, smoothing: Smoothing::Geometric },
];

/// A turn has this many units of [`Cycle::stride`].
pub const STRIDES: f64 = (1u64 << 32) as f64;

/// Maps a smooth count to a place in the palette, in turns: offset + rate asinh(excess / spread),
/// where the excess is over `low`. That is even among the common counts and slows among the high
/// ones, which crowd together. With a period, the place is offset + count / period instead.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Cycle {
    pub low: i32,
    pub inverse_spread: f32,
    pub rate: f32,
    pub offset: f32,
    /// The plain bands in one turn, or 0 for smooth colours.
    pub bands: u32,
    /// Multiplies a distance from the set to give the square of a cell's strength, up to 1. It is 0
    /// for no shading.
    pub shading: f32,
    /// The fraction of `low`, which lets it glide in an animation.
    pub low_fraction: f32,
    /// 1 / period, or 0 for none.
    pub pace: f32,
    /// The pace in 2^-32 turns. Its product with a count wraps at whole turns, and so stays exact
    /// where an f32 would not.
    pub stride: u32,
    /// The turns that `stride` leaves out.
    pub stride_rest: f32,
}

const DEFAULT_PALETTE: &str = "tide";

/// The least spread, so that the colours of a view with few counts do not race.
pub const MIN_SPREAD: f64 = 6.0;

/// Returns whether a cell's colour depends on the cells next to it.
pub fn has_halo(escape: &Escape) -> bool {
    let coloring = &escape.coloring;
    coloring.slope > 0.0
        || coloring.follows_steepness()
        || coloring.has_shading && !escape.planes().has_distance
}

/// Returns the scene's colouring, fitted to its levels and its size.
pub fn fitted(settings: &Settings, escape: &Escape, [low, spread]: [f64; 2]) -> Look {
    Look {
        coloring: escape.coloring.clone(),
        low,
        spread: spread.max(MIN_SPREAD),
        growth: libm::logf(escape.map().map_or(2, |map| map.power) as f32),
        width: settings.sampling.size[0] as f32,
        height: settings.sampling.size[1] as f32,
        supersample: settings.sampling.supersample as f32,
        has_halo: has_halo(escape),
    }
}

/// Returns a tone for `look.rs`, which can paint any colouring.
pub fn look(settings: &Settings, escape: &Escape, levels: [f64; 2]) -> Tone {
    // No root should get the default palette's near black.
    let default = if escape.coloring.by == By::Root { "rainbow" } else { DEFAULT_PALETTE };
    let ramp = ring(&settings.style, default, &escape.coloring);
    Tone::new(settings, ramp, fitted(settings, escape, levels)).exposed(&settings.style)
}

/// Returns a [`Cycle`] if that will do, and else a [`look`].
pub fn tone(settings: &Settings, escape: &Escape, [low, spread]: [f64; 2]) -> Tone {
    let coloring = &escape.coloring;
    let Coloring { by, has_shading, shading_width, cycles, period, offset, .. } = *coloring;
    let is_plain =
        coloring.follows_counts() && coloring.pace.is_empty() && coloring.scale.is_plain();
    if !is_plain || coloring.has_inside || has_halo(escape) || escape.planes().is_long {
        return look(settings, escape, [low, spread]);
    }
    let pace = period.map_or(0.0, |period| cycles / period);
    let stride = pace.fract() * STRIDES;
    let shading_cells = shading_width * settings.sampling.supersample as f32;
    let cycle = Cycle {
        low: low as i32,
        low_fraction: low.fract() as f32,
        inverse_spread: (1.0 / spread.max(MIN_SPREAD)) as f32,
        rate: (RATE * cycles) as f32,
        offset: offset.rem_euclid(1.0) as f32,
        bands: if by == By::Bands { escape.coloring.bands() as u32 } else { 0 },
        shading: if has_shading { 1.0 / shading_cells } else { 0.0 },
        pace: pace as f32,
        stride: stride as u32,
        stride_rest: (stride.fract() / STRIDES) as f32,
    };
    Tone::new(settings, ring(&settings.style, DEFAULT_PALETTE, coloring), cycle)
        .exposed(&settings.style)
}

/// Returns the bands in a turn, if the same ones come round in each turn and each has several tints
/// to itself.
fn whole_bands(coloring: &Coloring) -> Option<usize> {
    let bands = coloring.period? / coloring.cycles;
    let is_whole = |number: f64| (number - number.round()).abs() < 1e-9;
    let has_bands = coloring.by == By::Bands && coloring.scale.is_linear();
    let fits = (1.0..=f64::from(TINTS / 4)).contains(&bands);
    (has_bands && fits && is_whole(bands) && is_whole(coloring.offset * bands))
        .then_some(bands.round() as usize)
}

/// Returns the palette as a ramp with no seam where it repeats.
fn ring(style: &Style, default: &str, coloring: &Coloring) -> Vec<Vec4> {
    // Other programs blend a list's last colour into its first.
    if let Some(list) = &style.palette
        && !list.is_named
        && coloring.period.is_some()
    {
        let colors = |count: usize| {
            let mut colors = list.clone().closed().ramp(count + 1);
            if style.reverse == Some(true) {
                colors.reverse();
            }
            colors.pop();
            colors
        };
        let mut ring = colors(TINTS as usize);
        // A band's place falls between two tints, whose blend would cut the corner at a listed
        // colour.
        if let Some(bands) = whole_bands(coloring) {
            for (band, color) in colors(bands).into_iter().enumerate() {
                ring[band * TINTS as usize / bands..][..2].fill(color);
            }
        }
        return ring;
    }
    let ramp = ramp(style, default, PaletteRole::AsItIs);
    if ramp[0].distance(ramp[ramp.len() - 1]) <= 0.02 {
        return ramp;
    }
    // Its ends differ, so it runs there and back.
    ramp.iter().chain(ramp.iter().rev()).step_by(2).copied().collect()
}
