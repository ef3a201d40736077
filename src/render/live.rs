//! What a window needs of a render that a file does not.

use std::time::Duration;

use super::renderer::Renderer;
use crate::device::{Device, DeviceOptions};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::math::bounds::Bounds;
use crate::scene::Levels;

/// Slices in the background are short. On a GPU, up to three of them are ahead of each of the
/// window's frames.
const BACKGROUND_SLICE: Duration = Duration::from_millis(3);

impl Device {
    /// Returns the same hardware with threads of its own, so that its work holds up nobody else's.
    pub(crate) fn for_background(&self) -> Result<Self> {
        let threads = Some((self.pool.threads() - 1).max(1));
        let options = DeviceOptions { threads, ..DeviceOptions::default() };
        Ok(Self { slice: BACKGROUND_SLICE, ..Self::with_gpu(&options, self.gpu.clone())? })
    }
}

impl Renderer {
    pub(crate) fn scene(&self) -> &Scene {
        &self.resolver.scene
    }

    pub(crate) fn levels(&self) -> Option<&Levels> {
        self.resolver.levels()
    }

    /// Returns where the figure lies, if that is known.
    pub(crate) fn extent(&self) -> Option<Bounds> {
        self.plan.as_ref().map(|plan| plan.extent()).filter(|extent| !extent.is_empty())
    }

    /// Takes the colours of a scene that fills the same Field, and keeps every sample.
    pub(crate) fn restyle(&mut self, other: &Scene) {
        let mut scene = self.scene().clone();
        scene.figure = other.figure.clone();
        scene.settings.style = other.settings.style.clone();
        self.resolver = self.resolver.with(&self.resolver.device, scene);
        self.tone = None;
    }

    /// Waits for the slices that a GPU still has. The CPU has none.
    pub(crate) async fn settle(&mut self) -> Result<()> {
        if self.resolver.device.gpu.is_some() {
            self.tally().await?;
        }
        Ok(())
    }

    pub(crate) async fn warnings(&mut self) -> Result<Vec<String>> {
        let tally = self.tally().await?;
        let report = self.resolver.report(self.plan.as_deref(), tally, false);
        Ok(report.warnings.into_iter().map(|warning| warning.message).collect())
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

    #[test]
    fn a_gpu_times_its_slices_and_a_later_picture_begins_at_their_pace() {
        let device = Device::new(Backend::Gpu).unwrap();
        let small = [("--size", "80"), ("--samples", "3e7")];
        let job = Job::new(&Scene::preset("fern").unwrap().with_all(small).unwrap(), &device);
        let [mut first, mut second] = [(); 2].map(|()| job.as_ref().unwrap().renderer().unwrap());
        first.run_slice().unwrap();
        let pacing = second.engine.pacing().unwrap();
        assert!(first.engine.pacing().unwrap().busy.is_some() && pacing.rate.get() > 0.0);
        // Half of a slice of 40 ms.
        pacing.rate.set(5e8);
        second.run_slice().unwrap();
        assert_eq!([first, second].map(|it| it.progress().done), [1 << 21, 10_000_000]);
    }

    #[test]
    fn a_filtered_picture_takes_new_colours_and_reaches_the_display() {
        let device = Device::new(Backend::Gpu).unwrap();
        let small = [("--size", "80"), ("--samples", "1e5"), ("--quality", "good")];
        let scene = Scene::preset("fern").unwrap().with_all(small).unwrap();
        let other = scene.with("color.palette", "ice").unwrap();
        let mut renderer = Job::new(&scene, &device).unwrap().renderer().unwrap();
        while !renderer.is_done() {
            renderer.run_slice().unwrap();
        }
        renderer.restyle(&other);
        assert_eq!(
            pollster::block_on(renderer.texture(device.gpu.as_ref().unwrap())).unwrap().width(),
            80
        );
        assert!(
            renderer.picture().unwrap() == Job::new(&other, &device).unwrap().picture().unwrap()
        );
    }
}
