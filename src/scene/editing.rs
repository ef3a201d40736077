//! What an editor needs beyond setting keys.

use std::path::Path;

use super::Scene;
use super::tree::Item;
use crate::error::Result;

impl Scene {
    /// A copy without the item at `index`, from 0, of each of these lists that it has.
    pub(crate) fn without_item(&self, lists: &[String], index: usize) -> Result<Self> {
        let mut tree = self.tree.clone();
        for list in
            lists.iter().filter(|list| self.tree.get(&format!("{list}.{}", index + 1)).is_some())
        {
            if let Item::List(items) = &mut list
                .split('.')
                .try_fold(&mut tree, |node, name| node.child(name, &self.tree.place))?
                .item
            {
                items.remove(index);
            }
        }
        Self::read(&self.name, tree, Path::new(""))
    }

    /// Whether the two differ only in how their Field is painted.
    pub(crate) fn fills_the_same_field(&self, other: &Self) -> bool {
        let drawn = |scene: &Self| {
            (
                scene.style.by,
                scene.style.has_shading,
                scene.style.line_width,
                scene.style.vertex_marks.is_some(),
            )
        };
        self.figure == other.figure
            && self.view == other.view
            && self.sampling == other.sampling
            && drawn(self) == drawn(other)
    }
}
