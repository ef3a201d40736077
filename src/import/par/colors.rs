//! The `colors=` of a `.par`: three digits of six bits for each colour, and `<n>` for a blend of n.

use colorgrad::Color;

use crate::error::{Place, Result};
use crate::import::colors::{Coloring, Pace};
use crate::scene::colormap::bytes::rgb;
use crate::scene::own_colors::OwnColors;

const DIGITS: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_`abcdefghijklmnopqrstuvwxyz";
const COLORS: usize = 256;

/// `inside` is the index of the set's colour.
pub fn read(text: &str, inside: Option<usize>, place: &Place) -> Result<OwnColors> {
    let colors = decoded(text).filter(|colors| colors.len() > 1).ok_or_else(|| {
        place.error("`colors` is not a palette as Fractint writes one").help(
            "it has three characters for each of up to 256 colours, and <n> for n between two",
        )
    })?;
    // Count n takes colour n, and past the last they begin again at 1: colour 0 is the set's.
    let mut ring = colors[1..].to_vec();
    ring.rotate_right(1);
    let pace = Pace { period: ring.len() as f64, offset: 0.0, is_smooth: false };
    let inside = inside.and_then(|index| colors.get(index).cloned());
    Ok(Coloring { ring, pace: Some(pace), inside, lost: Vec::new() }.keys())
}

fn decoded(mut text: &str) -> Option<Vec<Color>> {
    let mut colors: Vec<Color> = Vec::new();
    while !text.is_empty() && colors.len() <= COLORS {
        let mut between = 0;
        if let Some(rest) = text.strip_prefix('<') {
            let (count, rest) = rest.split_once('>')?;
            (between, text) = (count.parse::<u8>().ok()?, rest);
        }
        // Iterated Dynamics also writes all eight bits, as #rrggbb.
        let (word, rest) = text.split_at_checked(if text.starts_with('#') { 7 } else { 3 })?;
        let color = if word.starts_with('#') {
            Color::from_html(word).ok()?
        } else {
            let level = |digit: char| DIGITS.find(digit).map(|six| (six << 2 | six >> 4) as u8);
            rgb(word.chars().map(level).collect::<Option<Vec<u8>>>()?.try_into().ok()?)
        };
        if between > 0 {
            let from = colors.len().checked_sub(1)?;
            for step in 1..=between {
                let share = f32::from(step) / (f32::from(between) + 1.0);
                colors.push(colors[from].interpolate_rgb(&color, share));
            }
        }
        colors.push(color);
        text = rest;
    }
    (colors.len() <= COLORS).then_some(colors)
}
