//! Bringing a scene of an earlier version up to today's.

use crate::error::Result;
use crate::figures::FAMILIES;
use crate::scene::reader::Reader;
use crate::scene::tree::Node;
use crate::scene::version::VERSION;

/// Rewrites `tree` so that it means today what it meant in its own version. A tree that names no
/// version is today's. A later version may have unknown keys, so it is refused before they are.
pub fn migrate(tree: &mut Node) -> Result<()> {
    let Some(node) = tree.get("version") else { return Ok(()) };
    let version = Reader::named(node, "version").count(1..=u64::MAX)?;
    if version > VERSION {
        let message = format!("this scene is version {version}; this frond reads up to {VERSION}");
        return Err(node.error(message).help("upgrade frond"));
    }
    if version == VERSION {
        return Ok(());
    }
    for migrate in FAMILIES.iter().filter_map(|family| family.migrate) {
        migrate(tree)?;
    }
    tree.put("version", VERSION)
}
