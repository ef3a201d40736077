//! DeepDrill's `.ini`.

use std::collections::BTreeMap;

use super::decimal::{Decimal, height_at};
use super::draft::Draft;
use crate::error::{Place, Result};
use crate::limits;
use crate::math::power_map::PowerMap;
use crate::scene::tokens;

const LOCATION: [&str; 5] = ["real", "imag", "zoom", "depth", "escape"];

/// Sections that change only the colours. A palette there is the name of a picture.
const COLORING: [&str; 5] = ["palette", "colors", "texture", "lighting", "distance"];

/// Sections that Fraktaler 3, which has a `[location]` too, has not.
const OWN_SECTIONS: [&str; 3] = ["map", "video", "perturbation"];

/// Each key holds a copy of its section's name, which is cut to this. No known one is as long.
const LONGEST_SECTION: usize = 32;

/// Fraktaler 3 has no `depth`, and quotes its numbers.
pub fn is_likely(text: &str, extension: &str) -> bool {
    let (values, _) = values(text);
    let is_bare = |key: &str| {
        values
            .get(&("location".into(), key.into()))
            .is_some_and(|word| !word.starts_with(['"', '\'']))
    };
    let is_own =
        |(section, _): &Key| OWN_SECTIONS.iter().chain(&COLORING).any(|own| own == section);
    values.contains_key(&("location".into(), "depth".into()))
        || LOCATION.into_iter().any(is_bare)
            && (matches!(extension, "ini" | "loc") || values.keys().any(is_own))
}

/// A section and a name in it, in lower case.
type Key = (String, String);

/// Also gives the first line of `[location]` that is no setting.
fn values(text: &str) -> (BTreeMap<Key, &str>, Option<&str>) {
    let (mut values, mut section, mut stray) = (BTreeMap::new(), String::new(), None);
    // Every text that is no scene is tried as this format, before its tokens are counted.
    let lines = text.lines().take(limits::TOKENS + 1);
    for line in lines.map(|line| line.split(['#', ';']).next().unwrap_or(line).trim()) {
        if let Some(name) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            section = name.trim().to_lowercase().chars().take(LONGEST_SECTION).collect();
        } else if let Some((key, value)) = line.split_once('=') {
            values.insert((section.clone(), key.trim().to_lowercase()), value.trim());
        } else if !line.is_empty() && section == "location" {
            stray = stray.or(Some(line));
        }
    }
    (values, stray)
}

pub fn read(file: &Place) -> Result<Draft> {
    tokens::check(file)?;
    let (values, stray) = values(file.text());
    if let Some(line) = stray {
        let error = file.of(line).error("this line has no key");
        return Err(error.help("write key = value, and keep a long number on the line of its key"));
    }
    let named = |wanted: &'static str| {
        values.keys().filter(move |(section, _)| section == wanted).map(|(_, key)| key.as_str())
    };
    if named("location").next().is_none() {
        let error = file.with_span(0..0).error("this is not a DeepDrill location");
        return Err(error.help("its .ini has a [location] with `real`, `imag`, `zoom` and `depth`"));
    }
    let text = |section: &str, key: &str| values.get(&(section.into(), key.into())).copied();
    let number = |section: &str, key: &str| {
        text(section, key).map(|word| Decimal::read(file, word.trim_matches('"'))).transpose()
    };
    let place = file.of(text("location", "zoom").unwrap_or_default());
    let height = height_at(number("location", "zoom")?, &place)?;
    let center = [number("location", "real")?, number("location", "imag")?];
    let mut draft = Draft::default();
    draft.escape(
        PowerMap::QUADRATIC,
        None,
        number("location", "depth")?.or(Some(Decimal::near(800.0))),
    );
    draft.view(center.map(|part| part.unwrap_or_else(Decimal::zero)), &height, 0.0, false);
    draft.size([number("image", "width")?, number("image", "height")?], [1920, 1080]);
    if let Some(key) = named("location").find(|key| !LOCATION.contains(key)) {
        draft.warn(format!(
            "`location.{key}` is left out; a location has `real`, `imag`, `zoom` and `depth`"
        ));
    }
    draft.warn_of_missing(LOCATION[..3].iter().filter(|key| text("location", key).is_none()));
    let coloring = COLORING.into_iter().filter(|section| named(section).next().is_some());
    draft.warn_of_coloring(coloring.map(|section| format!("[{section}]")).collect());
    Ok(draft)
}
