//! Compiled shaders. One that does not compile fails only the work that uses it.
//!
//! The exception is a shader that a Vulkan driver itself refuses: wgpu takes that for a lost
//! device. So does frond, for one that a browser refuses.

use std::cell::Cell;
use std::pin::pin;
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Context, Poll, Waker};

use wgpu::{ComputePipeline, ErrorFilter};

use super::pace::KernelRate;
use super::shader::Shader;
use crate::platform::IS_BROWSER;
use crate::platform::threads::locked;

thread_local! {
    static COMPILING: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// Returns the shader that this thread is compiling, which is to blame if the device is lost now.
pub fn being_compiled() -> Option<&'static str> {
    COMPILING.get()
}

/// A device keeps this many shaders. Editing a flame or a formula makes new ones without end.
const CAPACITY: usize = 256;

#[derive(Clone)]
pub struct Pipeline {
    pub handle: ComputePipeline,
    pub rate: KernelRate,
}

/// A pipeline, or else the compiler's complaint.
pub type Compiled = Result<Pipeline, String>;

/// Each shader has a slot of its own, so that a compile holds up only those who want that shader.
type Slot = Arc<OnceLock<Compiled>>;

/// The shader that was used last comes first.
#[derive(Default)]
pub struct Pipelines(Mutex<Vec<(Shader, Slot)>>);

impl Pipelines {
    /// Compiles `shader`, unless it is among those that were used last.
    pub fn get(&self, device: &wgpu::Device, shader: Shader) -> Compiled {
        self.slot(&shader).get_or_init(|| compile(device, &shader)).clone()
    }

    fn slot(&self, shader: &Shader) -> Slot {
        let mut all = locked(&self.0);
        match all.iter().position(|(known, _)| known == shader) {
            Some(index) => all[..=index].rotate_right(1),
            None => {
                all.insert(0, (shader.clone(), Slot::default()));
                all.truncate(CAPACITY);
            }
        }
        all[0].1.clone()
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
    // A browser answers only later, so its complaint is left to fail the device.
    let filters =
        if IS_BROWSER { &[][..] } else { &[ErrorFilter::Internal, ErrorFilter::Validation] };
    let scopes = Vec::from_iter(filters.iter().map(|filter| device.push_error_scope(*filter)));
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
    let mut context = Context::from_waker(Waker::noop());
    let answers = scopes.into_iter().rev().map(|scope| pin!(scope.pop()).poll(&mut context));
    match &Vec::from_iter(answers)[..] {
        [Poll::Ready(Some(error)), _] | [_, Poll::Ready(Some(error))] => {
            log::error!("{error}");
            Err(format!("it cannot compile {}: {}", shader.name, error.to_string().trim()))
        }
        _ => Ok(Pipeline { handle: pipeline, rate: KernelRate::default() }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, Device};

    fn numbered(number: usize) -> Shader {
        Shader::new("empty", &["@compute @workgroup_size(1) fn main() {}"])
            .number("NUMBER", number as u32)
    }

    #[test]
    fn one_shader_compiles_while_another_is_being_compiled() {
        let gpu = Device::new(Backend::Gpu).unwrap().gpu.unwrap();
        let slow = gpu.pipelines.slot(&numbered(0));
        let compiled = slow.get_or_init(|| {
            let other = || gpu.pipelines.get(&gpu.device, numbered(1));
            std::thread::scope(|scope| scope.spawn(other).join().unwrap())
        });
        assert!(compiled.is_ok());
    }

    #[test]
    fn the_shader_that_was_used_longest_ago_is_evicted() {
        let pipelines = Pipelines::default();
        let [kept, evicted] = [0, 1].map(|number| pipelines.slot(&numbered(number)));
        for number in 2..=CAPACITY {
            pipelines.slot(&numbered(0));
            pipelines.slot(&numbered(number));
        }
        assert_eq!(pipelines.count(), CAPACITY);
        assert!(Arc::ptr_eq(&kept, &pipelines.slot(&numbered(0))));
        assert!(!Arc::ptr_eq(&evicted, &pipelines.slot(&numbered(1))));
    }
}
