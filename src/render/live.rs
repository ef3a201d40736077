//! What a window needs of a render that a file does not.

use std::sync::Arc;
use std::time::Duration;

use super::device::{Device, DeviceOptions};
use super::job::{Job, Planned};
use super::overlay::Overlay;
use super::plan::Plan;
use super::renderer::Renderer;
use crate::error::Result;
use crate::field::{Encoding, Pixels};
use crate::gpu::device::Gpu;
use crate::gpu::paint;
use crate::math::bounds::Bounds;
use crate::scene::Scene;

impl Device {
    /// The same hardware with threads of its own, so that its work holds up nobody else's.
    pub(crate) fn for_background(&self) -> Result<Self> {
        let threads = Some((self.pool.current_num_threads() - 1).max(1));
        Self::with_gpu(&DeviceOptions { threads, ..DeviceOptions::default() }, self.gpu.clone())
    }
}

impl Job {
    /// Where the figure lies, unless it is the Mandelbrot set or a Julia set.
    pub(crate) fn extent(&self) -> Option<Bounds> {
        match &*self.planned.plan {
            Plan::Orbit(plan) => Some(plan.extent),
            Plan::Drawing(plan) => Some(plan.extent),
            Plan::Escape(_) | Plan::Painted(_) => None,
        }
        .filter(|extent| !extent.is_empty())
    }
}

impl Renderer {
    pub(crate) fn with_slice(mut self, slice: Duration) -> Self {
        self.slice = slice;
        self
    }

    pub(crate) fn job(&self) -> &Job {
        &self.job
    }

    /// Takes the colours of a scene that fills the same Field, and keeps every sample.
    pub(crate) fn restyle(&mut self, other: &Scene) {
        let Planned { scene, plan, warnings, .. } = &*self.job.planned;
        let mut scene = scene.clone();
        scene.style = other.style.clone();
        self.job.planned = Arc::new(Planned {
            overlay: Overlay::new(&scene),
            scene,
            plan: plan.clone(),
            warnings: warnings.clone(),
        });
        self.tone = None;
    }

    pub(crate) fn warnings(&mut self) -> Result<Vec<String>> {
        let tally = self.tally()?;
        Ok(self
            .job
            .planned
            .plan
            .report(self.job.scene(), tally, self.job.planned.warnings.clone())
            .warnings)
    }

    /// The picture so far, on `display`. If that drew the Field, and nothing is to be laid over the
    /// picture, it never leaves the device.
    pub(crate) fn texture(&mut self, display: &Gpu) -> Result<wgpu::Texture> {
        let size = self.job.scene().size();
        let encoding = if self.job.overlay().shapes().is_empty() {
            Encoding::Texture
        } else {
            Encoding::Bytes
        };
        let pixels = match self.paint(0..size[1], encoding)? {
            Pixels::Texture(texture) => return Ok(texture),
            Pixels::Bytes(pixels) => pixels,
            other => other.bytes().collect(),
        };
        let texture = paint::texture(display, size, Encoding::Bytes);
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * size[0]),
            rows_per_image: None,
        };
        display.queue.write_texture(
            texture.as_image_copy(),
            pixels.as_flattened(),
            layout,
            texture.size(),
        );
        display.check().map(|()| texture)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Backend, Device, Job, Scene};

    #[test]
    fn new_colours_keep_the_samples() {
        let device = Device::new(Backend::Cpu).unwrap();
        let scene = Scene::preset("fern")
            .unwrap()
            .with_all([("render.size", "80"), ("render.samples", "1e5")])
            .unwrap();
        let other = scene.with_all([("color.palette", "ice"), ("color.exposure", "1")]).unwrap();
        assert!(
            scene.fills_the_same_field(&other)
                && !scene.fills_the_same_field(&scene.with("color.by", "time").unwrap())
        );
        let mut renderer = Job::new(&scene, &device).unwrap().renderer().unwrap();
        renderer.run(u64::MAX).unwrap();
        let before = renderer.picture().unwrap();
        renderer.restyle(&other);
        assert!(renderer.is_done() && renderer.picture().unwrap() != before);
        assert_eq!(
            renderer.picture().unwrap(),
            Job::new(&other, &device).unwrap().picture().unwrap()
        );
    }
}
