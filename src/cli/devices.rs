//! `frond devices`

use clap::Args;
use frond::device::Adapter;
use frond::{Backend, Device, DeviceOptions};
use serde_json::{Value, json};

use super::failure::{Outcome, say};

#[derive(Args)]
pub struct Devices {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Devices {
    pub fn run(self) -> Outcome {
        let adapters = Adapter::all();
        let cpu = Device::new(Backend::Cpu)?.name();
        if self.json {
            let describe = |Adapter { number, name, kind, api, .. }: &Adapter| json!({ "number": number, "name": name, "kind": kind, "api": api });
            return say(
                json!({ "adapters": adapters.iter().map(describe).collect::<Value>(), "cpu": cpu }),
            );
        }
        for Adapter { number, name, kind, api, .. } in &adapters {
            say(format_args!("{number}  {name} ({kind}, {api})"))?;
        }
        // A WGPU_ADAPTER_NAME that matches nothing is a likely reason to want this list.
        let default = match DeviceOptions::default().adapters() {
            Ok(chosen) => chosen.first().map(|adapter| adapter.number),
            Err(error) => return say(format_args!("There is no default: {}.", error.message())),
        };
        if let Some(number) = default {
            return say(format_args!(
                "The default is adapter {number}. Small jobs, and --backend cpu, draw on the {cpu}."
            ));
        }
        match adapters.first() {
            Some(best) if best.is_hardware() => say(format_args!(
                "None of these belongs to this Slurm job, so the default is the {cpu}."
            )),
            Some(_) => say(format_args!("There is no hardware GPU, so the default is the {cpu}.")),
            None => say(format_args!("There is no GPU adapter, so frond draws on the {cpu}.")),
        }
    }
}
