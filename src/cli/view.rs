//! `frond view`

use std::path::PathBuf;

use clap::Args;

use super::device_arguments::DeviceArguments;
use super::failure::Outcome;
use super::link::PageArguments;
use super::scene_arguments::SceneArguments;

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
    page: PageArguments,

    #[command(flatten)]
    device: DeviceArguments,
}

impl View {
    #[cfg(feature = "viewer")]
    pub fn run(mut self) -> Outcome {
        use super::console::warn;
        use super::failure::Failure;
        use super::failure::{catch_signals, signal};

        // The scene may follow the flag, as in `--demo fern`.
        let scene = self.demo.as_mut().and_then(|path| path.take_if(|path| !path.is_dir()));
        let is_scene = scene.is_some();
        self.scene.scene = scene.unwrap_or(self.scene.scene);
        let collection = super::scene_arguments::open(&self.scene.scene)?;
        let entry = self.scene.entry.as_deref();
        let mut viewer = frond::Viewer::of_collection(collection, entry, self.scene.settings())?;
        viewer.scene.warnings().iter().for_each(warn);
        viewer.size = self.scene.is_sized().then(|| viewer.scene.size());
        viewer.file = Some(self.scene.scene.clone()).filter(|path| path.is_file());
        viewer.device = self.device.options_for_one()?;
        viewer.page = self.page.base();
        viewer.is_demo = self.demo.is_some();
        viewer.is_fullscreen = self.fullscreen;
        viewer.playlist = self.demo.flatten();
        if is_scene {
            let scene = self.scene.scene.display();
            warn(format!("`{scene}` is no folder, so the demo tours the presets"));
        }
        catch_signals();
        viewer.should_stop = || signal() != 0;
        viewer.run()?;
        if signal() != 0 {
            return Err(Failure::Stopped("a signal closed the window".to_owned()));
        }
        Ok(())
    }

    #[cfg(not(feature = "viewer"))]
    pub fn run(self) -> Outcome {
        let message = "this frond was built without the `viewer` feature\nhelp: `frond render` draws to a file";
        Err(super::failure::Failure::Usage(message.to_owned()))
    }
}
