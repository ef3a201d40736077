//! What a window is opened with.

use std::path::PathBuf;

use crate::device::DeviceOptions;
use crate::document::scene::Scene;

pub const TO_RENDER: &str = "`frond render` draws to a file, and needs neither a display nor a GPU";

/// A window on a scene. Start from [`Viewer::new`], set what you need, and [`Viewer::run`] it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Viewer {
    /// What is shown first.
    pub scene: Scene,
    /// A file to reload the scene from whenever it changes.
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
}

impl Viewer {
    /// A plain window on `scene`.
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
        }
    }
}
