//! The keys that place a scene's view.

use crate::scene::write::quoted;

/// Framing chooses the view unless these say where it is and how large.
pub const KEYS: [&str; 4] = ["view.center", "view.height", "view.width", "view.zoom"];

/// The settings for a view with this centre and height, each a number or an expression. A scene
/// drops its width when it is given a height.
pub fn settings(parts: [String; 3]) -> [(String, String); 3] {
    let [x, y, height] = parts.map(|text| quoted(&text));
    [("view.center", format!("[{x}, {y}]")), ("view.height", height), ("view.zoom", "auto".into())]
        .map(|(key, value)| (key.to_owned(), value))
}
