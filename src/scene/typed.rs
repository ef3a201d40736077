//! Lists of colours as they are typed in a shell, which eats quotes: `red,blue` or `[red,blue]`.

use super::tokens;
use super::tree::{Item, Node};
use crate::error::Result;

/// Turns such a value of `table.key` into the list that it means.
pub fn split_color_list(tree: &mut Node, table: &str, key: &str) -> Result<()> {
    if let Some(Node { item: Item::Text(text), place }) = tree.get(&format!("{table}.{key}"))
        && let Some(colors) = split(text)
    {
        tokens::check(place)?;
        let mut rest = place.text();
        let item = |color: &str| {
            let place = rest.find(color).map_or_else(
                || place.clone(),
                |start| {
                    let typed;
                    (typed, rest) = rest[start..].split_at(color.len());
                    place.of(typed)
                },
            );
            Node { item: Item::Text(color.to_owned()), place }
        };
        let list = Item::List(colors.into_iter().map(item).collect());
        let place = place.clone();
        tree.child(table, &place)?.child(key, &place)?.item = list;
    }
    Ok(())
}

/// The commas of `rgb(1,2,3)` separate nothing.
fn split(text: &str) -> Option<Vec<&str>> {
    let bracketed = text.trim().strip_prefix('[').and_then(|text| text.strip_suffix(']'));
    let mut depth = 0;
    let separates = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    };
    let mut colors: Vec<&str> = bracketed
        .unwrap_or(text)
        .split(separates)
        .map(|color| color.trim().trim_matches(['"', '\'']))
        .collect();
    let is_list = bracketed.is_some() || colors.len() > 1;
    colors.pop_if(|last| last.is_empty());
    // 255,128,100 is one colour's levels, though each would pass for a short hexadecimal colour.
    let are_levels = colors.iter().all(|color| color.parse::<u8>().is_ok());
    (is_list && !are_levels).then_some(colors)
}
