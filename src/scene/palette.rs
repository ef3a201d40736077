//! Colours, and the gradients that they make.

use colorgrad::{
    BlendMode, CatmullRomGradient, Color, Gradient, GradientBuilder, LinearGradient, preset,
};
use glam::Vec4;

use super::colormap::{EXTENSIONS, OWN_PALETTE};
use super::reader::Reader;
use super::tree::{Item, Node};
use crate::error::{Result, closest};
use crate::math::srgb;
use crate::text;

/// This many stops are taken from a gradient that is defined by a formula or a spline.
const STOPS: usize = 129;

/// frond's own palettes, from the sparse end to the dense one.
const OWN: [(&str, &[&str]); 10] = [
    ("ember", &["#1c0b3a", "#6d1a6b", "#c9344a", "#f58324", "#fdd460", "#fffbe6"]),
    ("fern", &["#03281f", "#0a5a32", "#2c9a36", "#8ed143", "#e2f58c", "#ffffe8"]),
    ("ice", &["#0a1440", "#16419b", "#1f8ad6", "#6fd3ee", "#d5f8f7", "#ffffff"]),
    ("autumn", &["#2d0f0a", "#7a2510", "#c3561a", "#e89b2d", "#f3d571", "#fff8dc"]),
    ("aurora", &["#6a3df0", "#2f8df5", "#21d6c3", "#a4ec4f", "#ffd23e", "#ff5f6d"]),
    ("prism", &["#ff4d5e", "#ffa630", "#eae94a", "#45d97a", "#2fb5f3", "#a970ff"]),
    (
        "tide",
        &["#06103a", "#1559b5", "#7fd0ee", "#fffbe8", "#ffb028", "#a8321c", "#2a0a2e", "#06103a"],
    ),
    ("orchard", &["#7a4f32", "#8d6238", "#7f8434", "#4fa63c", "#9fdc5a", "#ffd1e0"]),
    (
        "terrain",
        &[
            "#0b2f5e", "#1a6fa0", "#c9c48a", "#5f9a44", "#3e7a38", "#4d6b35", "#7d7250", "#8f8474",
            "#bdb9b4", "#ffffff", "#ffffff",
        ],
    ),
    ("gray", &["#000000", "#ffffff"]),
];

type Builder = fn() -> Box<dyn Gradient>;

const STANDARD: [(&str, Builder); 9] = [
    ("viridis", || preset::viridis().boxed()),
    ("inferno", || preset::inferno().boxed()),
    ("magma", || preset::magma().boxed()),
    ("plasma", || preset::plasma().boxed()),
    ("cividis", || preset::cividis().boxed()),
    ("turbo", || preset::turbo().boxed()),
    ("cubehelix", || preset::cubehelix_default().boxed()),
    ("rainbow", || preset::rainbow().boxed()),
    ("spectral", || preset::spectral().boxed()),
];

/// Evenly spaced colours, in sRGB levels.
#[derive(Clone, Debug, PartialEq)]
pub struct Palette {
    stops: Vec<Vec4>,
    /// A named palette may be turned round to suit the background; a user's own list is not.
    pub is_named: bool,
}

impl Palette {
    pub fn names() -> impl Iterator<Item = &'static str> {
        OWN.iter().map(|own| own.0).chain(STANDARD.iter().map(|standard| standard.0))
    }

    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase().replace("grey", "gray");
        let gradient = match OWN.iter().find(|(own, _)| *own == name) {
            Some((_, colors)) => {
                let mut builder = GradientBuilder::new();
                builder.html_colors(colors).mode(BlendMode::Oklab);
                builder.build::<CatmullRomGradient>().ok()?.boxed()
            }
            None => STANDARD.iter().find(|(standard, _)| *standard == name)?.1(),
        };
        Some(Self { stops: gradient.colors(STOPS).map(levels).collect(), is_named: true })
    }

    pub fn read(reader: &Reader<'_>) -> Result<Self> {
        if reader.is_list() {
            let items = reader.list("")?;
            if items.is_empty() {
                let help = "list colours, as in [\"navy\", \"#ffcc00\"]";
                return Err(reader.fault("is empty").help(help));
            }
            let stops = items.iter().map(read_color).collect::<Result<_>>()?;
            return Ok(Self { stops, is_named: false });
        }
        let name = reader.text()?;
        if name.eq_ignore_ascii_case(OWN_PALETTE) {
            return Err(reader
                .fault("asks for the file's own colours, but it has none that frond reads")
                .help("they come from a .kfr, a .upr, a rust-fractal location, or a .par with `colors=`"));
        }
        let single =
            || read_color(reader).ok().map(|color| Self { stops: vec![color], is_named: false });
        Self::named(name).or_else(single).ok_or_else(|| {
            let names: Vec<&str> = Self::names().collect();
            let choice = closest(name, &names).map_or_else(
                || format!("choose from: {}.", names.join(", ")),
                |name| format!("did you mean `{name}`?"),
            );
            reader.fault(format!("names no palette: `{name}`")).help(format!(
                "{choice} A palette may also be colours, as in red,blue, or a file: .{}",
                EXTENSIONS.join(" .")
            ))
        })
    }

    /// Repeats the first colour at the end, unless it is there already.
    pub fn closed(mut self) -> Self {
        if self.stops.first() != self.stops.last() {
            self.stops.push(self.stops[0]);
        }
        self
    }

    /// Samples `count` colours in premultiplied linear light, from one end to the other.
    pub fn ramp(&self, count: usize) -> Vec<Vec4> {
        self.blended(count).into_iter().map(srgb::to_light).collect()
    }

    /// Samples `count` colours in sRGB levels. A list of that length is kept exactly.
    pub fn levels(&self, count: usize) -> Vec<Vec4> {
        if self.stops.len() == count { self.stops.clone() } else { self.blended(count) }
    }

    fn blended(&self, count: usize) -> Vec<Vec4> {
        let stops: Vec<Color> =
            self.stops.iter().map(|stop| Color::from(stop.to_array())).collect();
        let gradient =
            GradientBuilder::new().colors(&stops).mode(BlendMode::Oklab).build::<LinearGradient>();
        let at = |index: usize| match &gradient {
            Ok(gradient) => levels(gradient.at(index as f32 / (count - 1).max(1) as f32)),
            Err(_) => self.stops[0],
        };
        (0..count).map(at).collect()
    }
}

fn levels(color: Color) -> Vec4 {
    Vec4::from_array(color.clamp().to_array())
}

/// Reads a CSS colour, in sRGB levels.
pub fn read_color(reader: &Reader<'_>) -> Result<Vec4> {
    let color = reader.text().ok().and_then(|text| Color::from_html(text).ok());
    let help = "write one as \"#ff8800\", \"orange\" or \"rgb(255 136 0)\"";
    let levels = color.map(levels).filter(|levels| levels.is_finite());
    levels.ok_or_else(|| reader.fault("is not a colour").help(help))
}

/// Turns the text at `table.key` into a list, if it is colours as they are typed in a shell, which
/// eats quotes: `red,blue` or `[red,blue]`.
pub fn split_color_list(tree: &mut Node, table: &str, key: &str) -> Result<()> {
    if let Some(Node { item: Item::Text(text), place }) = tree.get(&format!("{table}.{key}"))
        && let Some(colors) = split_colors(text)
    {
        text::check_tokens(place)?;
        let mut rest = place.text();
        let item = |color: &str| {
            let Some(start) = rest.find(color) else { return Node::from(color).at(place) };
            let typed = &rest[start..][..color.len()];
            rest = &rest[start + color.len()..];
            Node::from(color).at(&place.of(typed))
        };
        let list = Item::List(colors.into_iter().map(item).collect());
        let place = place.clone();
        tree.child(table, &place)?.child(key, &place)?.item = list;
    }
    Ok(())
}

/// Returns `None` unless `text` is a list. The commas of `rgb(1,2,3)` separate nothing.
fn split_colors(text: &str) -> Option<Vec<&str>> {
    let bracketed = text.trim().strip_prefix('[').and_then(|text| text.strip_suffix(']'));
    let items = text::split_outside_brackets(bracketed.unwrap_or(text), &[',']);
    let mut colors = Vec::from_iter(items.map(|color| color.trim().trim_matches(['"', '\''])));
    let is_list = bracketed.is_some() || colors.len() > 1;
    colors.pop_if(|last| last.is_empty());
    // 255,128,100 is one colour's levels, though each would pass for a short hexadecimal colour.
    let are_levels = colors.iter().all(|color| color.parse::<u8>().is_ok());
    (is_list && !are_levels).then_some(colors)
}
