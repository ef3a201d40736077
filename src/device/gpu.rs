//! An open device: its limits, its failures, and the few things that every kernel does with it.

use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::sync::{Arc, OnceLock, RwLock};
use std::time::Duration;

use bytemuck::Pod;
use wgpu::{BindingResource, Buffer, BufferUsages, CommandEncoder};

use super::adapters::Adapter;
use super::panics::{DropCaught, caught};
use super::pipelines::{Pipelines, being_compiled, scoped};
use super::shader::Shader;
use super::stopwatch::{Stopwatch, busy_ticks};
use crate::error::{Error, Result};

/// Workgroups along one dimension of a dispatch, on any device.
pub const MOST_GROUPS: u32 = 65_535;

/// Cells in a tile, at most, so that a Field leaves room on a card with 2 GB.
const MOST_CELLS: u64 = 1 << 26;

/// Between two looks at work that is under way beside a window.
const NAP: Duration = Duration::from_micros(150);

pub struct Gpu {
    pub name: String,
    pub device: DropCaught<wgpu::Device>,
    pub queue: DropCaught<wgpu::Queue>,
    /// Held to submit, and held alone by whoever needs the queue to stay empty.
    pub gate: RwLock<()>,
    /// Whether another thread presents a window on it.
    pub has_window: bool,
    /// The first failure that spoils the device. wgpu reports most of them to a callback, and
    /// would otherwise panic.
    failure: Arc<OnceLock<Error>>,
    pub(crate) pipelines: Pipelines,
    stopwatch: Stopwatch,
    /// Makes it behave as a driver does that skips work and reports success.
    #[cfg(test)]
    pub drops_work: bool,
}

/// Bytes on their way back from the device.
pub struct Download {
    staging: Buffer,
    submission: wgpu::SubmissionIndex,
    mapped: Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
}

/// A compiled shader with its resources, ready to run any number of times.
pub struct Bound {
    name: &'static str,
    pipeline: wgpu::ComputePipeline,
    /// `None` if the shader did not compile.
    group: Option<wgpu::BindGroup>,
}

impl Gpu {
    pub fn open(adapter: &Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("frond"),
            required_features: adapter.handle.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: limits_within(&adapter.handle.limits()),
            ..Default::default()
        };
        // wgpu panics here if the driver cannot compile wgpu's own shaders.
        let (device, queue) =
            caught(|| pollster::block_on(adapter.handle.request_device(&descriptor)))
                .map_err(|panic| format!("its driver failed ({panic})"))
                .and_then(|opened| opened.map_err(|cause| cause.to_string()))
                .map_err(|cause| Error::device(format!("cannot open {}: {cause}", adapter.name)))?;
        log::info!("opened {} through {}", adapter.name, adapter.api);
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        let name = adapter.name.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            log::error!("{error}");
            _ = on_error.set(failed(&name, error))
        }));
        let name = adapter.name.clone();
        device.set_device_lost_callback(move |_, cause| _ = on_loss.set(lost(&name, &cause)));
        Ok(Self {
            name: adapter.name.clone(),
            device: device.into(),
            queue: queue.into(),
            failure,
            gate: RwLock::default(),
            has_window: false,
            pipelines: Pipelines::default(),
            stopwatch: Stopwatch::default(),
            #[cfg(test)]
            drops_work: false,
        })
    }

    /// How many cells a tile may have, where its widest buffer takes `bytes` for each.
    pub fn cells_per_tile(&self, bytes: u64) -> u64 {
        let limits = self.device.limits();
        (limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) / bytes)
            .min(MOST_CELLS * 4 / bytes)
    }

    /// An error for a fault of this device. An earlier one, if any, is the real cause.
    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        self.failure.get().cloned().unwrap_or_else(|| failed(&self.name, cause))
    }

    pub fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Runs code that panics if the device is lost under it. After any panic, the device is spoilt.
    pub fn guarded<T>(&self, act: impl FnOnce() -> Result<T>) -> Result<T> {
        caught(act)
            .map_err(|panic| self.failure.get_or_init(|| failed(&self.name, panic)).clone())?
    }

    /// The only safe way to call wgpu's `poll`.
    pub fn poll(&self, kind: wgpu::PollType) -> Result<()> {
        self.check()?;
        self.guarded(|| self.device.poll(kind).map_err(|cause| self.fault(cause)))?;
        self.check()
    }

    /// Waits for the `signal` that a callback gives once `submission` is done.
    ///
    /// While wgpu waits, it holds a lock that presenting needs, so beside a window this only looks.
    /// A wait with a timeout will not do: wgpu 30 panics if another thread polls just as it expires.
    fn wait_for<T>(&self, submission: wgpu::SubmissionIndex, signal: &Receiver<T>) -> Result<T> {
        if !self.has_window {
            self.poll(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None })?;
            return signal.recv().map_err(|cause| self.fault(cause));
        }
        loop {
            self.poll(wgpu::PollType::Poll)?;
            match signal.try_recv() {
                Err(TryRecvError::Empty) => std::thread::sleep(NAP),
                outcome => return outcome.map_err(|cause| self.fault(cause)),
            }
        }
    }

    /// Waits for all the work so far.
    pub fn finish(&self) -> Result<()> {
        let (encoder, (sender, done)) = (self.encoder("finish"), mpsc::channel());
        encoder.on_submitted_work_done(move || _ = sender.send(()));
        self.wait_for(self.submit(encoder)?, &done)
    }

    /// Some drivers end long work early and report success, so kernels count what they really did.
    pub fn expect_work(&self, done: u64, asked: u64) -> Result<()> {
        if done == asked {
            Ok(())
        } else {
            Err(self.fault(format!("it did only {done} of the {asked} steps it was given")))
        }
    }

    /// Each `label` names a buffer in a graphics debugger, and in the driver's errors.
    pub fn uniform<T: Pod>(&self, label: &str, value: &T) -> Buffer {
        self.filled(label, bytemuck::bytes_of(value), BufferUsages::UNIFORM)
    }

    pub fn storage<T: Pod>(&self, label: &str, items: &[T]) -> Buffer {
        let zero = [T::zeroed()];
        let items = if items.is_empty() { &zero } else { items };
        self.filled(
            label,
            bytemuck::cast_slice(items),
            BufferUsages::STORAGE | BufferUsages::COPY_SRC,
        )
    }

    pub fn filled(&self, label: &str, bytes: &[u8], usage: BufferUsages) -> Buffer {
        // Through the queue, a failure reaches the callback; a buffer mapped at creation would panic.
        let buffer = self.buffer(label, bytes.len() as u64, usage | BufferUsages::COPY_DST);
        self.queue.write_buffer(&buffer, 0, bytes);
        buffer
    }

    /// Storage for `count` items, all zero.
    pub fn zeroed<T>(&self, label: &str, count: usize) -> Buffer {
        self.buffer(
            label,
            (count.max(1) * size_of::<T>()) as u64,
            BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
        )
    }

    /// A buffer that brings `size` bytes back to the host.
    pub fn staging(&self, size: u64) -> Buffer {
        self.buffer("download", size, BufferUsages::MAP_READ | BufferUsages::COPY_DST)
    }

    fn buffer(&self, label: &str, size: u64, usage: BufferUsages) -> Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn encoder(&self, label: &str) -> CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }

    /// Compiles `shader` the first time. If it does not compile, submitting a run of it fails,
    /// and other work goes on.
    pub fn bound(&self, shader: Shader, bindings: &[(u32, BindingResource<'_>)]) -> Bound {
        let name = shader.name;
        let compiled = self.pipelines.get(&self.device, shader);
        let entries: Vec<wgpu::BindGroupEntry<'_>> = bindings
            .iter()
            .cloned()
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        // A pipeline that was lost with its device has no complaint, and no layout either.
        let group = (compiled.complaint.is_none() && self.check().is_ok()).then(|| {
            self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some(name),
                layout: &compiled.pipeline.get_bind_group_layout(0),
                entries: &entries,
            })
        });
        Bound { name, pipeline: compiled.pipeline, group }
    }

    /// Spares [`Self::bound`] the wait.
    pub fn compile(&self, shader: Shader) -> Result<()> {
        self.pipelines.get(&self.device, shader);
        self.check()
    }

    /// Records the only run of `shader` with these resources.
    pub fn dispatch(
        &self,
        encoder: &mut CommandEncoder,
        shader: Shader,
        bindings: &[(u32, BindingResource<'_>)],
        groups: [u32; 2],
    ) {
        self.run(encoder, &self.bound(shader, bindings), groups);
    }

    /// Records one run.
    pub fn run(&self, encoder: &mut CommandEncoder, bound: &Bound, groups: [u32; 2]) {
        let label = Some(bound.name);
        #[cfg(test)]
        let groups = groups.map(|count| if self.drops_work { 0 } else { count });
        let lap = self.stopwatch.lap(&self.device);
        let timestamp_writes =
            lap.as_ref().map(|(query_set, start)| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(*start),
                end_of_pass_write_index: Some(start + 1),
            });
        let mut pass =
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label, timestamp_writes });
        pass.set_pipeline(&bound.pipeline);
        if let Some(group) = &bound.group {
            pass.set_bind_group(0, group, &[]);
            pass.dispatch_workgroups(groups[0], groups[1], 1);
        }
    }

    pub fn submit(&self, encoder: CommandEncoder) -> Result<wgpu::SubmissionIndex> {
        let (commands, rejection) = scoped(&self.device, || encoder.finish());
        if let Some(rejection) = rejection {
            return Err(
                self.fault(self.pipelines.complaint_behind(&rejection).unwrap_or(rejection))
            );
        }
        let _open = self.gate.read();
        let submission = self.guarded(|| Ok(self.queue.submit([commands])))?;
        self.check().map(|()| submission)
    }

    /// Submits `encoder`, after `copy` has added a copy of `size` bytes to the buffer it is given.
    pub fn download_with(
        &self,
        mut encoder: CommandEncoder,
        size: u64,
        copy: impl FnOnce(&mut CommandEncoder, &Buffer),
    ) -> Result<Download> {
        let staging = self.staging(size);
        copy(&mut encoder, &staging);
        self.fetch(encoder, staging)
    }

    /// Submits `encoder`, which fills `staging`.
    pub fn fetch(&self, encoder: CommandEncoder, staging: Buffer) -> Result<Download> {
        let submission = self.submit(encoder)?;
        let (sender, mapped) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| _ = sender.send(outcome));
        Ok(Download { staging, submission, mapped })
    }

    /// Submits `encoder`, and then fetches the `items` of `buffer`.
    pub fn download<T>(
        &self,
        encoder: CommandEncoder,
        buffer: &Buffer,
        items: std::ops::Range<usize>,
    ) -> Result<Download> {
        let [offset, size] =
            [items.start, items.len()].map(|count| (count * size_of::<T>()) as u64);
        self.download_with(encoder, size, |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, offset, staging, 0, size)
        })
    }

    /// Waits for a download.
    pub fn receive<T: Pod>(&self, download: Download) -> Result<Vec<T>> {
        Ok(self.lend(download, |bytes| bytemuck::pod_collect_to_vec(bytes))?.0)
    }

    /// Waits for a download, and lends its bytes to `read`. Its buffer can then serve another.
    pub fn lend<R>(
        &self,
        download: Download,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<(R, Buffer)> {
        self.wait_for(download.submission, &download.mapped)?.map_err(|cause| self.fault(cause))?;
        let bytes = download.staging.get_mapped_range(..).map_err(|cause| self.fault(cause))?;
        let made = read(&bytes);
        drop(bytes);
        download.staging.unmap();
        Ok((made, download.staging))
    }

    /// What `work` gives, and the seconds that its shaders ran for, if the device can tell.
    pub fn timed<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<(T, Option<f64>)> {
        self.stopwatch.start(&self.device);
        let (made, sets) = (work(), self.stopwatch.stop());
        let made = made?;
        let Some(sets) = sets else { return Ok((made, None)) };
        let mut passes = Vec::new();
        for (set, used) in sets {
            let (size, usage) = (
                u64::from(used * wgpu::QUERY_SIZE),
                BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            );
            let (stamps, mut encoder) =
                (self.buffer("timestamps", size, usage), self.encoder("timestamps"));
            encoder.resolve_query_set(&set, 0..used, &stamps, 0);
            passes.extend(self.receive::<[u64; 2]>(self.download::<u64>(
                encoder,
                &stamps,
                0..used as usize,
            )?)?);
        }
        let nanoseconds = busy_ticks(passes) as f64 * f64::from(self.queue.get_timestamp_period());
        Ok((made, Some(nanoseconds * 1e-9)))
    }

    /// The `items` of `buffer`, once all the work before is done.
    pub fn read<T: Pod>(&self, buffer: &Buffer, items: std::ops::Range<usize>) -> Result<Vec<T>> {
        self.receive(self.download::<T>(self.encoder("read"), buffer, items)?)
    }
}

/// WebGPU's baseline, so that a shader that runs on one device runs on all. Only the sizes of buffers
/// and pictures are the adapter's own, since tiles adapt to them.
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

/// Binds whole buffers, in order, from binding `first` on.
pub fn bind<'a>(first: u32, buffers: &[&'a Buffer]) -> Vec<(u32, BindingResource<'a>)> {
    (first..).zip(buffers.iter().map(|buffer| buffer.as_entire_binding())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, Device, ErrorKind};

    const WRITE: &str = "@group(0) @binding(0) var<storage, read_write> cell: u32;
        @compute @workgroup_size(1) fn main() { cell = VALUE; }";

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
        let mut gpu = Arc::into_inner(Device::new(Backend::Gpu).unwrap().gpu.unwrap()).unwrap();
        gpu.has_window = true;
        std::thread::scope(|scope| {
            let work = scope.spawn(|| {
                for number in 1..200 {
                    let buffer = gpu.storage("numbers", &vec![number; 2000 * number]);
                    gpu.finish().unwrap();
                    assert!(
                        gpu.read::<usize>(&buffer, 0..2000 * number).unwrap().ends_with(&[number])
                    );
                }
            });
            while !work.is_finished() {
                gpu.poll(wgpu::PollType::Poll).unwrap();
            }
        });
    }

    #[test]
    fn a_shader_that_does_not_compile_fails_only_its_own_work() {
        let gpu = Device::new(Backend::Gpu).unwrap().gpu.unwrap();
        let cell = gpu.zeroed::<u32>("cell", 1);
        let record = |value: &str| {
            let shader = Shader::new("write", &[WRITE]).declare(format!("const VALUE = {value};"));
            let mut encoder = gpu.encoder("write");
            gpu.dispatch(&mut encoder, shader, &bind(0, &[&cell]), [1, 1]);
            encoder
        };
        for (unknown, value) in [("first_typo", 7), ("second_typo", 8), ("first_typo", 9)] {
            let (bad, good) = (record(unknown), record(&format!("{value}u")));
            gpu.submit(good).unwrap();
            let error = gpu.submit(bad).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Device);
            let message = error.message();
            assert!(
                message.contains("cannot compile write") && message.contains(unknown),
                "{error}"
            );
            assert_eq!(gpu.read::<u32>(&cell, 0..1).unwrap(), [value]);
        }
    }
}
