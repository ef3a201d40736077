//! A picture's size: in pixels, by a name, or as lengths on paper.

use super::reader::Reader;
use crate::error::Result;
use crate::limits;
use crate::math::bounds::short;

/// Print shops ask for this resolution.
const DEFAULT_DPI: f64 = 300.0;

pub const MILLIMETRES_IN_AN_INCH: f64 = 25.4;

const SCREENS: [(&str, [u32; 2]); 6] = [
    ("720p", [1280, 720]),
    ("1080p", [1920, 1080]),
    ("hd", [1920, 1080]),
    ("1440p", [2560, 1440]),
    ("4k", [3840, 2160]),
    ("8k", [7680, 4320]),
];

/// Each sheet is upright, and measured in millimetres.
const PAPERS: [(&str, [f64; 2]); 17] = [
    ("A0", [841.0, 1189.0]),
    ("A1", [594.0, 841.0]),
    ("A2", [420.0, 594.0]),
    ("A3", [297.0, 420.0]),
    ("A4", [210.0, 297.0]),
    ("A5", [148.0, 210.0]),
    ("A6", [105.0, 148.0]),
    ("B0", [1000.0, 1414.0]),
    ("B1", [707.0, 1000.0]),
    ("B2", [500.0, 707.0]),
    ("B3", [353.0, 500.0]),
    ("B4", [250.0, 353.0]),
    ("B5", [176.0, 250.0]),
    ("B6", [125.0, 176.0]),
    ("letter", [215.9, 279.4]),
    ("legal", [215.9, 355.6]),
    ("tabloid", [279.4, 431.8]),
];

/// Each unit comes with its length in millimetres.
const UNITS: [(&str, f64); 3] = [("mm", 1.0), ("cm", 10.0), ("in", MILLIMETRES_IN_AN_INCH)];

const BETWEEN_SIDES: [char; 5] = ['x', 'X', '×', '*', ','];

const FORMS: &str =
    "write a size such as 1920x1080, 4k, 1000 for a square, A4, A3-landscape or 30x20cm";

/// Returns the width and the height in pixels, and the pixels in an inch. A size on paper has
/// those even if `dpi` is not given.
pub fn read(size: Option<Reader<'_>>, dpi: Option<f64>) -> Result<([u32; 2], Option<f64>)> {
    let Some(reader) = size else { return Ok(([1920, 1080], dpi)) };
    let text = reader.text().unwrap_or_default().trim().to_lowercase();
    let Some(millimetres) = read_lengths(&reader, &text)?.or(paper(&text)) else {
        return Ok((read_pixels(&reader)?, dpi));
    };
    let dpi = dpi.unwrap_or(DEFAULT_DPI);
    let pixels = millimetres.map(|side| (side / MILLIMETRES_IN_AN_INCH * dpi).round());
    let [width, height] = pixels.map(short);
    let is = format!("is {width}x{height} pixels at {} dpi", short(dpi));
    if pixels.iter().any(|side| *side > limits::SIDE.into()) {
        let error = reader.fault(format!("{is}, past the limit of {} a side", limits::SIDE));
        return Err(error.help("lower --dpi, which is the key render.dpi"));
    }
    if pixels.contains(&0.0) {
        return Err(reader.fault(is).help("raise --dpi, which is the key render.dpi"));
    }
    Ok((pixels.map(|side| side as u32), Some(dpi)))
}

fn paper(text: &str) -> Option<[f64; 2]> {
    let turned = text.strip_suffix("landscape");
    let name = turned.or(text.strip_suffix("portrait"));
    let name = name.map_or(text, |name| name.trim_end_matches([' ', '-', '_', ',', ':']));
    let (_, [narrow, long]) = PAPERS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Some(if turned.is_some() { [*long, *narrow] } else { [*narrow, *long] })
}

/// Reads lengths such as `30x20cm`, in millimetres. The last unit serves a first side that has
/// none.
fn read_lengths(reader: &Reader<'_>, text: &str) -> Result<Option<[f64; 2]>> {
    let Some((_, last_unit)) = without_unit(text) else { return Ok(None) };
    // A comma separates nothing, since much of the world would mean 29.7 by 29,7.
    let (width, height) = text.split_once(['x', '×', '*']).unwrap_or((text, text));
    let length = |side: &str| {
        let (number, unit) = without_unit(side.trim()).unwrap_or((side, last_unit));
        let length = number.trim().parse().ok().filter(|n: &f64| n.is_finite() && *n > 0.0);
        length.map(|length| length * unit).ok_or_else(|| {
            reader
                .fault(format!("has `{}` where a length above 0 should be", side.trim()))
                .help("write lengths such as 30x20cm, 297x210mm or 8.5x11in")
        })
    };
    Ok(Some([length(width)?, length(height)?]))
}

fn without_unit(text: &str) -> Option<(&str, f64)> {
    UNITS.iter().find_map(|(name, unit)| Some((text.strip_suffix(name)?, *unit)))
}

fn read_pixels(reader: &Reader<'_>) -> Result<[u32; 2]> {
    let sides = || 1..=u64::from(limits::SIDE);
    let size = if reader.is_list() {
        let [width, height] = reader.pair("[1920, 1080]")?;
        [width.count(sides()), height.count(sides())]
    } else if let Ok(size) = reader.option(&SCREENS) {
        return Ok(size);
    } else {
        let text = reader.text()?;
        let (width, height) = text.split_once(BETWEEN_SIDES).unwrap_or((text, text));
        // "2k" names a video format, not a square of 2,000.
        if text.ends_with(['k', 'K']) {
            reader.option(&SCREENS)?;
        }
        [reader.count_from(width, sides()), reader.count_from(height, sides())]
    };
    let [width, height] = size.map(|side| side.map_err(|error| error.help(FORMS)));
    Ok([width? as u32, height? as u32])
}
