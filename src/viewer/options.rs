//! What a window is opened with.

use std::env;
use std::path::PathBuf;

use super::source::FirstEntry;
use crate::device::DeviceOptions;
use crate::document::link::LOCAL_PAGE;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::import::Collection;

pub const TO_RENDER: &str = "`frond render` draws to a file, and needs neither a display nor a GPU";

/// A window on a scene. Start from [`Viewer::new`], set what you need, and [`Viewer::run`] it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Viewer {
    /// What is shown first.
    pub scene: Scene,
    /// A file to reload the scene from whenever it changes. Ctrl+S saves in it, if it is a `.toml`
    /// that holds this scene.
    pub file: Option<PathBuf>,
    /// Which of that file's entries, if not the first.
    pub entry: Option<String>,
    /// Keys and values to set again after each reload.
    pub settings: Vec<(String, String)>,
    /// The window's size in pixels. The default suits the screen's scale.
    pub size: Option<[u32; 2]>,
    /// Whether to fill the screen.
    pub is_fullscreen: bool,
    /// Whether to play scene after scene, unattended.
    pub is_demo: bool,
    /// A folder of the scenes for that, in place of a tour of the presets.
    pub playlist: Option<PathBuf>,
    /// What draws the picture. Showing it always takes an adapter, if only a software one.
    pub device: DeviceOptions,
    /// The folder in which unsaved work is kept for the next window. The default is the one that
    /// `FROND_STATE` names, unless that is `off`, or else the system's place for a user's state.
    pub state: Option<PathBuf>,
    /// The address of the web page, which the links that it copies begin with.
    pub page: String,
    /// The window asks this a few times a second. Once it says yes, as after a signal, the window
    /// keeps any unsaved work, stops its exports and closes.
    pub should_stop: fn() -> bool,
    /// Its entries are listed beside the picture.
    pub(super) collection: Option<Collection>,
    pub(super) notice: Option<String>,
}

impl Viewer {
    /// Describes a plain window on `scene`.
    pub fn new(scene: Scene) -> Self {
        Self {
            scene,
            file: None,
            entry: None,
            settings: Vec::new(),
            size: None,
            is_fullscreen: false,
            is_demo: false,
            playlist: None,
            device: DeviceOptions::default(),
            state: state_folder(),
            page: LOCAL_PAGE.to_owned(),
            should_stop: || false,
            collection: None,
            notice: None,
        }
    }

    /// Describes a window on one `entry` of a collection, or else on the first that opens, with a
    /// list of them all. Each is opened with the `settings`.
    pub fn of_collection(
        collection: Collection,
        entry: Option<&str>,
        settings: Vec<(String, String)>,
    ) -> Result<Self> {
        let FirstEntry { scene, entry, notice } = match entry {
            Some(name) => FirstEntry {
                scene: collection.scene_with(entry, &settings)?,
                entry: Some(name.to_owned()),
                notice: None,
            },
            None => FirstEntry::of(&collection, &settings)?,
        };
        Ok(Self { entry, settings, collection: Some(collection), notice, ..Self::new(scene) })
    }
}

fn state_folder() -> Option<PathBuf> {
    let named = |variable: &str| env::var_os(variable).filter(|value| !value.is_empty());
    if let Some(folder) = named("FROND_STATE") {
        return (!folder.eq_ignore_ascii_case("off")).then(|| folder.into());
    }
    let in_home =
        if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/state" };
    let own = named(if cfg!(windows) { "APPDATA" } else { "XDG_STATE_HOME" }).map(PathBuf::from);
    Some(own.or_else(|| Some(env::home_dir()?.join(in_home)))?.join("frond"))
}
