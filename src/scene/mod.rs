//! What to draw: the validated model, its TOML form and the presets.

pub mod escape;
pub mod palette;
pub mod presets;
mod reader;
pub mod sampling;
pub mod style;
pub mod system;
mod tree;
pub mod view;
mod write;

pub use write::quoted;

use crate::error::{Error, Result};
use crate::math::big::Big;
use crate::math::expr::Value;
use escape::Escape;
use reader::{Reader, Table};
use sampling::Sampling;
use style::Style;
use system::System;
use tree::Node;
use view::View;

/// The newest version of the scene format.
const VERSION: u64 = 1;

const FIGURES: [&str; 4] = ["ifs", "game", "mandelbrot", "julia"];
const OTHER_KEYS: [&str; 8] =
    ["version", "title", "source", "note", "view", "render", "color", "overlay"];

#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    /// The histogram of one orbit of a system.
    Orbit(System),
    /// The Mandelbrot set or a Julia set.
    Escape(Escape),
}

/// A validated description of one picture. `docs/scenes.md` lists its keys.
#[derive(Clone, Debug)]
pub struct Scene {
    /// Everything below is read from this, and only this is ever written out.
    tree: Node,
    name: String,
    title: Option<String>,
    pub(crate) figure: Figure,
    pub(crate) view: View,
    pub(crate) sampling: Sampling,
    pub(crate) style: Style,
}

impl Scene {
    /// Reads a scene from TOML.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::parse("scene", "scene", text)
    }

    /// Reads a scene that will be called `name`, from a text that errors call `origin`.
    pub(crate) fn parse(name: &str, origin: &str, text: &str) -> Result<Self> {
        Self::read(name, Node::parse(origin, text)?)
    }

    /// The scene as TOML, with every number as it was typed.
    pub fn to_toml(&self) -> String {
        write::document(&self.tree)
    }

    /// The name of the preset, or of the file without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The scene's title, if it has one.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The picture's width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.sampling.size
    }

    /// A copy with one key changed, as in `with("game.ratio", "1/3")`.
    ///
    /// The value is TOML, or else a bare string; `auto` restores the default.
    pub fn with(&self, key: &str, value: &str) -> Result<Self> {
        self.with_all([(key, value)])
    }

    /// A copy with several keys changed. Only the end result has to be valid.
    pub fn with_all(
        &self,
        settings: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self> {
        let mut tree = self.tree.clone();
        for (key, value) in settings {
            tree.set(key.as_ref(), value.as_ref())?;
        }
        Self::read(&self.name, tree)
    }

    /// The maps of an `[ifs]` or a `[game]`.
    pub(crate) fn system(&self) -> Result<&System> {
        match &self.figure {
            Figure::Orbit(system) => Ok(system),
            Figure::Escape(escape) => Err(Error::input(format!(
                "this needs an [ifs] or a [game]: [{}] has no maps",
                escape.key()
            ))
            .help("`frond orbit SCENE --at 0.5i` follows one of its points")),
        }
    }

    /// The centre and the height, once framing has filled them in.
    pub(crate) fn resolved_view(&self) -> Result<(&Value, &Big)> {
        self.view
            .center
            .as_ref()
            .zip(self.view.height.as_ref())
            .ok_or_else(|| self.fault("view", "the view is not framed"))
    }

    /// An input error that points at `key`, if the scene has it.
    pub(crate) fn fault(&self, key: &str, message: impl Into<String>) -> Error {
        match self.tree.get(key) {
            Some(node) => node.error(message),
            None => Error::input(message),
        }
    }

    fn read(name: &str, tree: Node) -> Result<Self> {
        // A later version may have keys unknown here, so it is refused before they are.
        if let Some(node) = tree.get("version") {
            let version = Reader::named(node, "version").count(1..=u64::MAX)?;
            if version > VERSION {
                let message =
                    format!("this scene is version {version}; this frond reads up to {VERSION}");
                return Err(node.error(message).help("upgrade frond"));
            }
        }
        let table = Reader::named(&tree, "").table(&[&FIGURES[..], &OTHER_KEYS].concat())?;
        let text = |key: &str| table.get_verbatim(key).map(|reader| reader.text()).transpose();
        let title = text("title")?.map(str::to_owned);
        text("source")?;
        text("note")?;
        let view = View::read(&table)?;
        let figure = read_figure(&table, &tree, &view)?;
        let (sampling, style) = (Sampling::read(&table)?, Style::read(&table, &figure)?);
        Ok(Self { tree, name: name.to_owned(), title, figure, view, sampling, style })
    }
}

fn read_figure(table: &Table<'_>, tree: &Node, view: &View) -> Result<Figure> {
    let help = format!("a scene has exactly one of [{}]", FIGURES.join("], ["));
    let mut present = FIGURES.iter().filter_map(|kind| Some((*kind, table.get(kind)?)));
    let Some((kind, reader)) = present.next() else {
        return Err(
            Error::input(format!("{} has nothing to draw", tree.place.source.name)).help(help)
        );
    };
    if let Some((_, second)) = present.next() {
        return Err(second.fault(format!("cannot stand beside [{kind}]")).help(help));
    }
    match kind {
        "ifs" => System::read_ifs(&reader).map(Figure::Orbit),
        "game" => System::read_game(&reader).map(Figure::Orbit),
        "julia" => Escape::read_julia(&reader, view).map(Figure::Escape),
        _ => Escape::read_mandelbrot(&reader).map(Figure::Escape),
    }
}
