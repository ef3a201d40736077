//! `<xform>` and `<finalxform>`.
//!
//! Variations and their parameters are attributes like any other. One that is not known is kept as
//! a variation, so that the scene is refused by its name and no wrong picture is drawn.

use std::collections::HashSet;

use glam::DAffine2;

use super::element::Element;
use crate::error::Result;
use crate::figures::flame::genome::{Term, Xform};
use crate::figures::flame::variation::{OF_FLAM3, Stage, Variation};
use crate::limits;

/// Attributes that are read by name, or that do nothing to a picture.
const NOT_VARIATIONS: [&str; 21] = [
    "weight",
    "color",
    "color_speed",
    "symmetry",
    "opacity",
    "plotmode",
    "coefs",
    "post",
    "chaos",
    "var",
    "var1",
    "name",
    "animate",
    "animate_origin",
    "var_color",
    "enabled",
    "normal",
    "color_type",
    "targetcolor",
    "mirror_pre_post_translations",
    "mobius_radius",
];

/// The same, by how their names begin, and by any part of them.
const BEGINNINGS: [&str; 9] = [
    "material",
    "mod_",
    "wfield_",
    "motion_",
    "antialias_",
    "yzCoefs",
    "yzPost",
    "zxCoefs",
    "zxPost",
];
const MARKS: [&str; 2] = ["Curve_", "_fx_priority"];

/// Parameters that only move z, colour what frond does not draw, or follow from another.
const IDLE_PARAMETERS: [&str; 5] = ["freqz", "scalez", "centre_z", "z1colorshift", "half_scale"];

/// JWildfire's settings that frond does not follow, each with the values that do nothing.
const UNFOLLOWED: [(&str, &str); 11] = [
    ("color_type", "DIFFUSION|UNSET|NONE"),
    ("wfield_type", "NONE"),
    ("yzCoefs", "1 0 0 1 0 0"),
    ("zxCoefs", "1 0 0 1 0 0"),
    ("yzPost", "1 0 0 1 0 0"),
    ("zxPost", "1 0 0 1 0 0"),
    ("mod_gamma", "0"),
    ("mod_contrast", "0"),
    ("mod_saturation", "0"),
    ("mod_hue", "0"),
    ("post_axis_symmetry_wf_axis", "0|1"),
];

/// A variation that frond does not have: its name and its weight.
pub type Unknown = (String, f64);

pub struct Imported {
    pub xform: Xform,
    pub unknown: Vec<Unknown>,
    pub unfollowed: Vec<&'static str>,
}

/// `index` is its place among the xforms, from 0.
pub fn read(element: &Element<'_>, index: usize) -> Result<Imported> {
    let map = |name: &str| {
        element.array(name).map(|columns| columns.as_ref().map(DAffine2::from_cols_array))
    };
    // `symmetry` is an old spelling of both the colour's speed and `animate`. The later speed counts.
    let (speed, symmetry) = (element.number("color_speed")?, element.number("symmetry")?);
    let old_speed = symmetry.map(|symmetry| (1.0 - symmetry) / 2.0);
    let place = |name: &str| element.tag.attributes.iter().rposition(|(own, _)| *own == name);
    let color_speed = if place("symmetry") > place("color_speed") {
        old_speed.or(speed)
    } else {
        speed.or(old_speed)
    };
    let animate =
        element.number("animate")?.map_or(symmetry.unwrap_or(0.0) <= 0.0, |turns| turns != 0.0);
    let mut xaos = element.list("chaos")?.unwrap_or_default();
    xaos.truncate(xaos.iter().rposition(|factor| *factor != 1.0).map_or(0, |last| last + 1));
    let opacity = if element.tag.get("plotmode") == Some("off") {
        0.0
    } else {
        element.number("opacity")?.unwrap_or(1.0)
    };
    let mut unfollowed: Vec<&str> = element.in_effect(&UNFOLLOWED).collect();
    unfollowed.extend((opacity > 1.0).then_some("opacity above 1"));
    let (terms, unknown) = variations(element)?;
    let keeps_color = element.tag.get("color_type") == Some("NONE");
    let xform = Xform {
        weight: element.number("weight")?.unwrap_or(0.0),
        color: element.number("color")?.unwrap_or((index % 2) as f64),
        color_speed: if keeps_color { 0.0 } else { color_speed.unwrap_or(0.5) },
        opacity: opacity.clamp(0.0, 1.0),
        animate: animate.into(),
        map: map("coefs")?.unwrap_or_default(),
        terms,
        post: map("post")?.filter(|post| *post != DAffine2::IDENTITY),
        xaos,
    };
    Ok(Imported { xform, unknown, unfollowed })
}

/// An attribute's name in lower case, with the usual spelling of its variation.
fn normalised(name: &str) -> String {
    let name = name.to_lowercase();
    match name.split_once('_') {
        Some(("oscope", rest)) => format!("oscilloscope_{rest}"),
        Some(("re" | "im", "a" | "b" | "c" | "d")) => format!("mobius_{name}"),
        _ => name,
    }
}

/// Each way to read a name as a variation and one of its parameters.
fn splits(name: &str) -> impl Iterator<Item = (&str, &str)> {
    name.match_indices('_').map(|(at, _)| (&name[..at], &name[at + 1..]))
}

/// Fractorium gives `log` a base. Any but e is refused by its name, as an unknown variation is.
fn is_idle(parameter: &str, value: &str) -> bool {
    let is_e = |base: f64| (base - std::f64::consts::E).abs() < 1e-4;
    IDLE_PARAMETERS.contains(&parameter) || parameter == "base" && value.parse().is_ok_and(is_e)
}

fn variations(element: &Element<'_>) -> Result<(Vec<Term>, Vec<Unknown>)> {
    let (mut terms, mut others) = (numbered(element)?, Vec::new());
    let is_other_mobius = element.tag.get("mobius_radius").is_some();
    for (name, value) in &element.tag.attributes {
        let key = normalised(name);
        let is_marked = BEGINNINGS.iter().any(|start| name.starts_with(start))
            || MARKS.iter().any(|mark| name.contains(mark));
        match Term::find(name, 0.0, &[]).filter(|_| !(is_other_mobius && key == "mobius")) {
            // Only its own `#` may follow a name: `julian#1#_power` is a parameter.
            Some(term) if !name.contains("#_") => {
                terms.retain(|earlier| !earlier.name.eq_ignore_ascii_case(name));
                terms.push(Term {
                    amount: element.parse(name, value)?.first().copied().unwrap_or(0.0),
                    ..term
                });
            }
            _ if is_marked || NOT_VARIATIONS.contains(&key.as_str()) => {}
            _ => others.push((*name, key, *value)),
        }
    }
    let mut unknown: Vec<Unknown> = Vec::new();
    let present: HashSet<&str> = others.iter().map(|(_, key, _)| key.as_str()).collect();
    for (name, key, value) in &others {
        let parameter = |(owner, rest): (&str, &str)| {
            let parameters = Term::find(owner, 0.0, &[])?.variation.parameters.clone();
            let index = parameters.iter().position(|(known, _)| known == rest);
            (index.is_some() || is_idle(rest, value)).then(|| (owner.to_owned(), index))
        };
        if let Some((owner, index)) = splits(key).find_map(parameter) {
            let term = terms.iter_mut().find(|term| term.name.eq_ignore_ascii_case(&owner));
            if let (Some(term), Some(index)) = (term, index) {
                term.values[index] =
                    element.parse(name, value)?.first().copied().unwrap_or(term.values[index]);
            }
        } else if !splits(key).any(|(owner, _)| present.contains(owner)) {
            let amount = value.trim().parse().ok().filter(|amount: &f64| amount.is_normal());
            let name = if key == "mobius" { "mobius (JWildfire's)" } else { name };
            // One past the limit is enough for the scene to be refused.
            let is_wanted = unknown.len() <= limits::VARIATIONS
                && unknown.iter().all(|(known, _)| known != name);
            unknown.extend(amount.filter(|_| is_wanted).map(|amount| (name.to_owned(), amount)));
        }
    }
    terms.retain(|term| term.amount != 0.0);
    for term in terms.iter_mut().filter(|term| term.stage() == Stage::Plain) {
        // JWildfire can make any variation act before or after the others.
        let priority = element.number(&format!("{}_fx_priority", term.name))?.unwrap_or(0.0);
        if priority != 0.0 {
            term.name =
                format!("{}_{}#moved", if priority < 0.0 { "pre" } else { "post" }, term.name);
        }
    }
    Ok((terms, unknown))
}

/// The oldest files give variations by their numbers.
fn numbered(element: &Element<'_>) -> Result<Vec<Term>> {
    let only = element.number("var1")?.map(|number| (number as usize, 1.0));
    let listed = element.list("var")?.unwrap_or_default().into_iter().enumerate();
    let term = |(number, amount): (usize, f64)| {
        let name = Variation::built_in_names().take(OF_FLAM3).nth(number);
        name.and_then(|name| Term::find(name, amount, &[]))
            .ok_or_else(|| element.error(format!("there is no variation number {number}")))
    };
    only.map_or_else(|| listed.map(term).collect(), |only| Ok(vec![term(only)?]))
}
