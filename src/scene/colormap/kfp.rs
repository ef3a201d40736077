//! The `Colors` of Kalles Fraktaler's `.kfp` and `.kfr`.

use colorgrad::Color;

use super::bytes::rgb;
use crate::error::{Place, Result};

/// Kalles Fraktaler spreads its key colours over a ring of this many.
pub const RING: usize = 1024;

/// Enough samples to follow the ease from one key to the next.
const MAX_STEPS: usize = 16;

pub fn read(file: &Place) -> Result<Vec<Color>> {
    let mut pairs = file.text().lines().filter_map(|line| line.split_once(':'));
    let (_, list) =
        pairs.rfind(|(key, _)| key.trim().eq_ignore_ascii_case("colors")).ok_or_else(|| {
            file.with_span(0..0)
                .error("this is not a Kalles Fraktaler palette")
                .help("a .kfp has a line such as `Colors: 0,0,0,255,255,255,`")
        })?;
    ring(&file.of(list))
}

/// One turn, which stops just short of the first colour.
pub fn ring(list: &Place) -> Result<Vec<Color>> {
    let keys = keys(list)?;
    let steps = (RING / keys.len()).clamp(1, MAX_STEPS);
    let color = |index: usize| {
        let share = (index % steps) as f32 / steps as f32;
        let eased = (1.0 - libm::cosf(share * std::f32::consts::PI)) / 2.0;
        keys[index / steps].interpolate_rgb(&keys[(index / steps + 1) % keys.len()], eased)
    };
    Ok((0..keys.len() * steps).map(color).collect())
}

/// At least one. Each is written as blue, green, red, the order of a Windows bitmap.
pub fn keys(list: &Place) -> Result<Vec<Color>> {
    let level = |word: &str| {
        word.parse::<u8>()
            .map_err(|_| list.of(word).error("this is not a whole number from 0 to 255"))
    };
    let words = list.text().trim().trim_end_matches(',').split(',').map(str::trim);
    match words.map(level).collect::<Result<Vec<u8>>>()?.as_chunks() {
        (colors, []) => {
            Ok(colors.iter().map(|&[blue, green, red]| rgb([red, green, blue])).collect())
        }
        _ => Err(list.error("these numbers make no whole colours of three each")),
    }
}
