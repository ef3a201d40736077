//! The arguments that choose what to draw on, and the folder of its cache.

use std::env::var_os;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use frond::{Backend, Device, DeviceOptions, Scene};

use super::console::warn;
use super::failure::Failure;

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    /// A hardware GPU if there is one and the job is worth opening it, else the CPU
    Auto,
    /// Any adapter, a software one too
    Gpu,
    /// The CPU
    Cpu,
}

#[derive(Clone, Copy, PartialEq)]
enum Adapters {
    Numbered(usize),
    All,
}

fn adapters(text: &str) -> Result<Adapters, &'static str> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(Adapters::All);
    }
    text.parse().map(Adapters::Numbered).map_err(|_| "write a number from `frond devices`, or all")
}

#[derive(Args)]
#[command(next_help_heading = "Device")]
pub struct DeviceArguments {
    /// What to draw on
    #[arg(long, default_value = "auto", ignore_case = true)]
    backend: BackendName,

    /// Which adapter, by its number in `frond devices`, or `all` to share a render among them
    #[arg(long, value_name = "N", value_parser = adapters)]
    device: Option<Adapters>,

    /// Threads on the CPU [default: the cores this process may use]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// Draw at most this many rows at once, to use less memory
    #[arg(long, value_name = "ROWS")]
    tile: Option<u32>,
}

impl DeviceArguments {
    /// Opens the one device of a command, and prints any warnings.
    pub fn open(&self) -> Result<Device, Failure> {
        open_and_warn(&self.options_for_one()?)
    }

    /// Does the same for a job that draws these `scenes`, which may be too small for a GPU.
    pub fn open_for<'a>(
        &self,
        scenes: impl IntoIterator<Item = &'a Scene>,
    ) -> Result<Device, Failure> {
        open_and_warn(&self.options_for_one()?.for_scenes(scenes))
    }

    /// Opens one or more devices for `scene`. Their warnings are left to the caller.
    pub fn open_all(&self, scene: &Scene) -> frond::Result<Vec<Device>> {
        match self.device {
            Some(Adapters::All) => Device::open_all(&self.options()),
            _ => Ok(vec![Device::open(&self.options().for_scenes([scene]))?]),
        }
    }

    /// Returns the same choices, for another command line.
    pub fn flags(&self) -> Vec<String> {
        let backend = self.backend.to_possible_value().map(|name| name.get_name().to_owned());
        let device = self.device.map(|adapters| match adapters {
            Adapters::Numbered(number) => number.to_string(),
            Adapters::All => "all".to_owned(),
        });
        let values = [
            ("backend", backend),
            ("device", device),
            ("threads", self.threads.map(|threads| threads.to_string())),
            ("tile", self.tile.map(|rows| rows.to_string())),
        ];
        values
            .into_iter()
            .filter_map(|(flag, value)| Some(format!("--{flag}={}", value?)))
            .collect()
    }

    pub fn options_for_one(&self) -> Result<DeviceOptions, Failure> {
        if self.device == Some(Adapters::All) {
            let message = "only `render` and `farm` share their work with --device all\nhelp: name one adapter from `frond devices`, or leave it out";
            return Err(Failure::Usage(message.to_owned()));
        }
        Ok(self.options())
    }

    fn options(&self) -> DeviceOptions {
        let mut options = DeviceOptions::default();
        options.backend = match self.backend {
            BackendName::Auto => Backend::Auto,
            BackendName::Gpu => Backend::Gpu,
            BackendName::Cpu => Backend::Cpu,
        };
        if let Some(Adapters::Numbered(number)) = self.device {
            options.adapter = Some(number);
        }
        options.threads = self.threads;
        options.tile_rows = self.tile;
        options.cache = cache_folder();
        options
    }
}

fn open_and_warn(options: &DeviceOptions) -> Result<Device, Failure> {
    let device = Device::open(options)?;
    device.warnings().iter().for_each(warn);
    Ok(device)
}

/// Returns the folder that `FROND_CACHE` names, unless that is `off`, or else the system's place
/// for caches.
fn cache_folder() -> Option<PathBuf> {
    let named =
        |variable: &str| var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    if let Some(folder) = named("FROND_CACHE") {
        return (!folder.as_os_str().eq_ignore_ascii_case("off")).then_some(folder);
    }
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let own = named(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_CACHE_HOME" });
    Some(own.or_else(|| Some(named("HOME")?.join(in_home)))?.join("frond"))
}

/// Returns the CPU, for a command that only plans. A plan is the same on any device.
pub fn planning_device() -> frond::Result<Device> {
    let mut options = DeviceOptions::default();
    options.backend = Backend::Cpu;
    options.cache = cache_folder();
    Device::open(&options)
}
