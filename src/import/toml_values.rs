//! The keys and numbers of other programs' TOML files.

use super::decimal::Decimal;
use super::draft::keys::Given;
use crate::error::Result;
use crate::scene::tree::{Item, Node};

/// A table's name is repeated in each of its keys, so it is cut to this. No known one is as long.
const MAX_TABLE_NAME: usize = 32;

/// The keys at the top, and those of each table or list of tables as `table.key`.
pub fn keys(tree: &Node) -> Vec<Given<'_>> {
    let mut keys = Vec::new();
    for (name, node) in entries(tree) {
        let tables = tables(node);
        if tables.is_empty() {
            keys.push(given(name.to_owned(), node));
        }
        let name: String = name.chars().take(MAX_TABLE_NAME).collect();
        for (key, node) in tables.into_iter().flat_map(entries) {
            keys.push(given(format!("{name}.{key}"), node));
        }
    }
    keys
}

/// The table that `node` is, or those that it lists.
pub fn tables(node: &Node) -> Vec<&Node> {
    let is_table = |node: &&Node| matches!(node.item, Item::Table(_));
    match &node.item {
        Item::List(items) if items.iter().all(|item| is_table(&item)) => items.iter().collect(),
        _ => Some(node).into_iter().filter(is_table).collect(),
    }
}

fn entries(table: &Node) -> impl Iterator<Item = (&str, &Node)> {
    let entries = match &table.item {
        Item::Table(entries) => entries.as_slice(),
        _ => &[],
    };
    entries.iter().map(|entry| (entry.key.as_str(), &entry.value))
}

fn given(key: String, node: &Node) -> Given<'_> {
    Given { key, value: node.place.text().trim_matches(['"', '\'']), place: node.place.clone() }
}

pub fn decimal(node: &Node) -> Result<Decimal> {
    let text = node.text().ok_or_else(|| node.error("this must be a number"))?;
    Decimal::parse(text, &node.place).map_err(|why| node.error(why))
}

/// The number at `key`, with all its digits.
pub fn exact(tree: &Node, key: &str, default: f64) -> Result<Decimal> {
    tree.get(key).map_or(Ok(Decimal::near(default)), decimal)
}

pub fn number(tree: &Node, key: &str, default: f64) -> Result<f64> {
    tree.get(key).map_or(Ok(default), |node| decimal(node)?.finite())
}

/// Whether it is there, and is true or a number other than 0.
pub fn is_set(node: Option<&Node>) -> Result<bool> {
    match node {
        None => Ok(false),
        Some(Node { item: Item::Flag(flag), .. }) => Ok(*flag),
        Some(node) => decimal(node).map(|number| !number.is_zero()),
    }
}
