//! What a system of version 1 needs to be written again as version 2.

use crate::error::Result;
use crate::limits;
use crate::scene::tree::{Item, Node};

/// A list of more choices than this takes much of a scene's tokens.
const MAX_LISTED: usize = limits::TOKENS / 10;

/// Version 1 had no limit on tokens, so a long list of choices becomes one string.
pub fn migrate(tree: &mut Node) -> Result<()> {
    for key in ["ifs.choices", "game.choices"] {
        let Some(Node { item, .. }) = tree.get_mut(key) else { continue };
        let Item::List(choices) = item else { continue };
        let numbers = choices.iter().map(|choice| match &choice.item {
            Item::Number(number) => Some(number.as_str()),
            _ => None,
        });
        if choices.len() > MAX_LISTED
            && let Some(numbers) = numbers.collect::<Option<Vec<&str>>>()
        {
            *item = Item::Text(numbers.join(","));
        }
    }
    Ok(())
}
