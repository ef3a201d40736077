//! The defaults that scenes of version 1 had for escape times.

use super::keys::fold_named;
use crate::error::Result;
use crate::scene::{Item, Node};

/// A typed formula had this limit, whatever its view.
const TYPED_LIMIT: u64 = 250;

pub fn migrate(tree: &mut Node) -> Result<()> {
    let is_typed = match tree.given("escape.formula") {
        Some(Node { item: Item::Text(name), .. }) => fold_named(name).is_none(),
        formula => formula.or(tree.given("escape.newton")).is_some(),
    };
    if is_typed && tree.given("escape.iterations").is_none() {
        tree.put("escape.iterations", TYPED_LIMIT)?;
    }
    Ok(())
}
