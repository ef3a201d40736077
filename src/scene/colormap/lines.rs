//! Palettes with one colour on each line.

use colorgrad::Color;

use super::bytes::rgb;
use crate::error::{Place, Result};

/// Fractint reads no more lines than this.
const MAP_COLORS: usize = 256;

/// Fractint's `.map`.
pub fn map(file: &Place) -> Result<Vec<Color>> {
    significant_lines(file).take(MAP_COLORS).map(|line| levels(file, line, ".map")).collect()
}

/// GIMP's `.gpl`.
pub fn gpl(file: &Place) -> Result<Vec<Color>> {
    let is_heading = |line: &str| {
        let line = line.trim_start().to_lowercase();
        ["gimp palette", "name:", "columns:", "channels:"].iter().any(|key| line.starts_with(key))
    };
    significant_lines(file)
        .filter(|line| !is_heading(line))
        .map(|line| levels(file, line, ".gpl"))
        .collect()
}

/// Colours such as `ff8800`, with or without a `#`.
pub fn hex(file: &Place) -> Result<Vec<Color>> {
    let color = |word: &str| {
        let digits = word.trim_start_matches('#').trim_start_matches("0x");
        // Eight digits have their alpha first in some programs, and last in others.
        let color = Color::from_html(format!("#{digits}")).ok();
        color.filter(|_| matches!(digits.len(), 3 | 6)).ok_or_else(|| {
            file.of(word)
                .error("this is not a colour")
                .help("each colour of a .hex is six hexadecimal digits, as in ff8800")
        })
    };
    let is_comment =
        |line: &str| line.trim() == "#" || ["# ", ";", "//"].iter().any(|at| line.starts_with(at));
    let lines = file.text().lines().filter(|line| !is_comment(line.trim_start()));
    lines.flat_map(words).map(color).collect()
}

/// All but blank lines and comments.
fn significant_lines(file: &Place) -> impl Iterator<Item = &str> {
    let is_significant =
        |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with([';', '#']);
    file.text().lines().filter(is_significant)
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|letter: char| letter.is_whitespace() || ",;".contains(letter))
        .filter(|word| !word.is_empty())
}

fn levels(file: &Place, line: &str, format: &str) -> Result<Color> {
    let mut words = words(line);
    match [(); 3].map(|()| words.next().and_then(|word| word.parse::<u8>().ok())) {
        [Some(red), Some(green), Some(blue)] => Ok(rgb([red, green, blue])),
        _ => Err(file.of(line).error("this is not a colour").help(format!(
            "each line of a {format} begins with three whole numbers from 0 to 255"
        ))),
    }
}
