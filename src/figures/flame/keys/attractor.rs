//! `[attractor]`: a flame of one xform, whose one variation is the user's formula.

use std::sync::Arc;

use glam::DAffine2;

use super::flame::read_runs;
use super::layers::Layers;
use super::look::read_look;
use crate::error::Result;
use crate::figures::flame::genome::{Genome, Term, Xform};
use crate::figures::flame::morph::{Blending, Key, Timeline};
use crate::figures::flame::plan::probe::Orbits;
use crate::figures::flame::variation::Variation;
use crate::scene::reader::{Reader, Table};
use crate::scene::tree::Node;

/// A direction needs no knowledge of the attractor's size.
const DEFAULT_COLOR: &str = "'0.5 + 0.5 * cos(arg(q - p) - 1)'";

pub fn read_orbits(table: &Table<'_>) -> Result<Orbits> {
    Ok(match table.given_number("spread")? {
        _ if table.get("run_length").is_some() => Orbits::Many,
        Some(0.0) => Orbits::One,
        Some(_) => Orbits::Many,
        None => Orbits::Automatic,
    })
}

pub fn read_timeline(table: &Table<'_>, colors: &Table<'_>) -> Result<Timeline> {
    let formula = table.require("formula", "\"(1 - 1.4 * x^2 + y, 0.3 * x)\"")?;
    let default = Node::setting("attractor.color", DEFAULT_COLOR);
    let color = table.get("color").unwrap_or_else(|| Reader::named(&default, "attractor.color"));
    let map = Variation::compile("formula", &formula, table.get("parameters"), Some(&color))?;
    let terms = vec![Term::new("formula", Arc::new(map), 1.0)];
    // The colour falls to 0 at once, so that the formula's shift is all of it.
    let xform = Xform { color_speed: 1.0, terms, ..Xform::affine(DAffine2::IDENTITY, 1.0) };
    let start = table.read("start", Reader::point)?.unwrap_or_default();
    let key = Key {
        time: 0.0,
        genome: Genome { xforms: vec![xform], ..Genome::default() },
        play: read_runs(Layers { scene: table, own: None }, start)?,
        blending: Blending::default(),
        quality: table.number("quality")?,
        look: read_look(Layers { scene: colors, own: None }, 2.2)?,
    };
    Ok(Timeline { keys: vec![key], first: 0, time: 0.0, turn: 0.0 })
}
