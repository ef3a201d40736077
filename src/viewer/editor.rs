//! What a family of figures may add to the viewer.
//!
//! The viewer names no family. It asks each editor in `figures/editors.rs` in turn, and takes the
//! first answer. So an editor answers `None` for a scene that is not its own.

use glam::Vec4;

use super::camera::Camera;
use super::tool::Tool;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::render::job::Job;
use crate::scene::Node;

/// The frames in a second of the demo.
const FPS: f64 = 60.0;

/// The capabilities of one family. Every one is optional.
pub trait Editor: Sync {
    /// Makes its tools, for a new window.
    fn tools(&self) -> Vec<Box<dyn Tool>> {
        Vec::new()
    }

    /// Lists its tools' keys, each with its meaning.
    fn help(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    /// Whether the scene can be played one throw of a die at a time.
    #[cfg_attr(not(target_family = "wasm"), expect(dead_code))]
    fn has_lesson(&self, _: &Scene) -> bool {
        false
    }

    /// Returns the way to breed from the scene.
    fn mutation(&self, _: &Scene) -> Option<Mutation> {
        None
    }

    /// Returns the format in which other programs take its scenes.
    fn format(&self) -> Option<&'static Format> {
        None
    }

    /// Returns the figure's colours in sRGB levels, if it has others than those of `[color]`.
    fn palette(&self, _: &Scene) -> Option<Vec<Vec4>> {
        None
    }

    /// Returns a key to set when the view moves from the first camera to the second.
    fn key_for_move(&self, _: &Scene, _from: &Camera, _to: &Camera) -> Option<(String, Node)> {
        None
    }

    /// Returns the formula that a new name in the `table` of formulas begins with.
    fn new_formula(&self, _table: &str) -> Option<&'static str> {
        None
    }

    /// Sets a scene of the demo in motion.
    fn animate(&self, _: &mut Motion<'_>) -> Result<()> {
        Ok(())
    }

    /// Words the value of a key for the demo's caption, where its name would mean little.
    fn caption(&self, _key: &str, _value: f64) -> Option<String> {
        None
    }
}

/// Makes a variant of a scene, from a seed and a strength from 0 to 1.
pub type Mutation = fn(&Scene, u64, f64) -> Result<Scene>;

/// Another program's format, in which a scene can be copied and saved.
pub struct Format {
    pub extensions: &'static [&'static str],
    /// The label of the button that copies it.
    pub label: &'static str,
    /// Whether it is the format to try for a scene, which it may still refuse with a reason.
    pub suits: fn(&Scene) -> bool,
    /// Whether that is likely enough to work that the panel shows the button.
    pub is_offered: fn(&Scene) -> bool,
    /// Returns the text for the clipboard, and what to call that. It runs in the background.
    pub copy: fn(&Job) -> Result<(String, String)>,
    /// Returns a file's content. The window waits for it.
    pub save: fn(&Scene, Option<&Shown<'_>>) -> Result<Converted>,
}

/// What the window knows beyond the scene, once it has a view.
pub struct Shown<'a> {
    /// The scene with the window's view and size.
    pub framed: Scene,
    /// The scene as it was last drawn, with the values that planning chose.
    pub drawn: Option<&'a Scene>,
}

/// A scene in another program's format.
pub struct Converted {
    pub text: String,
    /// What the user should know about it.
    pub notes: Vec<String>,
    /// Whether it holds all of the scene, which then counts as saved.
    pub is_whole: bool,
}

/// A scene of the demo, which an editor may replace by an animation.
pub struct Motion<'a> {
    pub scene: Scene,
    /// The scene that follows it.
    pub next: Option<&'a Scene>,
    /// The title of the scene that it changes into.
    pub becomes: Option<String>,
}

/// Returns the keys that make an animation of so many `seconds` for the demo.
pub fn timing(seconds: f64) -> [(String, Node); 2] {
    [("frames", (seconds * FPS).round()), ("fps", FPS)]
        .map(|(key, value)| (format!("animation.{key}"), value.into()))
}
