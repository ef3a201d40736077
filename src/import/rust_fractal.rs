//! rust-fractal's `.toml`, whose keys stand in no table.

use colorgrad::{BlendMode, CatmullRomGradient, Color, Gradient, GradientBuilder};

use super::colors::{Coloring, Pace};
use super::draft::location::Location;
use super::draft::viewport::{FLIP, Viewport};
use super::draft::{Draft, whole_power};
use super::settings::{KeyedNumbers, Vocabulary, toml_settings};
use crate::error::Result;
use crate::math::affine::rotation;
use crate::scene::colormap::rgb;
use crate::scene::{Item, Node, OwnColors};

/// The spline is sampled this often for each colour of the palette, up to a limit for all of them.
const STEPS: usize = 32;
const MAX_SAMPLES: usize = 1024;

/// Lighting and the keys of distances and stripes act only with a `coloring_type` that is not
/// followed.
const KEYS: Vocabulary = Vocabulary {
    program: "rust-fractal",
    followed: "real imag zoom iterations rotate fractal_power image_width image_height palette
        palette_cyclic palette_iteration_span palette_offset coloring_type",
    inert:
        "approximation_order auto_adjust_iterations data_storage_interval display_glitches export
        frame_offset frames glitch_percentage glitch_tolerance jitter jitter_factor probe_sampling
        remove_centre series_approximation_enabled series_approximation_tiled show_output
        valid_iteration_probe_multiplier zoom_scale distance_color distance_transition stripe_scale
        lighting lighting_ambient lighting_azimuth lighting_diffuse lighting_direction
        lighting_opacity lighting_shininess lighting_specular",
    coloring: "iteration_offset=0",
    unsupported: "fractal_type=mandelbrot",
};

const VIEW: [&str; 3] = ["real", "imag", "zoom"];

const RADIUS: f64 = 1e8;

pub fn is_likely(tree: &Node) -> bool {
    tree.get("real").or(tree.get("imag")).is_some()
}

pub fn read(tree: &Node) -> Result<Draft> {
    let lost = KEYS.check(&toml_settings(tree))?;
    let axes = rotation(tree.number_or("rotate", 0.0)?) * FLIP;
    let mut viewport = Viewport::read(tree, VIEW, -0.75, axes)?;
    viewport.size = tree.size(["image_width", "image_height"], [1000.0; 2])?;
    let location = Location {
        formula: format!("z^{}", whole_power(tree.decimal_or("fractal_power", 2.0)?)?),
        radius: RADIUS,
        ..Location::new(viewport, tree.decimal_or("iterations", 1000.0)?)
    };
    let mut draft = Draft::default();
    let shift = location.write(&mut draft)?;
    draft.warn_of_missing(&VIEW, |key| tree.get(key).is_none());
    match tree.get("palette") {
        // Its smooth count is n + 1 where |z_n| equals the radius.
        Some(palette) => {
            draft.keep_colors(colors(tree, palette, shift + 1.0, lost), &palette.place)
        }
        None => draft.warn_of_coloring(lost),
    }
    Ok(draft)
}

fn colors(tree: &Node, palette: &Node, shift: f64, mut lost: Vec<String>) -> Result<OwnColors> {
    let mut stops = stops(palette)?;
    // rust-fractal ends the spline at the first colour only when `palette_cyclic` is off.
    if stops.len() > 1 && stops.first() == stops.last() {
        stops.pop();
    }
    if stops.len() == 1 || tree.get("palette_cyclic").is_some() && !tree.is_set("palette_cyclic")? {
        stops.extend(stops.first().cloned());
    }
    let spline = GradientBuilder::new()
        .colors(&stops)
        .mode(BlendMode::Oklab)
        .build::<CatmullRomGradient>()
        .map_err(|_| palette.error("this palette has no colours"))?;
    let method = tree.get("coloring_type").map_or("", |node| node.place.text());
    let method = method.trim_matches(['"', '\'']).to_lowercase();
    let follows_counts = !["distance", "stripe", "distance_stripe"].contains(&method.as_str());
    if !follows_counts {
        lost.push("coloring_type".to_owned());
    }
    let has_bands = method.starts_with("step");
    let pace = Pace {
        period: tree.number_or("palette_iteration_span", 100.0)?,
        offset: tree.number_or("palette_offset", 0.0)?,
        has_bands,
        measure: has_bands.then_some("smooth"),
        shift,
        ..Pace::default()
    };
    let ring = spline.colors((STEPS * stops.len()).min(MAX_SAMPLES)).collect();
    Ok(Coloring { ring, pace: follows_counts.then_some(pace), inside: None, lost }.keys())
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
