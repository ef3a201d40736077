//! The public ways to draw, each of which blocks until its future has ended.

use super::counts::Counts;
use super::job::Job;
use super::picture::Picture;
use super::preview::{Effort, Preview, PreviewFrame};
use super::renderer::Renderer;
use super::report::Report;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::film::Field;
use crate::platform::threads::block_on;
use crate::progress::{Observer, unobserved};

impl Scene {
    /// Returns the scene with its automatic view, exposure and limits written out.
    ///
    /// For an animation they vary smoothly from frame to frame. The result does not depend on the
    /// device, and a scene that is already resolved comes back at once.
    pub fn resolved(&self, device: &Device, observer: &mut Observer<'_>) -> Result<Self> {
        block_on(self.resolve(device, observer))
    }
}

impl Job {
    /// Frames and plans `scene`.
    ///
    /// Each frame of an animation is framed and exposed by itself, unless it comes from a scene
    /// that was [resolved](Scene::resolved) first.
    pub fn new(scene: &Scene, device: &Device) -> Result<Self> {
        Self::observed(scene, device, &mut unobserved)
    }

    /// Does [`Job::new`] with progress, which is worth having where a long orbit must be scanned
    /// first.
    pub fn observed(scene: &Scene, device: &Device, observer: &mut Observer<'_>) -> Result<Self> {
        block_on(Self::plan(scene, device, observer))
    }

    /// Draws the whole Field.
    pub fn field(&self) -> Result<Field> {
        Ok(self.observed_field(&mut unobserved)?.0)
    }

    /// Does [`Job::field`] with progress, and with a report.
    pub fn observed_field(&self, observer: &mut Observer<'_>) -> Result<(Field, Report)> {
        let rows = 0..self.scene().size()[1];
        let (fine, report) = block_on(self.draw_field(rows.clone(), observer))?;
        Ok((block_on(Counts::new(&self.resolver, rows).of(fine))?, report))
    }

    /// Draws the whole picture.
    pub fn picture(&self) -> Result<Picture> {
        Ok(self.observed_picture(&mut unobserved)?.0)
    }

    /// Does [`Job::picture`] with progress, and with a report.
    pub fn observed_picture(&self, observer: &mut Observer<'_>) -> Result<(Picture, Report)> {
        block_on(self.draw_picture(observer))
    }

    /// Colours a Field that was drawn for this scene, or for one with other colours, on any device.
    pub fn develop(&self, field: &Field) -> Result<Picture> {
        block_on(self.resolver.develop(field))
    }
}

impl Renderer {
    /// Does some tens of milliseconds of work.
    pub fn run_slice(&mut self) -> Result<()> {
        block_on(self.run_until(|_| true)).map(drop)
    }

    /// Runs slices until nothing is left, or until `observer` stops it. It can go on after a stop.
    pub fn run_to_end(&mut self, observer: &mut Observer<'_>) -> Result<()> {
        block_on(self.run_slices(observer))
    }

    /// Does at most about `work` more samples or iterations. The result is the same for any
    /// slicing.
    pub fn run(&mut self, work: u64) -> Result<()> {
        block_on(self.resolver.device.pool.run(self.engine.advance(work))).map(drop)
    }

    /// Returns the Field so far.
    pub fn field(&mut self) -> Result<Field> {
        let has_samples = self.resolver.scene.film().has_samples();
        let samples = has_samples.then(|| self.carried + self.progress().done);
        let field = Field { samples, ..block_on(self.read(self.rows.clone()))? };
        block_on(Counts::new(&self.resolver, self.rows.clone()).of(field))
    }

    /// Returns the picture so far, exposed for the samples that it has.
    pub fn picture(&mut self) -> Result<Picture> {
        block_on(self.paint_picture())
    }

    /// Paints the picture so far into the top left of `target`, as sRGB with straight alpha.
    ///
    /// The renderer must be on a device from [`Device::on_wgpu`], and `target` must belong to that
    /// device. It must be a plain 2D texture of `Rgba8Unorm` or `Rgba8UnormSrgb`, have the usage
    /// `COPY_DST`, and be at least as large as the picture.
    pub fn paint_into(&mut self, target: &wgpu::Texture) -> Result<()> {
        block_on(self.copy_to(target))
    }
}

impl Preview {
    /// Draws as good a picture of `scene` as there is time for. It depends on the frames before it.
    pub fn sketch(&mut self, scene: &Scene) -> Result<PreviewFrame> {
        block_on(self.draw(scene, Effort::Frame(1), &mut unobserved, Renderer::paint_picture))
    }

    /// Returns the exact job for `scene`, once it is at rest. The next frames start from its
    /// exposure and its reference orbit, and take over the memory of its renderer when that is
    /// dropped.
    pub fn job(&mut self, scene: &Scene, observer: &mut Observer<'_>) -> Result<Job> {
        block_on(self.plan_exactly(scene, observer))
    }

    /// Compiles the shaders that changes to the last scene may call for, so that no frame has to
    /// wait for one. Call it when there is nothing else to do.
    pub fn prepare(&self, observer: &mut Observer<'_>) -> Result<()> {
        block_on(self.compile_nearby_shaders(observer))
    }
}

/// These poll by hand, as a browser would.
#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;
    use std::pin::{Pin, pin};
    use std::sync::atomic::{AtomicU64, Ordering};
    use std::task::{Context, Poll, Waker};

    use super::*;
    use crate::{Backend, Progress};

    fn poll<F: Future>(future: Pin<&mut F>) -> Poll<F::Output> {
        future.poll(&mut Context::from_waker(Waker::noop()))
    }

    #[test]
    fn planning_and_drawing_that_would_take_days_hand_control_back_and_go_on() {
        let device = Device::new(Backend::Cpu).unwrap();
        for preset in ["mavares-4a", "fern"] {
            let settings = [("render.size", "64"), ("render.samples", "1e14")];
            let scene = Scene::preset(preset).unwrap().with_all(settings).unwrap();
            let done = AtomicU64::new(0);
            let mut observer = |progress: Progress| {
                done.store(progress.done, Ordering::Relaxed);
                ControlFlow::Continue(())
            };
            let mut work = pin!(async {
                Job::plan(&scene, &device, &mut observer)
                    .await?
                    .draw_field(0..64, &mut observer)
                    .await
            });
            let seen = [(); 12].map(|()| {
                assert!(poll(work.as_mut()).is_pending());
                done.load(Ordering::Relaxed)
            });
            assert!(seen.is_sorted() && seen[0] < seen[11], "{preset}: {seen:?}");
        }
    }

    #[test]
    fn a_gpu_is_not_waited_for_and_two_jobs_can_share_a_thread() {
        let device = Device::new(Backend::Gpu).unwrap();
        let small = [("render.size", "48"), ("render.samples", "1e5")];
        for presets in [["mavares-4a", "zoom-spiral"], ["flame-julian", "hilbert"]] {
            let scenes = presets.map(|name| Scene::preset(name).unwrap().with_all(small).unwrap());
            let mut pauses = 0;
            let mut pictures = [None, None];
            let mut jobs = scenes.each_ref().map(|scene| {
                Box::pin(async {
                    let job = Job::plan(scene, &device, &mut unobserved).await.unwrap();
                    job.draw_picture(&mut unobserved).await.unwrap().0
                })
            });
            while pictures.contains(&None) {
                for (job, picture) in jobs.iter_mut().zip(&mut pictures) {
                    if picture.is_none() {
                        match poll(job.as_mut()) {
                            Poll::Ready(drawn) => *picture = Some(drawn),
                            Poll::Pending => pauses += 1,
                        }
                    }
                }
            }
            assert!(pauses > 0);
            for (scene, picture) in scenes.iter().zip(pictures) {
                assert!(picture.unwrap() == Job::new(scene, &device).unwrap().picture().unwrap());
            }
        }
    }
}
