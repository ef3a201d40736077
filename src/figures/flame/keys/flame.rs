//! Reads `[flame]` and `[attractor]` as timelines.
//!
//! A morph may have a thousand key frames, and is read again for every frame and for every instant
//! of its blur. So only the keys near the time are read in full, unless all are to be checked.

use std::sync::Arc;

use colorgrad::Color;
use glam::{DAffine2, DVec2, Vec4};

use super::Layers;
use super::declared::{FLAME, FLAME_COLORS, GENOME_KEYS, KEY_FRAME, KEYED, TONE};
use super::look::read_look;
use super::xform::{XformReader, at_most, listed, read_camera, read_genome};
use crate::error::Result;
use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::{Colors, Genome, Play, SHADES, Term, Xform};
use crate::figures::flame::morph::{Blending, Key, MapBlend, PaletteBlend, Timeline, keys_near};
use crate::figures::flame::plan::probe::Orbits;
use crate::figures::flame::variation::Variation;
use crate::limits;
use crate::scene::{Node, Palette, Reader, Table};
use crate::warning::{WarningKind, Warnings};

const MAP_BLENDS: [(&str, MapBlend); 3] =
    [("log", MapBlend::Log), ("linear", MapBlend::Linear), ("old", MapBlend::Old)];

const PALETTE_BLENDS: [(&str, PaletteBlend); 4] = [
    ("hsv_circular", PaletteBlend::HsvCircular),
    ("hsv", PaletteBlend::Hsv),
    ("rgb", PaletteBlend::Rgb),
    ("sweep", PaletteBlend::Sweep),
];

/// Reads the keys that an attractor has too.
fn read_runs(table: Layers<'_, '_>, start: DVec2) -> Result<Play> {
    Ok(Play {
        run_length: table.whole_number("run_length")?,
        fuse: table.whole_number("fuse")?,
        start,
        spread: table.number("spread")?,
        ..Play::default()
    })
}

fn read_play(table: Layers<'_, '_>) -> Result<Play> {
    let dialect =
        table.read("dialect", |reader| reader.option(&Dialect::NAMES))?.unwrap_or_default();
    let keeps_depth = table.read("preserve_z", Reader::flag)?;
    Ok(Play {
        dialect,
        keeps_depth: keeps_depth.unwrap_or(dialect == Dialect::Apophysis),
        ..read_runs(table, DVec2::ZERO)?
    })
}

fn read_blending(table: Layers<'_, '_>) -> Result<Blending> {
    let splines = [("linear", false), ("smooth", true)];
    let maps = table.read("interpolation_type", |reader| reader.option(&MAP_BLENDS))?;
    let palettes = table.read("palette_interpolation", |reader| reader.option(&PALETTE_BLENDS))?;
    Ok(Blending {
        is_smooth: table.read("interpolation", |reader| reader.option(&splines))?.unwrap_or(false),
        maps: maps.unwrap_or_default(),
        palettes: palettes.unwrap_or_default(),
        rgb_share: table.number("hsv_rgb_palette_blend")?,
    })
}

/// Reads `[flame]`. With `checks_all`, a fault in any key frame is an error.
pub fn read_timeline(
    table: &Table<'_>,
    colors: &Table<'_>,
    checks_all: bool,
    warnings: &mut Warnings,
) -> Result<Timeline> {
    let xforms = XformReader::new(table.read("variations", read_own)?.unwrap_or_default());
    let mut reader = KeyReader { table, colors, xforms };
    let timeline = reader.timeline(checks_all);
    let unsupported = table.read("unsupported", read_names)?.flatten();
    // What frond lacks is named before any other fault, which may be normal in its program.
    if !table.read("skip_unknown", Reader::flag)?.unwrap_or(false) {
        let unsupported = table.get("unsupported").zip(unsupported.as_deref());
        reader.xforms.refuse_unknown(unsupported)?;
    }
    let lacking = reader.xforms.unknown_names().into_iter().chain(unsupported);
    for names in lacking {
        let message = format!("the flame is drawn without {names}, which frond lacks");
        warnings.push(WarningKind::Doubt, message);
    }
    timeline
}

/// Returns the names in a list as a message quotes them, if it has any.
fn read_names(reader: &Reader<'_>) -> Result<Option<String>> {
    let items = reader.list("[\"solid rendering\"]")?;
    let names = items.iter().map(Reader::text).collect::<Result<Vec<&str>>>()?;
    Ok(listed(&names))
}

pub fn read_own(reader: &Reader<'_>) -> Result<Vec<Arc<Variation>>> {
    let entries = reader.entries("{ ripple = \"w * p * cos(5 * r)\" }")?;
    let read = |(name, reader): (&str, Reader<'_>)| Variation::read(name, &reader).map(Arc::new);
    at_most(reader, entries, limits::VARIATIONS)?.into_iter().map(read).collect()
}

struct KeyReader<'a, 'tree> {
    table: &'a Table<'tree>,
    colors: &'a Table<'tree>,
    xforms: XformReader,
}

impl<'tree> KeyReader<'_, 'tree> {
    fn timeline(&mut self, checks_all: bool) -> Result<Timeline> {
        let time = self.table.given_number("time")?;
        let turn = self.table.number("turn")?;
        let Some(list) = self.table.get("keys") else {
            let keys = vec![self.key(0.0, self.table)?];
            return Ok(Timeline { keys, first: 0, time: time.unwrap_or(0.0), turn });
        };
        if let Some(key) = GENOME_KEYS.iter().find_map(|key| self.table.get(key)) {
            return Err(key.fault("cannot stand beside `keys`").help("put it in each key frame"));
        }
        let example = "[{ time = 0, xforms = [...] }, { time = 1, xforms = [...] }]";
        let items = at_most(&list, list.list(example)?, limits::KEY_FRAMES)?;
        let times = read_times(&items)?;
        let time = time.unwrap_or(times[0]);
        let near = keys_near(&times, time);
        let mut keys = Vec::new();
        for index in if checks_all { 0..items.len() } else { near.clone() } {
            let key = self.key_frame(times[index], &items[index])?;
            if near.contains(&index) {
                keys.push(key);
            }
        }
        Ok(Timeline { keys, first: near.start, time, turn })
    }

    fn key_frame(&mut self, time: f64, item: &Reader<'tree>) -> Result<Key> {
        let own = item.declared(&[FLAME.parameters, KEY_FRAME])?;
        let mut key = self.key(time, &own)?;
        key.genome.palette = own.read("palette", read_palette)?;
        key.genome.camera = own.read("camera", read_camera)?;
        Ok(key)
    }

    /// Reads one key. `own` is a key frame's table, or that of a flame that has none.
    fn key(&mut self, time: f64, own: &Table<'tree>) -> Result<Key> {
        let symmetry_weight = self.table.given_number("symmetry_weight")?;
        let genome = read_genome(own, &mut self.xforms, symmetry_weight)?;
        let layers = Layers { scene: self.table, own: Some(own) };
        let tone = own.read("tone", |tone| tone.declared(&[TONE, FLAME_COLORS]))?;
        Ok(Key {
            time,
            genome,
            play: read_play(layers)?,
            blending: read_blending(layers)?,
            quality: layers.number("quality")?,
            look: read_look(Layers { scene: self.colors, own: tone.as_ref() }, 4.0)?,
        })
    }
}

fn read_times(keys: &[Reader<'_>]) -> Result<Vec<f64>> {
    let known = [&["time", "palette", "camera"][..], &GENOME_KEYS, &KEYED].concat();
    let mut times: Vec<f64> = Vec::new();
    for key in keys {
        let last = times.last().copied();
        let time = key.table(&known)?.read("time", |reader| reader.number_in(-1e15..=1e15))?;
        let time = time.unwrap_or(last.map_or(0.0, |last| last + 1.0));
        if last.is_some_and(|last| time <= last) {
            return Err(key.fault("is no later than the key before it"));
        }
        times.push(time);
    }
    Ok(times)
}

/// Reads any palette, or all its colours in one text. That is far quicker to copy than a list.
fn read_palette(reader: &Reader<'_>) -> Result<Colors> {
    let words = reader.text().unwrap_or_default().split_whitespace();
    let color = |word: &str| Some(Vec4::from_array(Color::from_html(word).ok()?.to_array()));
    match words.take(SHADES + 1).map(color).collect::<Option<Colors>>() {
        Some(colors) if colors.len() == SHADES => Ok(colors),
        _ => Ok(Palette::read(reader)?.levels(SHADES).into()),
    }
}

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

/// Reads `[attractor]` as a flame of one xform, whose one variation is the user's formula.
pub fn read_attractor(table: &Table<'_>, colors: &Table<'_>) -> Result<Timeline> {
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
