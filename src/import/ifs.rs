//! Fractint's `.ifs`.

use super::decimal::Decimal;
use super::draft::Draft;
use super::entries::Entry;
use crate::error::{Place, Result};
use crate::limits;
use crate::math::bounds::short;

/// A row has this many numbers in the plane and in space, with its probability.
const FLAT: usize = 7;
const SPATIAL: usize = 13;

/// A sum of probabilities this near to 1 is only rounded.
const ROUNDING: f64 = 0.02;

pub fn read(entry: &Entry) -> Result<Draft> {
    let is_gap = |letter: char| letter.is_whitespace() || letter == ',';
    let limit = limits::MAPS;
    let mut words = Vec::new();
    let mut lengths = Vec::new();
    for line in entry.lines() {
        let before = words.len();
        words.extend(line.split(is_gap).filter(|word| !word.is_empty()).take(limit * SPATIAL + 1));
        if words.len() > before {
            lengths.push(words.len() - before);
        }
        if words.len() > limit * SPATIAL {
            let message = format!("`{}` has more maps than the limit of {limit}", entry.name);
            return Err(entry.head.error(message));
        }
    }
    let numbers =
        words.iter().map(|word| Decimal::read(&entry.body, word)).collect::<Result<Vec<Decimal>>>();
    let numbers =
        numbers.map_err(|error| if entry.has_braces { error } else { error.help(FOREIGN) })?;
    let mut draft = Draft::default();
    let width = row_width(entry, &lengths, &mut draft)?;
    let mut rows: Vec<Vec<Decimal>> = numbers.chunks(width).map(<[Decimal]>::to_vec).collect();
    if matches!(width, FLAT | SPATIAL) {
        if let Some(row) = rows.iter().position(|row| row[width - 1].value() < 0.0) {
            let place = entry.body.of(words[(row + 1) * width - 1]);
            let error = place.error(format!("the probability of map {} is negative", row + 1));
            return Err(error.help("is a number missing before it?"));
        }
        check_probabilities(&mut rows, &mut draft);
    }
    draft.maps(rows);
    Ok(draft)
}

const FOREIGN: &str =
    "other programs use the extension .ifs too; frond reads Fractint's, with rows of a b c d e f p";

/// Chooses the numbers in a row, given the `lengths` of the lines. Fractint ignores line breaks,
/// but where all lines are alike, they show what the author meant.
fn row_width(entry: &Entry, lengths: &[usize], draft: &mut Draft) -> Result<usize> {
    let name = &entry.name;
    let total = lengths.iter().sum::<usize>();
    let declared = if entry.is_3d { SPATIAL } else { FLAT };
    let Some(&width) = lengths.first() else {
        return Err(entry.head.error(format!("`{name}` has no maps")));
    };
    let are_alike = lengths.iter().all(|length| *length == width);
    if are_alike && [FLAT, SPATIAL, FLAT - 1, declared - 1].contains(&width) {
        match width {
            _ if width == declared => {}
            FLAT => draft.warn(format!(
                "`{name}` is marked (3D) but has rows of seven numbers, so it is drawn flat. If its rows of 13 were cut short, the figure is lost"
            )),
            SPATIAL => draft.warn(format!("`{name}` has rows of 13 numbers, so it is drawn as 3D")),
            _ => draft.warn(format!(
                "the rows of `{name}` have no probabilities, so the maps' sizes decide"
            )),
        }
        return Ok(width);
    }
    if total.is_multiple_of(declared) && (entry.has_braces || lengths.len() == 1) {
        return Ok(declared);
    }
    let odd = entry.lines().zip(lengths).find(|(_, length)| **length != declared);
    let (line, length) = odd.unwrap_or(("", &total));
    let place = entry.body.of(line);
    if entry.has_braces {
        return Err(place.error(format!(
            "`{name}` has {total} numbers, which make no whole rows of {declared}: this line has {length}"
        )));
    }
    let message =
        format!("this is not a Fractint .ifs: a row of {length} numbers is not supported");
    Err(place.error(message).help(FOREIGN))
}

/// Warns of probabilities that frond and Fractint would read differently. frond's weights are
/// relative, where Fractint's are used as they stand.
fn check_probabilities(rows: &mut [Vec<Decimal>], draft: &mut Draft) {
    let chances: Vec<f64> = rows.iter().filter_map(|row| row.last().map(Decimal::value)).collect();
    let sum: f64 = chances.iter().sum();
    if sum == 0.0 {
        rows.iter_mut().for_each(|row| drop(row.pop()));
        return draft.warn("every probability is 0, so the maps' sizes decide");
    }
    let mut idle: Vec<usize> =
        (1..=rows.len()).filter(|number| chances[number - 1] == 0.0).collect();
    let shortfall = Decimal::parse(&format!("{:.6}", 1.0 - sum), &Place::unknown()).ok();
    let shortfall = shortfall.filter(|rest| rest.value() > 0.0);
    let last = rows.last_mut().and_then(|row| row.last_mut()).filter(|last| last.is_zero());
    if let Some((last, shortfall)) = last.zip(shortfall) {
        draft.warn(format!("the probabilities add up to {}; the last map has none, and takes the rest as in Fractint", short(sum)));
        last.exact = shortfall.exact;
        idle.pop();
    } else if (sum - 1.0).abs() > ROUNDING {
        let there = if sum < 1.0 {
            "gives the rest to the last map"
        } else {
            "never runs the maps past a sum of 1"
        };
        draft.warn(format!("the probabilities add up to {}, not 1. They are taken as relative weights, where Fractint {there}", short(sum)));
    }
    if let [first, others @ ..] = &idle[..] {
        let mut warning = format!("map {first} has probability 0, so it never runs");
        if !others.is_empty() {
            warning += &format!(", nor do {} more", others.len());
        }
        draft.warn(warning);
    }
}
