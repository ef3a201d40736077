//! The colours of another program's file, which `color.palette = "file"` asks for.

use super::tree::{Item, Node};
use crate::error::Result;

/// The `color.palette` that asks for [`OwnColors`].
pub const OWN_PALETTE: &str = "file";

/// How another program's file colours its picture.
#[derive(Clone, Debug, Default)]
pub struct OwnColors {
    /// Keys of `[color]` in full, with values whose places are in the file.
    pub settings: Vec<(&'static str, Node)>,
    /// What of that colouring frond cannot follow.
    pub warnings: Vec<String>,
}

/// Puts the file's own colours where `tree` asks for them. Keys that it has already, even as
/// "auto", stay. Once another palette takes the place of the file's, the keys that came with that one
/// go too. Returns the warnings of the colours that were put in.
pub fn take_own_colors(tree: &mut Node, own: Option<&Result<OwnColors>>) -> Result<Vec<String>> {
    let Some(own) = own else { return Ok(Vec::new()) };
    let is_asked = |node: &Node| matches!(&node.item, Item::Text(name) if name.eq_ignore_ascii_case(OWN_PALETTE));
    if tree.get("color.palette").is_some_and(is_asked) {
        let own = own.clone()?;
        for (key, value) in own.settings {
            if key == "color.palette" || tree.get(key).is_none() {
                tree.put(key, value)?;
            }
        }
        return Ok(own.warnings);
    }
    // A value that the user has set since then has its place in that setting.
    let is_in_use = |(key, value): &&(&str, Node)| {
        tree.given(key).is_some_and(|node| node.place.shares_source(&value.place))
    };
    let settings = own.iter().flat_map(|own| &own.settings);
    let in_use: Vec<&str> = settings.filter(is_in_use).map(|(key, _)| *key).collect();
    if !in_use.contains(&"color.palette") {
        in_use.into_iter().for_each(|key| tree.remove(key));
    }
    Ok(Vec::new())
}
