//! A scene as it was written: a tree of values that keep their digits and their places.
//!
//! TOML is parsed into this tree once. Settings, importers and planning then edit it by dotted keys
//! such as `ifs.maps.2.weight`, in which lists are numbered from 1. Each node remembers the text
//! that it came from, so an error can quote the user's own file or setting.

use std::collections::HashSet;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::error::{Error, Place, Result};
use crate::{limits, text};

/// frond writes this version of the scene format, and migrates earlier ones as it reads them.
pub const VERSION: u64 = 2;

/// This value stands for a key that was left out.
pub const AUTO: &str = "auto";

/// These name the numbers in a map's row, for keys such as `ifs.maps.2.weight`.
const ROW_NAMES: [&str; 7] = ["a", "b", "c", "d", "e", "f", "weight"];

/// These flags of the command stand for keys.
const FLAGS: [(&str, &str); 5] = [
    ("--size", "render.size"),
    ("--dpi", "render.dpi"),
    ("--samples", "render.samples"),
    ("--seed", "render.seed"),
    ("--palette", "color.palette"),
];

/// Returns the key of a setting, which may be typed as a flag.
pub fn scene_key(typed: &str) -> &str {
    FLAGS.iter().find(|(flag, _)| *flag == typed).map_or(typed.trim(), |(_, key)| key)
}

#[derive(Clone, Debug)]
pub struct Node {
    pub item: Item,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Item {
    /// A number as it was typed.
    Number(String),
    Text(String),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub key_place: Place,
    pub value: Node,
}

impl Node {
    /// Parses a TOML document that errors will call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        check_tokens(name, text)?;
        let place = Place::whole(name, text);
        // Text from a web page has no-break spaces. Two plain ones keep every place as it is.
        let spaced = text.contains('\u{a0}').then(|| text.replace('\u{a0}', "  "));
        let table = DeTable::parse(text).or_else(|error| {
            spaced.as_deref().and_then(|spaced| DeTable::parse(spaced).ok()).ok_or(error)
        });
        let table = table.map_err(|error| {
            let at = place.with_span(error.span().unwrap_or(0..0));
            let offender = &text[at.span.clone()];
            let before = &text[..at.span.start];
            let error = at.error(format!("this is not valid TOML: {}", error.message()));
            if offender.contains(['/', '√', '(', '*', '^', '−']) {
                error.help("an expression needs quotes, as in \"1/3\"")
            } else if text[before.len()..].trim_start_matches('-').starts_with('.') {
                error.help("TOML wants a digit before the point, as in 0.5")
            } else {
                error
            }
        })?;
        Ok(Self { item: Item::Table(entries(table.get_ref(), &place, 0)), place: place.start() })
    }

    /// Makes the node for a setting's `value`, which is TOML or else a bare string.
    pub fn setting(key: &str, value: &str) -> Self {
        let key = key.trim();
        let value = value.trim();
        let origin = if scene_key(key) == key { "setting" } else { key };
        let setting = Place::whole(origin, &format!("{key}={value}"));
        let start = key.len() + 1;
        match DeValue::parse(value) {
            Ok(parsed) => convert(&parsed, &setting, start),
            Err(_) => Self {
                item: Item::Text(value.to_owned()),
                place: setting.with_span(start..start + value.len()),
            },
        }
    }

    /// Sets a dotted `key` to `value`, as a user typed it.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let node = Self::setting(key, value);
        let key_place = node.place.with_span(0..key.trim().len());
        *self.slot(scene_key(key.trim()), &key_place)? = node;
        Ok(())
    }

    pub fn set_all(
        &mut self,
        settings: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<()> {
        let mut keys = Vec::new();
        for (key, value) in settings {
            self.set(key.as_ref(), value.as_ref())?;
            keys.push(key.as_ref().trim().to_owned());
        }
        self.clear_stale_width(&keys);
        Ok(())
    }

    /// Sets a dotted `key` to a value that frond worked out, or took from another tree.
    pub fn put(&mut self, key: &str, value: impl Into<Self>) -> Result<()> {
        let value: Self = value.into();
        let shown = value.text().map_or_else(|| key.to_owned(), |text| format!("{key}={text}"));
        let place = Place::whole("automatic value", &shown);
        let value = value.at(&place);
        value.check_keys()?;
        *self.slot(key, &place)? = value;
        Ok(())
    }

    pub fn put_all(
        &mut self,
        values: impl IntoIterator<Item = (impl AsRef<str>, Self)>,
    ) -> Result<()> {
        let mut keys = Vec::new();
        for (key, value) in values {
            self.put(key.as_ref(), value)?;
            keys.push(key.as_ref().to_owned());
        }
        self.clear_stale_width(&keys);
        Ok(())
    }

    /// Drops the view's width if only its height is among the `changed` keys, since the width that
    /// went with the old height would overrule the new one.
    fn clear_stale_width(&mut self, changed: &[String]) {
        let sets = |wanted: &str| changed.iter().any(|key| key == wanted);
        if sets("view.height") && !sets("view.width") && !sets("view") {
            self.clear("view.width");
        }
    }

    /// Gives `place` to this value and to those in it, unless they have their own.
    pub fn at(mut self, place: &Place) -> Self {
        self.locate(place);
        self
    }

    /// Does what [`Self::at`] does, in place.
    pub fn locate(&mut self, place: &Place) {
        if self.place.is_known() || !place.is_known() {
            return;
        }
        self.place = place.clone();
        match &mut self.item {
            Item::List(items) => items.iter_mut().for_each(|item| item.locate(place)),
            Item::Table(entries) => {
                for entry in entries {
                    entry.value.locate(place);
                    entry.key_place = entry.value.place.clone();
                }
            }
            _ => {}
        }
    }

    /// Refuses a table that has one key twice, since TOML could not hold it.
    pub fn check_keys(&self) -> Result<()> {
        if let Item::List(items) = &self.item {
            return items.iter().try_for_each(Self::check_keys);
        }
        let mut keys = HashSet::new();
        for Entry { key, key_place, value } in self.entries() {
            if !keys.insert(key) {
                return Err(key_place.error(format!("`{key}` is given twice")));
            }
            value.check_keys()?;
        }
        Ok(())
    }

    /// Gives a key its default again. It keeps its place among the others.
    pub fn clear(&mut self, key: &str) {
        if let Some(node) = self.get_mut(key) {
            node.item = Item::Text(AUTO.to_owned());
        }
    }

    /// Returns the node at a dotted key, and makes it if it is missing.
    fn slot(&mut self, key: &str, place: &Place) -> Result<&mut Self> {
        let names: Vec<&str> = key.split(['.', '[', ']']).filter(|name| !name.is_empty()).collect();
        if names.is_empty() || names.len() > 8 {
            return Err(place.error("this is not a scene key").help("write one like game.ratio"));
        }
        names.iter().try_fold(self, |node, name| node.child(name, place))
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        let place = self.get(key)?.place.clone();
        self.slot(key, &place).ok()
    }

    /// Returns the value at a dotted key, unless it is "auto".
    pub fn given(&self, key: &str) -> Option<&Self> {
        self.get(key).filter(|node| !node.is_auto())
    }

    /// Returns whether a `table.key` is not given, and could be put without replacing anything.
    pub fn has_room_for(&self, key: &str) -> bool {
        let table = key.split_once('.').and_then(|(table, _)| self.get(table));
        self.given(key).is_none() && table.is_none_or(|it| matches!(it.item, Item::Table(_)))
    }

    /// Returns the value at a dotted key.
    pub fn get(&self, key: &str) -> Option<&Self> {
        key.split('.').try_fold(self, |node, name| match &node.item {
            Item::Table(entries) => Some(&entries.iter().find(|entry| entry.key == name)?.value),
            Item::List(items) => items.get(name.parse::<usize>().ok()?.checked_sub(1)?),
            _ => None,
        })
    }

    /// Takes a dotted key out of its table or its list, if it is there.
    pub fn remove(&mut self, key: &str) {
        let (parent, name) = match key.rsplit_once('.') {
            Some((parent, name)) => (self.get_mut(parent), name),
            None => (Some(self), key),
        };
        match (parent.map(|node| &mut node.item), name.parse::<usize>()) {
            (Some(Item::Table(entries)), _) => entries.retain(|entry| entry.key != name),
            (Some(Item::List(items)), Ok(number)) if (1..=items.len()).contains(&number) => {
                items.remove(number - 1);
            }
            _ => {}
        }
    }

    /// Returns the items of the list at a dotted key. Anything else has none.
    #[cfg(feature = "viewer")]
    pub fn items(&self, key: &str) -> &[Self] {
        if let Some(Item::List(items)) = self.get(key).map(|node| &node.item) { items } else { &[] }
    }

    /// Returns a text, or the digits of a number.
    pub fn text(&self) -> Option<&str> {
        if let Item::Number(text) | Item::Text(text) = &self.item { Some(text) } else { None }
    }

    /// Returns the value of a plain number. An expression has none.
    pub fn literal(&self) -> Option<f64> {
        if let Item::Number(digits) = &self.item { digits.parse().ok() } else { None }
    }

    /// Returns the entries of a table. Anything else has none.
    pub fn entries(&self) -> &[Entry] {
        if let Item::Table(entries) = &self.item { entries } else { &[] }
    }

    pub fn into_entries(self) -> Vec<Entry> {
        if let Item::Table(entries) = self.item { entries } else { Vec::new() }
    }

    /// Returns whether this stands for a key that was left out.
    pub fn is_auto(&self) -> bool {
        matches!(&self.item, Item::Text(text) if text == AUTO)
    }

    /// Returns the child called `name`, and makes it if it is missing. Lists are numbered from 1.
    pub fn child(&mut self, name: &str, place: &Place) -> Result<&mut Self> {
        let blank = Self { item: Item::Table(Vec::new()), place: place.clone() };
        if self.is_auto() {
            *self = blank.clone();
        }
        match &mut self.item {
            Item::Table(entries) => {
                let index = entries.iter().take_while(|entry| entry.key != name).count();
                if index == entries.len() {
                    let key = name.to_owned();
                    entries.push(Entry { key, key_place: place.clone(), value: blank });
                }
                Ok(&mut entries[index].value)
            }
            Item::List(items) => {
                let is_row = (6..=7).contains(&items.len()) && !items[0].is_compound();
                let named = ROW_NAMES.iter().position(|known| is_row && *known == name);
                let index = named.or_else(|| name.parse::<usize>().ok()?.checked_sub(1));
                if index == Some(items.len()) {
                    items.push(blank);
                }
                let count = items.len();
                index.and_then(|index| items.get_mut(index)).ok_or_else(|| {
                    let help = if is_row {
                        let names = ROW_NAMES.join(", ");
                        format!(
                            "this is a row of numbers, not a table. Those of a map are 1 to 7, or {names}"
                        )
                    } else {
                        format!("this list's items are numbered 1 to {count}")
                    };
                    place.error(format!("there is no item `{name}`")).help(help)
                })
            }
            _ => Err(place.error(format!("`{name}` cannot be set inside a single value"))),
        }
    }

    /// Returns the flag that set this value, and the key that it stands for.
    pub fn flag(&self) -> Option<(&'static str, &'static str)> {
        FLAGS.into_iter().find(|(flag, _)| *flag == self.place.source.name)
    }

    pub fn is_compound(&self) -> bool {
        matches!(self.item, Item::List(_) | Item::Table(_))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.place.error(message)
    }
}

/// `offset` is where the parsed text begins within the source of `origin`.
fn convert(value: &Spanned<DeValue<'_>>, origin: &Place, offset: usize) -> Node {
    let place = origin.with_span(value.span().start + offset..value.span().end + offset);
    let item = match value.get_ref() {
        DeValue::String(text) => Item::Text(text.to_string()),
        DeValue::Integer(number) => Item::Number(
            i128::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |number| number.to_string()),
        ),
        DeValue::Float(number) => Item::Number(number.as_str().to_owned()),
        DeValue::Boolean(flag) => Item::Flag(*flag),
        DeValue::Datetime(date) => Item::Text(date.to_string()),
        DeValue::Array(items) => {
            Item::List(items.iter().map(|item| convert(item, origin, offset)).collect())
        }
        DeValue::Table(table) => Item::Table(entries(table, origin, offset)),
    };
    Node { item, place }
}

fn entries(table: &DeTable<'_>, origin: &Place, offset: usize) -> Vec<Entry> {
    let entries = table.iter().map(|(key, value)| Entry {
        key: key.get_ref().to_string(),
        key_place: origin.with_span(key.span().start + offset..key.span().end + offset),
        value: convert(value, origin, offset),
    });
    let mut entries = Vec::from_iter(entries);
    entries.sort_by_key(|entry| entry.key_place.span.start);
    entries
}

/// Returns whether frond wrote `text` as a scene of version 1.
pub fn is_version_1(text: &str) -> bool {
    text.starts_with("version = 1\n")
}

/// Refuses TOML that is past [`limits::TOKENS`]. A string is one token, however long it is.
fn check_tokens(origin: &str, text: &str) -> Result<()> {
    // Version 1 had no such limit, and what was stored then must open.
    if text.len() <= limits::TOKENS || is_version_1(text) {
        return Ok(());
    }
    let is_counted = |kind: &TokenKind| !matches!(kind, TokenKind::Whitespace | TokenKind::Eof);
    let mut kinds = Source::new(text).lex().map(|token| token.kind()).filter(is_counted);
    kinds.nth(limits::TOKENS).map_or(Ok(()), |_| Err(text::too_many_tokens(origin)))
}
