//! The keys and numbers of other programs' TOML files.

use super::decimal::Decimal;
use crate::error::Result;
use crate::scene::tree::{Item, Node};

pub fn keys(table: Option<&Node>) -> impl Iterator<Item = &str> {
    let entries = match table {
        Some(Node { item: Item::Table(entries), .. }) => entries.as_slice(),
        _ => &[],
    };
    entries.iter().map(|entry| entry.key.as_str())
}

pub fn decimal(node: &Node) -> Result<Decimal> {
    match &node.item {
        Item::Number(text) | Item::Text(text) => {
            Decimal::parse(text).map_err(|why| node.error(why))
        }
        _ => Err(node.error("this must be a number")),
    }
}

/// Whether it is there, and is true or a number other than 0.
pub fn is_set(node: Option<&Node>) -> Result<bool> {
    match node {
        None => Ok(false),
        Some(Node { item: Item::Flag(flag), .. }) => Ok(*flag),
        Some(node) => decimal(node).map(|number| !number.is_zero()),
    }
}
