//! Compiled shaders. One that does not compile fails only the work that uses it.
//!
//! The exception is a shader that a Vulkan driver itself refuses: wgpu takes that for a lost
//! device.

use std::cell::Cell;
use std::collections::HashMap;
use std::pin::pin;
use std::sync::Mutex;
use std::task::{Context, Poll, Waker};

use wgpu::{ComputePipeline, ErrorFilter};

use super::shader::Shader;
use crate::platform::threads::locked;

thread_local! {
    static COMPILING: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// Returns the shader that this thread is compiling, which is to blame if the device is lost now.
pub fn being_compiled() -> Option<&'static str> {
    COMPILING.get()
}

/// A pipeline, or else the compiler's complaint.
pub type Compiled = Result<ComputePipeline, String>;

#[derive(Default)]
pub struct Pipelines(Mutex<HashMap<Shader, Compiled>>);

impl Pipelines {
    /// Compiles `shader` the first time that it is asked for.
    pub fn get(&self, device: &wgpu::Device, shader: Shader) -> Compiled {
        let mut all = locked(&self.0);
        all.entry(shader).or_insert_with_key(|shader| compile(device, shader)).clone()
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.0.lock().unwrap().len()
    }
}

fn compile(device: &wgpu::Device, shader: &Shader) -> Compiled {
    log::debug!("compiling {}", shader.name);
    let label = Some(shader.name);
    let source = wgpu::ShaderSource::Wgsl(shader.source().into());
    let outer = device.push_error_scope(ErrorFilter::Internal);
    let inner = device.push_error_scope(ErrorFilter::Validation);
    COMPILING.set(label);
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
        entry_point: Some("main"),
        compilation_options: Default::default(),
        cache: None,
    });
    COMPILING.set(None);
    // A native back end has answered by now. A browser answers later, and the first use of a
    // pipeline that it refuses then fails the device.
    let mut context = Context::from_waker(Waker::noop());
    match [inner, outer].map(|scope| pin!(scope.pop()).poll(&mut context)) {
        [Poll::Ready(Some(error)), _] | [_, Poll::Ready(Some(error))] => {
            log::error!("{error}");
            Err(format!("it cannot compile {}: {}", shader.name, error.to_string().trim()))
        }
        _ => Ok(pipeline),
    }
}
