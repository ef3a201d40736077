//! `frond view`

use std::path::PathBuf;

use clap::Args;

use super::arguments::{DeviceArguments, SceneArguments};
use super::failure::Outcome;

#[derive(Args)]
#[command(mut_arg("scene", |scene| scene.required(false).default_value("fern")))]
pub struct View {
    #[command(flatten)]
    scene: SceneArguments,

    /// Play the scenes in FOLDER, or else tour the presets, until you edit one
    #[arg(long, value_name = "FOLDER")]
    demo: Option<Option<PathBuf>>,

    /// Fill the screen
    #[arg(long)]
    fullscreen: bool,

    #[command(flatten)]
    device: DeviceArguments,
}

impl View {
    #[cfg(feature = "viewer")]
    pub fn run(self) -> Outcome {
        let mut viewer = frond::Viewer::new(self.scene.load()?);
        viewer.size = self.scene.is_sized().then(|| viewer.scene.size());
        viewer.file = Some(self.scene.scene.clone()).filter(|path| path.is_file());
        viewer.entry = self.scene.entry.clone();
        (viewer.settings, viewer.device) = (self.scene.settings(), self.device.options_for_one()?);
        (viewer.is_demo, viewer.is_fullscreen) = (self.demo.is_some(), self.fullscreen);
        viewer.playlist = self.demo.flatten().filter(|path| {
            // The scene may follow the flag, as in `--demo fern`.
            let is_scene = !path.is_dir() && super::arguments::open(path).is_ok();
            if is_scene {
                super::console::warn(format!(
                    "`{}` is no folder, so the demo tours the presets",
                    path.display()
                ));
            }
            !is_scene
        });
        Ok(viewer.run()?)
    }

    #[cfg(not(feature = "viewer"))]
    pub fn run(self) -> Outcome {
        let message = "this frond was built without the `viewer` feature\nhelp: `frond render` draws to a file";
        Err(super::failure::Failure::Usage(message.to_owned()))
    }
}
