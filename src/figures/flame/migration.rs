//! Keeps the meaning of a flame or an attractor of version 1.

use super::dialect::Dialect;
use super::genome::Term;
use super::variation::Stage;
use crate::error::Result;
use crate::scene::{Entry, Item, Node};

/// In version 1 an attractor came in runs, symmetry added xforms of weight 1, and a variation's
/// parameters had flam3's defaults.
pub fn migrate(tree: &mut Node) -> Result<()> {
    if is_table(tree.get("attractor")) && tree.given("attractor.run_length").is_none() {
        tree.put("attractor.run_length", 10000)?;
    }
    let own_names: Vec<String> = match tree.get("flame.variations").map(|node| &node.item) {
        Some(Item::Table(entries)) => entries.iter().map(|entry| entry.key.clone()).collect(),
        _ => Vec::new(),
    };
    let Some(flame) = tree.get_mut("flame") else { return Ok(()) };
    let mut has_symmetry = migrate_genome(flame, &own_names)?;
    for key in items(flame.get_mut("keys")) {
        has_symmetry |= migrate_genome(key, &own_names)?;
    }
    if has_symmetry && flame.given("symmetry_weight").is_none() {
        flame.put("symmetry_weight", 1)?;
    }
    Ok(())
}

fn is_table(node: Option<&Node>) -> bool {
    matches!(node, Some(Node { item: Item::Table(_), .. }))
}

/// Returns the items of a list, or else the one value.
fn items(node: Option<&mut Node>) -> &mut [Node] {
    match node {
        Some(Node { item: Item::List(items), .. }) => items,
        Some(node) => std::slice::from_mut(node),
        None => &mut [],
    }
}

/// Returns whether it has a symmetry.
fn migrate_genome(table: &mut Node, own_names: &[String]) -> Result<bool> {
    for list in ["xforms", "final"] {
        for xform in items(table.get_mut(list)) {
            if let Some(Node { item: Item::Table(terms), .. }) = xform.get_mut("variations") {
                terms.iter_mut().try_for_each(|term| migrate_term(term, own_names))?;
            }
        }
    }
    Ok(table.given("symmetry").is_some())
}

fn migrate_term(Entry { key, value, .. }: &mut Entry, own_names: &[String]) -> Result<()> {
    let name = key.split('#').next().unwrap_or_default();
    let is_own = |name: &str| own_names.iter().any(|own| own.eq_ignore_ascii_case(name));
    let Some(term) = Term::find(key, 1.0, &[]) else { return Ok(()) };
    if is_own(name) || is_own(Stage::of(name).1) {
        return Ok(());
    }
    for (parameter, default) in Dialect::Flam3.defaults(&term.variation.name) {
        if !is_table(Some(value)) {
            let amount = std::mem::replace(&mut value.item, Item::Table(Vec::new()));
            value.put("amount", Node::from(amount).at(&value.place))?;
        }
        if value.given(parameter).is_none() {
            value.put(parameter, Node::number(default))?;
        }
    }
    Ok(())
}
