//! `frond merge`

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use frond::Outputs;

use super::Outcome;
use super::arguments::{DeviceArguments, setting};
use super::failure::Failure;
use super::inputs::is_same_file;
use super::monitor::Monitor;
use super::summary::Summary;

#[derive(Args)]
pub struct Merge {
    /// The .npz files that `render --part` wrote, or a folder of them
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,

    /// A .png, .exr, .svg, .npy of raw counts or .npz of saved state; repeat it for several
    #[arg(short, long, value_name = "FILE", required = true)]
    output: Vec<PathBuf>,

    /// Change a key of [color] or [overlay], as in color.palette=magma
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,

    /// Print one JSON object about the picture
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Merge {
    pub fn run(self) -> Outcome {
        let mut summary = Summary::begin();
        let parts = self
            .parts
            .iter()
            .map(|path| parts_at(path))
            .collect::<Result<Vec<Vec<PathBuf>>, Failure>>()?
            .concat();
        let is_output =
            |part: &&PathBuf| self.output.iter().any(|output| is_same_file(output, part));
        if let Some(part) = parts.iter().find(is_output) {
            return Err(Failure::Usage(format!(
                "the output would replace {}, which is one of its parts",
                part.display()
            )));
        }
        let merge = frond::Merge::open(parts)?;
        let scene = merge.scene().with_all(self.set)?;
        let mut monitor = Monitor::with_lines();
        let (outputs, device) = (Outputs::create(&self.output)?, self.device.open()?);
        let report =
            merge.write(&scene, outputs, &device, &mut |progress| monitor.observe(progress))?;
        summary.add(report, None, &monitor);
        monitor.finish();
        (summary.files, summary.names) = (self.output.clone(), self.output);
        summary.tell(&scene, &device, self.json)
    }
}

/// A file itself, or a folder's saved state without its checkpoints.
fn parts_at(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries =
        fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut parts: Vec<PathBuf> = entries
        .map_err(|cause| Failure::Usage(format!("cannot read {}: {cause}", path.display())))?;
    parts.retain(|part| {
        let name = part.to_string_lossy().to_lowercase();
        name.ends_with(".npz") && !name.ends_with(".checkpoint.npz")
    });
    parts.sort();
    Ok(parts)
}
