//! Drawing one tile a slice at a time, and a picture a tile at a time.

use std::cell::LazyCell;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::picture::Picture;
use super::report::Report;
use super::resolver::Resolver;
use crate::error::{ErrorKind, Result};
use crate::figures::engine::{Engine, Finished, Slicer, Tally};
use crate::figures::plan::Plan;
use crate::film::{Encoding, Field, Pixels, Tone};
use crate::math::srgb;
use crate::platform::threads::pause;
use crate::progress::{Observer, Progress};

/// A render under way. Its picture can be taken at any time; to cancel it, drop it.
pub struct Renderer {
    pub(super) resolver: Arc<Resolver>,
    /// Saved state is painted without one.
    pub(super) plan: Option<Arc<dyn Plan>>,
    pub(super) rows: Range<u32>,
    pub(super) engine: Box<dyn Engine>,
    pub(super) slicer: Slicer,
    /// The samples that its film held before it began.
    pub(super) carried: u64,
    /// The last tone, with the work done when it was made.
    pub(super) tone: Option<(u64, Tone)>,
    /// Whether all that has been painted is the background's colour, once anything has.
    pub(super) looks_blank: Option<bool>,
}

impl Renderer {
    pub(super) fn new(
        resolver: &Arc<Resolver>,
        plan: Option<&Arc<dyn Plan>>,
        rows: Range<u32>,
        engine: Box<dyn Engine>,
    ) -> Self {
        Self {
            resolver: resolver.clone(),
            plan: plan.cloned(),
            rows,
            engine,
            slicer: Slicer::new(resolver.device.slice_time()),
            carried: 0,
            tone: None,
            looks_blank: None,
        }
    }

    /// Runs slices until nothing is left, or fails when `observer` stops it.
    pub(crate) async fn run_slices(&mut self, observer: &mut Observer<'_>) -> Result<()> {
        self.resolver.device.pool.run(self.slicer.run(&mut *self.engine, observer)).await
    }

    /// Runs slices until nothing is left, or until `stops` says so after one. Returns whether it
    /// did.
    pub(crate) async fn run_until(
        &mut self,
        mut stops: impl FnMut(Progress) -> bool + Send,
    ) -> Result<bool> {
        let mut observer = |progress: Progress| {
            if stops(progress) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match self.run_slices(&mut observer).await {
            Err(error) if error.kind() == ErrorKind::Cancelled => Ok(true),
            outcome => outcome.map(|()| false),
        }
    }

    /// Returns how far the work has come.
    pub fn progress(&self) -> Progress {
        self.engine.progress()
    }

    /// Returns whether nothing is left to do.
    pub fn is_done(&self) -> bool {
        self.progress().is_done()
    }

    pub(crate) async fn paint_picture(&mut self) -> Result<Picture> {
        let mut picture = Picture::empty(self.resolver.scene.size()[0]);
        for rows in self.resolver.strips(self.rows.clone()) {
            picture.append(self.paint(rows, Encoding::Bytes).await?);
            pause().await;
        }
        Ok(picture)
    }

    pub(super) async fn tally(&mut self) -> Result<Tally> {
        self.resolver.device.pool.run(self.engine.tally()).await
    }

    pub(super) async fn finished(&mut self) -> Result<Finished> {
        self.resolver.device.pool.run(self.engine.finished()).await
    }

    /// Returns the cells of some rows of pixels.
    pub(crate) async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let side = self.resolver.scene.settings.sampling.supersample;
        self.resolver.device.pool.run(self.engine.read(rows.start * side..rows.end * side)).await
    }

    /// Paints some rows of pixels, with the overlay, exposed for the samples so far.
    pub(crate) async fn paint(&mut self, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let done = self.carried + self.progress().done;
        let tone = self.tone.take().filter(|(made_at, _)| *made_at == done);
        let (_, tone) = tone.unwrap_or_else(|| (done, self.resolver.tone(Some(done))));
        let pool = self.resolver.device.pool.clone();
        let pixels = pool.run(self.engine.paint(&tone, rows.clone(), encoding)).await?;
        self.looks_blank = Some(self.looks_blank != Some(false) && self.is_blank(&pixels, &rows));
        self.tone = Some((done, tone));
        Ok(pixels)
    }

    /// Returns whether some painted `rows` have nothing but the background and the overlay.
    fn is_blank(&self, pixels: &Pixels, rows: &Range<u32>) -> bool {
        let scene = &self.resolver.scene;
        let background = srgb::light_to_bytes(srgb::to_light(scene.settings.style.background));
        let width = scene.size()[0] as usize;
        let marks = LazyCell::new(|| self.resolver.overlay.marks(rows));
        pixels.bytes().enumerate().all(|(index, pixel)| {
            let is_unseen = pixel.iter().zip(background).all(|(own, it)| own.abs_diff(it) <= 2);
            let place = || (rows.start + (index / width) as u32, (index % width) as u32);
            is_unseen
                || marks.binary_search_by_key(&place(), |mark| (mark.row, mark.column)).is_ok()
        })
    }
}

/// Runs each of a picture's tiles to its end, and hands `take` each strip of pixel rows, from the
/// top.
pub async fn draw_tiles(
    tiles: impl ExactSizeIterator<Item = Renderer>,
    observer: &mut Observer<'_>,
    mut take: impl AsyncFnMut(&mut Renderer, Range<u32>) -> Result<()>,
) -> Result<Report> {
    let count = tiles.len() as u64;
    let mut report = Report::default();
    let mut landed = 0;
    let mut tile_total = 0;
    let mut looks_blank = true;
    for (before, mut renderer) in (0..).zip(tiles) {
        let mut overall = |progress: Progress| {
            // Tiles are alike but for the last, whose total may be smaller.
            tile_total = tile_total.max(progress.total);
            let done = (before + 1) * tile_total - (progress.total - progress.done);
            observer(Progress { done, total: count * tile_total, ..progress })
        };
        renderer.run_slices(&mut overall).await?;
        let tally = renderer.tally().await?;
        landed += tally.landed;
        for strip in renderer.resolver.strips(renderer.rows.clone()) {
            take(&mut renderer, strip).await?;
            pause().await;
        }
        looks_blank &= renderer.looks_blank == Some(true);
        let plan = renderer.plan.as_deref();
        report = renderer.resolver.report(plan, Tally { landed, ..tally }, looks_blank);
    }
    Ok(report)
}

#[cfg(test)]
mod tests {
    use crate::platform::threads::block_on;
    use crate::{Backend, Device, Job, Scene};

    /// A slice that nobody waits for seems to take no time, and the next would be twice as long.
    #[test]
    fn a_gpu_reports_only_the_work_that_it_waited_for_and_waits_after_every_look() {
        let device = Device::new(Backend::Gpu).unwrap();
        for preset in ["fern", "zoom-spiral", "flame-julian"] {
            let scene = Scene::preset(preset).unwrap().with("render.size", "400").unwrap();
            let mut renderer = Job::new(&scene, &device).unwrap().renderer().unwrap();
            for _ in 0..2 {
                let has_waited =
                    [(); 3].map(|()| block_on(renderer.engine.advance(1 << 16)).unwrap() > 0);
                assert_eq!(has_waited, [true, false, true], "{preset}");
                block_on(renderer.tally()).unwrap();
            }
        }
    }
}
