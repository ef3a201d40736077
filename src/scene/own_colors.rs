//! The colours of another program's file, which `color.palette = "file"` asks for.

use super::tree::{Item, Node};
use crate::error::{Place, Result};

/// The `color.palette` that asks for [`OwnColors`].
pub const OWN_PALETTE: &str = "file";

/// The origin of the keys that [`OwnColors`] have put into a scene.
const ORIGIN: &str = "the file's colours";

/// How another program's file colours its picture.
#[derive(Clone, Debug, Default)]
pub struct OwnColors {
    /// Keys of `[color]` in full, with their values as TOML.
    pub settings: Vec<(&'static str, String)>,
    /// What of that colouring frond cannot follow.
    pub warnings: Vec<String>,
}

/// Puts the file's own colours where `tree` asks for them. Keys that it has already, even as
/// "auto", stay. Once another palette takes the place of the file's, the keys that came with that one
/// go too. Returns the warnings of the colours that were put in.
pub fn take_own_colors(tree: &mut Node, own: Option<&Result<OwnColors>>) -> Result<Vec<String>> {
    let Some(own) = own else { return Ok(Vec::new()) };
    let is_own = |node: &Node| node.place.source.name == ORIGIN && !node.is_auto();
    let is_asked = |node: &Node| matches!(&node.item, Item::Text(name) if name.eq_ignore_ascii_case(OWN_PALETTE));
    let palette = tree.get("color.palette");
    if !palette.is_some_and(is_asked) {
        if !palette.is_some_and(is_own) {
            for (key, _) in own.iter().flat_map(|own| &own.settings) {
                if tree.get(key).is_some_and(is_own) {
                    tree.remove(key);
                }
            }
        }
        return Ok(Vec::new());
    }
    let own = own.clone()?;
    for (key, value) in own.settings {
        if key == "color.palette" || tree.get(key).is_none() {
            tree.set(key, &value)?;
            if let Some(node) = tree.get_mut(key) {
                node.place = Place::whole(ORIGIN, &value);
            }
        }
    }
    Ok(own.warnings)
}
