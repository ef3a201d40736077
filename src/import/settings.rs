//! The settings of another program's file: looking them up, reading their numbers, and checking
//! their keys against those that the program has.
//!
//! No importer drops a key in silence. Each is followed, or is known to leave the picture alone, or
//! changes only colours and is named in a warning, or is refused by name.

use std::collections::{BTreeSet, HashMap};

use super::decimal::{Decimal, finite_values};
use super::draft::{Feature, shortened, unsupported};
use crate::error::{Error, Place, Result, closest};
use crate::scene::{Entry, Item, Node, Setting};

/// A table's name is repeated in each of its keys, so it is cut to this. No known one is as long.
pub const MAX_TABLE_NAME: usize = 32;

/// The settings of a file, in its order. A key may have any letter case, and its last value counts.
pub struct FileSettings(pub Vec<Setting>);

impl FileSettings {
    /// Returns the last setting that has one of these `keys`.
    pub fn last(&self, keys: &[&str]) -> Option<&Setting> {
        self.0.iter().rfind(|setting| keys.iter().any(|key| setting.key.eq_ignore_ascii_case(key)))
    }

    pub fn get(&self, key: &str) -> Option<&Setting> {
        self.last(&[key])
    }

    /// Returns the key's value, which is empty if it is left out.
    pub fn text(&self, key: &str) -> &str {
        self.get(key).map_or("", |setting| &setting.value)
    }

    pub fn place(&self, key: &str) -> Place {
        self.get(key).map_or_else(Place::unknown, |setting| setting.place.clone())
    }

    /// Reads the first numbers of `key=1/2/3`. Any that are left out are 0.
    pub fn values<const N: usize>(&self, key: &str) -> Result<[f64; N]> {
        self.get(key).map_or(Ok([0.0; N]), Setting::values)
    }
}

/// A file in which numbers are found by their keys.
pub trait KeyedNumbers {
    /// Reads the number at `key` with all its digits, if it is there.
    fn decimal(&self, key: &str) -> Result<Option<Decimal>>;

    fn decimal_or(&self, key: &str, default: f64) -> Result<Decimal> {
        Ok(self.decimal(key)?.unwrap_or_else(|| Decimal::near(default)))
    }

    fn number_or(&self, key: &str, default: f64) -> Result<f64> {
        self.decimal_or(key, default)?.finite()
    }

    fn is_set(&self, key: &str) -> Result<bool> {
        Ok(self.number_or(key, 0.0)? != 0.0)
    }

    /// Reads a picture's width and height, if the file gives either.
    fn size(&self, keys: [&str; 2], default: [f64; 2]) -> Result<Option<[Decimal; 2]>> {
        if self.decimal(keys[0])?.or(self.decimal(keys[1])?).is_none() {
            return Ok(None);
        }
        Ok(Some([self.decimal_or(keys[0], default[0])?, self.decimal_or(keys[1], default[1])?]))
    }
}

impl KeyedNumbers for FileSettings {
    fn decimal(&self, key: &str) -> Result<Option<Decimal>> {
        self.get(key).map(|setting| Decimal::read_at(&setting.place, &setting.value)).transpose()
    }
}

impl KeyedNumbers for Node {
    fn decimal(&self, key: &str) -> Result<Option<Decimal>> {
        let Some(node) = self.get(key) else { return Ok(None) };
        let text = node.text().ok_or_else(|| node.error("this must be a number"))?;
        Decimal::read_at(&node.place, text).map(Some)
    }

    fn is_set(&self, key: &str) -> Result<bool> {
        match self.get(key) {
            Some(Node { item: Item::Flag(flag), .. }) => Ok(*flag),
            _ => Ok(!self.decimal_or(key, 0.0)?.is_zero()),
        }
    }
}

impl Setting {
    pub fn new(key: impl Into<String>, value: &str, place: Place) -> Self {
        Self { key: key.into(), value: value.to_owned(), place }
    }

    /// Reads a `word` of the value as a number.
    pub fn number(&self, word: &str) -> Result<Decimal> {
        let fault = |why| self.place.error(format!("in `{}`, {why}", self.key));
        Decimal::parse(word, &self.place).map_err(fault)
    }

    /// Reads the first numbers of `key=1/2/3`. Any that are left out are `None`.
    pub fn numbers<const N: usize>(&self) -> Result<[Option<Decimal>; N]> {
        let mut numbers = [const { None }; N];
        for (number, word) in numbers.iter_mut().zip(self.value.split('/')) {
            if !word.is_empty() {
                *number = Some(self.number(word)?);
            }
        }
        Ok(numbers)
    }

    /// Reads [`Self::numbers`] as f64. Any that are left out are 0.
    pub fn values<const N: usize>(&self) -> Result<[f64; N]> {
        finite_values(self.numbers()?.map(|number| number.unwrap_or_else(Decimal::zero)))
    }

    pub fn feature(&self) -> Feature {
        Feature::of(&format!("{}={}", self.key, self.value), &self.place)
    }

    pub fn refused(&self) -> Error {
        self.feature().refused()
    }
}

/// Lists the keys at the top of a TOML file, and those of each table or list of tables as
/// `table.key`.
pub fn toml_settings(tree: &Node) -> Vec<Setting> {
    let setting = |key: String, Node { place, .. }: &Node| {
        Setting::new(key, place.text().trim_matches(['"', '\'']), place.clone())
    };
    let mut settings = Vec::new();
    for Entry { key: name, value, .. } in tree.entries() {
        let tables = toml_tables(value);
        if tables.is_empty() {
            settings.push(setting(name.clone(), value));
        }
        let name: String = name.chars().take(MAX_TABLE_NAME).collect();
        let entries = tables.iter().flat_map(Node::entries);
        settings
            .extend(entries.map(|entry| setting(format!("{name}.{}", entry.key), &entry.value)));
    }
    settings
}

/// Returns the table that `node` is, or those that it lists.
pub fn toml_tables(node: &Node) -> &[Node] {
    match &node.item {
        Item::Table(_) => std::slice::from_ref(node),
        Item::List(items) if items.iter().all(|item| matches!(item.item, Item::Table(_))) => items,
        _ => &[],
    }
}

/// A program's keys, as lists of words in any letter case.
///
/// In the last two lists, `key=0|no` also gives the values with which the key does nothing. In any
/// list, `table.*` stands for all the keys of that table.
pub struct Vocabulary {
    pub program: &'static str,
    /// The importer reads these.
    pub followed: &'static str,
    /// These are about speed, sound, the screen or other figures, or qualify a key of the last two
    /// lists.
    pub inert: &'static str,
    /// These change only colours or lighting, in a way that frond cannot follow.
    pub coloring: &'static str,
    /// These change the figure or the view in a way that frond cannot follow.
    pub unsupported: &'static str,
}

impl Vocabulary {
    /// Refuses the first key that is unknown or unsupported, and returns the colouring keys that
    /// take effect. Of a key that is given twice, the last value counts.
    pub fn check(&self, settings: &[Setting]) -> Result<Vec<String>> {
        let keys = settings.iter().map(|setting| setting.key.to_lowercase());
        let last: HashMap<String, usize> = keys.zip(0..).collect();
        let mut lost = Vec::new();
        for at in BTreeSet::from_iter(last.into_values()) {
            let Setting { key, value, place } = &settings[at];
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

/// Returns whether `value` is one of those that a `word` such as `key=0|no` lists.
pub fn is_neutral(word: &str, value: &str) -> bool {
    let is_same = |neutral: &str| match (neutral.parse::<f64>(), value.parse::<f64>()) {
        (Ok(neutral), Ok(value)) => neutral == value,
        _ => neutral.eq_ignore_ascii_case(value),
    };
    word.split_once('=').is_some_and(|(_, values)| values.split('|').any(is_same))
}
