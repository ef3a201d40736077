//! DeepDrill's `.ini`.

use glam::DMat2;

use super::draft::location::Location;
use super::draft::viewport::Viewport;
use super::draft::{Draft, Feature};
use super::settings::{FileSettings, KeyedNumbers, MAX_TABLE_NAME, Vocabulary};
use crate::error::{Place, Result};
use crate::limits;
use crate::scene::Setting;

const VIEW: [&str; 3] = ["location.real", "location.imag", "location.zoom"];

/// Its colours are not kept, since a palette is the name of a picture that is not in the file.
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

/// These sections tell it from Fraktaler 3, which has a `[location]` too.
const OWN_SECTIONS: [&str; 8] =
    ["map", "video", "perturbation", "palette", "colors", "texture", "lighting", "distance"];

/// Fraktaler 3 has no `depth`, and quotes its numbers.
pub fn is_likely(file: &Place, extension: &str) -> bool {
    let (settings, _) = read_settings(file);
    let is_bare =
        |key: &str| settings.get(key).is_some_and(|it| !it.value.starts_with(['"', '\'']));
    settings.get("location.depth").is_some()
        || VIEW.into_iter().chain(["location.escape"]).any(is_bare)
            && (matches!(extension, "ini" | "loc") || has_section(&settings, &OWN_SECTIONS))
}

fn has_section(settings: &FileSettings, names: &[&str]) -> bool {
    let mut keys = settings.0.iter().filter_map(|setting| setting.key.split_once('.'));
    keys.any(|(section, _)| names.contains(&section))
}

/// Reads each key as `section.key`. Also returns the first line that is no setting.
fn read_settings(file: &Place) -> (FileSettings, Option<&str>) {
    let mut settings = Vec::new();
    let mut section = String::new();
    let mut stray = None;
    // Every text that is no scene is tried as this format, before its tokens are counted.
    let lines = file.text().lines().take(limits::TOKENS + 1);
    for line in lines.map(|line| line.split(['#', ';']).next().unwrap_or(line).trim()) {
        if let Some(name) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            section = name.trim().to_lowercase().chars().take(MAX_TABLE_NAME).collect();
        } else if let Some((key, value)) = line.split_once('=') {
            let dot = if section.is_empty() { "" } else { "." };
            let key = format!("{section}{dot}{}", key.trim().to_lowercase());
            settings.push(Setting::new(key, value.trim(), file.of(value.trim())));
        } else if !line.is_empty() {
            stray = stray.or(Some(line));
        }
    }
    (FileSettings(settings), stray)
}

pub fn read(file: &Place) -> Result<Draft> {
    let (mut settings, stray) = read_settings(file);
    if let Some(line) = stray {
        let error = file.of(line).error("this line has no key");
        return Err(error.help("write key = value, and keep a long number on the line of its key"));
    }
    if !has_section(&settings, &["location"]) {
        let error = file.start().error("this is not a DeepDrill location");
        return Err(error.help("its .ini has a [location] with `real`, `imag`, `zoom` and `depth`"));
    }
    settings.0.sort_by(|a, b| a.key.cmp(&b.key));
    let lost = KEYS.check(&settings.0)?;
    for Setting { value, place, .. } in &mut settings.0 {
        *place = place.of(place.text().trim_matches('"'));
        *value = place.text().to_owned();
    }
    let mut viewport = Viewport::read(&settings, VIEW, 0.0, DMat2::IDENTITY)?;
    viewport.size = settings.size(["image.width", "image.height"], [1920.0, 1080.0])?;
    let mut location = Location::new(viewport, settings.decimal_or("location.depth", 800.0)?);
    if let Some(escape) = settings.decimal("location.escape")? {
        location.radius = escape.value().abs();
        location.cause = Some(Feature::of("escape", &escape.place));
    }
    let mut draft = Draft::default();
    location.write(&mut draft)?;
    let is_missing = |key: &str| settings.get(&format!("location.{key}")).is_none();
    draft.warn_of_missing(&["real", "imag", "zoom"], is_missing);
    draft.warn_of_coloring(lost);
    Ok(draft)
}
