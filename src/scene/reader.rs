//! Typed values from a scene's tree, with errors that point at their place.
//!
//! A [`Reader`] is one node with its dotted key, and converts it to a number, a point or a choice.
//! A number may be an expression, which is evaluated at the reader's moment of an animation. A
//! [`Table`] is a reader whose keys have been checked against those that are declared, and it
//! supplies their defaults and ranges.

use std::ops::RangeInclusive;

use glam::{DVec2, dvec2};

use super::parameter::{Parameter, Section};
use super::tree::{Entry, Item, Node};
use super::write;
use crate::error::{Error, Place, Result};
use crate::formula::decimal::{self, Moment};
use crate::math::big::{self, Big};
use crate::math::bounds::short;
use crate::math::expr::Value;

/// Says where a key belongs, for one that is in the wrong table.
pub type Hints = fn(&str) -> Option<String>;

/// A node, with the dotted key that errors call it by.
#[derive(Clone)]
pub struct Reader<'a> {
    node: &'a Node,
    name: String,
    moment: Option<Moment>,
    hints: Hints,
}

/// A table that holds only known keys.
pub struct Table<'a> {
    reader: Reader<'a>,
    entries: &'a [Entry],
    /// This is empty for a table whose keys are not declared.
    parameters: Vec<&'static Parameter>,
}

impl<'a> Reader<'a> {
    pub fn named(node: &'a Node, name: &str) -> Self {
        Self { node, name: name.to_owned(), moment: None, hints: |_| None }
    }

    pub fn with_hints(self, hints: Hints) -> Self {
        Self { hints, ..self }
    }

    /// Reads numbers as they are at one frame of an animation.
    pub fn at(self, moment: Option<Moment>) -> Self {
        Self { moment, ..self }
    }

    fn child(&self, node: &'a Node, name: &str) -> Self {
        let dot = if self.name.is_empty() { "" } else { "." };
        Self { node, name: format!("{}{dot}{name}", self.name), ..*self }
    }

    /// Makes an error that goes on from this value's name, as in "is too large".
    pub fn fault(&self, predicate: impl AsRef<str>) -> Error {
        let subject = match self.node.flag() {
            Some((flag, key)) if key == self.name => format!("`{flag}`"),
            Some((flag, _)) => format!("this item of `{flag}`"),
            None => format!("`{}`", self.name),
        };
        self.node.error(format!("{subject} {}", predicate.as_ref()))
    }

    pub fn place(&self) -> &'a Place {
        &self.node.place
    }

    pub fn is_list(&self) -> bool {
        matches!(self.node.item, Item::List(_))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.node.item, Item::Table(_))
    }

    pub fn is_flag(&self) -> bool {
        matches!(self.node.item, Item::Flag(_))
    }

    pub fn table(&self, known: &[&str]) -> Result<Table<'a>> {
        let Item::Table(entries) = &self.node.item else {
            let help = format!("its keys are: {}", known.join(", "));
            return Err(self.fault("must be a table").help(help));
        };
        if let Some(entry) = entries.iter().find(|entry| !known.contains(&entry.key.as_str())) {
            let name = self.child(&entry.value, &entry.key).name;
            let error = entry.key_place.error(format!("unknown key `{name}`"));
            // A key that nearly is one of this table's is more likely a slip than misplaced.
            let home = (self.hints)(&entry.key)
                .filter(|_| !known.iter().any(|key| strsim::osa_distance(key, &entry.key) <= 1));
            return Err(match home {
                Some(home) => error.help(home),
                None => error.suggest(&entry.key, known),
            });
        }
        Ok(Table { reader: self.clone(), entries, parameters: Vec::new() })
    }

    /// Reads a table that may hold the keys of any of these lists.
    pub fn declared(&self, lists: &[&'static [Parameter]]) -> Result<Table<'a>> {
        let parameters: Vec<&'static Parameter> = lists.iter().copied().flatten().collect();
        let keys: Vec<&str> = parameters.iter().map(|parameter| parameter.key).collect();
        Ok(Table { parameters, ..self.table(&keys)? })
    }

    /// Returns the entries of a table whose keys are the user's own.
    pub fn entries(&self, example: &str) -> Result<Vec<(&'a str, Self)>> {
        let Item::Table(entries) = &self.node.item else {
            return Err(self.fault("must be a table").help(format!("write it as {example}")));
        };
        let named = |entry: &'a Entry| (entry.key.as_str(), self.child(&entry.value, &entry.key));
        Ok(entries.iter().map(named).collect())
    }

    /// Returns the items of a list that should look like `example`.
    pub fn list(&self, example: &str) -> Result<Vec<Self>> {
        let Item::List(items) = &self.node.item else {
            return Err(self.fault("must be a list").help(format!("write it as {example}")));
        };
        Ok((1..).zip(items).map(|(number, item)| self.child(item, &format!("{number}"))).collect())
    }

    pub fn pair(&self, example: &str) -> Result<[Self; 2]> {
        self.list(example)?.try_into().map_err(|items: Vec<Self>| {
            self.fault(format!("needs 2 items, not {}", items.len()))
                .help(format!("write it as {example}"))
        })
    }

    pub fn text(&self) -> Result<&'a str> {
        self.node.text().ok_or_else(|| self.fault("must be text"))
    }

    pub fn flag(&self) -> Result<bool> {
        match self.node.item {
            Item::Flag(flag) => Ok(flag),
            _ => Err(self.fault("must be true or false")),
        }
    }

    /// Reads one of several named options, in any letter case.
    pub fn option<T: Copy>(&self, options: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let found = options.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        found.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<&str> = options.iter().map(|(name, _)| *name).collect();
            self.fault(format!("cannot be `{text}`")).suggest(text, &names)
        })
    }

    fn numeral(&self) -> Result<&'a str> {
        self.text().map_err(|_| self.fault("must be a number"))
    }

    fn evaluate(&self, text: &str, digits: usize) -> Result<Value> {
        decimal::evaluate_at(text, digits, self.moment).map_err(|why| self.unreadable(&why))
    }

    fn unreadable(&self, why: &str) -> Error {
        self.fault(format!("is not a usable number: {why}"))
            .help("write a number, or an expression in quotes such as \"1/3\" or \"sqrt(3)/6\"")
    }

    /// Reads a real number, to `digits` significant digits.
    pub fn big(&self, digits: usize) -> Result<Big> {
        let value = self.evaluate(self.numeral()?, digits)?;
        value.as_real().cloned().map_err(|why| self.unreadable(&why))
    }

    /// Reads `[re, im]`, or one expression such as "1 + 2i".
    pub fn complex(&self, digits: usize) -> Result<Value> {
        if !self.is_list() {
            if is_pair(self.numeral()?) {
                return Err(self.fault("is not a point").help(
                    "write it in square brackets, as [1, 2], with quotes round any expression",
                ));
            }
            return self.evaluate(self.numeral()?, digits);
        }
        let [re, im] = self.pair("[x, y]")?;
        Ok(Value { re: re.big(digits)?, im: im.big(digits)? })
    }

    pub fn number(&self) -> Result<f64> {
        // Systems of thousands of maps are mostly plain literals, which need no big arithmetic.
        let plain = self.numeral()?.parse().ok().filter(|number: &f64| number.is_normal());
        plain.map_or_else(|| self.finite(&self.big(big::PLAIN_DIGITS)?), Ok)
    }

    fn finite(&self, value: &Big) -> Result<f64> {
        let number = big::to_f64(value) + 0.0;
        if !number.is_finite() {
            return Err(self.fault("is past the limit of 1.8e308"));
        }
        Ok(number)
    }

    pub fn number_in(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let number = self.number()?;
        if range.contains(&number) {
            return Ok(number);
        }
        let [min, max] = [*range.start(), *range.end()].map(short);
        Err(self.fault(format!("must be from {min} to {max}")))
    }

    pub fn point(&self) -> Result<DVec2> {
        let value = self.complex(big::PLAIN_DIGITS)?;
        Ok(dvec2(self.finite(&value.re)?, self.finite(&value.im)?))
    }

    /// Reads a whole number, which may end in k, M, G or T.
    pub fn count(&self, range: RangeInclusive<u64>) -> Result<u64> {
        self.count_from(self.numeral()?, range)
    }

    /// Reads a part of this value's text as [`Self::count`] reads the whole.
    pub fn count_from(&self, text: &str, range: RangeInclusive<u64>) -> Result<u64> {
        let text = text.trim();
        let units = [("k", 3), ("K", 3), ("M", 6), ("G", 9), ("B", 9), ("T", 12)];
        let scaled =
            units.iter().find_map(|(unit, power)| Some((text.strip_suffix(unit)?, *power)));
        let (numeral, power) = scaled.unwrap_or((text, 0));
        let value = self.evaluate(numeral, big::PLAIN_DIGITS)?;
        let value = value.as_real().map_err(|why| self.unreadable(&why))?.clone() << power;
        // A count that changes from frame to frame could seldom be whole.
        let value = if decimal::is_animated(numeral) { value.round() } else { value };
        let (min, max) = range.into_inner();
        if value > Big::from(max) {
            return Err(self.fault(format!("is past the limit of {max}")));
        }
        if value < Big::from(min) {
            return Err(self.fault(format!("must be at least {min}")));
        }
        // Rounding to 30 digits lets 1/3*3 count as whole.
        let value = big::round_to(&value, -10);
        let whole = value.repr().is_int().then(|| u64::try_from(value.to_int().value()).ok());
        whole.flatten().ok_or_else(|| self.fault("must be a whole number"))
    }
}

/// Returns whether `text` has a comma that is not among a function's arguments.
fn is_pair(text: &str) -> bool {
    let Some((first, _)) = text.split_once(',') else { return false };
    let is_call = |before: &str| before.trim_end().ends_with(char::is_alphabetic);
    !first.rsplit('(').skip(1).any(is_call)
}

impl<'a> Table<'a> {
    /// Returns the value of `key`, unless it is left out or "auto".
    pub fn get(&self, key: &str) -> Option<Reader<'a>> {
        self.get_verbatim(key).filter(|reader| !reader.node.is_auto())
    }

    pub fn get_verbatim(&self, key: &str) -> Option<Reader<'a>> {
        // An undeclared key is a slip of ours, so only unit tests and fuzz targets stop for it.
        if cfg!(any(test, debug_assertions)) && !self.parameters.is_empty() {
            assert!(self.parameter(key).is_some(), "`{key}` is not declared");
        }
        let entry = self.entries.iter().find(|entry| entry.key == key)?;
        Some(self.reader.child(&entry.value, key))
    }

    /// Returns the value of a key that must be there, and would look like `example`.
    pub fn require(&self, key: &str, example: &str) -> Result<Reader<'a>> {
        let help = || format!("add a line such as {key} = {example}");
        self.get(key).ok_or_else(|| self.fault(format!("has no `{key}`")).help(help()))
    }

    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Reader<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Returns the table of `section`, which is empty if left out. It may hold `more` keys too.
    pub fn section(&self, section: &Section, more: &'static [Parameter]) -> Result<Self> {
        match self.get(section.name) {
            Some(reader) => reader.declared(&[section.parameters, more]),
            None => Ok(self.empty_section(section, more)),
        }
    }

    /// Returns the table of `section` as if it were left out.
    pub fn empty_section(&self, section: &Section, more: &'static [Parameter]) -> Self {
        let parameters = section.parameters.iter().chain(more).collect();
        Self { reader: self.reader.child(self.reader.node, section.name), entries: &[], parameters }
    }

    /// Reads a number within its declared range, unless it is left out.
    pub fn given_number(&self, key: &str) -> Result<Option<f64>> {
        match self.parameter(key).and_then(|parameter| parameter.range.clone()) {
            Some(range) => self.read(key, |reader| reader.number_in(range)),
            None => self.read(key, Reader::number),
        }
    }

    /// Reads a number within its declared range, or else returns its declared default.
    pub fn number(&self, key: &str) -> Result<f64> {
        let default = self.parameter(key).and_then(Parameter::default_number);
        self.given_number(key)?.or(default).ok_or_else(|| self.fault(format!("has no `{key}`")))
    }

    /// Reads a [`Self::number`] that must be whole. Its declared range must fit a `u32`.
    pub fn whole_number(&self, key: &str) -> Result<u32> {
        self.read(key, |reader| reader.count(0..=u64::MAX))?;
        Ok(self.number(key)?.round() as u32)
    }

    fn parameter(&self, key: &str) -> Option<&'static Parameter> {
        self.parameters.iter().copied().find(|parameter| parameter.key == key)
    }

    /// Returns the table as it was typed, with the moment that it is read at.
    pub fn source(&self) -> (String, Option<Moment>) {
        (write::value(self.reader.node, false), self.reader.moment)
    }

    /// Makes an error about the whole table.
    pub fn fault(&self, predicate: impl AsRef<str>) -> Error {
        self.reader.fault(predicate)
    }
}
