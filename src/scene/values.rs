//! Making the nodes of a scene's tree from Rust's values.
//!
//! A number keeps the digits that it is made with, and a stored scene's digest depends on them. So
//! there are three ways to make one: `From` is the shortest, [`Node::float`] always looks like a
//! float, and [`Node::number`] takes any digits. A new node has no place until [`Node::at`] or
//! [`Node::put`] gives it one.

use std::fmt::Display;

use glam::DVec2;

use super::tree::{AUTO, Entry, Item, Node};
use crate::error::Place;
use crate::math::big::{self, Big};

/// Dotted keys with their new values, in the order that they are put.
pub type KeyValues = Vec<(String, Node)>;

/// Returns the shortest text that reads back as this number.
pub fn shortest(number: f64) -> String {
    let text = format!("{:?}", number + 0.0);
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

impl Node {
    /// Returns the value that leaves a key at its default.
    pub fn auto() -> Self {
        AUTO.into()
    }

    /// Makes a number with these `digits`, such as `format_args!("{x:.3}")`.
    pub fn number(digits: impl Display) -> Self {
        Item::Number(digits.to_string()).into()
    }

    /// Makes a number that has a point or an exponent even if it is whole.
    pub fn float(number: f64) -> Self {
        Self::number(format_args!("{number:?}"))
    }

    pub fn table(pairs: impl IntoIterator<Item = (impl Into<String>, Self)>) -> Self {
        let entries = pairs.into_iter().map(|(key, value)| Entry {
            key: key.into(),
            key_place: value.place.clone(),
            value,
        });
        Item::Table(entries.collect()).into()
    }

    /// Makes a table of those keys that have a value.
    pub fn sparse_table<'a>(pairs: impl IntoIterator<Item = (&'a str, Option<Self>)>) -> Self {
        Self::table(pairs.into_iter().filter_map(|(key, value)| Some((key, value?))))
    }
}

impl From<Item> for Node {
    fn from(item: Item) -> Self {
        Self { item, place: Place::unknown() }
    }
}

impl From<bool> for Node {
    fn from(flag: bool) -> Self {
        Item::Flag(flag).into()
    }
}

impl From<f64> for Node {
    fn from(number: f64) -> Self {
        Item::Number(shortest(number)).into()
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Node {
            fn from(number: $integer) -> Self {
                Self::number(number)
            }
        }
    )*};
}

from_integers!(i32, u32, u64, usize);

impl From<&Big> for Node {
    /// Past the range of f64, other programs would read only a string whole.
    fn from(number: &Big) -> Self {
        let text = big::to_text(number);
        if big::magnitude(number).abs() < 300 { Self::number(text) } else { text.into() }
    }
}

impl From<String> for Node {
    fn from(text: String) -> Self {
        Item::Text(text).into()
    }
}

impl From<&str> for Node {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<DVec2> for Node {
    fn from(point: DVec2) -> Self {
        point.to_array().into()
    }
}

impl<T: Into<Self>> From<Option<T>> for Node {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(Self::auto, T::into)
    }
}

impl<T: Into<Self>, const N: usize> From<[T; N]> for Node {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

impl<T: Into<Self>> From<Vec<T>> for Node {
    fn from(items: Vec<T>) -> Self {
        Self::from_iter(items)
    }
}

impl<T: Into<Self>> FromIterator<T> for Node {
    /// The list's place reaches over those of its items, if any has one.
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items: Vec<Self> = items.into_iter().map(T::into).collect();
        let mut places = items.iter().map(|item| &item.place).filter(|place| place.is_known());
        let mut whole = places.next().cloned().unwrap_or_else(Place::unknown);
        places.for_each(|place| whole.extend_to(place));
        Self::from(Item::List(items)).at(&whole)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::write;

    #[test]
    fn each_value_is_saved_as_it_was_made() {
        let numbers = [Node::from(2.0), Node::float(2.0), Node::number(-0.0), Node::from(1e-7)];
        let table = Node::sparse_table([
            ("numbers", Some(numbers.into())),
            ("left out", None),
            ("a text", Some("[1, \"2\"]".into())),
            ("flag", Some(true.into())),
        ]);
        let saved = r#"{ numbers = [2, 2.0, 0, 1e-7], "a text" = "[1, \"2\"]", flag = true }"#;
        assert_eq!(write::value(&table, false), saved);
        assert_eq!(Node::setting("key", saved), table);
    }

    #[test]
    fn a_value_keeps_the_first_place_that_it_is_given() {
        let file = Place::whole("file", "one two three");
        let list = Node::from([0..3, 4..7].map(|span| Node::from(1).at(&file.with_span(span))));
        let table = Node::table([("list", list), ("flag", true.into())]).at(&file);
        let places = ["list.2", "list", "flag"].map(|key| table.get(key).unwrap().place.text());
        assert_eq!(places, ["two", "one two", "one two three"]);
    }

    #[test]
    fn a_table_with_one_key_twice_is_refused() {
        let twice = Node::table([("a", 1.into()), ("a", 2.into())]);
        let error = Node::parse("", "").unwrap().put("key", [twice]).unwrap_err();
        assert_eq!(error.message(), "`a` is given twice");
    }
}
