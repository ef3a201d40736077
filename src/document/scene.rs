//! A validated description of one picture.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::kinds;
use crate::error::{Error, Place, Result};
use crate::figures::family::{Figure, Kind};
use crate::film::Film;
use crate::formula::decimal::is_animated;
use crate::scene::tree::scene_key;
use crate::scene::{Extent, Item, Node, OwnColors, Quality, Settings, write};
use crate::warning::{Warning, WarningKind, Warnings};

/// Among settings, this stands for all the keys that a quality chooses.
const QUALITY: &str = "--quality";

/// A validated description of one picture. `docs/reference.md` lists its keys.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(super) name: String,
    pub(super) title: Option<String>,
    pub(super) files: Vec<PathBuf>,
    pub(super) own_colors: Option<Result<OwnColors>>,
    pub(crate) warnings: Warnings,
    /// The kind of the figure's own table, and then of any that stands beside it.
    pub(crate) kinds: Vec<&'static Kind>,
    pub(crate) figure: Arc<dyn Figure>,
    pub(crate) settings: Settings,
}

impl Scene {
    /// Reads a scene from TOML.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::parse("scene", "scene", text)
    }

    /// Reads a scene that will be called `name`, from a text that errors call `origin`.
    pub(crate) fn parse(name: &str, origin: &str, text: &str) -> Result<Self> {
        Self::read(name, Node::parse(origin, text)?, Some(Path::new("")), None)
    }

    /// Makes a scene that will be called `name`, from dotted keys and their values.
    pub(crate) fn from_values(
        name: &str,
        values: impl IntoIterator<Item = (impl AsRef<str>, Node)>,
    ) -> Result<Self> {
        let mut tree = Node { item: Item::Table(Vec::new()), place: Place::whole(name, "") };
        tree.put_all(values)?;
        Self::read(name, tree, Some(Path::new("")), None)
    }

    /// Lists every key of a scene with its meaning and its default, as Markdown.
    pub fn reference() -> String {
        kinds::reference()
    }

    /// Returns the scene as TOML, with every number as it was typed.
    pub fn to_toml(&self) -> String {
        write::document(&self.settings.tree)
    }

    /// Returns the name of the preset, or of the file without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the scene's title, if it has one.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// What the user should know about how the scene was read, such as what was left out.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns the files that the scene named, such as a palette. Their content is now part of it.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Returns the name of the table that holds the figure, such as `ifs` or `julia`.
    pub fn kind(&self) -> &'static str {
        self.kinds[0].section.name
    }

    /// Returns the key that says how many levels are built, such as `stages.count`, for a figure
    /// that is built of lines or polygons.
    pub fn depth_key(&self) -> Option<&'static str> {
        self.figure.description().depth_key
    }

    /// Returns the picture's width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.settings.sampling.size
    }

    /// Returns the pixels in an inch, if the scene says, or is sized for paper.
    pub fn dpi(&self) -> Option<f64> {
        self.settings.sampling.dpi
    }

    /// Returns the part of the plane that is shown, if the view has a centre and a height, as that
    /// of [`Job::scene`](crate::Job::scene) has.
    pub fn extent(&self) -> Option<Extent> {
        Extent::of(&self.settings)
    }

    /// Returns the value of a key as TOML, if the scene gives it.
    pub fn value(&self, key: &str) -> Option<String> {
        self.settings.tree.given(key).map(|node| write::value(node, false))
    }

    /// Returns the value of a key, if the scene gives it, to be put into another.
    pub(crate) fn node(&self, key: &str) -> Option<Node> {
        self.settings.tree.given(key).cloned()
    }

    /// Returns a copy with one key changed, as in `with("game.ratio", "1/3")`.
    ///
    /// The value is TOML, or else a bare string; `auto` restores the default. The flags `--size`,
    /// `--dpi`, `--samples`, `--seed` and `--palette` may stand for their keys, and errors then
    /// name them.
    pub fn with(&self, key: &str, value: &str) -> Result<Self> {
        self.with_all([(key, value)])
    }

    /// Returns a copy with several keys changed. Only the end result has to be valid.
    ///
    /// `--quality` stands for the keys of [`Scene::with_quality`], less those that are set beside
    /// it.
    pub fn with_all(
        &self,
        settings: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self> {
        Self::from_settings(settings, |keys| self.edited(|tree| tree.set_all(keys.to_vec())))
    }

    /// Returns a copy with the samples, the supersampling and the filter that suit its figure and
    /// its size at `quality`. They are written out as keys, so set the size first.
    ///
    /// An orbit keeps its samples where their number is part of the figure: where it never settles,
    /// or is given fewer than a million, or is given a number in an animation.
    pub fn with_quality(&self, quality: Quality) -> Result<Self> {
        self.with(QUALITY, quality.name())
    }

    /// Returns a scene that has the same counts, but spends no work on smoothing its picture by
    /// default.
    pub fn for_counts(&self) -> Result<Self> {
        if self.settings.sampling.is_automatic {
            return self.with_value("render.supersample", 1);
        }
        Ok(self.clone())
    }

    /// Returns whether the counts of its pixels follow exactly from those of finer cells.
    pub(crate) fn is_reducible(&self) -> bool {
        self.film().has_samples() || self.figure.description().is_pointwise
    }

    /// Has `read` make a scene with all the `settings` but a quality, and then adds the keys of
    /// that. It changes no key that is among the settings, and none that changes with time.
    pub(super) fn from_settings(
        settings: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        read: impl FnOnce(&[(String, String)]) -> Result<Self>,
    ) -> Result<Self> {
        let mut keys = Vec::new();
        let mut quality: Option<Quality> = None;
        for (key, value) in settings {
            match (key.as_ref(), value.as_ref()) {
                (QUALITY, name) => quality = Some(name.parse()?),
                (key, value) => keys.push((key.to_owned(), value.to_owned())),
            }
        }
        let scene = read(&keys)?;
        let Some(quality) = quality else { return Ok(scene) };
        scene.edited(|tree| {
            for (key, value) in scene.figure.recipe(quality, &scene.settings).keys() {
                let given = scene.settings.tree.given(key);
                let is_in = |table: &str| given.is_some() && key.split('.').next() == Some(table);
                let is_set =
                    keys.iter().any(|(set, _)| scene_key(set) == key || is_in(scene_key(set)));
                if is_set || given.is_some_and(|node| is_animated(&write::value(node, false))) {
                    continue;
                }
                match value {
                    Some(value) => tree.put(key, value)?,
                    None => tree.clear(key),
                }
            }
            Ok(())
        })
    }

    /// Does what [`Self::with`] does, for a value that nobody typed.
    pub(crate) fn with_value(&self, key: &str, value: impl Into<Node>) -> Result<Self> {
        self.with_values([(key, value.into())])
    }

    /// Does what [`Self::with_all`] does, for values that nobody typed.
    pub(crate) fn with_values(
        &self,
        values: impl IntoIterator<Item = (impl AsRef<str>, Node)>,
    ) -> Result<Self> {
        self.edited(|tree| tree.put_all(values))
    }

    /// Returns a copy whose tree `edit` has changed.
    pub(crate) fn edited(&self, edit: impl FnOnce(&mut Node) -> Result<()>) -> Result<Self> {
        let mut tree = Node::clone(&self.settings.tree);
        edit(&mut tree)?;
        let mut scene = Self::read(&self.name, tree, Some(Path::new("")), self.own_colors.clone())?;
        // Doubts about the keys are raised afresh. What was said of the file stands.
        let mut warnings = self.warnings.to_vec();
        warnings.retain(|warning| warning.kind != WarningKind::Doubt);
        for warning in scene.warnings.0 {
            if warnings.iter().all(|earlier| earlier.message != warning.message) {
                warnings.push(warning);
            }
        }
        scene.warnings = Warnings(warnings);
        scene.files.splice(0..0, self.files.iter().cloned());
        Ok(scene)
    }

    /// Returns a copy with the values that planning wrote into `settings`.
    pub(crate) fn with_settings(&self, settings: Settings) -> Result<Self> {
        self.edited(|tree| {
            *tree = Arc::unwrap_or_clone(settings.tree);
            Ok(())
        })
    }

    pub(crate) fn film(&self) -> Film {
        self.figure.film()
    }

    /// Returns the samples that it asks for. They mean nothing unless its film has samples.
    pub(crate) fn samples(&self) -> u64 {
        self.figure.samples(&self.settings.sampling)
    }
    /// Returns how many frames the scene has, if it is an animation.
    pub fn frames(&self) -> Option<u32> {
        self.settings.animation.map(|animation| animation.frames)
    }

    /// Returns the frames in a second of its movie, if it is an animation.
    pub fn fps(&self) -> Option<f64> {
        self.settings.animation.map(|animation| animation.fps)
    }

    /// Returns the frame that the scene stands at: `animation.frame`, or else 1.
    pub fn frame(&self) -> u32 {
        self.settings.animation.map_or(1, |animation| animation.frame)
    }

    /// Returns the animation at one of its frames, counted from 1.
    ///
    /// Take frames from [`Scene::resolved`], or else each is framed and exposed on its own.
    pub fn at_frame(&self, frame: u32) -> Result<Self> {
        match self.frames() {
            Some(last) if frame > last => {
                let message = format!("there is no frame {frame}: the last is {last}");
                Err(self.settings.fault("animation.frames", message))
            }
            Some(_) => self
                .edited(|tree| tree.put("animation.frame", frame))
                .map_err(|error| error.in_frame(frame)),
            None if frame == 1 => Ok(self.clone()),
            None => Err(Error::input(format!("there is no frame {frame}: this scene is a still"))
                .help("add [animation] with frames = 240, and use `t` in its numbers")),
        }
    }
}
