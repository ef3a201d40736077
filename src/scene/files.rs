//! Files that a scene names. Their content replaces the name, so a scene always stands alone.

use std::fs::File;
use std::path::Path;

use super::construction::stages::SHAPES;
use super::tree::{Item, Node};
use super::{colormap, silhouette};
use crate::error::{Place, Result};
use crate::math::outline::Ring;
use crate::text;

/// Relative paths begin at `folder`.
pub fn inline(tree: &mut Node, folder: &Path) -> Result<()> {
    inline_palette(tree, folder)?;
    inline_shape(tree, folder)
}

fn inline_palette(tree: &mut Node, folder: &Path) -> Result<()> {
    if let Some(node @ Node { item: Item::Text(name), .. }) = tree.get("color.palette")
        && name.to_lowercase().ends_with(".map")
    {
        let path = folder.join(name);
        let origin = path.display().to_string();
        let file = File::open(&path)
            .map_err(|cause| node.error(format!("cannot read {origin}: {cause}")))?;
        let palette = colormap::palette(&Place::whole(&origin, &text::read(&origin, file)?))?;
        tree.set("color.palette", &palette)?;
    }
    Ok(())
}

fn inline_shape(tree: &mut Node, folder: &Path) -> Result<()> {
    if let Some(node @ Node { item: Item::Text(name), .. }) = tree.get("stages.shape")
        && !node.is_auto()
        && !SHAPES.iter().any(|(shape, _)| shape.eq_ignore_ascii_case(name))
    {
        let rings = silhouette::read(&folder.join(name)).map_err(|cause| {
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
    }
    Ok(())
}
