//! The colours of a `.par` entry.

use colorgrad::Color;

use super::bands::{self, Band};
use super::figure::{Basins, Counts};
use super::settings::release;
use crate::error::Result;
use crate::import::colors::{Coloring, Pace};
use crate::import::draft::{Draft, shortened};
use crate::import::entries::Entry;
use crate::import::settings::FileSettings;
use crate::limits;
use crate::scene::colormap::{self, rgb};
use crate::scene::{OwnColors, Setting};

const DIGITS: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_`abcdefghijklmnopqrstuvwxyz";
const COLORS: usize = 256;

/// A grey of this level fills a short palette.
const GREY: u8 = 162;

/// The keys that choose a count's colour, with the values that leave it as it is.
const CHOOSERS: [(&str, &[&str]); 6] = [
    ("outside", &["iter", "-1"]),
    ("decomp", &["0"]),
    ("potential", &["0"]),
    ("ranges", &[]),
    ("logmap", &["0", "n", "no"]),
    ("logmode", &["fly", "table", "f", "t"]),
];

/// Writes the entry's colours. `lost` are the colouring keys that frond cannot follow.
pub fn write(
    draft: &mut Draft,
    entry: &Entry,
    settings: &FileSettings,
    counts: &Counts,
    mut lost: Vec<String>,
) -> Result<()> {
    let is_active = |(key, neutral): (&str, &[&str])| {
        let first = settings.text(key).split('/').next().unwrap_or_default();
        if neutral.contains(&first) { None } else { settings.get(key) }
    };
    let choosers: Vec<&Setting> = CHOOSERS.into_iter().filter_map(is_active).collect();
    let inside = match settings.text("inside") {
        "" => Some(Inside::Index(1)),
        "maxiter" | "-1" => Some(Inside::Limit),
        other => other.parse().ok().map(Inside::Index),
    };
    if inside.is_none() {
        lost.push("inside".to_owned());
    }
    if let Some(given) = settings.last(&["colors", "map"])
        && let Some(palette) = palette(draft, entry, given)
    {
        let release = release(settings)?;
        let scheme = Scheme { counts, release, choosers, inside, lost };
        draft.keep_colors(palette.and_then(|palette| scheme.keys(&palette)), &given.place);
    } else {
        lost.extend(choosers.iter().map(|setting| setting.key.clone()));
        draft.warn_of_coloring(lost);
        if counts.basins.is_some() {
            draft.table("color");
        }
    }
    if counts.basins.is_some() {
        draft.set("by", "root");
    }
    Ok(())
}

/// Reads the palette. Returns `None`, with a warning, if it is in a file that is not there.
fn palette(draft: &mut Draft, entry: &Entry, given: &Setting) -> Option<Result<Vec<Color>>> {
    let text = given.value.as_str();
    let Some(file) = text.strip_prefix('@').or((given.key == "map").then_some(text)) else {
        return Some(decoded(text).filter(|colors| colors.len() > 1).ok_or_else(|| {
            given.place.error("`colors` is not a palette as Fractint writes one").help(
                "it has three characters for each of up to 256 colours, and <n> for n between two; --palette NAME draws the entry without it",
            )
        }));
    };
    let file = if file.contains('.') { file.to_owned() } else { format!("{file}.map") };
    let Some(found) = entry.neighbour(&file) else {
        let file = shortened(&file);
        draft.advise_on_palette(format!(
            "the palette `{file}` is not beside this file, so frond colours the picture its own way"
        ));
        return None;
    };
    Some(colormap::read("map", &found, None, &mut Vec::new()))
}

#[derive(Clone, Copy)]
enum Inside {
    Index(usize),
    /// The colour that a count at the limit would have.
    Limit,
}

/// How an entry chooses from its palette.
struct Scheme<'a> {
    counts: &'a Counts,
    release: f64,
    /// These are the [`CHOOSERS`] that take effect, in that order.
    choosers: Vec<&'a Setting>,
    inside: Option<Inside>,
    lost: Vec<String>,
}

impl Scheme<'_> {
    fn keys(mut self, palette: &[Color]) -> Result<OwnColors> {
        let Counts { maxiter, lag, shift, basins, .. } = *self.counts;
        let color = |index: usize| palette.get(index).cloned().unwrap_or(rgb([GREY; 3]));
        // Count n takes colour n, and past the last they begin again at 1.
        let cycle = palette.len().max(2) - 1;
        let mut at_limit = (maxiter - 1.0).rem_euclid(cycle as f64) as usize + 1;
        let mut ring: Vec<Color> = (1..=cycle).map(color).collect();
        let mut pace = Pace {
            has_bands: true,
            measure: shift.map(|_| "smooth"),
            shift: shift.unwrap_or(0.0),
            ranges: vec![2.0 + lag],
            ..Pace::default()
        };
        if let Some((key, bands)) = self.bands(if palette.len() == 16 { 16 } else { COLORS })? {
            let lag = if key == "potential" { 0.0 } else { lag };
            if key == "potential" {
                pace = Pace { has_bands: true, measure: Some("smooth"), ..Pace::default() };
            }
            if key != "outside" {
                at_limit = bands.last().map_or(at_limit, |(_, index)| *index);
            }
            ring = bands.iter().map(|(_, index)| color(index % COLORS)).collect();
            pace.ranges = bands.iter().skip(1).map(|(start, _)| start + lag).collect();
            // The last band has no end.
            pace.ranges.push(2.0 * limits::ITERATIONS as f64);
        }
        if let Some(Basins::OfUnity(roots)) = basins {
            // A root's place in the palette is its angle, and the nth root has colour n.
            let nearest = |place: usize| (place as f64 / COLORS as f64 * roots).round() % roots;
            ring = (0..COLORS).map(|place| color(nearest(place) as usize + 1)).collect();
            pace = Pace::default();
        }
        pace.period = ring.len() as f64;
        let inside = self.inside.map(|inside| match inside {
            Inside::Index(index) => color(index),
            Inside::Limit => color(at_limit % COLORS),
        });
        // Where the colours follow something else, those of the counts are often all alike.
        let follows_counts = !matches!(basins, Some(Basins::Other))
            && self.choosers.iter().all(|setting| setting.key.starts_with("log"));
        self.lost.extend(self.choosers.iter().map(|setting| setting.key.clone()));
        Ok(Coloring { ring, pace: follows_counts.then_some(pace), inside, lost: self.lost }.keys())
    }

    /// Returns the bands of the first chooser that frond can follow, which is taken from the list.
    fn bands(&mut self, colors: usize) -> Result<Option<(String, Vec<Band>)>> {
        let maxiter = self.counts.maxiter.clamp(2.0, limits::ITERATIONS as f64);
        for (at, setting) in self.choosers.iter().enumerate() {
            let bands = match setting.key.as_str() {
                "outside" => setting.value.parse().ok().map(|index| vec![(1.0, index)]),
                "potential" if self.counts.is_quadratic => {
                    let [top, slope] = setting.values()?;
                    (top >= 2.0 && top <= COLORS as f64 && slope > 0.0)
                        .then(|| bands::of_potential(top.trunc(), slope))
                }
                "ranges" => bands::of_ranges(setting, maxiter),
                "logmap" => {
                    let value = match setting.value.chars().next() {
                        Some('y') => 1.0,
                        Some('o') => -1.0,
                        _ => setting.values::<1>()?[0].trunc(),
                    };
                    let index = bands::logmap(value, maxiter, colors as f64, self.release);
                    Some(bands::of_rising(&index, maxiter))
                }
                _ => None,
            };
            if let Some(bands) = bands {
                return Ok(Some((self.choosers.remove(at).key.clone(), bands)));
            }
        }
        Ok(None)
    }
}

/// Decodes `colors`, which has three digits of six bits for each colour, and `<n>` for a blend of
/// n.
fn decoded(mut text: &str) -> Option<Vec<Color>> {
    let mut colors: Vec<Color> = Vec::new();
    while !text.is_empty() && colors.len() <= COLORS {
        let mut between = 0;
        if let Some(rest) = text.strip_prefix('<') {
            let (count, rest) = rest.split_once('>')?;
            between = count.parse::<u8>().ok()?;
            text = rest;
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
