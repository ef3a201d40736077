//! An XML element's attributes, with errors that point at their place.
//!
//! It notes which of them have been asked for, so that what is left over can be refused.

use std::cell::Cell;
use std::collections::HashMap;

use crate::error::{Error, Place, Result};
use crate::import::xml::Tag;
use crate::scene::tree::Node;

pub struct Element<'a> {
    pub file: &'a Place,
    pub tag: Tag<'a>,
    /// Each attribute's last value, and whether it has been asked for.
    values: HashMap<&'a str, (&'a str, Cell<bool>)>,
    /// What motion curves put in place of an attribute's numbers, by its name and their index.
    pub moved: HashMap<(&'a str, usize), f64>,
}

impl<'a> Element<'a> {
    pub fn new(file: &'a Place, tag: Tag<'a>) -> Self {
        let values = tag.attributes.iter().map(|(name, value)| (*name, (*value, Cell::new(false))));
        Self { file, values: values.collect(), tag, moved: HashMap::new() }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.file.of(self.tag.name).error(message)
    }

    /// The place of the first of these attributes that it has, or else of its name. None counts as read.
    pub fn place(&self, names: &[&str]) -> Place {
        let Some((name, (value, _))) =
            names.iter().find_map(|name| self.values.get_key_value(name))
        else {
            return self.file.of(self.tag.name);
        };
        let mut place = self.file.of(name);
        place.extend_to(&self.file.of(value));
        place
    }

    /// A scene's `value`, for which the attribute of that `name` is to blame.
    pub fn located(&self, name: &str, value: impl Into<Node>) -> Node {
        value.into().at(&self.place(&[name]))
    }

    /// [`Self::number`], as a scene's value.
    pub fn node(&self, name: &str) -> Result<Option<Node>> {
        Ok(self.number(name)?.map(|number| self.located(name, number)))
    }

    pub fn get(&self, name: &str) -> Option<&'a str> {
        let (value, is_read) = self.values.get(name)?;
        is_read.set(true);
        Some(value)
    }

    /// The attributes that have not been asked for, in order.
    pub fn unread(&self) -> Vec<(&'a str, &'a str)> {
        let is_unread = |(name, _): &(&str, &str)| !self.values[name].1.get();
        self.tag.attributes.iter().copied().filter(is_unread).collect()
    }

    /// The numbers of one attribute's `value`.
    fn parse(&self, name: &str, value: &str) -> Result<Vec<f64>> {
        let number = |word: &str| {
            word.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
                let error = self.file.of(word).error(format!("`{name}` is not a usable number"));
                if word.contains(',') {
                    error.help("numbers have a decimal point, and spaces between them")
                } else {
                    error
                }
            })
        };
        value.split_whitespace().map(number).collect()
    }

    pub fn list(&self, name: &str) -> Result<Option<Vec<f64>>> {
        self.get(name).map(|value| self.parse(name, value)).transpose()
    }

    /// Exactly so many numbers.
    pub fn array<const N: usize>(&self, name: &str) -> Result<Option<[f64; N]>> {
        let exact = |numbers: Vec<f64>| {
            let place = self.file.of(self.get(name).unwrap_or_default());
            <[f64; N]>::try_from(numbers).map_err(|found| {
                place.error(format!("`{name}` needs {N} numbers, not {}", found.len()))
            })
        };
        self.list(name)?.map(exact).transpose()
    }

    pub fn array_or<const N: usize>(&self, name: &str, default: [f64; N]) -> Result<[f64; N]> {
        let given = self.array(name)?.unwrap_or(default);
        Ok(std::array::from_fn(|at| self.moved.get(&(name, at)).copied().unwrap_or(given[at])))
    }

    /// The first number. An empty attribute is as good as none.
    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        let given = self.list(name)?.and_then(|numbers| numbers.first().copied());
        Ok(self.moved.get(&(name, 0)).copied().or(given))
    }

    pub fn number_or(&self, name: &str, default: f64) -> Result<f64> {
        Ok(self.number(name)?.unwrap_or(default))
    }
}
