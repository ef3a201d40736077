//! The maps' weights, and other lists with an item for each map.

use crate::error::Result;
use crate::scene::reader::Reader;

/// A map with no weight gets at least this share of the mean area, so that a flat one still runs.
const AREA_FLOOR: f64 = 0.05;

/// A list with an item for each of `count` maps, which messages call by `noun`.
pub fn one_each<T>(
    list: &Reader<'_>,
    count: usize,
    noun: &str,
    example: &str,
    read: impl Fn(&Reader<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    let items = list.list(example)?;
    if items.len() != count {
        let given = items.len();
        return Err(list.fault(format!("needs {count} items, one for each {noun}, not {given}")));
    }
    items.iter().map(read).collect()
}

pub fn read_weight(reader: &Reader<'_>) -> Result<f64> {
    let weight = reader.number()?;
    if weight < 0.0 {
        return Err(reader
            .fault("is a negative weight")
            .help("a weight is a relative chance: 0 or more"));
    }
    Ok(weight)
}

pub fn usable(weights: Vec<f64>, list: &Reader<'_>) -> Result<Vec<f64>> {
    match weights.iter().sum::<f64>() {
        0.0 => Err(list
            .fault("has weights that are all zero")
            .help("make one positive, or leave them all out")),
        f64::INFINITY => Err(list.fault("has weights whose sum is past the limit of 1.8e308")),
        _ => Ok(weights),
    }
}

/// The rows' own weights, or else ones that follow their `areas`.
pub fn all_or_none(
    weights: Vec<Option<f64>>,
    areas: Vec<f64>,
    list: &Reader<'_>,
    items: &[Reader<'_>],
) -> Result<Vec<f64>> {
    match weights.iter().position(Option::is_none) {
        None => usable(weights.into_iter().flatten().collect(), list),
        Some(_) if weights.iter().all(Option::is_none) => {
            let floor = AREA_FLOOR * areas.iter().sum::<f64>() / areas.len() as f64;
            Ok(areas
                .iter()
                .map(|area| if floor.is_normal() { area.max(floor) } else { 1.0 })
                .collect())
        }
        Some(bare) => {
            let error = items[bare].fault("has no weight, though another map has one");
            Err(error.help("give every map a weight, or none, or set ifs.weights"))
        }
    }
}
