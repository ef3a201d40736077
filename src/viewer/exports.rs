//! Saving the scene, and drawing it to a file in the background. Neither replaces a file.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::JoinHandle;

use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::output::Outputs;
use crate::output::picture::PICTURE_FORMATS;
use crate::output::staged::Staged;
use crate::progress::Progress;
use crate::render::job::Job;

fn picture_extension(typed: &str) -> Option<&'static str> {
    let extension = Path::new(typed.trim()).extension()?;
    PICTURE_FORMATS
        .map(|(name, _)| name)
        .into_iter()
        .find(|known| extension.eq_ignore_ascii_case(known))
}

/// `typed`, or else the scene's name, with a number added if that file is there.
fn unused_path(scene: &Scene, typed: &str, extension: &str, taken: &[&Path]) -> PathBuf {
    let is_picture = picture_extension(typed).is_some();
    let typed = Path::new(if typed.trim().is_empty() { scene.name() } else { typed.trim() });
    let has_ours = is_picture || typed.extension().is_some_and(|own| own == "toml");
    let stem = if has_ours { typed.with_extension("") } else { typed.to_owned() };
    let numbered = |number: u32| {
        PathBuf::from(format!(
            "{}{}.{extension}",
            stem.display(),
            if number == 1 { String::new() } else { format!("-{number}") }
        ))
    };
    (1..)
        .map(numbered)
        .find(|path| !path.exists() && !taken.contains(&path.as_path()))
        .unwrap_or_default()
}

pub fn save_scene(scene: &Scene, name: &str) -> Result<PathBuf> {
    let path = unused_path(scene, name, "toml", &[]);
    let staged = Staged::create(&path)?;
    staged.check(staged.file().and_then(|mut file| file.write_all(scene.to_toml().as_bytes())))?;
    staged.commit().map(|()| path)
}

struct Export {
    path: PathBuf,
    percent: Arc<AtomicU64>,
    thread: JoinHandle<Result<String>>,
}

impl Export {
    fn wait(self) -> Result<String> {
        self.thread.join().unwrap_or_else(|_| Err(Error::output(&self.path, "the export stopped")))
    }
}

pub struct Exports {
    running: Vec<Export>,
    /// As typed in the panel.
    pub name: String,
    pub size: String,
}

impl Default for Exports {
    fn default() -> Self {
        Self { running: Vec::new(), name: String::new(), size: "3840".to_owned() }
    }
}

impl Exports {
    /// `framed` is the scene with the window's view. A size of one number is a width, at the
    /// window's `aspect`.
    pub fn begin(&mut self, framed: &Scene, aspect: f32, device: &Device) -> Result<()> {
        let at_aspect =
            |width: u32| format!("{width}x{}", (width as f32 / aspect).round().max(1.0));
        let scene = framed.with(
            "render.size",
            &self.size.trim().parse().map_or_else(|_| self.size.clone(), at_aspect),
        )?;
        let path = unused_path(
            &scene,
            &self.name,
            picture_extension(&self.name).unwrap_or("png"),
            &self.running.iter().map(|export| export.path.as_path()).collect::<Vec<&Path>>(),
        );
        let outputs = Outputs::create([&path])?;
        outputs.check(&scene)?;
        let (mut outputs, percent) = (Some(outputs), Arc::new(AtomicU64::new(0)));
        // The window starts a lost GPU again for itself, and the CPU finishes the export.
        let mut device = Device { spares: Some(Vec::new()), ..device.for_background()? };
        let (shared, target) = (percent.clone(), path.clone());
        let thread = std::thread::spawn(move || {
            let mut observer = |progress: Progress| {
                shared.store(100 * progress.done / progress.total.max(1), Ordering::Relaxed);
                ControlFlow::Continue(())
            };
            let mut lines = vec![format!("Wrote {}", target.display())];
            let report = device.with_fallback(&mut |warning| lines.push(warning), |device| {
                let outputs = outputs.take().map_or_else(|| Outputs::create([&target]), Ok)?;
                outputs.render(&Job::new(&scene, device)?, &mut observer)
            })?;
            Ok([lines, report.warnings].concat().join("\n"))
        });
        self.running.push(Export { path, percent, thread });
        Ok(())
    }

    /// How far the oldest export has come.
    pub fn progress(&self) -> Option<String> {
        self.running.first().map(|export| {
            format!("{}: {}%", export.path.display(), export.percent.load(Ordering::Relaxed))
        })
    }

    /// What became of an export that has just ended.
    pub fn collect(&mut self) -> Option<std::result::Result<String, String>> {
        let ended = self.running.iter().position(|export| export.thread.is_finished())?;
        Some(self.running.remove(ended).wait().map_err(|error| error.to_string()))
    }

    /// Waits for them all.
    pub fn finish(&mut self) -> Result<()> {
        let outcomes: Vec<Result<String>> = self.running.drain(..).map(Export::wait).collect();
        outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))
    }
}
