//! Checking a file's keys against those that its program has.
//!
//! No importer drops a key in silence. Each is followed, or is known to leave the picture alone, or
//! changes only colours and is named in a warning, or is refused by name.

use std::collections::HashMap;

use super::{shortened, unsupported};
use crate::error::{Place, Result, closest};

/// A program's keys, as lists of words in any letter case.
///
/// In the last two lists, `key=0|no` also gives the values with which the key does nothing. In any
/// list, `table.*` stands for all the keys of that table.
pub struct Vocabulary {
    pub program: &'static str,
    /// The importer reads these.
    pub followed: &'static str,
    /// These are about speed, sound, the screen or other figures, or qualify a key of the last two lists.
    pub inert: &'static str,
    /// These change only colours or lighting, in a way that frond cannot follow.
    pub coloring: &'static str,
    /// These change the figure or the view in a way that frond cannot follow.
    pub unsupported: &'static str,
}

/// One key of a file.
pub struct Given<'a> {
    pub key: String,
    pub value: &'a str,
    pub place: Place,
}

impl Vocabulary {
    /// Refuses the first key that is unknown or unsupported, and returns the colouring keys that take
    /// effect. Of a key that is given twice, the last value counts.
    pub fn check<'a>(&self, keys: impl IntoIterator<Item = Given<'a>>) -> Result<Vec<String>> {
        let keys: Vec<Given<'a>> = keys.into_iter().collect();
        let last: HashMap<String, usize> =
            keys.iter().enumerate().map(|(at, given)| (given.key.to_lowercase(), at)).collect();
        let mut order: Vec<usize> = last.into_values().collect();
        order.sort_unstable();
        let mut lost = Vec::new();
        for Given { key, value, place } in order.into_iter().map(|at| &keys[at]) {
            if find(self.followed, key).or_else(|| find(self.inert, key)).is_some() {
                continue;
            }
            if let Some(word) = find(self.coloring, key) {
                if !is_neutral(word, value) {
                    lost.push(shortened(key));
                }
            } else if let Some(word) = find(self.unsupported, key) {
                if !is_neutral(word, value) {
                    let setting = shortened(format!("{key}={value}").trim_end_matches('='));
                    return Err(unsupported(place, format_args!("`{setting}`")));
                }
            } else {
                let program = self.program;
                let error =
                    place.error(format!("`{}` is no known key of {program}", shortened(key)));
                return Err(error.help(match self.nearest(key) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => "remove it, if it does not change the picture".to_owned(),
                }));
            }
        }
        Ok(lost)
    }

    fn nearest(&self, key: &str) -> Option<&'static str> {
        let lists = [self.followed, self.unsupported, self.coloring, self.inert];
        let words = lists.into_iter().flat_map(str::split_whitespace);
        closest(key, &words.map(|word| name(word).trim_end_matches(".*")).collect::<Vec<&str>>())
    }
}

fn name(word: &str) -> &str {
    word.split_once('=').map_or(word, |(name, _)| name)
}

fn find(list: &'static str, key: &str) -> Option<&'static str> {
    list.split_whitespace().find(|word| match word.strip_suffix('*') {
        Some(table) => key.get(..table.len()).is_some_and(|head| head.eq_ignore_ascii_case(table)),
        None => name(word).eq_ignore_ascii_case(key),
    })
}

fn is_neutral(word: &str, value: &str) -> bool {
    let is_same = |neutral: &str| match (neutral.parse::<f64>(), value.parse::<f64>()) {
        (Ok(neutral), Ok(value)) => neutral == value,
        _ => neutral.eq_ignore_ascii_case(value),
    };
    word.split_once('=').is_some_and(|(_, values)| values.split('|').any(is_same))
}
