//! `frond sheet`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use frond::Scene;

use super::console::{remark, warn};
use super::device_arguments::DeviceArguments;
use super::failure::{Failure, Outcome};
use super::inputs::spare_inputs;
use super::monitor::Monitor;
use super::scene_arguments::SceneArguments;
use super::values::values;

#[derive(Args)]
pub struct Sheet {
    /// The .png, .jpg, .webp or .tif to write [default: NAME-sheet.png]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Lay out stages 0 to N, or those depths of a line figure
    #[arg(long, value_name = "N", required_unless_present = "vary", conflicts_with = "vary")]
    stages: Option<u32>,

    /// Lay out these values of one key, as in samples=1e3,1e4,1e5 or seed=1..6 or game.ratio=0.4..0.6:0.05
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Option<String>,

    /// Pictures in a row [default: about as many as there are rows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    columns: Option<u32>,

    #[command(flatten)]
    scene: SceneArguments,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Sheet {
    pub fn run(self) -> Outcome {
        let began = Instant::now();
        let scene = self.scene.load_sized("480")?;
        let vary = self.vary.unwrap_or_else(|| format!("stage=0..{}", self.stages.unwrap_or(0)));
        let usage = || {
            Failure::Usage("--vary takes KEY=VALUES, as in samples=1e3,1e4 or seed=1..6".to_owned())
        };
        let (name, list) = vary.split_once('=').ok_or_else(usage)?;
        let path = self.output.unwrap_or_else(|| format!("{}-sheet.png", scene.name()).into());
        let mut sheet = frond::Sheet::default();
        for value in values(list).map_err(Failure::Usage)? {
            let caption = if name == "stage" {
                format!("stage {value}")
            } else {
                format!("{} = {value}", name.rsplit('.').next().unwrap_or(name))
            };
            let panel = scene.with(&key(name, &scene), &value)?;
            spare_inputs(&path, &panel, &self.scene.scene)?;
            for warning in panel.warnings().iter().filter(|it| !scene.warnings().contains(it)) {
                warn(format_args!("{caption}: {warning}"));
            }
            sheet.add(&caption, panel);
        }
        let mut monitor = Monitor::new();
        let mut device = self.device.open()?;
        let mut failures = Vec::new();
        let warnings = device.with_fallback(&mut |failure| failures.push(failure), |device| {
            sheet.save(&path, self.columns, device, &mut |progress| monitor.observe(progress))
        })?;
        drop(monitor);
        failures.iter().for_each(warn);
        warnings.iter().for_each(warn);
        let [width, height] = sheet.size(self.columns)?;
        let seconds = began.elapsed().as_secs_f64();
        let path = path.display();
        let device = device.name();
        remark(format_args!("Wrote {path}: {width}x{height}, in {seconds:.2} s on {device}"));
        Ok(())
    }
}

/// A key may go without its table where that is plain.
fn key(name: &str, scene: &Scene) -> String {
    match name {
        "stage" => scene.depth_key().unwrap_or("stages.count").to_owned(),
        "samples" | "seed" | "supersample" => format!("render.{name}"),
        "zoom" => "view.zoom".to_owned(),
        "palette" => "color.palette".to_owned(),
        _ if name.contains('.') => name.to_owned(),
        _ => format!("{}.{name}", scene.kind()),
    }
}
