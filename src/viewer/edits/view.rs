//! The keys that place a scene's view.

use crate::scene::tree::Node;
use crate::scene::values::KeyValues;

/// Framing chooses the view unless these say where it is and how large.
pub const KEYS: [&str; 4] = ["view.center", "view.height", "view.width", "view.zoom"];

/// The values for a view with this centre and height, each a number or an expression. A scene
/// drops its width when it is given a height.
pub fn values([x, y, height]: [String; 3]) -> KeyValues {
    vec![
        ("view.center".to_owned(), [x, y].into()),
        ("view.height".to_owned(), height.into()),
        ("view.zoom".to_owned(), Node::auto()),
    ]
}
