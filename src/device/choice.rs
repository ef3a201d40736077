//! Which adapters some options ask for.

use std::path::Path;

use super::adapters::Adapter;
use super::assignment::Assignment;
use super::options::{Backend, DeviceOptions};
use crate::error::{Error, Result};
use crate::platform;

#[derive(Default)]
pub struct Choice {
    /// The best comes first.
    pub adapters: Vec<Adapter>,
    /// Whether the CPU stands in once they have all failed.
    pub has_fallback: bool,
    pub warning: Option<String>,
}

impl Choice {
    /// Adapters to try in turn.
    pub fn of_one(options: &DeviceOptions) -> Result<Self> {
        if options.backend == Backend::Cpu {
            return Self::of_cpu(options.adapter.is_some());
        }
        let mut adapters = Adapter::all();
        if let Some(named) = Adapter::named(&adapters, options.adapter)? {
            return Ok(Self { adapters: vec![named], ..Self::default() });
        }
        adapters.retain(|adapter| adapter.is_hardware() || options.backend == Backend::Gpu);
        Self::among(adapters, options.backend)
    }

    /// Adapters to use together.
    pub fn of_all(options: &DeviceOptions) -> Result<Self> {
        if options.adapter.is_some() {
            return Self::of_one(options);
        }
        if options.backend == Backend::Cpu {
            return Self::of_cpu(true);
        }
        let mut adapters = Adapter::all();
        // It fails for a name that matches nothing.
        Adapter::named(&adapters, None)?;
        adapters.retain(Adapter::has_wanted_name);
        // A software adapter would only take cores from the GPUs, and Windows lists a GPU once for
        // each API.
        if let Some(best) = adapters.first().cloned() {
            adapters
                .retain(|other| other.is_hardware() == best.is_hardware() && other.api == best.api);
        }
        Self::among(adapters, options.backend)
    }

    fn of_cpu(is_adapter_chosen: bool) -> Result<Self> {
        if is_adapter_chosen {
            let error = Error::input("an adapter was chosen, but the back end is the CPU");
            return Err(error.help("drop one of the two"));
        }
        Ok(Self::default())
    }

    /// Returns those of `adapters` that this process may use.
    fn among(mut adapters: Vec<Adapter>, backend: Backend) -> Result<Self> {
        let has_fallback = backend == Backend::Auto;
        let assignment = Assignment::of_this_process();
        if let Some((assignment, best)) = assignment.as_ref().zip(adapters.first().cloned()) {
            // Slurm counts neither a processor's own graphics beside the cards, nor a card twice.
            adapters.retain(|other| other.kind == best.kind && other.api == best.api);
            let placed = |adapter: Adapter| (adapter.handle.get_info().device_pci_bus_id, adapter);
            adapters = assignment.select(adapters.into_iter().map(placed).collect());
        }
        if !adapters.is_empty() {
            return Ok(Self { adapters, has_fallback, warning: None });
        }
        let install = "install a Vulkan driver (mesa-vulkan-drivers has a software one)";
        let (cause, help) = match &assignment {
            None => ("there is no GPU adapter on this machine".to_owned(), install),
            Some(none) if none.is_empty() => {
                (format!("Slurm gave this job no GPU ({})", none.setting), "ask Slurm for --gpus=1")
            }
            Some(own) => (
                format!("no adapter is the GPU that Slurm gave this job ({})", own.setting),
                "install the GPU's Vulkan driver on the node",
            ),
        };
        if !has_fallback {
            return Err(Error::device(cause).help(format!("use --backend cpu, or {help}")));
        }
        let warning = match assignment {
            Some(own) => (!own.is_empty()).then_some(cause),
            None => unseen_card(Path::new("/dev")),
        };
        Ok(Self { adapters, has_fallback, warning })
    }
}

/// Says so if the folder of `devices` has an NVIDIA card, which no adapter stands for. Containers
/// that are made for CUDA leave the Vulkan driver out.
fn unseen_card(devices: &Path) -> Option<String> {
    let message = "this machine has an NVIDIA GPU that Vulkan cannot see: it needs the Vulkan loader (libvulkan1), and in a container also NVIDIA_DRIVER_CAPABILITIES=all";
    platform::has_file(&devices.join("nvidiactl")).then(|| message.to_owned())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_card_without_an_adapter_is_named() {
        let devices = tempfile::tempdir().unwrap();
        assert_eq!(super::unseen_card(devices.path()), None);
        std::fs::write(devices.path().join("nvidiactl"), "").unwrap();
        assert!(super::unseen_card(devices.path()).unwrap().contains("NVIDIA_DRIVER_CAPABILITIES"));
    }
}
