//! `frond scan`

use std::path::PathBuf;

use clap::Args;
use frond::farm::{FarmScan, Part, ScanPass};

use super::console::{remark, warn};
use super::device_arguments::DeviceArguments;
use super::failure::Outcome;
use super::monitor::Monitor;
use super::scene_arguments::SceneArguments;

#[derive(Args)]
pub struct Scan {
    #[command(flatten)]
    scene: SceneArguments,

    /// The folder that holds all the shares, for `frond render --scan`
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,

    /// Do only the Kth of N equal shares
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    part: Part,

    /// Do the second pass, for an automatic view and exposure, once the first is finished
    #[arg(long)]
    bounds: bool,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Scan {
    pub fn run(self) -> Outcome {
        let scene = self.scene.load()?;
        let scan = FarmScan::new(&scene, &self.output);
        let pass = if self.bounds { ScanPass::Bounds } else { ScanPass::Maps };
        let mut monitor = Monitor::for_planning(1.0);
        let path = scan.path(pass, self.part);
        let said = if !scan.passes().contains(&pass) {
            "This scene needs no such scan".to_owned()
        } else if scan.is_done(pass, self.part) {
            format!("Already finished: {}", path.display())
        } else {
            self.device.open_for([&scene])?.with_fallback(
                &mut |failure| warn(failure),
                |device| {
                    scan.run(pass, self.part, device, &mut |progress| monitor.observe(progress))
                },
            )?;
            format!("Wrote {}", path.display())
        };
        monitor.finish();
        remark(said);
        Ok(())
    }
}
