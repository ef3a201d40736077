//! Compiled shaders. One that does not compile fails only the work that uses it.
//!
//! The exception is a shader that a Vulkan driver itself refuses: wgpu takes that for a lost device.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use wgpu::{ComputePipeline, ErrorFilter};

use super::shader::Shader;

thread_local! {
    static COMPILING: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// The shader that this thread is compiling, which is to blame for a loss that it is told of.
pub fn being_compiled() -> Option<&'static str> {
    COMPILING.get()
}

#[derive(Default)]
pub struct Pipelines(Mutex<HashMap<Shader, Compiled>>);

#[derive(Clone)]
pub struct Compiled {
    /// If compiling failed, wgpu rejects any commands that use this, and quotes its label.
    pub pipeline: ComputePipeline,
    label: String,
    pub complaint: Option<String>,
}

impl Pipelines {
    /// Compiles `shader` the first time.
    pub fn get(&self, device: &wgpu::Device, shader: Shader) -> Compiled {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let number = all.len();
        all.entry(shader).or_insert_with_key(|shader| compile(device, shader, number)).clone()
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.0.lock().unwrap().len()
    }

    /// The compiler's complaint behind wgpu's `rejection` of some commands, if that is the cause.
    pub fn complaint_behind(&self, rejection: &str) -> Option<String> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut quoted = all.values().filter(|compiled| rejection.contains(&compiled.label));
        quoted.find_map(|compiled| compiled.complaint.clone())
    }
}

/// `number` tells the variants of one kernel apart.
fn compile(device: &wgpu::Device, shader: &Shader, number: usize) -> Compiled {
    let label = format!("{} ({number})", shader.name);
    log::debug!("compiling {label}");
    COMPILING.set(Some(shader.name));
    let (pipeline, error) = scoped(device, || {
        let source = wgpu::ShaderSource::Wgsl(shader.source().into());
        let module = wgpu::ShaderModuleDescriptor { label: Some(shader.name), source };
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(&label),
            layout: None,
            module: &device.create_shader_module(module),
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        })
    });
    COMPILING.set(None);
    let complaint = error.map(|error| format!("it cannot compile {}: {error}", shader.name));
    Compiled { pipeline, label, complaint }
}

/// Runs `act`, and returns any error that leaves the device sound instead of reporting it there.
pub fn scoped<T>(device: &wgpu::Device, act: impl FnOnce() -> T) -> (T, Option<String>) {
    let outer = device.push_error_scope(ErrorFilter::Internal);
    let inner = device.push_error_scope(ErrorFilter::Validation);
    let made = act();
    let [invalid, internal] = [inner, outer].map(|scope| pollster::block_on(scope.pop()));
    let error = invalid.or(internal).map(|error| error.to_string().trim().to_owned());
    error.iter().for_each(|error| log::error!("{error}"));
    (made, error)
}
