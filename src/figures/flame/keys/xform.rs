//! Reads a genome: the xforms, the symmetry and the cameras of a flame or of one key frame.

use std::sync::Arc;

use glam::DAffine2;

use super::declared::{DEPTH_MAP_KEYS, TILT_KEYS, XFORM_KEYS};
use crate::error::{Place, Result, closest};
use crate::figures::affine::keys::transform::{
    TRANSFORM_KEYS, finite, from_numbers, read_transform,
};
use crate::figures::flame::genome::{Camera, Genome, Symmetry, Term, Tilt, Xform};
use crate::figures::flame::variation::Variation;
use crate::limits;
use crate::scene::{Reader, Table};

/// A message names at most this many unknown variations.
const MAX_NAMED: usize = 20;

/// Reads the xforms of one scene, and notes the variations that it does not know.
pub struct XformReader {
    own: Vec<Arc<Variation>>,
    /// This holds at most one more than [`MAX_NAMED`], which shows that there are others.
    unknown: Vec<String>,
    first_unknown: Option<Place>,
}

impl XformReader {
    /// Makes a reader that knows the scene's `own` variations too.
    pub fn new(own: Vec<Arc<Variation>>) -> Self {
        Self { own, unknown: Vec::new(), first_unknown: None }
    }

    /// Reads one xform. `index` is its place among the xforms, from 0. A final xform has none.
    pub fn read(&mut self, reader: &Reader<'_>, index: Option<usize>) -> Result<Xform> {
        let is_known = |key: &&str| index.is_some() || !["weight", "xaos", "animate"].contains(key);
        let keys = XFORM_KEYS.into_iter().filter(is_known).chain(DEPTH_MAP_KEYS);
        let table = reader.table(&Vec::from_iter(keys))?;
        let mut depth_maps: Option<[DAffine2; 4]> = None;
        for (index, key) in DEPTH_MAP_KEYS.into_iter().enumerate() {
            if let Some(map) = table.read(key, read_map)? {
                depth_maps.get_or_insert_default()[index] = map;
            }
        }
        let chance = |reader: &Reader<'_>| reader.number_in(0.0..=1e30);
        let xaos = |reader: &Reader<'_>| reader.list("[1, 0, 1]")?.iter().map(chance).collect();
        let plain = Xform::affine(DAffine2::IDENTITY, 1.0);
        Ok(Xform {
            weight: table.read("weight", chance)?.unwrap_or(plain.weight),
            color: table.read("color", Reader::number)?.unwrap_or((index.unwrap_or(0) % 2) as f64),
            color_speed: table.read("color_speed", Reader::number)?.unwrap_or(0.5),
            opacity: table.read("opacity", |reader| reader.number_in(0.0..=1.0))?.unwrap_or(1.0),
            animate: table.read("animate", Reader::flag)?.unwrap_or(index.is_some()).into(),
            map: table.read("map", read_map)?.unwrap_or(plain.map),
            terms: table.read("variations", |reader| self.terms(reader))?.unwrap_or(plain.terms),
            post: table.read("post", read_map)?,
            depth_maps,
            xaos: table.read("xaos", xaos)?.unwrap_or_default(),
        })
    }

    fn terms(&mut self, reader: &Reader<'_>) -> Result<Vec<Term>> {
        let entries = reader.entries("{ linear = 0.5, julian = { amount = 1, power = 3 } }")?;
        if entries.len() > limits::VARIATIONS {
            return Err(reader.fault(format!("is past the limit of {}", limits::VARIATIONS)));
        }
        let mut terms = Vec::new();
        for (name, value) in entries {
            let Some(mut term) = Term::find(name, 1.0, &self.own) else {
                self.first_unknown.get_or_insert_with(|| value.place().clone());
                let is_new = self.unknown.iter().all(|known| known != name);
                if is_new && self.unknown.len() <= MAX_NAMED {
                    self.unknown.push(name.to_owned());
                }
                continue;
            };
            if value.is_table() {
                let names = term.variation.parameters.iter().map(|(name, _)| name.as_str());
                let keys = ["amount"].into_iter().chain(names.clone()).chain(["adds", "mirror"]);
                let table = value.table(&Vec::from_iter(keys))?;
                // A variation of the scene's own may have a parameter of either name.
                let flag = |key: &str| {
                    let is_parameter = names.clone().any(|name| name == key);
                    if is_parameter { Ok(None) } else { table.read(key, Reader::flag) }
                };
                term.adds = flag("adds")?.unwrap_or(term.adds);
                term.is_mirrored = flag("mirror")?.unwrap_or(false);
                term.amount = table.read("amount", Reader::number)?.unwrap_or(term.amount);
                for (name, value) in names.zip(&mut term.values) {
                    *value = table.read(name, Reader::number)?.unwrap_or(*value);
                }
            } else {
                term.amount = value.number()?;
            }
            terms.push(term);
        }
        Ok(terms)
    }

    /// Returns the variations that were not known, if there were any.
    pub fn unknown_names(&self) -> Option<String> {
        listed(&Vec::from_iter(self.unknown.iter().map(String::as_str)))
    }

    /// Fails if the flame needs anything that frond lacks. `unsupported` is the key of that name,
    /// with the names in it.
    pub fn refuse_unknown(&self, unsupported: Option<(Reader<'_>, &str)>) -> Result<()> {
        const SKIP: &str = "--skip-unknown (flame.skip_unknown = true) draws the flame without";
        let (Some(first), Some(mut names)) = (&self.first_unknown, self.unknown_names()) else {
            let Some((key, names)) = unsupported else { return Ok(()) };
            let message = format!("this flame has {names}, which frond cannot draw");
            return Err(key.place().error(message).help(SKIP));
        };
        if let Some((_, others)) = unsupported {
            names += &format!(", and cannot draw {others}");
        }
        let own = self.own.iter().map(|own| own.name.as_str());
        let known: Vec<&str> =
            own.chain(Variation::built_in_names().map(|name| name as &str)).collect();
        let guess = closest(&self.unknown[0], &known);
        let guess = guess.map_or_else(String::new, |name| format!("did you mean `{name}`? "));
        let help = format!("{guess}{SKIP}, and flame.variations can give a formula");
        Err(first.error(format!("frond has no variation {names}")).help(help))
    }
}

/// Returns the first few `names` as a message quotes them, if there are any.
pub fn listed(names: &[&str]) -> Option<String> {
    let named = &names[..names.len().min(MAX_NAMED)];
    let more = if named.len() < names.len() { " and more" } else { "" };
    (!named.is_empty()).then(|| format!("`{}`{more}", named.join("`, `")))
}

/// Reads a row of six numbers, or a table such as `[game]`'s.
fn read_map(reader: &Reader<'_>) -> Result<DAffine2> {
    const ROW: &str = "[a, b, c, d, e, f], for x' = a x + b y + e and y' = c x + d y + f";
    if reader.is_table() {
        return finite(read_transform(&reader.table(&TRANSFORM_KEYS)?)?)
            .map_err(|why| reader.fault(why));
    }
    let row = reader.list(ROW)?;
    if row.len() != 6 {
        let error = reader.fault(format!("has {} numbers, not 6", row.len()));
        return Err(error.help(format!("write {ROW}")));
    }
    from_numbers(&row)
}

pub fn at_most<T>(reader: &Reader<'_>, items: Vec<T>, limit: usize) -> Result<Vec<T>> {
    match items.len() {
        0 => Err(reader.fault("is empty")),
        count if count > limit => {
            Err(reader.fault(format!("has {count} items, past the limit of {limit}")))
        }
        _ => Ok(items),
    }
}

/// Returns the items of a list, or else the one value.
fn one_or_more<'a>(reader: Option<Reader<'a>>) -> Result<Vec<Reader<'a>>> {
    match reader {
        Some(list) if list.is_list() => at_most(&list, list.list("")?, limits::XFORMS),
        other => Ok(Vec::from_iter(other)),
    }
}

/// Reads a genome. With a `symmetry_weight`, a symmetry becomes xforms of that weight.
pub fn read_genome(
    table: &Table<'_>,
    reader: &mut XformReader,
    symmetry_weight: Option<f64>,
) -> Result<Genome> {
    const EXAMPLE: &str = "[{ map = [0.5, 0, 0, 0.5, 0, 0], variations = { spherical = 1 } }, ...]";
    let list = table.require("xforms", EXAMPLE)?;
    let items = at_most(&list, list.list(EXAMPLE)?, limits::XFORMS)?;
    let read = |(index, item): (usize, &Reader<'_>)| reader.read(item, Some(index));
    let mut xforms: Vec<Xform> = items.iter().enumerate().map(read).collect::<Result<_>>()?;
    let mut symmetries = Vec::new();
    for symmetry in one_or_more(table.get("symmetry"))? {
        let kind = symmetry.number()?;
        if kind.fract() != 0.0 {
            return Err(symmetry.fault("must be a whole number"));
        }
        if kind.abs() > limits::XFORMS as f64 {
            return Err(symmetry.fault(format!("is past the limit of {}", limits::XFORMS)));
        }
        let kind = kind as i32;
        match symmetry_weight {
            Some(weight) => {
                xforms.extend(Xform::of_symmetry(kind).map(|xform| Xform { weight, ..xform }));
            }
            None if kind == 0 || kind == 1 => {}
            None => symmetries.push(Symmetry { kind, chance: 1.0 }),
        }
        if xforms.len() > limits::XFORMS {
            let message = format!("takes the xforms past the limit of {}", limits::XFORMS);
            return Err(symmetry.fault(message));
        }
    }
    let finals = one_or_more(table.get("final"))?;
    let finals = finals.iter().map(|item| reader.read(item, None)).collect::<Result<_>>()?;
    let tilt = table.read("tilt", read_tilt)?;
    let genome = Genome { xforms, finals, symmetries, tilt, ..Genome::default() };
    let has_no_chance =
        |last: Option<&Xform>| genome.weights(last).iter().all(|weight| *weight == 0.0);
    if has_no_chance(None) {
        return Err(list.fault("has no xform with a weight above 0"));
    }
    for (item, xform) in items.iter().zip(&genome.xforms) {
        if xform.xaos.len() > genome.xforms.len() {
            let error =
                item.fault(format!("has more `xaos` than the {} xforms", genome.xforms.len()));
            if genome.symmetries.is_empty() {
                return Err(error);
            }
            return Err(error.help("`symmetry` adds xforms only with `symmetry_weight = 1`"));
        }
        if xform.weight > 0.0 && has_no_chance(Some(xform)) {
            return Err(item.fault("has a `xaos` that lets no xform follow it"));
        }
    }
    Ok(genome)
}

fn read_tilt(reader: &Reader<'_>) -> Result<Tilt> {
    let table = reader.table(&TILT_KEYS)?;
    let mut numbers = [0.0; TILT_KEYS.len()];
    for (number, key) in numbers.iter_mut().zip(TILT_KEYS) {
        *number = table.read(key, Reader::number)?.unwrap_or(0.0);
    }
    Ok(Tilt::from_array(numbers))
}

pub fn read_camera(reader: &Reader<'_>) -> Result<Camera> {
    let table = reader.table(&["center", "to", "scale", "zoom", "rotate"])?;
    Ok(Camera {
        center: table.read("center", Reader::point)?.unwrap_or_default(),
        to: table.read("to", Reader::point)?.unwrap_or_default(),
        scale: table.read("scale", |scale| scale.number_in(1e-100..=1e100))?.unwrap_or(1.0),
        zoom: table.read("zoom", |zoom| zoom.number_in(-300.0..=300.0))?.unwrap_or(0.0),
        rotate: table.read("rotate", Reader::number)?.unwrap_or(0.0),
    })
}
