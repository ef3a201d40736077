//! `[flame]`

use std::sync::Arc;

use glam::DVec2;

use super::declared::{GENOME_KEYS, TILT_KEYS};
use super::xform::XformReader;
use crate::error::Result;
use crate::figures::flame::genome::{Dialect, Genome, Play, SHADES, Tilt, Xform};
use crate::figures::flame::morph::{Blending, PaletteBlend, Timeline};
use crate::figures::flame::variation::Variation;
use crate::limits;
use crate::scene::palette::Palette;
use crate::scene::reader::{Reader, Table};
use crate::warning::{WarningKind, Warnings};

const PALETTE_BLENDS: [(&str, PaletteBlend); 4] = [
    ("hsv_circular", PaletteBlend::HsvCircular),
    ("hsv", PaletteBlend::Hsv),
    ("rgb", PaletteBlend::Rgb),
    ("sweep", PaletteBlend::Sweep),
];

pub fn read_play(table: &Table<'_>) -> Result<Play> {
    let dialect =
        table.read("dialect", |reader| reader.option(&Dialect::NAMES))?.unwrap_or_default();
    let keeps_depth = table.read("preserve_z", Reader::flag)?;
    Ok(Play {
        dialect,
        keeps_depth: keeps_depth.unwrap_or(dialect == Dialect::Apophysis),
        ..read_runs(table, DVec2::ZERO)?
    })
}

/// The keys that an attractor has too.
pub fn read_runs(table: &Table<'_>, start: DVec2) -> Result<Play> {
    Ok(Play {
        dialect: Dialect::default(),
        keeps_depth: false,
        run_length: table.whole_number("run_length")?,
        fuse: table.whole_number("fuse")?,
        start,
        spread: table.number("spread")?,
    })
}

pub fn read_timeline(table: &Table<'_>, warnings: &mut Warnings) -> Result<Timeline> {
    let mut xforms = XformReader::new(table.read("variations", read_own)?.unwrap_or_default());
    let keys = match table.get("keys") {
        None => read_genome(table, &mut xforms).map(|genome| vec![(0.0, genome)]),
        Some(keys) => match GENOME_KEYS.iter().find_map(|key| table.get(key)) {
            Some(key) => {
                return Err(key
                    .fault("cannot stand beside `keys`")
                    .help("put it in each key frame"));
            }
            None => read_keys(&keys, &mut xforms),
        },
    };
    if !table.read("skip_unknown", Reader::flag)?.unwrap_or(false) {
        xforms.refuse_unknown()?;
    }
    // An unknown variation is named before any other fault, which may be normal in its program.
    let (keys, skipped) = (keys?, xforms.unknown_names());
    warnings.add(
        WarningKind::Doubt,
        skipped.map(|names| format!("the flame is drawn without {names}, which frond lacks")),
    );
    let is_second = |key: &str, [first, second]: [&str; 2]| {
        table.read(key, |reader| reader.option(&[(first, false), (second, true)]))
    };
    let palettes = table.read("palette_interpolation", |reader| reader.option(&PALETTE_BLENDS))?;
    let blending = Blending {
        is_smooth: is_second("interpolation", ["linear", "smooth"])?.unwrap_or(false),
        is_linear: is_second("interpolation_type", ["log", "linear"])?.unwrap_or(false),
        palettes: palettes.unwrap_or_default(),
    };
    let time = table.given_number("time")?.unwrap_or(keys[0].0);
    Ok(Timeline { keys, time, turn: table.number("turn")?, blending })
}

fn at_most<T>(reader: &Reader<'_>, items: Vec<T>, limit: usize) -> Result<Vec<T>> {
    match items.len() {
        0 => Err(reader.fault("is empty")),
        count if count > limit => {
            Err(reader.fault(format!("has {count} items, past the limit of {limit}")))
        }
        _ => Ok(items),
    }
}

pub fn read_own(reader: &Reader<'_>) -> Result<Vec<Arc<Variation>>> {
    let entries = reader.entries("{ ripple = \"w * p * cos(5 * r)\" }")?;
    let read = |(name, reader): (&str, Reader<'_>)| Variation::read(name, &reader).map(Arc::new);
    at_most(reader, entries, limits::VARIATIONS)?.into_iter().map(read).collect()
}

fn read_keys(reader: &Reader<'_>, xforms: &mut XformReader) -> Result<Vec<(f64, Genome)>> {
    let mut keys: Vec<(f64, Genome)> = Vec::new();
    let example = "[{ time = 0, xforms = [...] }, { time = 1, xforms = [...] }]";
    for key in at_most(reader, reader.list(example)?, limits::KEY_FRAMES)? {
        let table = key.table(&[&["time", "palette"][..], &GENOME_KEYS].concat())?;
        let last = keys.last().map(|(time, _)| *time);
        let time = table.read("time", |reader| reader.number_in(-1e15..=1e15))?;
        let time = time.unwrap_or(last.map_or(0.0, |last| last + 1.0));
        if last.is_some_and(|last| time <= last) {
            return Err(key.fault("is no later than the key before it"));
        }
        let palette =
            table.read("palette", Palette::read)?.map(|palette| palette.levels(SHADES).into());
        keys.push((time, Genome { palette, ..read_genome(&table, xforms)? }));
    }
    Ok(keys)
}

/// The items of a list, or else the one value.
fn one_or_more<'a>(reader: Option<Reader<'a>>) -> Result<Vec<Reader<'a>>> {
    match reader {
        Some(list) if list.is_list() => at_most(&list, list.list("")?, limits::XFORMS),
        other => Ok(Vec::from_iter(other)),
    }
}

fn read_genome(table: &Table<'_>, reader: &mut XformReader) -> Result<Genome> {
    const EXAMPLE: &str = "[{ map = [0.5, 0, 0, 0.5, 0, 0], variations = { spherical = 1 } }, ...]";
    let list = table.require("xforms", EXAMPLE)?;
    let items = at_most(&list, list.list(EXAMPLE)?, limits::XFORMS)?;
    let read = |(index, item): (usize, &Reader<'_>)| reader.read(item, Some(index));
    let mut xforms: Vec<Xform> = items.iter().enumerate().map(read).collect::<Result<_>>()?;
    for symmetry in one_or_more(table.get("symmetry"))? {
        let kind = symmetry.number()?;
        if kind.fract() != 0.0 {
            return Err(symmetry.fault("must be a whole number"));
        }
        xforms.extend(Xform::of_symmetry(kind as i32).take(limits::XFORMS));
        if xforms.len() > limits::XFORMS {
            return Err(
                symmetry.fault(format!("takes the xforms past the limit of {}", limits::XFORMS))
            );
        }
    }
    let finals = one_or_more(table.get("final"))?;
    let finals = finals.iter().map(|item| reader.read(item, None)).collect::<Result<_>>()?;
    let genome = Genome { xforms, finals, palette: None, tilt: table.read("tilt", read_tilt)? };
    let has_no_chance =
        |last: Option<&Xform>| genome.weights(last).iter().all(|weight| *weight == 0.0);
    if has_no_chance(None) {
        return Err(list.fault("has no xform with a weight above 0"));
    }
    for (item, xform) in items.iter().zip(&genome.xforms) {
        if xform.xaos.len() > genome.xforms.len() {
            return Err(
                item.fault(format!("has more `xaos` than the {} xforms", genome.xforms.len()))
            );
        }
        if xform.weight > 0.0 && has_no_chance(Some(xform)) {
            return Err(item.fault("has a `xaos` that lets no xform follow it"));
        }
    }
    Ok(genome)
}

fn read_tilt(reader: &Reader<'_>) -> Result<Tilt> {
    let (table, mut numbers) = (reader.table(&TILT_KEYS)?, [0.0; 5]);
    for (number, key) in numbers.iter_mut().zip(TILT_KEYS) {
        *number = table.read(key, Reader::number)?.unwrap_or(0.0);
    }
    Ok(Tilt::from_array(numbers))
}
