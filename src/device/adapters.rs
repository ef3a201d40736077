//! Finding and choosing an adapter.

use std::sync::{Mutex, MutexGuard};

use wgpu::DeviceType;

use crate::error::{Error, Result};
use crate::platform;
use crate::platform::threads::{block_on, locked};

/// A GPU, or a driver that stands in for one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Adapter {
    /// Its place in [`Adapter::all`].
    pub number: usize,
    /// The name that its driver gives it.
    pub name: String,
    /// `discrete`, `integrated`, `virtual`, `software` or `other`.
    pub kind: &'static str,
    /// The graphics API, such as `vulkan`.
    pub api: &'static str,
    pub(crate) handle: wgpu::Adapter,
}

/// The kinds of adapter, the fastest first.
const KINDS: [(DeviceType, &str); 5] = [
    (DeviceType::DiscreteGpu, "discrete"),
    (DeviceType::IntegratedGpu, "integrated"),
    (DeviceType::VirtualGpu, "virtual"),
    (DeviceType::Other, "other"),
    (DeviceType::Cpu, "software"),
];

/// Lets one thread at a time start a driver or open a device. NVIDIA's driver is reported to crash
/// when several do so at once.
pub fn lock_drivers() -> MutexGuard<'static, ()> {
    static DRIVERS: Mutex<()> = Mutex::new(());
    locked(&DRIVERS)
}

impl Adapter {
    /// Returns every adapter that can run compute shaders, the fastest kind first.
    pub fn all() -> Vec<Self> {
        Self::all_of(&Self::instance())
    }

    pub(crate) fn instance() -> wgpu::Instance {
        let _drivers = lock_drivers();
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
    }

    pub(crate) fn all_of(instance: &wgpu::Instance) -> Vec<Self> {
        let _drivers = lock_drivers();
        let handles = block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let computes = |handle: &&wgpu::Adapter| {
            handle
                .get_downlevel_capabilities()
                .flags
                .contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
        };
        let mut adapters = Vec::new();
        for (device_type, kind) in KINDS {
            for handle in handles.iter().filter(computes) {
                let info = handle.get_info();
                if info.device_type == device_type {
                    adapters.push(Self {
                        number: adapters.len(),
                        name: info.name,
                        kind,
                        api: info.backend.to_str(),
                        handle: handle.clone(),
                    });
                }
            }
        }
        adapters
    }

    /// Returns whether this is a real GPU.
    pub fn is_hardware(&self) -> bool {
        self.kind != "software"
    }

    /// Returns the one with this number, or else the first that `WGPU_ADAPTER_NAME` names. It is
    /// `None` if neither asks for one.
    pub(crate) fn named(adapters: &[Self], number: Option<usize>) -> Result<Option<Self>> {
        let mut adapters = adapters.iter();
        let name = wanted_name();
        let (found, wanted) = match number {
            Some(number) => {
                (adapters.find(|adapter| adapter.number == number), format!("numbered {number}"))
            }
            None if name.is_empty() => return Ok(None),
            None => (
                adapters.find(|adapter| adapter.has_wanted_name()),
                format!("named `{name}`, as WGPU_ADAPTER_NAME asks"),
            ),
        };
        let missing = || {
            Error::device(format!("there is no adapter {wanted}"))
                .help("`frond devices` lists them")
        };
        found.cloned().map(Some).ok_or_else(missing)
    }

    pub(crate) fn has_wanted_name(&self) -> bool {
        self.name.to_lowercase().contains(&wanted_name())
    }
}

/// Returns whether `WGPU_ADAPTER_NAME` asks for an adapter.
pub fn is_adapter_named() -> bool {
    !wanted_name().is_empty()
}

fn wanted_name() -> String {
    platform::variable("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase()
}
