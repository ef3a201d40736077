//! Finding the values of a scene that may be expressions.

use crate::formula::decimal::is_animated;
use crate::scene::tree::{Item, Node};

/// Whether any expression in `node` depends on the time.
pub fn has_time(node: &Node) -> bool {
    texts(node, "").iter().any(|(_, text)| is_animated(text))
}

/// Each text in `node`, which stands at `key`, with its own dotted key. They come in the scene's order.
pub fn texts<'a>(node: &'a Node, key: &str) -> Vec<(String, &'a str)> {
    let inner = |name: &str| format!("{key}.{name}").trim_start_matches('.').to_owned();
    match &node.item {
        Item::Text(text) => vec![(key.to_owned(), text)],
        Item::Table(entries) => {
            entries.iter().flat_map(|entry| texts(&entry.value, &inner(&entry.key))).collect()
        }
        // A list may hold very many plain numbers, whose keys are not worth making.
        Item::List(items) => (1usize..)
            .zip(items)
            .filter(|(_, item)| !matches!(item.item, Item::Number(_)))
            .flat_map(|(number, item)| texts(item, &inner(&number.to_string())))
            .collect(),
        Item::Number(_) | Item::Flag(_) => Vec::new(),
    }
}
