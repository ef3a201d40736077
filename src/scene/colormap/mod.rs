//! Other programs' palette files. Each becomes a list of evenly spaced colours.

pub mod bytes;
mod gimp;
pub mod kfp;
mod lines;
pub mod ugr;

use colorgrad::Color;

use super::tokens;
use super::tree::Node;
use crate::error::{Place, Result};

pub const EXTENSIONS: [&str; 7] = ["map", "gpl", "ggr", "ugr", "gradient", "kfp", "hex"];

/// The colours of a file with one of [`EXTENSIONS`]. Of several gradients it takes `entry`, or
/// else the first.
pub fn read(
    extension: &str,
    file: &Place,
    entry: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Color>> {
    // Only one entry of a file of gradients is read.
    if !matches!(extension, "ugr" | "gradient") {
        tokens::check(file)?;
    }
    let colors = match extension {
        "ugr" | "gradient" => ugr::read(file, entry, warnings),
        "gpl" => lines::gpl(file),
        "ggr" => gimp::gradient(file),
        "kfp" => kfp::read(file),
        "hex" => lines::hex(file),
        _ => lines::map(file),
    }?;
    if colors.is_empty() {
        return Err(file.error("this palette has no colours"));
    }
    Ok(colors)
}

/// As the list that `color.palette` takes.
pub fn list(colors: &[Color]) -> Node {
    colors.iter().map(hex).collect()
}

pub fn hex(color: &Color) -> String {
    let [red, green, blue, alpha] = color.clamp().to_rgba8();
    let alpha = if alpha == u8::MAX { String::new() } else { format!("{alpha:02x}") };
    format!("#{red:02x}{green:02x}{blue:02x}{alpha}")
}
