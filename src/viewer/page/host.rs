//! What the viewer asks of the web page round its canvas, and what it tells it.

use serde::Serialize;
use web_sys::HtmlCanvasElement;

/// The page. The viewer is busy while it calls these, so none may call the viewer back.
pub trait Host {
    /// Puts a new canvas in place of any earlier one. A canvas keeps its first kind of context, and
    /// a lost one, for good.
    fn new_canvas(&self) -> HtmlCanvasElement;

    /// Hears of the status, whenever that has changed.
    fn show_status(&self, status: &Status);

    /// Gives the address this `fragment`, as a new entry of the history or in place of the last.
    fn set_address(&self, fragment: &str, is_new_entry: bool);

    /// Hands the user a file.
    fn download(&self, name: &str, bytes: &[u8]);

    /// Puts a text on the clipboard.
    fn copy(&self, text: &str);

    /// Asks the user for a file to open.
    fn choose_file(&self);

    /// Turns fullscreen on or off, or with `None` toggles it.
    fn set_fullscreen(&self, is_wanted: Option<bool>);

    /// Says that nothing can show the picture, and why.
    fn fail(&self, message: &str);
}

/// How the viewer stands.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Status {
    /// The scene's title, or else its name. It may be any text, and is no markup.
    pub title: String,
    /// Whether WebGPU draws. Otherwise the CPU does, and WebGL2 shows the result.
    pub has_webgpu: bool,
    /// Whether the picture is unfinished, or other work is under way.
    pub is_busy: bool,
    /// Whether a picture of this scene has arrived.
    pub has_picture: bool,
    /// The notice over the picture, for a screen reader. It is no markup either.
    pub message: String,
    /// Whether that notice is an error.
    pub is_error: bool,
    /// Whether one of the viewer's own controls has the keyboard.
    pub has_focus: bool,
    /// The names of the [actions](super::Page::act) that are turned on.
    pub active: Vec<&'static str>,
}
