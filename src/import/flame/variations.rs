//! An xform's variations and their parameters, which are attributes like any other.
//!
//! A number whose name is not known is kept as a variation, so that the scene is refused by that
//! name, and can be given a formula for it.

use std::collections::HashSet;

use super::element::{Element, Unsupported, XFORM};
use crate::error::Result;
use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::Term;
use crate::figures::flame::variation::{OF_FLAM3, Stage, Variation};
use crate::limits;

const PRIORITY: &str = "_fx_priority";

/// What a parameter that frond lacks does to the picture.
#[derive(Clone, Copy)]
enum Effect {
    /// It does nothing, unless another parameter is at a value that is refused.
    None,
    /// At any value but 0 it moves the point.
    OnPoint,
    /// At any value but 0 it moves z.
    OnDepth,
}

/// Parameters that later programs have given a variation.
const EXTRA_PARAMETERS: [(&str, &str, Effect); 12] = [
    ("auger", "half_scale", Effect::None),
    ("post_axis_symmetry_wf", "centre_z", Effect::None),
    ("post_axis_symmetry_wf", "z1colorshift", Effect::None),
    ("post_axis_symmetry_wf", "z2colorshift", Effect::None),
    ("splits", "lshear", Effect::OnPoint),
    ("splits", "rshear", Effect::OnPoint),
    ("splits", "ushear", Effect::OnPoint),
    ("splits", "dshear", Effect::OnPoint),
    ("waves2", "freqz", Effect::None),
    ("waves2", "scalez", Effect::OnDepth),
    ("waves2b", "jacok", Effect::None),
    ("zscale", "ztranslate", Effect::OnDepth),
];

/// The parameters that JWildfire rounds to whole numbers, which a motion curve may not give.
const WHOLE_IN_JWILDFIRE: [(&str, &str); 9] = [
    ("julian", "power"),
    ("juliascope", "power"),
    ("julia3D", "power"),
    ("julia3Dz", "power"),
    ("juliaq", "power"),
    ("juliaq", "divisor"),
    ("wedge", "count"),
    ("elliptic", "mode"),
    ("post_point_symmetry_wf", "order"),
];

/// A variation that frond does not have: its name and its weight.
pub type Unknown = (String, f64);

/// Reads an xform's variations from all its attributes that are still unread.
pub fn read(
    element: &Element<'_>,
    dialect: Dialect,
    unsupported: &mut Unsupported,
) -> Result<(Vec<Term>, Vec<Unknown>)> {
    let mut terms = numbered(element)?;
    let mut others = Vec::new();
    // A `mobius` that has a radius is another variation altogether.
    let is_other_mobius = element.tag.get("mobius_radius").is_some();
    for (name, value) in unsupported.sift(element, &XFORM, dialect) {
        let key = normalised(name);
        // Only its own `#` may follow a name: `julian#1#_power` is a parameter.
        let is_other = name.contains("#_") || is_other_mobius && key == "mobius";
        match Term::find(name, 0.0, &[]).filter(|_| !is_other) {
            Some(term) if terms.len() <= limits::VARIATIONS => {
                terms.retain(|earlier| !earlier.name.eq_ignore_ascii_case(name));
                let amount = element.number_or(name, 0.0)?;
                if amount != 0.0 {
                    terms.push(Term { amount, ..term });
                }
            }
            Some(_) => {}
            None if name.ends_with(PRIORITY) => {}
            None => others.push((name, key, value)),
        }
    }
    terms.retain(|term| term.amount != 0.0);
    let mut terms: Vec<Term> = terms.iter().map(|term| term.with_defaults_of(dialect)).collect();
    // JWildfire's pre_ and post_ curls have no defaults but 0.
    for term in terms.iter_mut().filter(|term| term.variation.name.starts_with("curl")) {
        if dialect == Dialect::Jwildfire && term.stage() != Stage::Plain {
            term.values.fill(0.0);
        }
    }
    let mut unknown: Vec<Unknown> = Vec::new();
    let present: HashSet<&str> = others.iter().map(|(_, key, _)| key.as_str()).collect();
    for (name, key, value) in &others {
        let is_taken = take_parameter(element, name, key, &mut terms, unsupported)?;
        if is_taken || splits(key).any(|(owner, _)| present.contains(owner)) {
            continue;
        }
        let given = value.trim().parse().ok().filter(|amount: &f64| amount.is_finite());
        let name = if key == "mobius" { "mobius (JWildfire's)" } else { name };
        // One past the limit is enough for the scene to be refused.
        let is_wanted =
            unknown.len() <= limits::VARIATIONS && unknown.iter().all(|(known, _)| known != name);
        match element.moved.get(&(name, 0)).copied().or(given) {
            Some(amount) if amount.is_normal() && is_wanted => unknown.push((name.into(), amount)),
            Some(_) => {}
            None => unsupported.add(name),
        }
    }
    terms.iter().for_each(|term| check_values(term, unsupported));
    match dialect {
        Dialect::Fractorium => as_in_fractorium(&mut terms),
        Dialect::Jwildfire => terms = as_in_jwildfire(element, terms, unsupported)?,
        Dialect::Flam3 => as_in_flam3(&mut terms),
        Dialect::Apophysis => {}
    }
    Ok((terms, unknown))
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

/// Lists each way to read a name as a variation and one of its parameters.
fn splits(name: &str) -> impl Iterator<Item = (&str, &str)> {
    name.match_indices('_').map(|(at, _)| (&name[..at], &name[at + 1..]))
}

/// Returns whether the attribute is a parameter of a known variation, whether or not that is in
/// use.
fn take_parameter(
    element: &Element<'_>,
    name: &str,
    key: &str,
    terms: &mut [Term],
    unsupported: &mut Unsupported,
) -> Result<bool> {
    for (owner, parameter) in splits(key) {
        let Some(any) = Term::find(owner, 0.0, &[]) else { continue };
        let extra = EXTRA_PARAMETERS
            .iter()
            .find(|(variation, own, _)| *variation == any.variation.name && *own == parameter);
        if extra.is_none() && any.get(parameter).is_none() {
            continue;
        }
        let term = terms.iter_mut().find(|term| term.name.eq_ignore_ascii_case(owner));
        let Some(term) = term else { return Ok(true) };
        let Some(value) = element.number(name)? else { return Ok(true) };
        match extra.map(|(_, _, effect)| *effect) {
            // Fractorium writes e with six digits.
            None if parameter == "base" && (value - std::f64::consts::E).abs() < 1e-5 => {}
            None => term.set(parameter, value),
            Some(Effect::OnPoint) if value != 0.0 => unsupported.add(name),
            Some(Effect::OnDepth) if value != 0.0 => _ = unsupported.of_depth.insert(name.into()),
            Some(_) => {}
        }
        return Ok(true);
    }
    Ok(false)
}

/// Refuses the values at which a parameter turns its variation into another.
fn check_values(term: &Term, unsupported: &mut Unsupported) {
    for (parameter, value) in term.parameters() {
        let is_other = match (term.variation.name.as_str(), parameter) {
            ("waves2b", "pwx" | "pwy") => value.abs() < 1e-4,
            ("post_axis_symmetry_wf", "axis") => value != 0.0 && value != 1.0,
            _ => false,
        };
        if is_other {
            unsupported.add_value(&format!("{}_{parameter}", term.name), &value.to_string());
        }
    }
}

/// Keeps one parameter within the bounds that flam3's reader does, which shows in a blend.
fn as_in_flam3(terms: &mut [Term]) {
    for term in terms.iter_mut().filter(|term| term.variation.name == "super_shape") {
        term.set("rnd", term.get("rnd").unwrap_or(0.0).clamp(0.0, 1.0));
    }
}

fn as_in_fractorium(terms: &mut Vec<Term>) {
    terms.retain(|term| term.amount.abs() >= 1e-6);
    for term in terms.iter_mut().filter(|term| term.variation.name == "pre_blur") {
        *term = Term::find("pre_uniform_blur", term.amount, &[]).expect("it is built in");
    }
}

/// Puts the terms where their priorities say. JWildfire can make any variation act before the sum,
/// in it, or after it.
fn as_in_jwildfire(
    element: &Element<'_>,
    terms: Vec<Term>,
    unsupported: &mut Unsupported,
) -> Result<Vec<Term>> {
    let mut placed: Vec<Term> = Vec::new();
    // A post_ variation in the sum acts on the sum so far.
    let mut closes_sum: Option<String> = None;
    let mut first_post = Vec::new();
    for mut term in terms {
        for (variation, parameter) in WHOLE_IN_JWILDFIRE {
            if term.variation.name == variation
                && let Some(value) = term.get(parameter)
            {
                term.set(parameter, value.round());
            }
        }
        let name = term.variation.name.as_str();
        // Its `post_falloff2` adds to the sum.
        term.adds |= name == "falloff2" && term.stage() == Stage::Post;
        if name == "crop" && term.get("zero") != Some(0.0) {
            unsupported.add_value(&format!("{}_zero", term.name), "1");
        }
        if name == "flatten" && term.stage() != Stage::Plain && term.amount.abs() < 1.0 {
            unsupported.add_value(&term.name, &term.amount.to_string());
        }
        let attribute = format!("{}{PRIORITY}", term.name);
        let own = match term.stage() {
            Stage::Pre => -1.0,
            Stage::Post if !term.name.starts_with("post_zscale_wf") => 1.0,
            _ => 0.0,
        };
        match (term.stage(), element.number_or(&attribute, own)?) {
            (Stage::Plain, 0.0) => {
                if let Some(name) = &closes_sum {
                    unsupported.add_value(name, "0");
                }
                // Its `crop` replaces the sum so far.
                if name == "crop" {
                    placed.retain(|earlier| earlier.stage() != Stage::Plain);
                }
                placed.push(term);
            }
            (Stage::Plain, priority @ (-1.0 | 1.0)) => {
                let prefix = if priority < 0.0 { "pre" } else { "post" };
                // `pre_blur` is another variation, and the mark parts this use from a true pre_
                // one.
                let own = if name == "blur" { "uniform_blur" } else { &term.name };
                let name = format!("{prefix}_{own}#{}", placed.len() + 1);
                let adds = term.variation.name != "crop";
                placed.push(Term { name, adds, ..term });
            }
            (Stage::Pre, -1.0) | (Stage::Post, 1.0) => placed.push(term),
            (Stage::Pre, 0.0 | 1.0) => {}
            (Stage::Post, 0.0) => {
                closes_sum = Some(attribute);
                first_post.push(term);
            }
            (_, priority) => unsupported.add_value(&attribute, &priority.to_string()),
        }
    }
    Ok([first_post, placed].concat())
}

/// Reads the variations that the oldest files give by their numbers.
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
