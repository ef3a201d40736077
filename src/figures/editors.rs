//! The families that add something to the viewer. This is the only list of them.

use crate::viewer::editor::Editor;

static EDITORS: &[&dyn Editor] = &[
    &super::affine::editor::AffineEditor,
    &super::flame::editor::FlameEditor,
    &super::escape::editor::EscapeEditor,
];

pub fn all() -> impl Iterator<Item = &'static dyn Editor> {
    EDITORS.iter().copied()
}
