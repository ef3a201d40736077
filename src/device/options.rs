//! What a device is opened with.

use std::path::PathBuf;

/// Which kind of hardware to draw on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The best hardware GPU that will open, and else the CPU. [`DeviceOptions::for_scenes`] leaves
    /// a small job to the CPU.
    #[default]
    Auto,
    /// Any adapter, a software one too.
    Gpu,
    /// The CPU.
    Cpu,
}

/// How to open a [`Device`](crate::Device). Start from the default, and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// Which kind of hardware to draw on.
    pub backend: Backend,
    /// A place in [`Adapter::all`](crate::device::Adapter::all), from 0.
    pub adapter: Option<usize>,
    /// Threads on the CPU. The default is the cores that this process may use.
    pub threads: Option<usize>,
    /// The most rows of pixels to draw at once. The default is as many as fit.
    pub tile_rows: Option<u32>,
    /// A folder in which long reference orbits and the strips of dives outlast this process. It is
    /// kept under 4 GiB. The default is none.
    pub cache: Option<PathBuf>,
}
