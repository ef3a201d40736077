//! A scene as its file has it, which settings may still change before any limit is checked.

use std::path::{Path, PathBuf};

use super::assemble::migrate;
use super::scene::Scene;
use crate::error::Result;
use crate::scene::tree::scene_key;
use crate::scene::{Node, OwnColors};
use crate::warning::{WarningKind, Warnings};

/// Shapes that differ by less than this share are the same, since sizes and corners are rounded.
pub const SAME_SHAPE: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Unchecked {
    pub name: String,
    pub tree: Node,
    /// The files that it names are in this folder.
    pub folder: PathBuf,
    pub extras: Extras,
    /// Some programs stretch a view to fill any picture. For such a view, this is its own width
    /// over its height, and the scene for a picture of that shape.
    pub unstretched: Option<(f64, Box<Unchecked>)>,
}

/// What an importer gives beside a scene's tree.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    pub warnings: Vec<String>,
    /// Each of these warnings is dropped if a setting changes its key.
    pub advice: Vec<(&'static str, String)>,
    /// A fault in the file's colours matters only if they are asked for.
    pub own_colors: Option<Result<OwnColors>>,
}

impl Unchecked {
    pub fn new(name: &str, tree: Node, folder: &Path) -> Self {
        let extras = Extras::default();
        Self { name: name.to_owned(), tree, folder: folder.to_owned(), extras, unstretched: None }
    }

    /// Applies the `settings`, and then checks the scene.
    pub fn scene(mut self, settings: &[(String, String)]) -> Result<Scene> {
        let unstretched = self.unstretched.take();
        let scene = self.read(settings)?;
        let [width, height] = scene.size().map(f64::from);
        match unstretched {
            Some((aspect, other)) if (width / height / aspect - 1.0).abs() <= SAME_SHAPE => {
                other.read(settings)
            }
            _ => Ok(scene),
        }
    }

    fn read(self, settings: &[(String, String)]) -> Result<Scene> {
        let Self { name, mut tree, folder, extras, .. } = self;
        let Extras { warnings, advice, own_colors } = extras;
        // Settings mean what they do today, whatever the version of the file.
        migrate(&mut tree)?;
        let read = |tree: Node| Scene::read(&name, tree, Some(&folder), own_colors.clone());
        let stands = |key: &str| settings.iter().all(|(set, _)| scene_key(set) != key);
        // What is said of a file's own colours must not outlast them.
        let loses_colors = own_colors.is_some() && !stands("color.palette");
        // A sound file is read first, so that a setting can reach into a palette that it names.
        let mut scene = if settings.is_empty() {
            read(tree)?
        } else if !loses_colors && let Ok(sound) = read(tree.clone()) {
            sound.with_all(settings.iter().cloned())?
        } else {
            Scene::from_settings(settings.to_vec(), |keys| {
                tree.set_all(keys.to_vec())?;
                read(tree)
            })?
        };
        let advice = advice.into_iter().filter(|(key, _)| stands(key)).map(|(_, text)| text);
        let mut of_file = Warnings::default();
        of_file.add(WarningKind::Reading, warnings.into_iter().chain(advice));
        scene.warnings = of_file.and(&scene.warnings);
        Ok(scene)
    }
}
