//! Files that a scene names. Their content replaces the name, so a scene always stands alone.

use std::path::{Path, PathBuf};

use super::colormap;
use super::tree::{Item, Node};
use crate::error::{Place, Result};
use crate::platform;
use crate::text;

/// A path in a setting begins at the current folder.
pub fn locate(tree: &Node, node: &Node, folder: Option<&Path>, name: &str) -> Result<PathBuf> {
    let folder = required_folder(node, folder)?;
    Ok(if node.place.shares_source(&tree.place) { folder.join(name) } else { name.into() })
}

/// Returns the `folder` for a `node` that names a file. A scene from a link has none.
pub fn required_folder<'a>(node: &Node, folder: Option<&'a Path>) -> Result<&'a Path> {
    folder.ok_or_else(|| {
        node.error("this would be read as the name of a file, and a link may name none")
            .help("write the values themselves into the scene, or send its files instead")
    })
}

/// The path, the extension and any entry of a name such as `dusk.gpl` or `all.ugr#Dusk`.
fn palette_file(name: &str) -> Option<(&str, &'static str, Option<&str>)> {
    // It looks only at the end, since a list of colours brings it here at every `#`.
    let extension = |path: &str| {
        colormap::EXTENSIONS.into_iter().find(|known| {
            let tail = path.len().checked_sub(known.len() + 1).and_then(|dot| path.get(dot..));
            let tail = tail.and_then(|tail| tail.strip_prefix('.'));
            tail.is_some_and(|tail| tail.eq_ignore_ascii_case(known))
        })
    };
    extension(name).map(|extension| (name, extension, None)).or_else(|| {
        name.match_indices('#').find_map(|(at, _)| {
            let extension =
                extension(&name[..at]).filter(|at| matches!(*at, "ugr" | "gradient"))?;
            Some((&name[..at], extension, Some(&name[at + 1..])))
        })
    })
}

/// Returns the file that was read. A relative path in the scene's own text begins at `folder`.
pub fn inline_palette(
    tree: &mut Node,
    folder: Option<&Path>,
    warnings: &mut Vec<String>,
) -> Result<Option<PathBuf>> {
    if let Some(node @ Node { item: Item::Text(name), .. }) = tree.get("color.palette")
        && let Some((name, extension, entry)) = palette_file(name)
    {
        let path = locate(tree, node, folder, name)?;
        let origin = path.display().to_string();
        let file = platform::open(&path)
            .map_err(|cause| node.error(format!("cannot read {origin}: {cause}")))?;
        let file = Place::whole(&origin, &text::read(&origin, file)?);
        let colors = colormap::read(extension, &file, entry, warnings)?;
        tree.put("color.palette", colormap::list(&colors))?;
        return Ok(Some(path));
    }
    Ok(None)
}
