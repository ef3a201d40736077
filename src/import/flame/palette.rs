//! A flame's palette, in any of the forms that files have.

use std::fs::File;
use std::path::PathBuf;
use std::sync::LazyLock;

use colorgrad::Color;
use glam::Vec4;

use super::element::Element;
use crate::error::{Place, Result};
use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::{Colors, SHADES};
use crate::figures::flame::morph::PaletteBlend;
use crate::import::xml::{Event, Scanner};
use crate::limits::PALETTE_COLORS;
use crate::text;

/// flam3 takes the path of its palettes from this variable too.
const PATH_VARIABLE: &str = "flam3_palettes";
const FILE_NAME: &str = "flam3-palettes.xml";
const FOLDERS: [&str; 4] = [
    "/usr/share/flam3",
    "/usr/local/share/flam3",
    "/opt/homebrew/share/flam3",
    "/opt/local/share/flam3",
];

/// Reads the palette in sRGB levels, if there is one. `parts` are the flame's `<palette>`,
/// `<colors>` and `<color>` elements.
pub fn read(
    flame: &Element<'_>,
    parts: &[Element<'_>],
    dialect: Dialect,
) -> Result<Option<Vec<Vec4>>> {
    // Only for flam3 does a number win over the flame's own colours.
    let takes_number = dialect == Dialect::Flam3 || parts.is_empty();
    if let Some(number) = flame.number("palette")?.filter(|number| *number >= 0.0 && takes_number) {
        return numbered(flame, number, flame.number("hue")?).map(Some);
    }
    let mut entries: Vec<Option<Vec4>> = Vec::new();
    for part in parts {
        let whole = match part.tag.name {
            "color" => {
                let (index, color) = entry(part)?;
                entries.resize(entries.len().max(index + 1), None);
                entries[index] = Some(color);
                continue;
            }
            "colors" => unhex(part, part.get("data").unwrap_or_default(), "0RGB")?,
            _ if part.get("index0").is_some() => blend(part)?,
            _ => unhex(part, part.tag.text, part.get("format").unwrap_or("RGB"))?,
        };
        entries = whole.into_iter().map(Some).collect();
    }
    if entries.iter().all(Option::is_none) {
        return Ok(None);
    }
    entries.resize(entries.len().max(SHADES), None);
    // Fractorium leaves black what flam3 fills in, and gives no colour an alpha.
    if dialect == Dialect::Fractorium {
        let opaque = |color: Vec4| (color * color.w).with_w(1.0);
        return Ok(Some(entries.iter().map(|color| color.map_or(Vec4::W, opaque)).collect()));
    }
    Ok(Some(filled(&entries)))
}

fn entry(color: &Element<'_>) -> Result<(usize, Vec4)> {
    let index = color.number("index")?.filter(|index| (0.0..PALETTE_COLORS as f64).contains(index));
    let index = index
        .ok_or_else(|| color.error(format!("this needs an `index` below {PALETTE_COLORS}")))?;
    let alpha = color.number_or("a", 255.0)?;
    let apart = color.array("rgb")?.map(|[red, green, blue]| [red, green, blue, alpha]);
    let levels = color.array("rgba")?.or(apart).ok_or_else(|| color.error("this has no `rgb`"))?;
    let levels = levels.map(|level| (level / 255.0).clamp(0.0, 1.0) as f32);
    Ok((index as usize, Vec4::from_array(levels)))
}

/// Reads colours in hexadecimal. `format` has a letter for each byte of an entry.
fn unhex(element: &Element<'_>, text: &str, format: &str) -> Result<Vec<Vec4>> {
    let format = format.to_uppercase();
    if !["RGB", "RGBA", "0RGB"].contains(&format.as_str()) {
        return Err(element.error("a palette's `format` is RGB or RGBA"));
    }
    let letters = text.chars().filter(|letter| !letter.is_whitespace());
    let digits: Option<Vec<u32>> = letters.map(|digit| digit.to_digit(16)).collect();
    let Some(digits) = digits.filter(|digits| digits.len() % (2 * format.len()) == 0) else {
        return Err(element.error("this palette is not a whole number of colours in hexadecimal"));
    };
    let found = digits.len() / (2 * format.len());
    let count = element.number("count")?;
    if found > PALETTE_COLORS || count.is_some_and(|count| (found as f64) < count) {
        return Err(element.error(format!(
            "this palette has {found} colours, which is fewer than its `count` or more than {PALETTE_COLORS}"
        )));
    }
    let color = |digits: &[u32]| {
        let level = |channel: char| {
            format.find(channel).map_or(255, |at| 16 * digits[2 * at] + digits[2 * at + 1])
        };
        Vec4::from_array(['R', 'G', 'B', 'A'].map(|channel| level(channel) as f32 / 255.0))
    };
    Ok(digits.chunks(2 * format.len()).map(color).collect())
}

/// Fills each gap between the nearest entries that are given, round the ring.
fn filled(entries: &[Option<Vec4>]) -> Vec<Vec4> {
    let count = entries.len();
    let given: Vec<(usize, Vec4)> =
        entries.iter().enumerate().filter_map(|(at, color)| Some((at, (*color)?))).collect();
    let at = |index: usize| {
        let next = given.partition_point(|(at, _)| *at <= index);
        let (left, from) = given[(next + given.len() - 1) % given.len()];
        let (right, to) = given[next % given.len()];
        let ahead = |at: usize| (at + count - left) % count;
        let gap = if left == right { count } else { ahead(right) };
        from.lerp(to, ahead(index) as f32 / gap as f32)
    };
    (0..count).map(at).collect()
}

/// Reads the oldest form of `<palette>`, which blends two of flam3's own.
fn blend(old: &Element<'_>) -> Result<Vec<Vec4>> {
    let side = |index: &str, hue: &str| numbered(old, old.number_or(index, 0.0)?, old.number(hue)?);
    let share = old.number_or("blend", 0.5)?;
    let [from, to]: [Colors; 2] = [side("index0", "hue0")?.into(), side("index1", "hue1")?.into()];
    if from.len() != SHADES || to.len() != SHADES {
        return Err(old.error(format!("a palette in {FILE_NAME} has too few colours")));
    }
    Ok(PaletteBlend::HsvCircular.blend(&[&from, &to], &[1.0 - share, share], 0.0).to_vec())
}

fn with_turned_hue(color: Vec4, degrees: f32) -> Vec4 {
    let [hue, saturation, value, alpha] = Color::from(color.to_array()).to_hsva();
    Vec4::from_array(Color::from_hsva(hue + degrees, saturation, value, alpha).clamp().to_array())
}

/// Reads one of the palettes that come with flam3, with its hues turned by a share of a turn.
fn numbered(asker: &Element<'_>, number: f64, hue: Option<f64>) -> Result<Vec<Vec4>> {
    static INSTALLED: LazyLock<Option<Result<Place>>> = LazyLock::new(|| {
        let paths = FOLDERS.map(|folder| PathBuf::from(folder).join(FILE_NAME));
        let usual = paths.into_iter().find(|path| path.is_file());
        let path = std::env::var_os(PATH_VARIABLE).map(PathBuf::from).or(usual)?;
        let origin = path.display().to_string();
        let file = File::open(&path).ok()?;
        Some(text::read(&origin, file).map(|text| Place::whole(&origin, &text)))
    });
    let file = INSTALLED.clone().unwrap_or_else(|| {
        let message =
            format!("this flame takes flam3's palette {number}, but {FILE_NAME} is not installed");
        Err(asker.error(message).help(format!(
            "install flam3 (Debian's flam3-palette), set {PATH_VARIABLE} to that file, or choose other colours with --palette"
        )))
    })?;
    let mut scanner = Scanner::new(&file);
    while let Some(event) = scanner.next()? {
        let Event::Start(tag) = event else { continue };
        let palette = Element::new(&file, tag);
        if palette.number("number")? == Some(number) {
            let turn = (360.0 * hue.unwrap_or(0.0)) as f32;
            let colors = unhex(&palette, palette.get("data").unwrap_or_default(), "0RGB")?;
            return Ok(colors.iter().take(SHADES).map(|it| with_turned_hue(*it, turn)).collect());
        }
    }
    let error = asker.error(format!("{} has no palette {number}", file.source.name));
    Err(error.help("choose other colours with --palette"))
}
