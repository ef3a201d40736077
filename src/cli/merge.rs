//! `frond merge`

use std::path::PathBuf;

use clap::Args;

use super::console::remark;
use super::device_arguments::DeviceArguments;
use super::failure::Outcome;
use super::monitor::Monitor;
use super::scene_arguments::setting;
use super::summary::Summary;

#[derive(Args)]
pub struct Merge {
    /// The .npz files that `render --part` wrote, or a folder of them
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,

    /// A picture (.png .jpg .webp .tif .exr .svg), an .npy of raw counts or an .npz of saved state; repeat it for several
    #[arg(short, long, value_name = "FILE", required = true)]
    output: Vec<PathBuf>,

    /// Change a key of [color] or [overlay], as in color.palette=magma
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,

    /// Paint it with these colours: a name, a list such as red,blue, or a file
    #[arg(long, value_name = "PALETTE")]
    palette: Option<String>,

    /// Print one JSON object about the picture
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Merge {
    pub fn run(self) -> Outcome {
        let mut summary = Summary::begin();
        let (merge, wholes) = frond::farm::Merge::gather(&self.parts, &self.output)?;
        for whole in wholes {
            remark(format_args!(
                "note: {} is a whole picture, so it is not added",
                whole.display()
            ));
        }
        let palette = self.palette.map(|palette| ("--palette".to_owned(), palette));
        let scene = merge.scene().with_all(self.set.into_iter().chain(palette))?;
        let mut monitor = Monitor::with_lines();
        // The parts were drawn on the device that suits the whole job, and that one paints them.
        let mut device = self.device.open_for([&scene])?;
        let mut failures = Vec::new();
        let report = device.with_fallback(&mut |failure| failures.push(failure), |device| {
            merge.write(&scene, &self.output, device, &mut |progress| monitor.observe(progress))
        })?;
        for warning in failures.iter().chain(report.warnings.iter().map(|own| &own.message)) {
            summary.warn(warning, None, &monitor);
        }
        summary.add(&report);
        monitor.finish();
        summary.files = self.output.clone();
        summary.names = self.output;
        summary.print(&scene, &[device], self.json)
    }
}
