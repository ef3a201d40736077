//! A scene as its file has it, which settings may still change before any limit is checked.

use std::path::{Path, PathBuf};

use super::edits::Edits;
use super::migration::migrate;
use super::scene::Scene;
use crate::error::Result;
use crate::scene::own_colors::OwnColors;
use crate::scene::tree::{Node, scene_key};
use crate::warning::{WarningKind, Warnings};

#[derive(Clone, Debug)]
pub struct Unchecked {
    pub name: String,
    pub tree: Node,
    /// Where the files that it names are.
    pub folder: PathBuf,
    pub warnings: Vec<String>,
    /// Warnings that a setting of their key makes needless.
    pub advice: Vec<(&'static str, String)>,
    /// A fault in them matters only if they are asked for.
    pub own_colors: Option<Result<OwnColors>>,
}

impl Unchecked {
    pub fn new(name: &str, tree: Node, folder: &Path) -> Self {
        Self {
            name: name.to_owned(),
            tree,
            folder: folder.to_owned(),
            warnings: Vec::new(),
            advice: Vec::new(),
            own_colors: None,
        }
    }

    pub fn scene(self, settings: &[(String, String)]) -> Result<Scene> {
        let Self { name, mut tree, folder, warnings, advice, own_colors } = self;
        // Settings mean what they do today, whatever the version of the file.
        migrate(&mut tree)?;
        let read = |tree: Node| Scene::read(&name, tree, &folder, own_colors.clone());
        // A sound file is read first, so that a setting can reach into a palette that it names.
        let mut scene = if settings.is_empty() {
            read(tree)?
        } else if let Ok(sound) = read(tree.clone()) {
            sound.with_all(settings.iter().cloned())?
        } else {
            let edits = Edits::new(settings.iter().cloned())?;
            tree.set_all(edits.keys.iter().cloned())?;
            read(tree)?.with_quality_of(&edits)?
        };
        let stands = |key: &str| settings.iter().all(|(set, _)| scene_key(set) != key);
        let advice = advice.into_iter().filter(|(key, _)| stands(key)).map(|(_, text)| text);
        let mut of_file = Warnings::default();
        of_file.add(WarningKind::Reading, warnings.into_iter().chain(advice));
        scene.warnings = of_file.and(&scene.warnings);
        Ok(scene)
    }
}
