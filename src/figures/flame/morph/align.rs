//! Gives key frames one shape, so that their numbers can be blended one by one.
//!
//! Xforms pair up in order. Where a key has too few, it is padded with xforms of no weight that do
//! nothing. Which way a padding does nothing decides what the frames between look like, and here
//! flam3's choices are followed. Then each xform gets every variation that its partners have, with
//! an amount of 0.

use std::collections::BTreeSet;

use glam::{DAffine2, DMat2, DVec2};

use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::{Genome, Symmetry, Term, Xform};
use crate::figures::flame::variation::Stage;

/// These turn the plane inside out, so a blend to nothing passes more gently by a half turn.
const INVERTING: [&str; 7] =
    ["spherical", "ngon", "julian", "juliascope", "polar", "wedge_sph", "wedge_julia"];

/// Variations that do nothing with these parameters, whatever their others are.
const NEUTRAL: [(&str, &[(&str, f64)]); 7] = [
    ("rectangles", &[("x", 0.0), ("y", 0.0)]),
    ("rings2", &[("val", 0.0)]),
    ("fan2", &[("x", 0.0), ("y", 0.0)]),
    ("blob", &[("low", 1.0), ("high", 1.0), ("waves", 1.0)]),
    ("perspective", &[("angle", 0.0)]),
    ("curl", &[("c1", 0.0), ("c2", 0.0)]),
    ("super_shape", &[("n1", 2.0), ("n2", 2.0), ("n3", 2.0), ("rnd", 0.0), ("holes", 0.0)]),
];

/// Variations that only swap x and y, if their map moves nothing.
const SWAPPING: [&str; 2] = ["fan", "rings"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum MapBlend {
    /// Maps blend by the length and the angle of each column.
    #[default]
    Log,
    /// They blend by coefficient.
    Linear,
    /// They blend by coefficient, with plain paddings and no borrowed parameters.
    Old,
}

/// Gives the `genomes` one shape. `ways` says how each changes into the next.
pub fn align(genomes: &mut [Genome], ways: &[MapBlend]) {
    if genomes.len() == 1 {
        return;
    }
    let longest = |of: fn(&Genome) -> usize| genomes.iter().map(of).max().unwrap_or(0);
    let count = longest(|key| key.xforms.len());
    let finals = longest(|key| key.finals.len());
    let is_tilted = genomes.iter().any(|genome| genome.tilt.is_some());
    for index in 0..count + finals {
        let is_final = index >= count;
        let mut partners = Vec::new();
        for genome in genomes.iter_mut() {
            let (list, place) = if is_final {
                (&mut genome.finals, index - count)
            } else {
                (&mut genome.xforms, index)
            };
            let mut is_padding = place == list.len();
            if is_padding {
                list.push(padding(index, is_final));
            }
            // A tilted camera needs z as it is, which only this passes on in every dialect.
            if is_padding && is_final && is_tilted {
                list[place].terms = Vec::from_iter(Term::find("linear3D", 1.0, &[]));
                is_padding = false;
            }
            partners.push(Partner { xform: &mut list[place], is_padding });
        }
        align_partners(&mut partners, ways);
    }
    align_symmetries(genomes);
    if is_tilted {
        genomes.iter_mut().for_each(|genome| _ = genome.tilt.get_or_insert_default());
    }
}

/// One key's xform, among those that have the same place.
struct Partner<'a> {
    xform: &'a mut Xform,
    is_padding: bool,
}

fn padding(index: usize, is_final: bool) -> Xform {
    let plain = Xform { color: (index % 2) as f64, ..Xform::affine(DAffine2::IDENTITY, 0.0) };
    if is_final { plain } else { Xform { color_speed: 0.5, animate: 1.0, ..plain } }
}

fn align_partners(partners: &mut [Partner<'_>], ways: &[MapBlend]) {
    align_terms(partners);
    if ways[ways.len() / 2 - 1] != MapBlend::Old {
        for key in 0..partners.len() {
            borrow_parameters(partners, key);
            if partners[key].is_padding {
                neutralize(partners, key, ways[key.saturating_sub(1)]);
            }
        }
    }
    let xforms = || partners.iter().map(|partner| &partner.xform);
    let has_post = xforms().any(|xform| xform.post.is_some());
    let has_depth_maps = xforms().any(|xform| xform.depth_maps.is_some());
    let factors = xforms().map(|xform| xform.xaos.len()).max().unwrap_or(0);
    for Partner { xform, .. } in partners {
        xform.post = has_post.then(|| xform.post.unwrap_or_default());
        xform.depth_maps = has_depth_maps.then(|| xform.depth_maps.unwrap_or_default());
        xform.xaos.resize(factors, 1.0);
    }
}

fn is_like(a: &Term, b: &Term) -> bool {
    a.name.eq_ignore_ascii_case(&b.name) && (a.adds, a.is_mirrored) == (b.adds, b.is_mirrored)
}

/// Gives all the same terms in the same order. That keeps each one's own order of its pre_ and its
/// post_ terms, even if it takes two places for one variation.
fn align_terms(partners: &mut [Partner<'_>]) {
    // Each place has a term for it, and then the term of each partner that has one there.
    let mut places: Vec<(Term, Vec<Option<Term>>)> = Vec::new();
    let count = partners.len();
    for (key, partner) in partners.iter_mut().enumerate() {
        let mut earliest = [0; 3];
        for term in std::mem::take(&mut partner.xform.terms) {
            let stage = term.stage();
            let is_free =
                |(any, own): &(Term, Vec<Option<Term>>)| is_like(any, &term) && own[key].is_none();
            let found = (earliest[stage as usize]..places.len()).find(|at| is_free(&places[*at]));
            let place = found.unwrap_or_else(|| {
                places.push((term.clone(), vec![None; count]));
                places.len() - 1
            });
            if stage != Stage::Plain {
                earliest[stage as usize] = place + 1;
            }
            places[place].1[key] = Some(term);
        }
    }
    for (any, terms) in places {
        for (partner, term) in partners.iter_mut().zip(terms) {
            let absent = || Term { amount: 0.0, ..any.with_defaults_of(Dialect::Flam3) };
            partner.xform.terms.push(term.unwrap_or_else(absent));
        }
    }
}

/// A variation that a key lacks takes the parameters of the key before. The first key looks ahead.
fn borrow_parameters(partners: &mut [Partner<'_>], key: usize) {
    let lent = partners[key.checked_sub(1).unwrap_or(1)].xform.terms.clone();
    for (term, lent) in partners[key].xform.terms.iter_mut().zip(lent) {
        if term.amount == 0.0 && lent.amount != 0.0 {
            term.values = lent.values;
        }
    }
}

/// Makes a padding do nothing in the way that is nearest to what its neighbours do.
fn neutralize(partners: &mut [Partner<'_>], key: usize, way: MapBlend) {
    let neighbours = [key.checked_sub(1), Some(key + 1)].into_iter().flatten();
    let neighbours: Vec<&Partner<'_>> =
        neighbours.filter_map(|key| partners.get(key)).filter(|it| !it.is_padding).collect();
    let terms = &partners[key].xform.terms;
    // This finds the terms of some names that a neighbour uses.
    let used = |names: &[&str]| -> Vec<usize> {
        let is_named = |term: &Term| {
            let name = term.variation.name.as_str();
            names.contains(&name) && term.stage() == Stage::Plain && term.variation.is_built_in()
        };
        let is_used = |at: usize| neighbours.iter().any(|it| it.xform.terms[at].amount > 0.0);
        (0..terms.len()).filter(|at| is_named(&terms[*at]) && is_used(*at)).collect()
    };
    let inverts = way == MapBlend::Log && !used(&INVERTING).is_empty();
    let neutral = used(&NEUTRAL.map(|(name, _)| name));
    let swapping = used(&SWAPPING);
    let xform = &mut *partners[key].xform;
    if inverts {
        xform.map.matrix2 = -DMat2::IDENTITY;
        xform.terms.iter_mut().for_each(|term| term.amount = -term.amount);
        return;
    }
    if neutral.is_empty() {
        let Some(first) = swapping.first() else { return };
        xform.map.matrix2 = DMat2::from_cols(DVec2::Y, DVec2::X);
        // A mirrored variation swaps x with -y.
        if xform.terms[*first].is_mirrored {
            xform.map.matrix2 *= -1.0;
        }
    }
    let chosen = if neutral.is_empty() { swapping } else { neutral };
    for (at, term) in xform.terms.iter_mut().enumerate() {
        term.amount = 0.0;
        if !chosen.contains(&at) {
            continue;
        }
        term.amount = 1.0 / chosen.len() as f64;
        let parameters = NEUTRAL.iter().find(|(name, _)| *name == term.variation.name);
        for (parameter, value) in parameters.map_or(&[][..], |(_, parameters)| parameters) {
            term.set(parameter, *value);
        }
    }
}

fn align_symmetries(genomes: &mut [Genome]) {
    let kinds: BTreeSet<i32> =
        genomes.iter().flat_map(|genome| &genome.symmetries).map(|own| own.kind).collect();
    for genome in genomes {
        let chance = |kind: i32| {
            genome.symmetries.iter().find(|own| own.kind == kind).map_or(0.0, |own| own.chance)
        };
        genome.symmetries =
            kinds.iter().map(|kind| Symmetry { kind: *kind, chance: chance(*kind) }).collect();
    }
}
