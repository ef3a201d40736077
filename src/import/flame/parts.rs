//! The elements of one flame.

use super::element::{Element, Unsupported};
use super::motion;
use crate::error::Result;
use crate::figures::flame::dialect::Dialect;
use crate::import::entries::Entry;
use crate::import::xml::{Event, Scanner, Tag};
use crate::limits;

pub const ROOTS: [&str; 2] = ["flame", "jwf-flame"];

pub struct Parts<'a> {
    pub flame: Element<'a>,
    /// This is JWildfire's first visible layer, to which the other elements belong.
    pub layer: Option<Element<'a>>,
    /// These include the final ones and each `<symmetry>`, in the file's order.
    pub xforms: Vec<Element<'a>>,
    pub colors: Vec<Element<'a>>,
    pub has_motion: bool,
    pub dialect: Dialect,
}

impl<'a> Parts<'a> {
    pub fn scan(entry: &'a Entry, unsupported: &mut Unsupported) -> Result<Self> {
        let file = &entry.body;
        let mut scanner = Scanner::new(&entry.body);
        let cut_short =
            || entry.head.error("this flame has no `</flame>`, so the file may be cut short");
        let Some(Event::Start(root)) = scanner.next()? else { return Err(cut_short()) };
        let mut xforms: Vec<Tag<'a>> = Vec::new();
        let mut colors = Vec::new();
        let mut layer = None;
        let mut has_motion = false;
        if root.is_empty {
            return Err(file.of(root.name).error("this flame has no `<xform>`"));
        }
        loop {
            let tag = match scanner.next()?.ok_or_else(cut_short)? {
                Event::End(name, _) if ROOTS.contains(&name) => break,
                Event::End(..) => continue,
                Event::Start(tag) => tag,
            };
            match (tag.name, xforms.last_mut()) {
                ("xform" | "finalxform", _) if tag.get("enabled") == Some("0") => {
                    scanner.skip(&tag)?
                }
                ("xform" | "finalxform" | "symmetry", _) => xforms.push(tag),
                ("variationGroup", Some(xform)) => xform.attributes.extend(tag.attributes),
                ("palette" | "colors" | "color", _) => colors.push(tag),
                ("motion" | "flame_motion", _) => has_motion = true,
                ("edit", _) => scanner.skip(&tag)?,
                ("layer", _) if tag.get("visible") == Some("0") => scanner.skip(&tag)?,
                ("layer", _) if layer.is_none() => layer = Some(tag),
                (name, _) => {
                    let several = if name == "layer" { "a second " } else { "" };
                    unsupported.add(&format!("{several}<{name}>"));
                    scanner.skip(&tag)?;
                }
            }
            let is_crowded = |xform: &Tag<'_>| xform.attributes.len() > limits::ATTRIBUTES;
            if xforms.len() > 2 * limits::XFORMS || xforms.last().is_some_and(is_crowded) {
                return Err(file.of(root.name).error(format!(
                    "this flame is past the limit of {} xforms, or of {} attributes in one",
                    limits::XFORMS,
                    limits::ATTRIBUTES
                )));
            }
            if colors.len() > 2 * limits::PALETTE_COLORS {
                let limit = limits::PALETTE_COLORS;
                let message = format!("this flame is past the limit of {limit} colours");
                return Err(file.of(root.name).error(message));
            }
        }
        let element = |tag: Tag<'a>| Element::new(file, tag);
        let mut parts = Self {
            dialect: dialect_of(&root),
            flame: element(root),
            layer: layer.map(element),
            xforms: xforms.into_iter().map(element).collect(),
            colors: colors.into_iter().map(element).collect(),
            has_motion,
        };
        if parts.dialect == Dialect::Jwildfire {
            let frame = parts.flame.number_or("frame", 1.0)?;
            let elements = [&mut parts.flame].into_iter().chain(&mut parts.layer);
            for element in elements.chain(&mut parts.xforms) {
                motion::apply(element, frame, unsupported)?;
            }
        }
        Ok(parts)
    }
}

fn dialect_of(root: &Tag<'_>) -> Dialect {
    let version = root.get("version").unwrap_or_default().to_lowercase();
    if version.contains("ember") || version.contains("fractorium") {
        Dialect::Fractorium
    } else if version.contains("apo") {
        Dialect::Apophysis
    } else if version.contains("jwildfire") || root.name == "jwf-flame" {
        Dialect::Jwildfire
    } else if root.get("cam_zoom").is_some() {
        // JWildfire's first versions gave only a number.
        Dialect::Jwildfire
    } else {
        Dialect::Flam3
    }
}
