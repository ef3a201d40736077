//! The keys that make a throw depend on those before it: `transitions`, and a game's `forbid` keys.

use super::weights::{one_each, read_weight};
use crate::error::Result;
use crate::figures::affine::analysis::graph::{DeadEnd, Graph};
use crate::formula::decimal;
use crate::limits;
use crate::scene::reader::{Reader, Table};
use crate::warning::{WarningKind, Warnings};

/// What is thrown.
pub struct Options<'a> {
    pub weights: &'a [f64],
    /// What messages call one.
    pub noun: &'static str,
    /// A game's options in their order round its outline. The centre is not among them.
    pub ring: Option<Vec<usize>>,
}

/// `None` if the table has no rules.
pub fn read(
    table: &Table<'_>,
    options: &Options<'_>,
    warnings: &mut Warnings,
) -> Result<Option<Graph>> {
    let count = options.weights.len();
    let noun = options.noun;
    let forbid = |key: &str| Forbidden::read(table, key, options.ring.as_deref());
    let last = forbid("forbid")?;
    let second = forbid("forbid_second")?;
    let after_repeat = forbid("forbid_after_repeat")?;
    let transitions = table.get("transitions");
    let two_throws = second.as_ref().or(after_repeat.as_ref());
    let forbidding = two_throws.or(last.as_ref()).map(|rule| &rule.key);
    let Some(key) = forbidding.or(transitions.as_ref()) else { return Ok(None) };
    let most = if two_throws.is_some() { limits::TWO_THROW_TARGETS } else { limits::RULED_MAPS };
    if count > most {
        return Err(key.fault(format!("is for {count} options, past its limit of {most}")));
    }
    let rows = transitions.as_ref().map(|rows| read_transitions(rows, count, noun)).transpose()?;
    if rows.is_some() && table.get("weights").is_some() {
        warnings.push(WarningKind::Doubt, "`weights` plays no part beside `transitions`");
    }

    // A state is the last throw, or the last two as a number in base `count`.
    let states = if two_throws.is_some() { count * count } else { count };
    let weights = |state: usize| {
        let earlier = state / count;
        let latest = state % count;
        let mut row = rows.as_ref().map_or(options.weights, |rows| &rows[latest]).to_vec();
        let repeating = after_repeat.as_ref().filter(|_| earlier == latest);
        for (rule, from) in
            [(last.as_ref(), latest), (second.as_ref(), earlier), (repeating, latest)]
        {
            rule.iter().flat_map(|rule| rule.from(from)).for_each(|option| row[option] = 0.0);
        }
        row
    };
    let weights: Vec<Vec<f64>> = (0..states).map(weights).collect();
    let graph = Graph::new(&weights, |state, option| (state * count + option) % states).map_err(
        |DeadEnd(state)| {
            let earlier = format!("{noun} {} and then ", state / count + 1);
            let earlier = two_throws.map_or("", |_| &earlier);
            key.fault(format!(
                "leaves nothing to throw after {earlier}{noun} {}",
                state % count + 1
            ))
            .help("allow at least one throw there")
        },
    )?;

    let frequencies = graph.frequencies(count);
    let is_meant = |option: usize| rows.is_none() && options.weights[option] == 0.0;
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
        let weights = one_each(row, count, noun, "[0, 1, 1]", read_weight)?;
        if weights.iter().sum::<f64>().is_infinite() {
            return Err(row.fault("has weights whose sum is past the limit of 1.8e308"));
        }
        Ok(weights)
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
    /// `None` if it forbids nothing.
    fn read(table: &Table<'a>, key: &str, ring: Option<&'a [usize]>) -> Result<Option<Self>> {
        let Some((key, ring)) = ring.and_then(|ring| Some((table.get(key)?, ring))) else {
            return Ok(None);
        };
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

    /// The options that it forbids, counted from `option`. From the centre, only 0 leads anywhere.
    fn from(&self, option: usize) -> impl Iterator<Item = usize> {
        let own = self.ring.iter().position(|other| *other == option);
        self.places.iter().filter_map(move |places| match own {
            Some(own) => Some(self.ring[(own + places) % self.ring.len()]),
            None => (*places == 0).then_some(option),
        })
    }
}
