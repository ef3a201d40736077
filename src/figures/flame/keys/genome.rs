//! The xforms, the symmetry and the cameras of a flame, or of one key frame.

use super::declared::TILT_KEYS;
use super::xform::XformReader;
use crate::error::Result;
use crate::figures::flame::genome::{Camera, Genome, Symmetry, Tilt, Xform};
use crate::limits;
use crate::scene::reader::{Reader, Table};

pub fn at_most<T>(reader: &Reader<'_>, items: Vec<T>, limit: usize) -> Result<Vec<T>> {
    match items.len() {
        0 => Err(reader.fault("is empty")),
        count if count > limit => {
            Err(reader.fault(format!("has {count} items, past the limit of {limit}")))
        }
        _ => Ok(items),
    }
}

/// The items of a list, or else the one value.
fn one_or_more<'a>(reader: Option<Reader<'a>>) -> Result<Vec<Reader<'a>>> {
    match reader {
        Some(list) if list.is_list() => at_most(&list, list.list("")?, limits::XFORMS),
        other => Ok(Vec::from_iter(other)),
    }
}

/// With a `symmetry_weight`, a symmetry is xforms of that weight.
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
            return Err(
                symmetry.fault(format!("takes the xforms past the limit of {}", limits::XFORMS))
            );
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
