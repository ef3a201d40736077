//! Writes the parts of a flame as values of a scene.

use glam::{DAffine2, DVec3, Vec4};

use super::genome::{Camera, Term, Tilt, Xform};
use super::keys::declared::{DEPTH_MAP_KEYS, TILT_KEYS};
use super::look::{Backdrop, CURVE_KEYS, Curves, Look};
use crate::math::{affine, srgb};
use crate::scene::Node;
use crate::scene::style::COLOR;

/// Returns a value by itself, or else a list of several.
pub fn one_or_more(mut items: Vec<Node>) -> Option<Node> {
    if items.len() > 1 { Some(items.into()) } else { items.pop() }
}

pub fn palette(colors: &[Vec4]) -> Node {
    colors.iter().copied().map(srgb::to_text).collect()
}

/// Writes all the colours in one text, as a key frame may have them.
pub fn packed_palette(colors: &[Vec4]) -> Node {
    let word = |levels: &Vec4| {
        let [red, green, blue, alpha] = srgb::to_bytes(*levels);
        let hex = srgb::to_hex([red, green, blue]);
        if alpha == 255 { hex } else { format!("{hex}{alpha:02x}") }
    };
    Vec::from_iter(colors.iter().map(word)).join(" ").into()
}

/// Returns the key of `[color]` that it takes, and its value.
pub fn backdrop(backdrop: &Backdrop) -> (&'static str, Node) {
    match backdrop.as_plain() {
        Some(plain) => ("background", srgb::to_text(plain).into()),
        None => ("backdrop", backdrop.0.chunks(3).map(palette).collect()),
    }
}

/// Writes the curves, unless they change nothing.
pub fn curves(curves: &Curves) -> Option<Node> {
    let bent = CURVE_KEYS.into_iter().zip(&curves.0).filter(|(_, points)| !points.is_empty());
    (!curves.is_empty())
        .then(|| Node::table(bent.map(|(key, points)| (key, points.clone().into()))))
}

/// Returns every key of `[color]` that a look is read from, with its value if it needs one.
pub fn look(look: &Look) -> Vec<(&'static str, Option<Node>)> {
    let mut keys = Vec::from_iter(look.flam3_numbers().map(|(key, own)| (key, Some(own.into()))));
    keys.extend(look.jwildfire_numbers().map(|(key, own, idle)| (key, unless(own, idle))));
    let (behind, value) = backdrop(&look.backdrop);
    keys.extend(
        ["background", "backdrop"].map(|key| (key, (key == behind).then(|| value.clone()))),
    );
    keys.extend([
        ("filter_shape", Some(look.filter.shape.name.into())),
        ("palette_mode", look.is_linear.then(|| "linear".into())),
        ("balance", (look.balance != DVec3::ONE).then(|| look.balance.to_array().into())),
        ("curves", curves(&look.curves)),
    ]);
    keys
}

fn unless(number: f64, default: f64) -> Option<Node> {
    (number != default).then(|| number.into())
}

/// Returns whether a key of `[color]` is a gamma past that table's limit, which only a `tone` can
/// hold.
pub fn is_steep_gamma(key: &str, value: &Node) -> bool {
    let declared = COLOR.parameters.iter().find(|own| own.key == key);
    let range = declared.and_then(|own| own.range.clone());
    key == "gamma" && range.zip(value.literal()).is_some_and(|(own, it)| it > *own.end())
}

pub fn tilt(tilt: Tilt) -> Node {
    Node::sparse_table(TILT_KEYS.into_iter().zip(tilt.to_array().map(|number| unless(number, 0.0))))
}

pub fn camera(Camera { center, to, scale, zoom, rotate }: Camera) -> Node {
    Node::table([
        ("center", center.into()),
        ("to", to.into()),
        ("scale", scale.into()),
        ("zoom", zoom.into()),
        ("rotate", rotate.into()),
    ])
}

fn term(term: &Term) -> Node {
    let numbers = [("amount", term.amount)].into_iter().chain(term.parameters());
    let mut pairs: Vec<(&str, Node)> = numbers.map(|(key, value)| (key, value.into())).collect();
    if term.adds != term.variation.adds {
        pairs.push(("adds", term.adds.into()));
    }
    if term.is_mirrored {
        pairs.push(("mirror", true.into()));
    }
    if pairs.len() == 1 { term.amount.into() } else { Node::table(pairs) }
}

pub fn xforms(xforms: &[Xform], are_final: bool) -> Vec<Node> {
    xforms.iter().map(|own| xform(own, are_final, &[])).collect()
}

/// Writes one xform. `unknown` are further variations, each by its name and its weight.
pub fn xform(xform: &Xform, is_final: bool, unknown: &[(String, f64)]) -> Node {
    let known = xform.terms.iter().map(|own| (&own.name, term(own)));
    let variations = known.chain(unknown.iter().map(|(name, amount)| (name, (*amount).into())));
    let row = |map: DAffine2| Node::from(affine::to_row(&map));
    let depth_maps = xform.depth_maps.unwrap_or_default();
    let depth_maps = depth_maps.map(|map| (map != DAffine2::IDENTITY).then(|| row(map)));
    let pairs = [
        ("weight", (!is_final).then(|| xform.weight.into())),
        ("color", Some(xform.color.into())),
        ("color_speed", unless(xform.color_speed, 0.5)),
        ("opacity", unless(xform.opacity, 1.0)),
        ("animate", (!is_final && xform.animate < 0.5).then(|| false.into())),
        ("map", Some(row(xform.map))),
        ("variations", Some(Node::table(variations))),
        ("post", xform.post.map(row)),
        ("xaos", (!is_final && !xform.xaos.is_empty()).then(|| xform.xaos.clone().into())),
    ];
    Node::sparse_table(pairs.into_iter().chain(DEPTH_MAP_KEYS.into_iter().zip(depth_maps)))
}
