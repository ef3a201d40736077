//! Files that a scene names. Their content replaces the name, so a scene always stands alone.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::construction::stages::SHAPES;
use super::tree::{Item, Node};
use super::{colormap, silhouette};
use crate::error::{Place, Result};
use crate::math::outline::Ring;
use crate::text;

/// Returns the files that were read. Relative paths begin at `folder`.
pub fn inline(tree: &mut Node, folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(inline_palette(tree, folder)?.into_iter().chain(inline_shape(tree, folder)?).collect())
}

fn inline_palette(tree: &mut Node, folder: &Path) -> Result<Option<PathBuf>> {
    if let Some(node @ Node { item: Item::Text(name), .. }) = tree.get("color.palette")
        && name.to_lowercase().ends_with(".map")
    {
        let path = folder.join(name);
        let origin = path.display().to_string();
        let file = File::open(&path)
            .map_err(|cause| node.error(format!("cannot read {origin}: {cause}")))?;
        let palette = colormap::palette(&Place::whole(&origin, &text::read(&origin, file)?))?;
        tree.set("color.palette", &palette)?;
        return Ok(Some(path));
    }
    Ok(None)
}

fn inline_shape(tree: &mut Node, folder: &Path) -> Result<Option<PathBuf>> {
    if let Some(node @ Node { item: Item::Text(name), .. }) = tree.get("stages.shape")
        && !node.is_auto()
        && !SHAPES.iter().any(|(shape, _)| shape.eq_ignore_ascii_case(name))
    {
        let path = folder.join(name);
        let rings = silhouette::read(&path).map_err(|cause| {
            let help =
                "a shape is \"square\", \"triangle\", a list of corners, or the path of a picture";
            node.error(format!("cannot take a shape from `{name}`: {cause}")).help(help)
        })?;
        let corners = |ring: &Ring| {
            ring.iter()
                .map(|corner| format!("[{:.5}, {:.5}]", corner.x, corner.y))
                .collect::<Vec<String>>()
                .join(", ")
        };
        tree.set(
            "stages.shape",
            &format!("[[{}]]", rings.iter().map(corners).collect::<Vec<String>>().join("], [")),
        )?;
        return Ok(Some(path));
    }
    Ok(None)
}
