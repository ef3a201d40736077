//! One xform's table.

use std::sync::Arc;

use glam::DAffine2;

use super::declared::{DEPTH_MAP_KEYS, XFORM_KEYS};
use crate::error::{Place, Result, closest};
use crate::figures::affine::keys::transform::{
    TRANSFORM_KEYS, finite, from_numbers, read_transform,
};
use crate::figures::flame::genome::{Term, Xform};
use crate::figures::flame::variation::Variation;
use crate::limits;
use crate::scene::reader::Reader;

/// Unknown variations that a message names.
const MAX_NAMED: usize = 20;

/// Reads the xforms of one scene, and notes the variations that it does not know.
pub struct XformReader {
    own: Vec<Arc<Variation>>,
    /// One more than [`MAX_NAMED`] at most, which shows that there are others.
    unknown: Vec<String>,
    first_unknown: Option<Place>,
}

impl XformReader {
    /// With the scene's `own` variations.
    pub fn new(own: Vec<Arc<Variation>>) -> Self {
        Self { own, unknown: Vec::new(), first_unknown: None }
    }

    /// `index` is its place among the xforms, from 0. A final xform has none.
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
                if self.unknown.len() <= MAX_NAMED
                    && !self.unknown.iter().any(|known| known == name)
                {
                    self.unknown.push(name.to_owned());
                }
                continue;
            };
            if value.is_table() {
                let names = term.variation.parameters.iter().map(|(name, _)| name.as_str());
                let keys = ["amount"].into_iter().chain(names.clone()).chain(["adds", "mirror"]);
                let table = value.table(&Vec::from_iter(keys))?;
                // A variation of the scene's own may have a parameter of either name.
                let flag = |key: &str| match names.clone().any(|name| name == key) {
                    true => Ok(None),
                    false => table.read(key, Reader::flag),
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

    /// The variations that were not known, if there were any.
    pub fn unknown_names(&self) -> Option<String> {
        listed(&Vec::from_iter(self.unknown.iter().map(String::as_str)))
    }

    /// `unsupported` is the key of that name, with the names in it.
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
        let guess =
            closest(&self.unknown[0], &known).map(|name| format!("did you mean `{name}`? "));
        Err(first.error(format!("frond has no variation {names}")).help(format!(
            "{}{SKIP}, and flame.variations can give a formula",
            guess.unwrap_or_default()
        )))
    }
}

/// The first few `names` as a message quotes them, if there are any.
pub fn listed(names: &[&str]) -> Option<String> {
    let named = &names[..names.len().min(MAX_NAMED)];
    let more = if named.len() < names.len() { " and more" } else { "" };
    (!named.is_empty()).then(|| format!("`{}`{more}", named.join("`, `")))
}

/// A row of six numbers, or a table such as `[game]`'s.
fn read_map(reader: &Reader<'_>) -> Result<DAffine2> {
    const ROW: &str = "[a, b, c, d, e, f], for x' = a x + b y + e and y' = c x + d y + f";
    if reader.is_table() {
        return finite(read_transform(&reader.table(&TRANSFORM_KEYS)?)?)
            .map_err(|why| reader.fault(why));
    }
    match reader.list(ROW)? {
        row if row.len() == 6 => from_numbers(&row),
        row => Err(reader
            .fault(format!("has {} numbers, not 6", row.len()))
            .help(format!("write {ROW}"))),
    }
}
