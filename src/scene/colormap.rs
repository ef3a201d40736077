//! Other programs' colours.
//!
//! A palette file of any format becomes a list of evenly spaced colours. An imported scene may also
//! bring a whole colouring, which `color.palette = "file"` asks for.

use colorgrad::{Color, GimpGradient, Gradient};

use super::tree::Node;
use super::ultra_fractal;
use crate::error::{Place, Result};
use crate::math::srgb;
use crate::text;

pub const EXTENSIONS: [&str; 7] = ["map", "gpl", "ggr", "ugr", "gradient", "kfp", "hex"];

/// Fractint reads no more lines of a `.map` than this.
const MAP_COLORS: usize = 256;

/// A `.ggr` is sampled so often that its halves, quarters and so on each fall on a sample.
const GGR_SAMPLES: usize = 513;

/// Kalles Fraktaler spreads its key colours over a ring of this many.
pub const KFP_RING: usize = 1024;

/// Reads a file with one of [`EXTENSIONS`]. Of several gradients it takes `entry`, or else the
/// first.
pub fn read(
    extension: &str,
    file: &Place,
    entry: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Color>> {
    // Only one entry of a file of gradients is read.
    if !matches!(extension, "ugr" | "gradient") {
        text::check_tokens(file)?;
    }
    let colors = match extension {
        "ugr" | "gradient" => ultra_fractal::read_gradient(file, entry, warnings),
        "gpl" => read_gpl(file),
        "ggr" => read_ggr(file),
        "kfp" => read_kfp(file),
        "hex" => read_hex(file),
        _ => significant_lines(file).take(MAP_COLORS).map(|it| levels(file, it, ".map")).collect(),
    }?;
    if colors.is_empty() {
        return Err(file.error("this palette has no colours"));
    }
    Ok(colors)
}

/// Makes the list that `color.palette` takes.
pub fn list(colors: &[Color]) -> Node {
    colors.iter().map(hex).collect()
}

pub fn hex(color: &Color) -> String {
    let [red, green, blue, alpha] = color.clamp().to_rgba8();
    let alpha = if alpha == u8::MAX { String::new() } else { format!("{alpha:02x}") };
    srgb::to_hex([red, green, blue]) + &alpha
}

pub fn rgb([red, green, blue]: [u8; 3]) -> Color {
    Color::from_rgba8(red, green, blue, u8::MAX)
}

/// Reads GIMP's `.gpl`, which has a colour on each line below its headings.
fn read_gpl(file: &Place) -> Result<Vec<Color>> {
    let is_heading = |line: &str| {
        let line = line.trim_start().to_lowercase();
        ["gimp palette", "name:", "columns:", "channels:"].iter().any(|key| line.starts_with(key))
    };
    let lines = significant_lines(file).filter(|line| !is_heading(line));
    lines.map(|line| levels(file, line, ".gpl")).collect()
}

/// Reads colours such as `ff8800`, with or without a `#`.
fn read_hex(file: &Place) -> Result<Vec<Color>> {
    let help = "each colour of a .hex is six hexadecimal digits, as in ff8800";
    let color = |word: &str| {
        let digits = word.trim_start_matches('#').trim_start_matches("0x");
        // Eight digits have their alpha first in some programs, and last in others.
        match Color::from_html(format!("#{digits}")) {
            Ok(color) if matches!(digits.len(), 3 | 6) => Ok(color),
            _ => Err(file.of(word).error("this is not a colour").help(help)),
        }
    };
    let is_comment =
        |line: &str| line.trim() == "#" || ["# ", ";", "//"].iter().any(|at| line.starts_with(at));
    let lines = file.text().lines().filter(|line| !is_comment(line.trim_start()));
    lines.flat_map(words).map(color).collect()
}

/// Returns all but blank lines and comments.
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

/// Reads GIMP's `.ggr`: segments, each with its own ends, midpoint and kind of blend.
fn read_ggr(file: &Place) -> Result<Vec<Color>> {
    // Positions are written with six decimals.
    const ROUNDING: f32 = 1e-4;
    let mut lines = file.text().lines().map(str::trim).filter(|line| !line.is_empty());
    if lines.next().is_none_or(|line| !line.eq_ignore_ascii_case("GIMP Gradient")) {
        let error = file.start().error("this is not a GIMP gradient");
        return Err(error.help("a .ggr begins with the line `GIMP Gradient`"));
    }
    // Older files have no name.
    let mut lines = lines.skip_while(|line| line.to_lowercase().starts_with("name:"));
    let count = lines.next().unwrap_or("");
    let segments: Vec<&str> = lines.collect();
    if count.parse() != Ok(segments.len()) || segments.is_empty() {
        let message = format!("this must be the number of segments, and {} follow", segments.len());
        return Err(file.of(count).error(message));
    }
    // colorgrad would fill a gap with black or with a neighbour.
    let mut reached = 0.0;
    for (number, segment) in (1..).zip(&segments) {
        let fault = |message: &str| file.of(segment).error(message);
        parse_ggr(&[segment]).ok_or_else(|| {
            fault("this is not a segment").help(
                "a segment has three positions, two colours of four numbers, and two or four codes",
            )
        })?;
        let mut positions = segment.split_whitespace().filter_map(|word| word.parse().ok());
        let [left, middle, right] = [(); 3].map(|()| positions.next().unwrap_or(f32::NAN));
        let joins = (left - reached).abs() < ROUNDING
            && (number < segments.len() || (right - 1.0).abs() < ROUNDING);
        if !(joins && left <= middle && middle <= right) {
            return Err(fault("the segments must run from 0 to 1 in order, without a gap"));
        }
        reached = right;
    }
    let gradient = parse_ggr(&segments).ok_or_else(|| file.error("this is not a GIMP gradient"))?;
    Ok(gradient.colors(GGR_SAMPLES).collect())
}

/// A segment may take GIMP's foreground or background, which start as black and white.
fn parse_ggr(segments: &[&str]) -> Option<GimpGradient> {
    let text = format!("GIMP Gradient\nName:\n{}\n{}", segments.len(), segments.join("\n"));
    GimpGradient::new(text.as_bytes(), &rgb([0; 3]), &rgb([u8::MAX; 3])).ok()
}

/// Reads the `Colors` of Kalles Fraktaler's `.kfp`.
fn read_kfp(file: &Place) -> Result<Vec<Color>> {
    let mut pairs = file.text().lines().filter_map(|line| line.split_once(':'));
    let Some((_, list)) = pairs.rfind(|(key, _)| key.trim().eq_ignore_ascii_case("colors")) else {
        let error = file.start().error("this is not a Kalles Fraktaler palette");
        return Err(error.help("a .kfp has a line such as `Colors: 0,0,0,255,255,255,`"));
    };
    kfp_ring(&file.of(list))
}

/// Samples one turn of Kalles Fraktaler's ring, which stops just short of the first colour.
pub fn kfp_ring(list: &Place) -> Result<Vec<Color>> {
    let keys = kfp_keys(list)?;
    // Sixteen samples are enough to follow the ease from one key to the next.
    let steps = (KFP_RING / keys.len()).clamp(1, 16);
    let color = |index: usize| {
        let share = (index % steps) as f32 / steps as f32;
        let eased = (1.0 - libm::cosf(share * std::f32::consts::PI)) / 2.0;
        keys[index / steps].interpolate_rgb(&keys[(index / steps + 1) % keys.len()], eased)
    };
    Ok((0..keys.len() * steps).map(color).collect())
}

/// Reads one key colour or more. Each is written as blue, green, red, as in a Windows bitmap.
pub fn kfp_keys(list: &Place) -> Result<Vec<Color>> {
    let level = |word: &str| {
        word.parse().map_err(|_| list.of(word).error("this is not a whole number from 0 to 255"))
    };
    let words = list.text().trim().trim_end_matches(',').split(',').map(str::trim);
    match words.map(level).collect::<Result<Vec<u8>>>()?.as_chunks() {
        (colors, []) => {
            Ok(colors.iter().map(|&[blue, green, red]| rgb([red, green, blue])).collect())
        }
        _ => Err(list.error("these numbers make no whole colours of three each")),
    }
}

/// This `color.palette` asks for [`OwnColors`].
pub const OWN_PALETTE: &str = "file";

/// How another program's file colours its picture.
#[derive(Clone, Debug, Default)]
pub struct OwnColors {
    /// Keys of `[color]` in full, with values whose places are in the file.
    pub settings: Vec<(&'static str, Node)>,
    /// What of that colouring frond cannot follow.
    pub warnings: Vec<String>,
}

/// Puts the file's own colours where `tree` asks for them. Keys that it has already, even as
/// "auto", stay. Once another palette takes the place of the file's, the keys that came with that
/// one go too. Returns the warnings of the colours that were put in.
pub fn take_own_colors(tree: &mut Node, own: Option<&Result<OwnColors>>) -> Result<Vec<String>> {
    let Some(own) = own else { return Ok(Vec::new()) };
    let palette = tree.get("color.palette").and_then(Node::text);
    if palette.is_some_and(|name| name.eq_ignore_ascii_case(OWN_PALETTE)) {
        let own = own.clone()?;
        for (key, value) in own.settings {
            if key == "color.palette" || tree.get(key).is_none() {
                tree.put(key, value)?;
            }
        }
        return Ok(own.warnings);
    }
    // A value that the user has set since then has its place in that setting.
    let is_in_use = |(key, value): &&(&str, Node)| {
        tree.given(key).is_some_and(|node| node.place.shares_source(&value.place))
    };
    let settings = own.iter().flat_map(|own| &own.settings);
    let in_use: Vec<&str> = settings.filter(is_in_use).map(|(key, _)| *key).collect();
    if !in_use.contains(&"color.palette") {
        in_use.into_iter().for_each(|key| tree.remove(key));
    }
    Ok(Vec::new())
}
