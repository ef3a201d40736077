//! The palette and the levels of an escape-time picture.

use glam::Vec4;

use super::adaptive::pattern::lag;
use super::coloring::{By, Coloring};
use super::look::Look;
use crate::film::tone::{TINTS, ramp};
use crate::film::{Kernel, PaletteRole, Tone};
use crate::scene::{LevelKey, Settings, Smoothing, Style};

/// The low counts in view, and how far above them the median is.
pub static LEVEL_KEYS: [LevelKey; 2] = [
    // The lowest count climbs steadily through a zoom, and the colours must keep up with it.
    LevelKey { name: "low", range: -100.0..=1.1e12, smoothing: Smoothing::None },
    LevelKey { name: "spread", range: -100.0..=1.1e12, smoothing: Smoothing::Geometric },
];

const DEFAULT_PALETTE: &str = "tide";

pub fn tone(settings: &Settings, look: Look) -> Tone {
    // No root should get the default palette's near black.
    let default = if look.coloring.by == By::Root { "rainbow" } else { DEFAULT_PALETTE };
    let ramp = ring(&settings.style, default, &look.coloring);
    let mut tone = Tone::new(settings, ramp, look).exposed(&settings.style);
    let sampling = &settings.sampling;
    tone.kernel = Kernel::new(sampling.filter, sampling.supersample, lag(sampling));
    tone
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
