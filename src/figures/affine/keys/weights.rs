//! The keys that decide which map is chosen: the weights, and the rules that make a throw depend on
//! those before it (`transitions`, and a game's `forbid` keys).

use crate::error::Result;
use crate::figures::affine::analysis::graph::{DeadEnd, Graph};
use crate::formula::decimal;
use crate::limits;
use crate::scene::{Reader, Table};
use crate::warning::{WarningKind, Warnings};

/// A map with no weight gets at least this share of the mean area, so that a flat one still runs.
const AREA_FLOOR: f64 = 0.05;

/// Reads a list with an item for each of `count` maps, which messages call by `noun`.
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
        let error = reader.fault("is a negative weight");
        return Err(error.help("a weight is a relative chance: 0 or more"));
    }
    Ok(weight)
}

/// Refuses weights that do not add up to a positive number.
pub fn check_weights(weights: Vec<f64>, list: &Reader<'_>) -> Result<Vec<f64>> {
    if weights.iter().all(|weight| *weight == 0.0) {
        let error = list.fault("has weights that are all zero");
        return Err(error.help("make one positive, or leave them all out"));
    }
    check_sum(weights, list)
}

fn check_sum(weights: Vec<f64>, list: &Reader<'_>) -> Result<Vec<f64>> {
    if weights.iter().sum::<f64>().is_infinite() {
        return Err(list.fault("has weights whose sum is past the limit of 1.8e308"));
    }
    Ok(weights)
}

/// Returns the maps' own weights if all have one, or weights that follow their `areas` if none has.
pub fn all_or_none(
    weights: Vec<Option<f64>>,
    areas: Vec<f64>,
    list: &Reader<'_>,
    items: &[Reader<'_>],
) -> Result<Vec<f64>> {
    match weights.iter().position(Option::is_none) {
        None => check_weights(weights.into_iter().flatten().collect(), list),
        Some(_) if weights.iter().all(Option::is_none) => {
            let floor = AREA_FLOOR * areas.iter().sum::<f64>() / areas.len() as f64;
            let weight = |area: &f64| if floor.is_normal() { area.max(floor) } else { 1.0 };
            Ok(areas.iter().map(weight).collect())
        }
        Some(bare) => {
            let error = items[bare].fault("has no weight, though another map has one");
            Err(error.help("give every map a weight, or none, or set ifs.weights"))
        }
    }
}

/// Reads the rules among options that have these `weights`, and that messages call by `noun`. A
/// game has a `ring`: its options in their order round its outline, without the centre. Returns
/// `None` if the table has no rules.
pub fn read_rules(
    table: &Table<'_>,
    weights: &[f64],
    noun: &str,
    ring: Option<&[usize]>,
    warnings: &mut Warnings,
) -> Result<Option<Graph>> {
    let count = weights.len();
    let forbid = |key: &str| Forbidden::read(table, key, ring);
    let last = forbid("forbid")?;
    let second = forbid("forbid_second")?;
    let after_repeat = forbid("forbid_after_repeat")?;
    let transitions = table.get("transitions");
    let two_throws = second.as_ref().or(after_repeat.as_ref());
    let forbidding = two_throws.or(last.as_ref()).map(|rule| &rule.key);
    let Some(key) = forbidding.or(transitions.as_ref()) else { return Ok(None) };
    let limit = if two_throws.is_some() { limits::TWO_THROW_TARGETS } else { limits::RULED_MAPS };
    if count > limit {
        return Err(key.fault(format!("is for {count} options, past its limit of {limit}")));
    }
    let rows = transitions.as_ref().map(|rows| read_transitions(rows, count, noun)).transpose()?;
    if rows.is_some() && table.get("weights").is_some() {
        warnings.push(WarningKind::Doubt, "`weights` plays no part beside `transitions`");
    }

    // A state is the last throw, or the last two as a number in base `count`.
    let states = if two_throws.is_some() { count * count } else { count };
    let weights_after = |state: usize| {
        let earlier = state / count;
        let latest = state % count;
        let mut row = rows.as_ref().map_or(weights, |rows| &rows[latest]).to_vec();
        let repeating = if earlier == latest { &after_repeat } else { &None };
        for (rule, from) in [(&last, latest), (&second, earlier), (repeating, latest)] {
            for option in rule.iter().flat_map(|rule| rule.options_from(from)) {
                row[option] = 0.0;
            }
        }
        row
    };
    let dead_end = |DeadEnd(state)| {
        let mut past = format!("{noun} {}", state % count + 1);
        if two_throws.is_some() {
            past = format!("{noun} {} and then {past}", state / count + 1);
        }
        let error = key.fault(format!("leaves nothing to throw after {past}"));
        error.help("allow at least one throw there")
    };
    let next = |state: usize, option: usize| (state * count + option) % states;
    let graph =
        Graph::new(&Vec::from_iter((0..states).map(weights_after)), next).map_err(dead_end)?;

    let frequencies = graph.frequencies(count);
    let is_meant = |option: usize| rows.is_none() && weights[option] == 0.0;
    let unused = (0..count).filter(|option| frequencies[*option] == 0.0 && !is_meant(*option));
    let unused: Vec<String> = unused.map(|option| (option + 1).to_string()).collect();
    if !unused.is_empty() {
        let message =
            format!("under these rules the orbit never takes {noun} {}", unused.join(", "));
        warnings.push(WarningKind::Doubt, message);
    }
    Ok(Some(graph))
}

fn read_transitions(list: &Reader<'_>, count: usize, noun: &str) -> Result<Vec<Vec<f64>>> {
    one_each(list, count, noun, "[[0, 1, 1], [1, 0, 1], [1, 1, 0]]", |row| {
        check_sum(one_each(row, count, noun, "[0, 1, 1]", read_weight)?, row)
    })
}

/// One key's list of places round the outline.
struct Forbidden<'a> {
    key: Reader<'a>,
    ring: &'a [usize],
    /// Each is less than the ring's length.
    places: Vec<usize>,
}

impl<'a> Forbidden<'a> {
    /// Returns `None` if the key forbids nothing.
    fn read(table: &Table<'a>, key: &str, ring: Option<&'a [usize]>) -> Result<Option<Self>> {
        // Only a game has a ring, and only a game declares these keys.
        let Some(ring) = ring else { return Ok(None) };
        let Some(key) = table.get(key) else { return Ok(None) };
        let place = |item: &Reader<'_>| {
            // A number that changes from frame to frame could seldom be whole.
            let is_animated = item.text().is_ok_and(decimal::is_animated);
            let number = item.number().ok().map(|it| if is_animated { it.round() } else { it });
            let number = number.filter(|number| number.fract() == 0.0);
            number.map(|number| number.rem_euclid(ring.len() as f64) as usize).ok_or_else(|| {
                item.fault("must be a whole number of places, or a list of them")
                    .help("[0] forbids the same vertex, and [1, -1] its two neighbours")
            })
        };
        let items = if key.is_list() { key.list("")? } else { vec![key.clone()] };
        let mut places: Vec<usize> = items.iter().map(place).collect::<Result<_>>()?;
        places.sort_unstable();
        places.dedup();
        Ok((!places.is_empty()).then_some(Self { key, ring, places }))
    }

    /// Yields what it forbids, counted from `option`. From the centre, only 0 leads anywhere.
    fn options_from(&self, option: usize) -> impl Iterator<Item = usize> {
        let own = self.ring.iter().position(|other| *other == option);
        self.places.iter().filter_map(move |places| match own {
            Some(own) => Some(self.ring[(own + places) % self.ring.len()]),
            None => (*places == 0).then_some(option),
        })
    }
}
