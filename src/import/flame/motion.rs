//! JWildfire's motion curves. A still is drawn at one frame, where each replaces a number.
//!
//! A curve called `X` is the attributes `X_enabled`, `X_point_count`, `X_x0`, `X_y0` and so on.

use std::collections::HashSet;

use glam::{DVec2, dvec2};

use super::element::{Element, Unsupported};
use crate::error::Result;

/// These may follow a curve's name in an attribute's, and so may a point's coordinate.
const SUFFIXES: [&str; 10] = [
    "_enabled",
    "_point_count",
    "_interpolation",
    "_selected_idx",
    "_locked",
    "_parent_curve",
    "_view_xmin",
    "_view_xmax",
    "_view_ymin",
    "_view_ymax",
];

/// Each pair is the name before `Curve`, and the attribute whose number it replaces.
const NUMBERS: [(&str, &str); 30] = [
    ("camZoom", "cam_zoom"),
    ("pixelsPerUnit", "scale"),
    ("camRoll", "rotate"),
    ("camPerspective", "cam_persp"),
    ("camPosX", "cam_pos_x"),
    ("camPosY", "cam_pos_y"),
    ("camPosZ", "cam_pos_z"),
    ("camZ", "cam_zpos"),
    ("camDOF", "cam_dof"),
    ("camDOFScale", "cam_dof_scale"),
    ("camDOFFade", "cam_dof_fade"),
    ("brightness", "brightness"),
    ("gamma", "gamma"),
    ("gammaThreshold", "gamma_threshold"),
    ("contrast", "contrast"),
    ("saturation", "saturation"),
    ("vibrancy", "vibrancy"),
    ("whiteLevel", "white_level"),
    ("lowDensityBrightness", "low_density_brightness"),
    ("foregroundOpacity", "fg_opacity"),
    ("balanceRed", "balancing_red"),
    ("balanceGreen", "balancing_green"),
    ("balanceBlue", "balancing_blue"),
    ("postSymmetryCentreX", "post_symmetry_centre_x"),
    ("postSymmetryCentreY", "post_symmetry_centre_y"),
    ("postSymmetryDistance", "post_symmetry_distance"),
    ("postSymmetryRotation", "post_symmetry_rotation"),
    ("weight", "weight"),
    ("color", "color"),
    ("colorSymmetry", "symmetry"),
];

/// These curves are in degrees, though their attributes are in radians.
const ANGLES: [(&str, &str); 3] =
    [("camPitch", "cam_pitch"), ("camYaw", "cam_yaw"), ("camBank", "cam_roll")];

/// Each affine map's attribute, and how the names of its curves begin.
pub const MAPS: [(&str, &str); 6] = [
    ("coefs", "xy"),
    ("post", "xyPost"),
    ("yzCoefs", "yz"),
    ("zxCoefs", "zx"),
    ("yzPost", "yzPost"),
    ("zxPost", "zxPost"),
];

/// The names of a map's curves go on with these, in the order of its six numbers. A turn and a
/// factor come after them.
const MAP_PARTS: [&str; 8] =
    ["Coeff00", "Coeff01", "Coeff10", "Coeff11", "Coeff20", "Coeff21", "Rotate", "Scale"];
pub const MAP_TURN: usize = 6;
pub const MAP_FACTOR: usize = 7;

/// Each stretch of a smooth curve is drawn in this many straight pieces.
const PIECES: u32 = 32;

/// At most this many curves are added to one another.
const MAX_PARENTS: usize = 16;

/// Reads all the curves of an element, and moves its numbers to their values at a `frame`.
pub fn apply(element: &mut Element<'_>, frame: f64, unsupported: &mut Unsupported) -> Result<()> {
    let attributes = element.tag.attributes.clone();
    let names = || attributes.iter().map(|(name, _)| *name);
    let curves: HashSet<&str> = names().filter_map(|it| it.strip_suffix("_point_count")).collect();
    let mut parents = HashSet::new();
    for name in names() {
        let numbered = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let of_point = ["_x", "_y"].iter().find_map(|axis| numbered.strip_suffix(axis));
        let owner = SUFFIXES.iter().find_map(|suffix| name.strip_suffix(suffix)).or(of_point);
        if owner.is_some_and(|owner| curves.contains(owner)) {
            let value = element.get(name);
            if name.ends_with("_parent_curve") {
                parents.extend(value);
            }
        }
    }
    for curve in curves.difference(&parents) {
        let is_on = element.get(&format!("{curve}_enabled")) == Some("true");
        // The colour mixer and the palette's editor keep their curves in the same form.
        if !is_on || curve.starts_with("mixer_") || curve.starts_with("grad_edit_") {
            continue;
        }
        let Some((name, index, factor)) = target(curve, element) else {
            unsupported.add(curve);
            continue;
        };
        let parent = |curve: &&str| element.get(&format!("{curve}_parent_curve"));
        let mut sum = 0.0;
        for curve in std::iter::successors(Some(*curve), parent).take(MAX_PARENTS) {
            sum += value_at(element, curve, frame)?;
        }
        element.moved.insert((name, index), factor * sum);
    }
    Ok(())
}

/// Returns the attribute that a curve moves, the index of the number in it, and the factor of its
/// units.
fn target<'a>(curve: &'a str, element: &Element<'a>) -> Option<(&'a str, usize, f64)> {
    if let Some(variation) = curve.strip_suffix("_amountCurve") {
        return Some((variation, 0, 1.0));
    }
    let Some(name) = curve.strip_suffix("Curve") else {
        // A parameter's curve has the parameter's own name.
        return element.tag.get(curve).map(|_| (curve, 0, 1.0));
    };
    let listed = |list: &[(&str, &'static str)], factor: f64| {
        list.iter().find(|(own, _)| *own == name).map(|(_, attribute)| (*attribute, 0, factor))
    };
    let of_map = |(attribute, start): &(&'static str, &str)| {
        let part = name.strip_prefix(start)?;
        Some((*attribute, MAP_PARTS.iter().position(|known| *known == part)?, 1.0))
    };
    let of_center = ["centreX", "centreY"].iter().position(|known| *known == name);
    listed(&NUMBERS, 1.0)
        .or_else(|| listed(&ANGLES, 1_f64.to_radians()))
        .or_else(|| MAPS.iter().find_map(of_map))
        .or(of_center.map(|axis| ("center", axis, 1.0)))
}

fn value_at(element: &Element<'_>, curve: &str, frame: f64) -> Result<f64> {
    let number = |suffix: &str| element.number_or(&format!("{curve}_{suffix}"), 0.0);
    let count = (number("point_count")? as usize).min(element.tag.attributes.len());
    let point = |at: usize| Ok(dvec2(number(&format!("x{at}"))?, number(&format!("y{at}"))?));
    let points = (0..count).map(point).collect::<Result<Vec<DVec2>>>()?;
    let line = match element.get(&format!("{curve}_interpolation")) {
        _ if count < 3 => points,
        Some("LINEAR") => points,
        Some("BEZIER") => parabolas(&points),
        _ => spline(&points),
    };
    let after = line.iter().position(|point| point.x > frame).unwrap_or(line.len());
    Ok(match (line[..after].last(), line.get(after)) {
        (Some(from), Some(to)) => from.y + (to.y - from.y) * (frame - from.x) / (to.x - from.x),
        (Some(end), None) | (None, Some(end)) => end.y,
        (None, None) => 0.0,
    })
}

fn shares() -> impl Iterator<Item = f64> {
    (0..=PIECES).map(|piece| f64::from(piece) / f64::from(PIECES))
}

/// Returns the uniform Catmull-Rom spline, with the end points doubled.
fn spline(points: &[DVec2]) -> Vec<DVec2> {
    let padded = [&points[..1], points, &points[points.len() - 1..]].concat();
    let stretch = |four: &[DVec2]| {
        let [a, b, c, d] = [four[0], four[1], four[2], four[3]];
        let square = 2.0 * a - 5.0 * b + 4.0 * c - d;
        let cube = 3.0 * (b - c) + d - a;
        shares().map(move |u| b + 0.5 * u * (c - a + u * (square + u * cube)))
    };
    padded.windows(4).flat_map(stretch).collect()
}

/// Samples one parabola at each inner point, between the middles of its legs. The outer legs count
/// whole.
fn parabolas(points: &[DVec2]) -> Vec<DVec2> {
    let stretch = |at: usize| {
        let end = |other: usize| {
            let is_outer = other == 0 || other == points.len() - 1;
            if is_outer { points[other] } else { points[other].midpoint(points[at]) }
        };
        let from = end(at - 1);
        let corner = points[at];
        let to = end(at + 1);
        shares().map(move |u| from.lerp(corner, u).lerp(corner.lerp(to, u), u))
    };
    (1..points.len() - 1).flat_map(stretch).collect()
}
