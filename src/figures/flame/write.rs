//! The parts of a flame as TOML values.

use glam::{DAffine2, DVec2, DVec3, Vec4};
use toml_writer::ToTomlKey;

use super::genome::{Camera, Term, Tilt, Xform};
use super::keys::declared::{DEPTH_MAP_KEYS, TILT_KEYS};
use super::look::{Backdrop, CURVE_KEYS, Curves, Look};
use crate::math::{affine, srgb};
use crate::scene::style::COLOR;
use crate::scene::write::quoted;

/// The shortest text that reads back as this number.
pub fn number(number: f64) -> String {
    let text = format!("{:?}", number + 0.0);
    text.strip_suffix(".0").map_or(text.clone(), str::to_owned)
}

pub fn list(numbers: &[f64]) -> String {
    format!("[{}]", Vec::from_iter(numbers.iter().copied().map(number)).join(", "))
}

/// A list with a line for each item.
pub fn lines(items: &[String]) -> String {
    format!("[\n  {},\n]", items.join(",\n  "))
}

pub fn one_or_more(items: &[String]) -> Option<String> {
    match items {
        [] => None,
        [only] => Some(only.clone()),
        _ => Some(lines(items)),
    }
}

pub fn table<'a>(pairs: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let pairs = pairs.into_iter().map(|(key, value)| format!("{} = {value}", key.to_toml_key()));
    format!("{{ {} }}", Vec::from_iter(pairs).join(", "))
}

/// From sRGB levels. A colour that lies between whole levels keeps its fractions.
pub fn color(levels: Vec4) -> String {
    let [red, green, blue, alpha] = srgb::to_bytes(levels);
    if alpha == 255 && srgb::from_bytes([red, green, blue, alpha]).abs_diff_eq(levels, 1e-5) {
        return format!("\"{}\"", srgb::to_hex([red, green, blue]));
    }
    let [red, green, blue, _] = (levels * 255.0).to_array();
    format!("\"rgb({red:.2} {green:.2} {blue:.2} / {:.4})\"", levels.w).replace(" / 1.0000", "")
}

pub fn palette(colors: &[Vec4]) -> String {
    format!("[{}]", Vec::from_iter(colors.iter().copied().map(color)).join(", "))
}

/// All the colours in one text, as a key frame may have them.
pub fn packed_palette(colors: &[Vec4]) -> String {
    let word = |levels: &Vec4| {
        let [red, green, blue, alpha] = srgb::to_bytes(*levels);
        let hex = srgb::to_hex([red, green, blue]);
        if alpha == 255 { hex } else { format!("{hex}{alpha:02x}") }
    };
    format!("\"{}\"", Vec::from_iter(colors.iter().map(word)).join(" "))
}

/// The key of `[color]` that it takes, and its value.
pub fn backdrop(backdrop: &Backdrop) -> (&'static str, String) {
    match backdrop.as_plain() {
        Some(plain) => ("background", color(plain)),
        None => {
            let rows = Vec::from_iter(backdrop.0.chunks(3).map(palette));
            ("backdrop", format!("[{}]", rows.join(", ")))
        }
    }
}

/// Unless they change nothing.
pub fn curves(curves: &Curves) -> Option<String> {
    let points = |points: &[DVec2]| {
        format!("[{}]", Vec::from_iter(points.iter().map(|at| list(&at.to_array()))).join(", "))
    };
    let bent = CURVE_KEYS.into_iter().zip(&curves.0).filter(|(_, points)| !points.is_empty());
    (!curves.is_empty()).then(|| table(bent.map(|(key, own)| (key, points(own)))))
}

/// Every key of `[color]` that a look is read from, with its value if it needs one.
pub fn look(look: &Look) -> Vec<(&'static str, Option<String>)> {
    let mut keys = Vec::from_iter(look.flam3_numbers().map(|(key, own)| (key, Some(number(own)))));
    keys.extend(
        look.jwildfire_numbers().map(|(key, own, idle)| (key, (own != idle).then(|| number(own)))),
    );
    let (behind, value) = backdrop(&look.backdrop);
    keys.extend(
        ["background", "backdrop"].map(|key| (key, (key == behind).then(|| value.clone()))),
    );
    keys.extend([
        ("filter_shape", Some(quoted(look.filter.shape.name))),
        ("palette_mode", look.is_linear.then(|| quoted("linear"))),
        ("balance", (look.balance != DVec3::ONE).then(|| list(&look.balance.to_array()))),
        ("curves", curves(&look.curves)),
    ]);
    keys
}

/// Whether a key of `[color]` is a gamma past that table's limit, which only a `tone` can hold.
pub fn is_steep_gamma(key: &str, value: &str) -> bool {
    let declared = COLOR.parameters.iter().find(|own| own.key == key);
    let range = declared.and_then(|own| own.range.clone());
    key == "gamma" && range.zip(value.parse::<f64>().ok()).is_some_and(|(own, it)| it > *own.end())
}

pub fn tilt(tilt: Tilt) -> String {
    let numbers = TILT_KEYS.into_iter().zip(tilt.to_array());
    table(numbers.filter(|(_, value)| *value != 0.0).map(|(key, value)| (key, number(value))))
}

pub fn camera(Camera { center, to, scale, zoom, rotate }: Camera) -> String {
    let points = [("center", center), ("to", to)].map(|(key, at)| (key, list(&at.to_array())));
    let numbers = [("scale", scale), ("zoom", zoom), ("rotate", rotate)];
    table(points.into_iter().chain(numbers.map(|(key, value)| (key, number(value)))))
}

fn term(term: &Term) -> String {
    let numbers = [("amount", term.amount)].into_iter().chain(term.parameters());
    let mut pairs: Vec<(&str, String)> = numbers.map(|(key, value)| (key, number(value))).collect();
    if term.adds != term.variation.adds {
        pairs.push(("adds", term.adds.to_string()));
    }
    if term.is_mirrored {
        pairs.push(("mirror", true.to_string()));
    }
    if pairs.len() == 1 { number(term.amount) } else { table(pairs) }
}

/// `unknown` are further variations, each by its name and its weight.
pub fn xform(xform: &Xform, is_final: bool, unknown: &[(String, f64)]) -> String {
    let known = xform.terms.iter().map(|own| (own.name.as_str(), term(own)));
    let variations =
        known.chain(unknown.iter().map(|(name, amount)| (name.as_str(), number(*amount))));
    let unless = |value: f64, usual: f64| (value != usual).then(|| number(value));
    let row = |map: DAffine2| list(&affine::to_row(&map));
    let depth_maps = DEPTH_MAP_KEYS.into_iter().zip(xform.depth_maps.unwrap_or_default());
    let depth_maps = depth_maps.filter(|(_, map)| *map != DAffine2::IDENTITY);
    let pairs = [
        ("weight", (!is_final).then(|| number(xform.weight))),
        ("color", Some(number(xform.color))),
        ("color_speed", unless(xform.color_speed, 0.5)),
        ("opacity", unless(xform.opacity, 1.0)),
        ("animate", (!is_final && xform.animate < 0.5).then(|| false.to_string())),
        ("map", Some(row(xform.map))),
        ("variations", Some(table(variations))),
        ("post", xform.post.map(row)),
        ("xaos", (!is_final && !xform.xaos.is_empty()).then(|| list(&xform.xaos))),
    ];
    let pairs = pairs.into_iter().filter_map(|(key, value)| Some((key, value?)));
    table(pairs.chain(depth_maps.map(|(key, map)| (key, row(map)))))
}
