//! An open device: its limits, its failures, and submitting work and waiting for it.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, RwLock};
use std::time::Duration;

use futures_channel::oneshot::{self, Receiver};
use wgpu::{CommandBuffer, CommandEncoder, Features, PollType, SubmissionIndex};

use crate::device::adapters::{Adapter, lock_drivers};
use crate::device::memory::{self, DEFAULT_BUFFER_BYTES};
use crate::device::pace::SliceClock;
use crate::device::panics::{DropCaught, caught};
use crate::device::pipelines::{Pipelines, being_compiled};
use crate::device::stopwatch::Stopwatch;
use crate::error::{Error, Result};
use crate::platform::IS_BROWSER;
use crate::platform::threads::{Waiter, block_on, sleep};

/// A device that runs out of memory is opened again with smaller tiles up to this many times.
const MAX_SHRINKINGS: u32 = 3;

/// A device that shows a window is polled after the first of these, and then ever more seldom, up
/// to the second.
const POLL_INTERVALS: [Duration; 2] = [Duration::from_micros(50), Duration::from_micros(500)];

/// Commands that are being recorded for one submission.
pub struct Encoder {
    commands: CommandEncoder,
    /// This is submitted just before the commands.
    before: Option<CommandBuffer>,
    /// Submitting fails with this, if a shader that the commands need did not compile.
    pub(super) complaint: Option<String>,
}

impl Deref for Encoder {
    type Target = CommandEncoder;

    fn deref(&self) -> &CommandEncoder {
        &self.commands
    }
}

impl DerefMut for Encoder {
    fn deref_mut(&mut self) -> &mut CommandEncoder {
        &mut self.commands
    }
}

pub struct Gpu {
    pub name: String,
    /// This comes before the device, so that its last wait has ended when that is dropped.
    waiter: Waiter,
    pub device: DropCaught<wgpu::Device>,
    pub queue: DropCaught<wgpu::Queue>,
    /// A submission holds this for reading. Whoever needs the queue to stay empty holds it for
    /// writing.
    pub gate: RwLock<()>,
    /// The first failure that spoils the device. wgpu reports most of them to a callback, and
    /// would otherwise panic.
    failure: Arc<OnceLock<Error>>,
    is_out_of_memory: Arc<AtomicBool>,
    /// A device that another program opened has none.
    adapter: Option<Adapter>,
    /// The most bytes of a tile's widest buffer, by the device's memory.
    pub(super) buffer_bytes: u64,
    /// How often it has run out of memory, and been opened again.
    pub(super) shrinkings: u32,
    /// Whether another thread presents frames with it.
    pub shows_window: bool,
    pub(crate) pipelines: Pipelines,
    pub(crate) slice_clock: Option<SliceClock>,
    pub(super) stopwatch: Stopwatch,
    /// The scratch buffers that are not on loan.
    pub(super) spare_buffers: Mutex<Vec<wgpu::Buffer>>,
    /// Makes it behave as a driver does that skips work and reports success.
    #[cfg(test)]
    pub drops_work: bool,
}

impl Gpu {
    /// Returns what a device of `adapter` is opened with.
    pub fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        // A browser rounds its timestamps, and does not say when Metal is behind them.
        let wanted = if IS_BROWSER { Features::empty() } else { Features::TIMESTAMP_QUERY };
        wgpu::DeviceDescriptor {
            label: Some("frond"),
            required_features: adapter.features() & wanted,
            required_limits: limits_within(&adapter.limits()),
            ..Default::default()
        }
    }

    pub fn open(adapter: &Adapter) -> Result<Self> {
        let descriptor = Self::descriptor(&adapter.handle);
        let _drivers = lock_drivers();
        // wgpu panics here if the driver cannot compile wgpu's own shaders.
        let (device, queue) = caught(|| block_on(adapter.handle.request_device(&descriptor)))
            .map_err(|panic| format!("its driver failed ({panic})"))
            .and_then(|opened| opened.map_err(|cause| cause.to_string()))
            .map_err(|cause| Error::device(format!("cannot open {}: {cause}", adapter.name)))?;
        log::info!("opened {} through {}", adapter.name, adapter.api);
        Ok(Self {
            adapter: Some(adapter.clone()),
            buffer_bytes: memory::buffer_bytes(&adapter.handle),
            ..Self::watching(device, queue, &adapter.name, || {})?
        })
    }

    /// Takes a device that was opened with [`Self::descriptor`], and notes its failures. `notify` is
    /// called after each.
    pub fn watching(
        device: wgpu::Device,
        queue: wgpu::Queue,
        name: &str,
        notify: impl Fn() + Clone + Send + Sync + 'static,
    ) -> Result<Self> {
        let failure = Arc::new(OnceLock::new());
        let on_error = failure.clone();
        let on_loss = failure.clone();
        let is_out_of_memory = Arc::new(AtomicBool::new(false));
        let on_shortage = is_out_of_memory.clone();
        let failed_name = name.to_owned();
        let notify_of_error = notify.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            log::error!("{error}");
            if matches!(error, wgpu::Error::OutOfMemory { .. }) {
                on_shortage.store(true, Ordering::Relaxed);
            }
            _ = on_error.set(failed(&failed_name, error));
            notify_of_error();
        }));
        let lost_name = name.to_owned();
        device.set_device_lost_callback(move |_, cause| {
            _ = on_loss.set(lost(&lost_name, &cause));
            notify();
        });
        Ok(Self { name: name.to_owned(), failure, is_out_of_memory, ..Self::new(device, queue)? })
    }

    /// Opens the same adapter again for smaller tiles, if this device ran out of memory.
    pub fn reopen_smaller(&self) -> Option<Self> {
        if !self.is_out_of_memory.load(Ordering::Relaxed) || self.shrinkings == MAX_SHRINKINGS {
            return None;
        }
        let gpu = Self::open(self.adapter.as_ref()?).ok()?;
        Some(Self { shrinkings: self.shrinkings + 1, ..gpu })
    }

    /// Takes a device that another program opened.
    pub fn adopt(device: wgpu::Device, queue: wgpu::Queue) -> Result<Self> {
        let counts = |limits: wgpu::Limits| {
            [
                (
                    "max_storage_buffers_per_shader_stage",
                    limits.max_storage_buffers_per_shader_stage,
                ),
                (
                    "max_compute_invocations_per_workgroup",
                    limits.max_compute_invocations_per_workgroup,
                ),
                ("max_texture_dimension_2d", limits.max_texture_dimension_2d),
            ]
        };
        let needed = counts(wgpu::Limits::default());
        for ((name, given), (_, needed)) in counts(device.limits()).into_iter().zip(needed) {
            if given < needed {
                let message = format!("the device's {name} is {given}, and frond needs {needed}");
                return Err(Error::device(message).help("open it with wgpu::Limits::default()"));
            }
        }
        Self::new(device, queue)
    }

    fn new(device: wgpu::Device, queue: wgpu::Queue) -> Result<Self> {
        Ok(Self {
            name: device.adapter_info().name,
            waiter: Waiter::new()?,
            slice_clock: SliceClock::new(&device, &queue),
            device: device.into(),
            queue: queue.into(),
            failure: Arc::default(),
            is_out_of_memory: Arc::default(),
            adapter: None,
            buffer_bytes: DEFAULT_BUFFER_BYTES,
            shrinkings: 0,
            shows_window: false,
            gate: RwLock::default(),
            pipelines: Pipelines::default(),
            stopwatch: Stopwatch::default(),
            spare_buffers: Mutex::default(),
            #[cfg(test)]
            drops_work: false,
        })
    }

    /// Returns an error for a fault of this device. An earlier one, if any, is the real cause.
    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        self.failure.get().cloned().unwrap_or_else(|| failed(&self.name, cause))
    }

    pub fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Runs code that panics if the device is lost under it. After any panic, the device is spoilt.
    pub fn guarded<T>(&self, act: impl FnOnce() -> Result<T>) -> Result<T> {
        caught(act).map_err(|panic| self.spoil(panic))?
    }

    /// Does the same for a future.
    #[cfg(feature = "viewer")]
    pub async fn guarded_future<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let mut work = std::pin::pin!(work);
        std::future::poll_fn(|context| {
            caught(|| work.as_mut().poll(context))
                .unwrap_or_else(|panic| std::task::Poll::Ready(Err(self.spoil(panic))))
        })
        .await
    }

    fn spoil(&self, panic: String) -> Error {
        self.failure.get_or_init(|| failed(&self.name, panic)).clone()
    }

    /// Lets wgpu run the callbacks of finished work, and free what that held. It does not wait.
    #[cfg(any(test, all(feature = "viewer", not(target_family = "wasm"))))]
    pub fn poll(&self) -> Result<()> {
        self.check()?;
        self.guarded(|| self.device.poll(PollType::Poll).map_err(|cause| self.fault(cause)))?;
        self.check()
    }

    /// Waits for the `signal` that a callback gives once `submission` is done.
    ///
    /// A browser calls back by itself. A native back end does so only inside `poll`, which the
    /// waiter calls. It has no timeout, because wgpu 30 panics if another thread polls just as one
    /// expires.
    pub(super) async fn wait_for<T: Send + 'static>(
        &self,
        submission: SubmissionIndex,
        mut signal: Receiver<T>,
    ) -> Result<T> {
        self.check()?;
        if let Ok(Some(value)) = signal.try_recv() {
            return Ok(value);
        }
        if self.shows_window {
            return self.poll_for(signal).await;
        }
        let device = DropCaught::from(wgpu::Device::clone(&self.device));
        let wait = PollType::Wait { submission_index: Some(submission), timeout: None };
        let polled = self.waiter.run(move || caught(|| device.poll(wait))).await;
        polled.map_err(|panic| self.spoil(panic))?.map_err(|cause| self.fault(cause))?;
        self.check()?;
        signal.await.map_err(|cause| self.fault(cause))
    }

    /// Waits for a `signal` between polls that return at once. A poll that waits holds a lock that
    /// presenting needs, which would cost the window a slice's time for each frame.
    async fn poll_for<T: Send + 'static>(&self, mut signal: Receiver<T>) -> Result<T> {
        let device = DropCaught::from(wgpu::Device::clone(&self.device));
        let failure = self.failure.clone();
        let mut poll_until_signalled = move || -> std::result::Result<T, String> {
            let mut interval = POLL_INTERVALS[0];
            loop {
                device.poll(PollType::Poll).map_err(|cause| cause.to_string())?;
                if let Some(error) = failure.get() {
                    return Err(error.to_string());
                }
                if let Some(value) = signal.try_recv().map_err(|cause| cause.to_string())? {
                    return Ok(value);
                }
                sleep(interval);
                interval = interval.mul_f64(1.25).min(POLL_INTERVALS[1]);
            }
        };
        let polled = self.waiter.run(move || caught(&mut poll_until_signalled)).await;
        polled.map_err(|panic| self.spoil(panic))?.map_err(|cause| self.fault(cause))
    }

    /// Waits for all the work so far.
    pub async fn finish(&self) -> Result<()> {
        let encoder = self.encoder("finish");
        let (sender, done) = oneshot::channel();
        encoder.on_submitted_work_done(move || _ = sender.send(()));
        self.wait_for(self.submit(encoder)?, done).await
    }

    /// Fails unless all the work was done. Some drivers end long work early and report success, so
    /// kernels count what they really did.
    pub fn expect_work(&self, done: u64, asked: u64) -> Result<()> {
        if done == asked {
            Ok(())
        } else {
            Err(self.fault(format!("it did only {done} of the {asked} steps it was given")))
        }
    }

    pub fn encoder(&self, label: &str) -> Encoder {
        let descriptor = wgpu::CommandEncoderDescriptor { label: Some(label) };
        let commands = self.device.create_command_encoder(&descriptor);
        Encoder { commands, before: None, complaint: None }
    }

    /// Has `encoder` leave its own start and end in `staging`, if the device has a slice clock.
    pub fn stamp(&self, encoder: &mut Encoder, staging: &wgpu::Buffer) {
        let time = |clock: &SliceClock| clock.time(&self.device, &mut encoder.commands, staging);
        encoder.before = self.slice_clock.as_ref().map(time);
    }

    pub fn submit(&self, encoder: Encoder) -> Result<SubmissionIndex> {
        let Encoder { commands, before, complaint } = encoder;
        if let Some(complaint) = complaint {
            return Err(self.fault(complaint));
        }
        let _open = self.gate.read();
        let submission =
            self.guarded(|| Ok(self.queue.submit(before.into_iter().chain([commands.finish()]))))?;
        self.check()?;
        Ok(submission)
    }
}

/// Asks for WebGPU's baseline, so that a shader that runs on one device runs on all. Only the sizes
/// of buffers and pictures are the adapter's own, since tiles adapt to them.
fn limits_within(own: &wgpu::Limits) -> wgpu::Limits {
    wgpu::Limits {
        max_buffer_size: own.max_buffer_size,
        max_storage_buffer_binding_size: own.max_storage_buffer_binding_size,
        ..wgpu::Limits::default().using_resolution(own.clone()).or_worse_values_from(own)
    }
}

fn failed(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::device(format!("{name} failed: {}", cause.to_string().trim()))
        .help("try --backend cpu, or a smaller --tile if memory ran out")
}

fn lost(name: &str, cause: &str) -> Error {
    let cause = if cause.is_empty() { String::new() } else { format!(" ({cause})") };
    if let Some(shader) = being_compiled() {
        return Error::device(format!("{name} cannot compile {shader}, and was lost{cause}"))
            .help("try --backend cpu, or a newer driver");
    }
    Error::device(format!("{name} was lost{cause}")).help(
        "its driver was reset, or ran out of memory; try again, with a smaller --tile, or with --backend cpu",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, Device};

    /// So every test that draws on a GPU shows that its shaders need no more.
    #[test]
    fn a_device_is_held_to_the_baseline_but_for_sizes() {
        let limits = Device::new(Backend::Gpu).unwrap().gpu.unwrap().device.limits();
        assert_eq!(limits.max_storage_buffers_per_shader_stage, 8);
        assert_eq!(limits.max_compute_invocations_per_workgroup, 256);
        assert_eq!(limits.max_compute_workgroup_storage_size, 16 << 10);
    }

    #[test]
    fn work_is_waited_for_while_a_window_polls() {
        let gpu = Device::new(Backend::Gpu).unwrap().gpu.unwrap();
        std::thread::scope(|scope| {
            let work = scope.spawn(|| {
                for number in 1..200 {
                    let buffer = gpu.storage("numbers", &vec![number; 2000 * number]);
                    block_on(gpu.finish()).unwrap();
                    let numbers = block_on(gpu.read::<usize>(&buffer, 0..2000 * number)).unwrap();
                    assert!(numbers.ends_with(&[number]));
                }
            });
            while !work.is_finished() {
                gpu.poll().unwrap();
            }
        });
    }
}
