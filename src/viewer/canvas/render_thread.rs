//! Answering a request: with a preview at once, and with the exact picture if no other follows.
//!
//! A request that changes only colours repaints the last render. One that only pans draws the
//! strips that have come into view. Any other gets a preview of the whole view.

use std::sync::Arc;
use std::time::Duration;

use egui::Rect;

use super::mailbox::{DisplayFrame, Layer, Mailbox, Request};
use super::mosaic::Mosaic;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, ErrorKind, Result};
use crate::math::{big, srgb};
use crate::platform::Instant;
use crate::render::job::Job;
use crate::render::preview::{Effort, Preview};
use crate::render::renderer::Renderer;
use crate::viewer::display::Display;

const FRAME: Duration = Duration::from_micros(16_667);

/// The time between two updates of the exact picture, at the start and at the end of a long render.
const UPDATE_INTERVALS: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(500)];

/// A newer request waits this long for the older one's preview. Otherwise, for a scene that is slow
/// to plan, none would ever finish while the user drags.
const GRACE: Duration = Duration::from_millis(700);

/// The exact picture waits until no request has come for this long: after one alone, and after
/// several in a row, which may be the frames of a slow display.
const REST: [Duration; 2] = [Duration::from_millis(25), Duration::from_millis(150)];

/// An exact picture that will take longer than this has finer previews before it.
const SLOW: Duration = Duration::from_secs(1);

/// The last exact picture lends its colours to views up to so many times larger or smaller, in
/// which it may still be on show.
const LENDING_ZOOM: f64 = 4.0;

/// While colours keep changing, a picture that takes longer than this to paint gives way to previews.
const SLOW_PAINT: Duration = Duration::from_millis(100);

pub struct RenderThread {
    mailbox: Arc<Mailbox>,
    display: Display,
    preview: Preview,
    /// The exact render and what it is of, kept so that new colours need no new samples.
    current: Option<(Scene, Renderer)>,
    /// The scene that it was planned for, before any new colours.
    sampled: Option<Scene>,
    /// How long the exact render took to paint, the last time.
    paint_time: Duration,
    /// The last exact picture.
    finished: Option<DisplayFrame>,
    mosaic: Option<Mosaic>,
    last_request: Option<Instant>,
}

impl RenderThread {
    pub fn new(mailbox: &Arc<Mailbox>, device: &Device, display: &Display) -> Self {
        Self {
            mailbox: mailbox.clone(),
            display: display.clone(),
            preview: Preview::new(device, FRAME),
            current: None,
            sampled: None,
            paint_time: Duration::ZERO,
            finished: None,
            mosaic: None,
            last_request: None,
        }
    }

    pub async fn serve(&mut self) {
        while let Some(request) = self.mailbox.next_request().await {
            // A panic that ended this thread would leave the window drawing for ever.
            let error = self.display.clone().guarded(self.answer(&request)).await.err();
            let error = error.filter(|error| error.kind() != ErrorKind::Cancelled);
            self.mailbox.conclude(error.map(|error| (request.revision, error)));
        }
    }

    async fn answer(&mut self, request: &Request) -> Result<()> {
        let scene = sized(request)?;
        let began = Instant::now();
        let is_moving =
            self.last_request.replace(began).is_some_and(|last| began - last < 2 * REST[1]);
        self.current.take_if(|(drawn, _)| !drawn.fills_the_same_field(&scene));
        if self.current.is_some() && is_moving && self.paint_time > SLOW_PAINT {
            self.draw_preview(request, &scene, Effort::Frame(1)).await?;
            if !self.mailbox.stays_quiet(REST[1]).await {
                return Ok(());
            }
        }
        if let Some((_, mut renderer)) = self.current.take() {
            renderer.restyle(&scene);
            self.run(request, scene.clone(), renderer).await?;
            return self.resample(request, scene).await;
        }
        let previewed = match self.pan(request).await {
            Some(panned) => panned,
            None => self.draw_preview(request, &scene, Effort::Frame(1)).await,
        };
        // What is wrong with the scene is for the exact picture to say, in its own numbers.
        if let Some(error) = previewed.err().filter(|error| error.kind() != ErrorKind::Input) {
            return Err(error);
        } else if !self.mailbox.stays_quiet(REST[usize::from(is_moving)]).await {
            return Ok(());
        }
        self.refine(request, &scene).await?;
        let renderer = self.exact_job(&scene).await?.renderer()?;
        self.sampled = Some(scene.clone());
        self.run(request, scene, renderer).await
    }

    /// Draws a recoloured picture again if its new colours want their samples elsewhere. The
    /// recoloured one stays on show meanwhile, and serves the next colours if this is stopped.
    async fn resample(&mut self, request: &Request, scene: Scene) -> Result<()> {
        let is_exact = self.sampled.as_ref().is_none_or(|sampled| sampled.samples_alike(&scene));
        if is_exact || !self.mailbox.stays_quiet(REST[1]).await {
            return Ok(());
        }
        let renderer = self.exact_job(&scene).await?.renderer()?;
        let recolored = self.current.take();
        let outcome = self.run(request, scene.clone(), renderer).await;
        if outcome.is_ok() {
            self.sampled = Some(scene);
        } else {
            self.current = recolored;
        }
        outcome
    }

    /// Plans the picture that `render` would draw. A window has no tiles, so where the device cannot
    /// hold all the cells at once, each pixel gets only one.
    async fn exact_job(&mut self, scene: &Scene) -> Result<Job> {
        let mailbox = &self.mailbox;
        let now = Instant::now();
        let observer = &mut |_| mailbox.goes_on(now);
        let job = self.preview.plan_exactly(scene, observer).await?;
        if job.tile_rows().is_ok_and(|rows| rows >= scene.size()[1]) {
            return Ok(job);
        }
        self.preview.plan_exactly(&scene.with_value("render.supersample", 1)?, observer).await
    }

    /// Draws and posts a preview of the whole view.
    async fn draw_preview(
        &mut self,
        request: &Request,
        scene: &Scene,
        effort: Effort,
    ) -> Result<()> {
        self.mosaic = None;
        let frame = self.draw(request, &self.in_lent_colors(request, scene)?, effort).await?;
        self.mosaic = Mosaic::new(&frame.layers[0], request);
        self.mailbox.post(Some(frame), |status| {
            status.progress = None;
            status.warnings.clear();
        });
        Ok(())
    }

    async fn draw(
        &mut self,
        request: &Request,
        scene: &Scene,
        effort: Effort,
    ) -> Result<DisplayFrame> {
        let mailbox = &self.mailbox;
        let display = &self.display;
        let grace = if matches!(effort, Effort::Frame(_)) { GRACE } else { Duration::ZERO };
        let deadline = Instant::now() + grace;
        let paint = async |renderer: &mut Renderer| frame(request, renderer, display).await;
        let observer = &mut |_| mailbox.goes_on(deadline);
        Ok(self.preview.draw(scene, effort, observer, paint).await?.picture)
    }

    /// Gives `scene` the levels of the last exact picture, if that may still be on show beside it.
    fn in_lent_colors(&self, request: &Request, scene: &Scene) -> Result<Scene> {
        let lends = |finished: &&DisplayFrame| {
            let heights =
                [scene, &finished.scene].map(|it| it.settings.view.zoomed_height.as_ref());
            let [Some(own), Some(theirs)] = heights else { return false };
            finished.revision.content == request.revision.content
                && scene.figure.description().fills_the_view
                && (LENDING_ZOOM.recip()..LENDING_ZOOM).contains(&big::to_f64(&(own / theirs)))
        };
        match self.finished.as_ref().filter(lends).and_then(|it| it.layers[0].levels.as_ref()) {
            Some(levels) => scene.with_value("color.levels", levels.to_node()),
            None => Ok(scene.clone()),
        }
    }

    /// Draws only what has come into view, if that will do.
    async fn pan(&mut self, request: &Request) -> Option<Result<()>> {
        let mosaic = self.mosaic.as_mut()?;
        let missing = mosaic.move_to(mosaic.window(request)?);
        Some(self.patch(request, &missing, Effort::Frame(missing.len() as u32)).await)
    }

    /// Draws some `areas` of the mosaic. If that is stopped it has holes, and is given up.
    async fn patch(&mut self, request: &Request, areas: &[Rect], effort: Effort) -> Result<()> {
        let Some(mut mosaic) = self.mosaic.take() else { return Ok(()) };
        let drawing = async {
            for area in areas {
                let mut frame = self.draw(request, &mosaic.scene_of(*area)?, effort).await?;
                mosaic.put(*area, frame.layers.remove(0));
            }
            Ok(())
        };
        let drawn = drawing.await;
        if drawn.is_ok() {
            let layers = mosaic.layers();
            let scene = mosaic.scene(request)?;
            let revision = request.revision;
            let frame = DisplayFrame { layers, scene, revision, extent: None, is_exact: false };
            self.mailbox.post(Some(frame), |status| status.progress = None);
        }
        self.mosaic = (drawn.is_ok() || matches!(effort, Effort::Coarseness(_))).then_some(mosaic);
        drawn
    }

    /// Draws a slow picture coarsely first, since its rows would leave holes. Samples need none of
    /// that, as they fill a picture in evenly.
    async fn refine(&mut self, request: &Request, scene: &Scene) -> Result<()> {
        let is_slow =
            |preview: &Preview, coarseness: f64| preview.time_for(scene, coarseness) > SLOW;
        if scene.film().has_samples() || scene.depth_key().is_some() || !is_slow(&self.preview, 1.0)
        {
            return Ok(());
        }
        if let Some(strips) = self.mosaic.as_ref().and_then(Mosaic::coarse_strips) {
            for strip in strips {
                self.patch(request, &[strip], Effort::Coarseness(1.0)).await?;
            }
            return Ok(());
        }
        for coarseness in [8.0, 4.0, 2.0] {
            if is_slow(&self.preview, coarseness / 4.0) {
                self.draw_preview(request, scene, Effort::Coarseness(coarseness)).await?;
            }
        }
        Ok(())
    }

    /// Draws the exact picture to its end, or until a newer request is waiting.
    async fn run(&mut self, request: &Request, scene: Scene, mut renderer: Renderer) -> Result<()> {
        let began = Instant::now();
        let before = renderer.progress().done;
        let is_progressive = scene.film().has_samples();
        let mut next_update = if before > 0 { began } else { began + UPDATE_INTERVALS[0] };
        let outcome = loop {
            let is_exact = renderer.is_done();
            if is_exact || Instant::now() >= next_update {
                let progress = renderer.progress();
                let seconds = began.elapsed().as_secs_f64();
                let mut picture = None;
                if is_exact || is_progressive && progress.done > 0 {
                    // The slices that are under way are no part of painting.
                    renderer.settle().await?;
                    let painted_from = Instant::now();
                    let frame = frame(request, &mut renderer, &self.display).await?;
                    self.paint_time = painted_from.elapsed();
                    picture = Some(DisplayFrame { is_exact, ..frame });
                }
                let warnings = if is_exact { renderer.warnings().await? } else { Vec::new() };
                if is_exact && let Some(frame) = &picture {
                    self.mosaic = Mosaic::new(&frame.layers[0], request);
                    self.finished = Some(frame.clone());
                }
                self.mailbox.post(picture, |status| {
                    if progress.done > before {
                        status.rate = (progress.done - before) as f64 / seconds;
                    }
                    status.progress = Some(progress);
                    status.warnings = warnings;
                });
                // A picture that already has many samples changes slowly.
                let interval =
                    (began.elapsed() / 2).clamp(UPDATE_INTERVALS[0], UPDATE_INTERVALS[1]);
                next_update = Instant::now() + interval.max(self.paint_time);
            }
            if is_exact {
                break Ok(());
            } else if self.mailbox.goes_on(began).is_break() {
                break Err(Error::cancelled());
            }
            let mailbox = &self.mailbox;
            let is_due = |_| Instant::now() >= next_update || mailbox.goes_on(began).is_break();
            renderer.run_until(is_due).await?;
        };
        self.current = Some((scene, renderer));
        outcome?;
        self.preview.compile_nearby_shaders(&mut |_| self.mailbox.goes_on(began)).await
    }
}

/// Paints the picture so far.
async fn frame(
    request: &Request,
    renderer: &mut Renderer,
    display: &Display,
) -> Result<DisplayFrame> {
    let texture = display.texture(renderer).await?;
    let scene = renderer.scene().clone();
    let layers = vec![Layer { texture, scene: scene.clone(), levels: renderer.levels().cloned() }];
    let extent = renderer.extent();
    Ok(DisplayFrame { layers, scene, revision: request.revision, extent, is_exact: false })
}

/// Returns the scene for a window, which has nothing behind it to be transparent to.
fn sized(request: &Request) -> Result<Scene> {
    let scene = &request.scene;
    let background = scene.settings.style.background;
    let mut values = vec![("render.size", request.size.into())];
    if background.w < 1.0 {
        let [red, green, blue, _] = srgb::to_bytes(background * background.w);
        values.push(("color.background", srgb::to_hex([red, green, blue]).into()));
    }
    scene.with_values(values.clone()).or_else(|_| {
        // The scene's own supersample may take a large window past a limit on cells.
        values.push(("render.supersample", 1.into()));
        scene.with_values(values)
    })
}
