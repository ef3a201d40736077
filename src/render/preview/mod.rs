//! Pictures of a changing scene, one for each frame of a display.
//!
//! A *preview* is planned quickly, on a coarser grid and with fewer samples, so that it is ready
//! within a frame. It is drawn by the engines that draw any picture, in memory that the last one
//! left. Where the figure has hardly moved, it also keeps some of the last one's samples.

mod continuity;
mod pace;
#[cfg(test)]
mod tests;

use std::time::Duration;

use glam::DVec2;

use super::job::Job;
use super::picture::Picture;
use super::renderer::Renderer;
use crate::device::Device;
use crate::device::recycler::Recycler;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::engine::{Mark, Work};
use crate::figures::plan::{PreviewBudget, PreviewSampling};
use crate::figures::planning_notes::PlanningNotes;
use crate::platform::{Instant, Timer};
use crate::progress::{Observer, Progress};
use crate::scene::Node;
use continuity::Exposure;
#[cfg(feature = "viewer")]
pub use pace::SIDE_STEP;
use pace::{Cost, Pace, pixels};

/// After so many frames, a preview that is not done is begun again, coarser.
const PATIENCE: u32 = 6;

/// How hard a preview tries.
#[derive(Clone, Copy)]
pub enum Effort {
    /// As hard as it can in a frame that so many previews share.
    Frame(u32),
    /// It is so many times coarser than the picture, however long that takes.
    #[cfg_attr(not(any(test, feature = "viewer")), expect(dead_code))]
    Coarseness(f64),
}

/// Draws a scene that keeps changing, as in a window, at the pace of its frames.
///
/// ```
/// use std::time::Duration;
/// use frond::{Backend, Device, Preview, Scene};
///
/// let mut preview = Preview::new(&Device::new(Backend::Auto)?, Duration::from_secs(1) / 60);
/// let scene = Scene::preset("chaos-game")?.with("render.size", "640x360")?;
/// for ratio in ["0.5", "0.52", "0.54"] {
///     let frame = preview.sketch(&scene.with("game.ratio", ratio)?)?;
///     assert!(frame.picture.width() <= 640);
/// }
/// # Ok::<(), frond::Error>(())
/// ```
pub struct Preview {
    device: Device,
    pace: Pace,
    /// The last job, exact or not.
    job: Option<Job>,
    exposure: Exposure,
    film: Option<LastFilm>,
    count: u32,
}

/// A quick picture of a scene.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PreviewFrame<P = Picture> {
    /// It has the scene's view, and may have fewer pixels.
    pub picture: P,
    /// The samples that it shows, with those that were carried over, if its figure is made of any.
    pub samples: Option<u64>,
    /// The time that went by before any drawing began.
    pub planning: Duration,
}

/// The last preview, while the next may go on in its film.
struct LastFilm {
    renderer: Renderer,
    landmarks: Vec<DVec2>,
    /// The first step that it has not used.
    next_step: u64,
}

impl Preview {
    /// Each preview will take about one `frame`, or up to two where one would leave it very coarse.
    pub fn new(device: &Device, frame: Duration) -> Self {
        let device = Device { recycler: Recycler::keeping(), slice: frame / 2, ..device.clone() };
        Self {
            device,
            pace: Pace::new(frame),
            job: None,
            exposure: Exposure::default(),
            film: None,
            count: 0,
        }
    }

    pub(crate) async fn plan_exactly(
        &mut self,
        scene: &Scene,
        observer: &mut Observer<'_>,
    ) -> Result<Job> {
        self.begin(scene);
        let job = Job::plan(scene, &self.device, observer).await?;
        self.job = Some(job.clone());
        self.film = None;
        if Exposure::is_biased(&job)
            && let Ok(quick) =
                self.plan_quickly(job.scene(), self.pace.samples(1.0), observer).await
        {
            self.exposure.compare(&quick, &job);
        }
        Ok(job)
    }

    pub(crate) async fn compile_nearby_shaders(&self, observer: &mut Observer<'_>) -> Result<()> {
        let Some((gpu, job)) = self.device.gpu.as_ref().zip(self.job.as_ref()) else {
            return Ok(());
        };
        let shaders = job.plan.nearby_shaders();
        let total = shaders.len() as u64;
        for (done, shader) in (0..).zip(shaders) {
            Progress { unit: "shaders", ..Progress::planning(done, total) }
                .report(observer)
                .await?;
            gpu.compile(shader)?;
        }
        Ok(())
    }

    /// Starts afresh for another figure. What was learnt of one scene says nothing of another.
    fn begin(&mut self, scene: &Scene) {
        let identity = |scene: &Scene| (scene.name().to_owned(), scene.kind(), scene.depth_key());
        if self.job.take_if(|job| identity(job.scene()) != identity(scene)).is_some() {
            self.pace = Pace::new(self.pace.frame());
            self.film = None;
            self.exposure = Exposure::default();
        }
    }

    /// Returns about how long a picture of `scene` takes, if its film has no samples.
    #[cfg(feature = "viewer")]
    pub(crate) fn time_for(&self, scene: &Scene, coarseness: f64) -> Duration {
        self.pace.time_for(pixels(scene.size()) / coarseness.powi(2))
    }

    /// Draws one frame, whose picture is what `paint` makes of the finished renderer.
    pub(crate) async fn draw<P>(
        &mut self,
        scene: &Scene,
        effort: Effort,
        observer: &mut Observer<'_>,
        paint: impl AsyncFnOnce(&mut Renderer) -> Result<P>,
    ) -> Result<PreviewFrame<P>> {
        let began = Instant::now();
        self.begin(scene);
        // Lines and polygons cost about as much at any size.
        let shortest = if scene.depth_key().is_some() { 640.0 } else { 32.0 };
        let (coarseness, can_yield) = match effort {
            Effort::Frame(parts) => self.pace.coarseness(scene.size(), parts, shortest),
            Effort::Coarseness(coarseness) => (coarseness, false),
        };
        let frames = pace::frames(scene.size(), coarseness);
        let affordable = self.pace.samples(frames);
        let mut job =
            self.plan_quickly(&coarsened(scene, coarseness)?, affordable, observer).await?;
        self.exposure.steady(&mut job, self.job.as_ref());
        self.job = Some(job.clone());
        let planning = began.elapsed();
        let PreviewSampling { samples, landmarks } = job.plan.preview_sampling();
        let fresh = samples.unwrap_or(affordable).min(scene.samples());
        let (mut renderer, next_step) = self.renderer(&job, fresh, &landmarks)?;

        let drawn_from = Instant::now();
        let has_samples = scene.film().has_samples();
        if has_samples {
            // They are affordable, so one slice should take them all.
            renderer.slicer.work = 2 * fresh;
        }
        let patience = Timer::new(PATIENCE * self.pace.frame());
        let mut is_stopped = false;
        let gives_up = |progress: Progress| {
            is_stopped = observer(progress).is_break();
            is_stopped || can_yield && !has_samples && !progress.is_done() && patience.is_due()
        };
        if renderer.run_until(gives_up).await? {
            if is_stopped {
                return Err(Error::cancelled());
            }
            self.pace.overrun(pixels(job.scene().size()));
            drop(renderer);
            return Box::pin(self.draw(scene, effort, observer, paint)).await;
        }
        if self.device.gpu.is_some() {
            renderer.tally().await?;
        }
        let drawing = drawn_from.elapsed();
        let picture = paint(&mut renderer).await?;
        if let Some(gpu) = &self.device.gpu {
            gpu.finish().await?;
        }

        let fresh = renderer.progress().done;
        let samples = renderer.carried + fresh;
        let cost = Cost {
            cells: pixels(job.scene().size()),
            frames,
            samples: has_samples.then_some(fresh),
            is_complete: fresh >= scene.samples(),
            film: began.elapsed() - planning - drawing,
            planning,
            drawing,
        };
        self.pace.learn(&cost);
        // Another frame's samples would be too many for a scene that asks for few.
        let has_room = samples + fresh <= scene.samples() && !landmarks.is_empty();
        self.film = has_room.then_some(LastFilm { renderer, landmarks, next_step });
        Ok(PreviewFrame { picture, samples: has_samples.then_some(samples), planning })
    }

    async fn plan_quickly(
        &self,
        scene: &Scene,
        samples: u64,
        observer: &mut Observer<'_>,
    ) -> Result<Job> {
        let last = self.job.as_ref();
        let notes = &mut PlanningNotes::default();
        let levels = last.and_then(|job| job.resolver.levels());
        let preview_budget = PreviewBudget { earlier: last.map(|job| &*job.plan), levels, samples };
        Job::plan_with(scene, None, Some(preview_budget), &self.device, notes, observer).await
    }

    /// For so many `fresh` samples, with the first step after them.
    fn renderer(&mut self, job: &Job, fresh: u64, landmarks: &[DVec2]) -> Result<(Renderer, u64)> {
        let scene = job.scene();
        let rows = 0..job.scene().size()[1];
        self.count = self.count.wrapping_add(1);
        if let Some(LastFilm { renderer, landmarks: before, next_step: step }) = self.film.take()
            && let drawn = &renderer.resolver.scene
            && (drawn.size(), drawn.film()) == (scene.size(), scene.film())
            && scene.figure.coloring_conflict(&*drawn.figure).is_none()
            && let Some(fading) = continuity::fading(&before, landmarks, self.count)
        {
            let carried =
                (renderer.carried + renderer.progress().done) as f64 * f64::from(fading.kept);
            let tile = job.resolver.tile(&rows);
            let from = Mark { step, scan_state: None };
            let work = Work { tile, from, end: step + fresh };
            let device = &self.device;
            let engine = device
                .pool
                .install(|| job.plan.engine_after(renderer.engine, fading, device, work))?;
            if let Some(engine) = engine {
                let mut renderer = Renderer::new(&job.resolver, Some(&job.plan), rows, engine);
                renderer.carried = carried as u64;
                return Ok((renderer, step + fresh));
            }
        }
        job.check_fit()?;
        Ok((job.renderer_of(rows, Mark::default(), fresh), fresh))
    }
}

impl std::fmt::Debug for Preview {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Preview({:?})", self.device)
    }
}

/// Returns the same view and the same samples in fewer pixels, with one cell for each.
fn coarsened(scene: &Scene, coarseness: f64) -> Result<Scene> {
    let [width, height] = scene.size().map(f64::from);
    let rows = (height / coarseness).ceil();
    let mut settings = vec![
        ("render.size", [(width * rows / height).ceil(), rows].into()),
        ("render.supersample", 1.into()),
        ("render.filter", Node::auto()),
    ];
    settings.extend(scene.film().has_samples().then(|| ("render.samples", scene.samples().into())));
    let lengths = scene.figure.description().lengths.into_iter().filter(|_| coarseness > 1.0);
    // No line may be thinner than this.
    let shortened = |length: f64| (length * rows / height).max(length.min(0.1));
    settings.extend(lengths.map(|(key, length)| (key, Node::float(shortened(length)))));
    scene.with_values(settings)
}
