//! Fractint's `.map`: one line of red, green and blue for each colour.

use crate::error::{Place, Result};

/// Fractint reads no more lines than this.
const COLORS: usize = 256;

/// The colours of a file, as the TOML list that `color.palette` takes.
pub fn palette(file: &Place) -> Result<String> {
    let is_color =
        |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with([';', '#']);
    let color = |line: &str| {
        let mut words = line
            .split(|letter: char| letter.is_whitespace() || ",;".contains(letter))
            .filter(|word| !word.is_empty());
        match [(); 3].map(|()| words.next().and_then(|word| word.parse::<u8>().ok())) {
            [Some(red), Some(green), Some(blue)] => {
                Ok(format!("\"#{red:02x}{green:02x}{blue:02x}\""))
            }
            _ => Err(file
                .of(line)
                .error("this is not a colour")
                .help("each line of a .map begins with three whole numbers from 0 to 255")),
        }
    };
    let colors: Vec<String> =
        file.text().lines().filter(is_color).take(COLORS).map(color).collect::<Result<_>>()?;
    if colors.is_empty() {
        return Err(file.error("this palette has no colours"));
    }
    Ok(format!("[{}]", colors.join(", ")))
}
