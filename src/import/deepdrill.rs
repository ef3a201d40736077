//! DeepDrill's `.ini`.

use std::collections::BTreeMap;

use glam::DMat2;

use super::decimal::{Decimal, height_at};
use super::draft::frame::{self, Viewport};
use super::draft::keys::{Given, Vocabulary};
use super::draft::location::Location;
use super::draft::{Draft, Feature};
use crate::error::{Place, Result};
use crate::limits;

const LOCATION: [&str; 5] = ["real", "imag", "zoom", "depth", "escape"];

/// A palette is the name of a picture, which is not in the file.
const KEYS: Vocabulary = Vocabulary {
    program: "DeepDrill",
    followed: "location.real location.imag location.zoom location.depth location.escape image.width
        image.height",
    inert: "map.width map.height mapfile.* video.* approximation.* perturbation.* areacheck.*
        attractorcheck.* periodcheck.* gpu.scaler",
    coloring: "palette.* colors.* texture.* lighting.* distance.* gpu.colorizer gpu.illuminator
        image.depth=0 image.illuminator",
    unsupported: "",
};

/// Sections that Fraktaler 3, which has a `[location]` too, has not.
const OWN_SECTIONS: [&str; 8] =
    ["map", "video", "perturbation", "palette", "colors", "texture", "lighting", "distance"];

/// Each key holds a copy of its section's name, which is cut to this. No known one is as long.
const MAX_SECTION_NAME: usize = 32;

/// Fraktaler 3 has no `depth`, and quotes its numbers.
pub fn is_likely(text: &str, extension: &str) -> bool {
    let (values, _) = values(text);
    let is_bare = |key: &str| {
        values
            .get(&("location".into(), key.into()))
            .is_some_and(|word| !word.starts_with(['"', '\'']))
    };
    let is_own = |(section, _): &Key| OWN_SECTIONS.contains(&section.as_str());
    values.contains_key(&("location".into(), "depth".into()))
        || LOCATION.into_iter().any(is_bare)
            && (matches!(extension, "ini" | "loc") || values.keys().any(is_own))
}

/// A section and a name in it, in lower case.
type Key = (String, String);

/// Also gives the first line that is no setting.
fn values(text: &str) -> (BTreeMap<Key, &str>, Option<&str>) {
    let mut values = BTreeMap::new();
    let mut section = String::new();
    let mut stray = None;
    // Every text that is no scene is tried as this format, before its tokens are counted.
    let lines = text.lines().take(limits::TOKENS + 1);
    for line in lines.map(|line| line.split(['#', ';']).next().unwrap_or(line).trim()) {
        if let Some(name) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            section = name.trim().to_lowercase().chars().take(MAX_SECTION_NAME).collect();
        } else if let Some((key, value)) = line.split_once('=') {
            values.insert((section.clone(), key.trim().to_lowercase()), value.trim());
        } else if !line.is_empty() {
            stray = stray.or(Some(line));
        }
    }
    (values, stray)
}

pub fn read(file: &Place) -> Result<Draft> {
    let (values, stray) = values(file.text());
    if let Some(line) = stray {
        let error = file.of(line).error("this line has no key");
        return Err(error.help("write key = value, and keep a long number on the line of its key"));
    }
    if values.keys().all(|(section, _)| section != "location") {
        let error = file.start().error("this is not a DeepDrill location");
        return Err(error.help("its .ini has a [location] with `real`, `imag`, `zoom` and `depth`"));
    }
    let text = |section: &str, key: &str| values.get(&(section.into(), key.into())).copied();
    let number = |section: &str, key: &str| {
        text(section, key).map(|word| Decimal::read(file, word.trim_matches('"'))).transpose()
    };
    let height = height_at(number("location", "zoom")?)?;
    let center = [number("location", "real")?, number("location", "imag")?];
    let given = values.iter().map(|((section, key), value)| {
        let key = if section.is_empty() { key.clone() } else { format!("{section}.{key}") };
        Given { key, value, place: file.of(value) }
    });
    let lost = KEYS.check(given)?;
    let frame = Viewport {
        size: frame::size(
            [number("image", "width")?, number("image", "height")?],
            [1920.0, 1080.0],
        ),
        ..Viewport::new(
            center.map(|part| part.unwrap_or_else(Decimal::zero)),
            height,
            DMat2::IDENTITY,
        )
    };
    let depth = number("location", "depth")?.unwrap_or(Decimal::near(800.0));
    let mut location = Location::new(frame, depth);
    if let Some(escape) = number("location", "escape")? {
        location.radius = escape.value().abs();
        location.cause = Some(Feature::of("escape", &escape.place));
    }
    let mut draft = Draft::default();
    location.write(&mut draft)?;
    draft.warn_of_missing(LOCATION[..3].iter().filter(|key| text("location", key).is_none()));
    draft.warn_of_coloring(lost);
    Ok(draft)
}
