//! rust-fractal's `.toml`, whose keys stand in no table.

use colorgrad::{BlendMode, CatmullRomGradient, Color, Gradient, GradientBuilder};

use super::colors::{Coloring, Pace};
use super::decimal::{Decimal, height_at};
use super::draft::{Draft, power_map, unsupported};
use super::toml_values::{decimal, is_set, keys};
use crate::error::Result;
use crate::math::power_map::Fold;
use crate::scene::colormap::bytes::rgb;
use crate::scene::own_colors::OwnColors;
use crate::scene::tree::{Item, Node};

/// Samples of the spline for each colour of the palette, and for all of them.
const STEPS: usize = 32;
const MOST_SAMPLES: usize = 1024;

pub fn is_likely(tree: &Node) -> bool {
    tree.get("real").or(tree.get("imag")).is_some()
}

pub fn read(tree: &Node) -> Result<Draft> {
    let number = |key: &str| tree.get(key).map(decimal).transpose();
    let place = |key: &str| &tree.get(key).unwrap_or(tree).place;
    if let Some(kind) = word(tree, "fractal_type").filter(|kind| kind != "mandelbrot") {
        return Err(unsupported(place("fractal_type"), format_args!("`fractal_type = {kind}`")));
    }
    let map = power_map(Fold::None, number("fractal_power")?, place("fractal_power"))?;
    let or =
        |key: &str, usual: f64| number(key).map(|at| at.unwrap_or_else(|| Decimal::near(usual)));
    let height = height_at(number("zoom")?, place("zoom"))?;
    let angle = or("rotate", 0.0)?.degrees(place("rotate"))?;
    let mut draft = Draft::default();
    draft.escape(map, None, Some(or("iterations", 1000.0)?));
    draft.view([or("real", -0.75)?, or("imag", 0.0)?], &height, angle, true);
    draft.size([number("image_width")?, number("image_height")?], [1000, 1000]);
    let read = ["real", "imag", "zoom", "iterations", "rotate", "palette"];
    draft.warn_of_misspellings(keys(Some(tree)), &read);
    draft.warn_of_missing(read[..3].iter().filter(|key| tree.get(key).is_none()));
    if let Some(palette) = tree.get("palette") {
        draft.keep_colors(colors(tree, palette));
    }
    Ok(draft)
}

fn word(tree: &Node, key: &str) -> Option<String> {
    Some(tree.get(key)?.place.text().trim_matches(['"', '\'']).to_lowercase())
}

fn colors(tree: &Node, palette: &Node) -> Result<OwnColors> {
    let number = |key: &str, usual: f64| {
        tree.get(key).map_or(Ok(usual), |node| decimal(node).map(|number| number.value()))
    };
    let mut stops = stops(palette)?;
    // rust-fractal ends the spline at the first colour only when `palette_cyclic` is off.
    if stops.len() > 1 && stops.first() == stops.last() {
        stops.pop();
    }
    if stops.len() == 1
        || tree.get("palette_cyclic").is_some() && !is_set(tree.get("palette_cyclic"))?
    {
        stops.extend(stops.first().cloned());
    }
    let spline = GradientBuilder::new()
        .colors(&stops)
        .mode(BlendMode::Oklab)
        .build::<CatmullRomGradient>()
        .map_err(|_| palette.error("this palette has no colours"))?;
    let method = word(tree, "coloring_type").unwrap_or_default();
    let follows_counts = !["distance", "stripe", "distance_stripe"].contains(&method.as_str());
    let pace = Pace {
        period: number("palette_iteration_span", 100.0)?,
        offset: number("palette_offset", 0.0)?,
        is_smooth: !method.starts_with("step"),
    };
    Ok(Coloring {
        ring: spline.colors((STEPS * stops.len()).min(MOST_SAMPLES)).collect(),
        pace: follows_counts.then_some(pace),
        inside: None,
        lost: Vec::from_iter((!follows_counts).then(|| "coloring_type".to_owned())),
    }
    .keys())
}

fn stops(palette: &Node) -> Result<Vec<Color>> {
    let levels: Option<Vec<u8>> = match &palette.item {
        Item::List(items) => items.iter().map(|item| item.place.text().parse().ok()).collect(),
        _ => None,
    };
    match levels.as_deref().map(<[u8]>::as_chunks) {
        Some((colors @ [_, ..], [])) => Ok(colors.iter().copied().map(rgb).collect()),
        _ => Err(palette.error("`palette` must list red, green and blue, each from 0 to 255")),
    }
}
