//! The hardware that a job runs on.

pub(crate) mod adapters;
mod assignment;
pub(crate) mod cache;
pub(crate) mod ceilings;
mod choice;
pub(crate) mod fader;
pub(crate) mod failover;
pub(crate) mod gpu;
pub(crate) mod in_flight;
mod memory;
mod options;
pub(crate) mod pace;
pub(crate) mod painter;
pub(crate) mod panics;
mod pipelines;
pub(crate) mod recycler;
pub(crate) mod shader;
mod stopwatch;
pub(crate) mod table;
pub(crate) mod vectors;

use std::sync::Arc;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::limits;
use crate::platform::IS_BROWSER;
use crate::platform::threads::{Pool, cores};
pub use adapters::Adapter;
pub use ceilings::Ceilings;
use choice::Choice;
use gpu::Gpu;
pub use options::{Backend, DeviceOptions};
use recycler::Recycler;
use vectors::Vectors;

/// A slice is long enough to dwarf the cost of starting a slice, and far below any driver's
/// watchdog.
const SLICE: Duration = Duration::from_millis(40);

/// A browser can take a frame to say that a GPU has finished. Slices that were meant to be shorter
/// would all seem too long, and shrink to nothing.
const MIN_WEBGPU_SLICE: Duration = Duration::from_millis(20);

/// An open GPU or CPU. Clones share it, along with its compiled shaders.
#[derive(Clone)]
pub struct Device {
    pub(crate) gpu: Option<Arc<Gpu>>,
    pub(crate) vectors: Vectors,
    pub(crate) pool: Pool,
    pub(crate) cache: Arc<cache::Cache>,
    pub(crate) recycler: Recycler,
    /// The time that a slice of work should take.
    pub(crate) slice: Duration,
    pub(crate) tile_rows: Option<u32>,
    /// The adapters to try before the CPU if this one fails. With `None`, nothing takes its place.
    pub(crate) fallbacks: Option<Vec<Adapter>>,
    pub(crate) warnings: Vec<String>,
}

impl Device {
    /// Opens a back end with the default options.
    pub fn new(backend: Backend) -> Result<Self> {
        Self::open(&DeviceOptions { backend, ..DeviceOptions::default() })
    }

    /// Opens the device that `options` describe. In a Slurm job, that is one of the job's own GPUs.
    ///
    /// Unless one adapter was asked for, any that will not open is passed over with a
    /// [warning](Self::warnings).
    pub fn open(options: &DeviceOptions) -> Result<Self> {
        let cpu = Self::with_gpu(options, None)?;
        let Choice { adapters, has_fallback, warning } = Choice::of_one(options)?;
        cpu.on_first_of(&adapters, has_fallback, warning.into_iter().collect())
    }

    /// Opens every hardware GPU that this process may use, or else every software adapter, for
    /// [`Task::run_on`](crate::Task::run_on). With neither, it opens what [`Self::open`] would.
    pub fn open_all(options: &DeviceOptions) -> Result<Vec<Self>> {
        let cpu = Self::with_gpu(options, None)?;
        let Choice { adapters, has_fallback, warning } = Choice::of_all(options)?;
        let mut devices = Vec::new();
        let mut refusals = Vec::new();
        for adapter in &adapters {
            match Gpu::open(adapter) {
                // Each GPU has its own threads, so that none waits for another's host work.
                Ok(gpu) => devices.push(Self {
                    fallbacks: has_fallback.then(Vec::new),
                    ..Self::with_gpu(options, Some(Arc::new(gpu)))?
                }),
                Err(error) => refusals.push(error.message().to_owned()),
            }
        }
        let Some(first) = devices.first_mut() else {
            refusals.extend(warning);
            return Ok(vec![cpu.on_first_of(&[], has_fallback, refusals)?]);
        };
        first.warnings =
            refusals.iter().map(|cause| format!("{cause}; going on without it")).collect();
        Ok(devices)
    }

    /// Draws on a program's own wgpu device, so that
    /// [`Renderer::paint_into`](crate::Renderer::paint_into) can fill that program's textures. The
    /// device needs wgpu's default limits, and no features.
    ///
    /// Its callbacks for errors and for a loss stay the program's, and nothing takes its place if
    /// it fails. The back end and the adapter in `options` are not used.
    pub fn on_wgpu(
        device: wgpu::Device,
        queue: wgpu::Queue,
        options: &DeviceOptions,
    ) -> Result<Self> {
        Self::with_gpu(options, Some(Arc::new(Gpu::adopt(device, queue)?)))
    }

    /// Returns a device with the same threads and the first of `adapters` that opens. `troubles`
    /// say what went before.
    fn on_first_of(
        &self,
        adapters: &[Adapter],
        has_fallback: bool,
        mut troubles: Vec<String>,
    ) -> Result<Self> {
        let mut untried = adapters.iter();
        let gpu = untried.find_map(|adapter| {
            Gpu::open(adapter).map_err(|error| troubles.push(error.message().to_owned())).ok()
        });
        if gpu.is_none() && !has_fallback && !troubles.is_empty() {
            return Err(Error::device(troubles.join("; "))
                .help("use --backend cpu, or another adapter from `frond devices`"));
        }
        let fallbacks = (has_fallback && gpu.is_some()).then(|| untried.cloned().collect());
        let device = Self { gpu: gpu.map(Arc::new), fallbacks, ..self.clone() };
        let warn = |trouble: &String| format!("{trouble}; going on with {}", device.name());
        Ok(Self { warnings: troubles.iter().map(warn).collect(), ..device })
    }

    pub(crate) fn with_gpu(options: &DeviceOptions, gpu: Option<Arc<Gpu>>) -> Result<Self> {
        let threads = options.threads.unwrap_or_else(|| cores().min(limits::THREADS));
        if !(1..=limits::THREADS).contains(&threads) {
            return Err(Error::input(format!(
                "the number of threads must be from 1 to {}",
                limits::THREADS
            )));
        }
        if options.tile_rows == Some(0) {
            return Err(Error::input("a tile needs at least one row"));
        }
        let vectors = Vectors::choose()?;
        log::info!("using {threads} threads with {}", vectors.name);
        Ok(Self {
            gpu,
            vectors,
            pool: Pool::new(threads)?,
            cache: Arc::new(cache::Cache::new(options.cache.clone())),
            recycler: Recycler::default(),
            slice: SLICE,
            tile_rows: options.tile_rows,
            fallbacks: None,
            warnings: Vec::new(),
        })
    }

    /// Returns the time that a renderer's slices aim for.
    pub(crate) fn slice_time(&self) -> Duration {
        let is_webgpu = IS_BROWSER && self.gpu.is_some();
        if is_webgpu { self.slice.max(MIN_WEBGPU_SLICE) } else { self.slice }
    }

    /// Returns why this is not the device that would have been the first choice.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Returns [`Backend::Gpu`] or [`Backend::Cpu`].
    pub fn backend(&self) -> Backend {
        if self.gpu.is_some() { Backend::Gpu } else { Backend::Cpu }
    }

    /// Returns what `work` gives, and for how many seconds this GPU ran shaders meanwhile, by its
    /// own clock. The CPU gives no time, and nor does a GPU without timestamps.
    pub fn timed<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<(T, Option<f64>)> {
        match &self.gpu {
            Some(gpu) => gpu.timed(work),
            None => Ok((work()?, None)),
        }
    }

    /// Measures this GPU's ceilings, in about a second. The CPU has none.
    pub fn ceilings(&self) -> Result<Option<Ceilings>> {
        self.gpu.as_deref().map(Ceilings::measure).transpose()
    }

    /// Returns a GPU's driver, its version and its graphics API.
    pub fn driver(&self) -> Option<String> {
        let info = self.gpu.as_ref()?.device.adapter_info();
        Some(format!("{} {}, through {}", info.driver, info.driver_info, info.backend))
    }

    /// Returns the adapter's name, or the CPU's threads and vector instructions.
    pub fn name(&self) -> String {
        match (&self.gpu, self.pool.threads()) {
            (Some(gpu), _) => gpu.name.clone(),
            (None, 1) => format!("CPU (1 thread, {})", self.vectors.name),
            (None, threads) => format!("CPU ({threads} threads, {})", self.vectors.name),
        }
    }
}

impl DeviceOptions {
    /// Returns the adapters that [`Device::open`] would try, in order, without opening any.
    pub fn adapters(&self) -> Result<Vec<Adapter>> {
        Ok(Choice::of_one(self)?.adapters)
    }
}

impl std::fmt::Debug for Device {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name())
    }
}
