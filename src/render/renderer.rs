//! Drawing one tile, a slice at a time.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::picture::Picture;
use super::resolver::Resolver;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::figures::plan::Plan;
use crate::film::field::Field;
use crate::film::paint::encoded;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tone::Tone;
use crate::math::srgb;
use crate::progress::{Observer, Progress};

/// A first slice that the slowest device finishes at once.
const FIRST_WORK: u64 = 1 << 21;

/// A render under way. Its picture can be taken at any time; to cancel it, drop it.
pub struct Renderer {
    pub(super) resolver: Arc<Resolver>,
    /// Saved state is painted without one.
    pub(super) plan: Option<Arc<dyn Plan>>,
    pub(super) rows: Range<u32>,
    pub(super) engine: Box<dyn Engine>,
    work: u64,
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
            work: FIRST_WORK,
            carried: 0,
            tone: None,
            looks_blank: None,
        }
    }

    /// Does some tens of milliseconds of work.
    pub fn run_slice(&mut self) -> Result<()> {
        let began = Instant::now();
        let work = self.work;
        let done = self.with_engine(|engine| engine.advance(work))?;
        if done == 0 {
            // The time says nothing of the device's pace.
            return Ok(());
        }
        // Sized for the worst case, that all the work offered is used, since the next cells may be
        // far slower than the last. A GPU's time can show two slices late, so it may only double.
        let slice = self.resolver.device.slice;
        let affordable = done as f64 * slice.as_secs_f64() / began.elapsed().as_secs_f64();
        self.work = (affordable as u64).clamp(work / 2, work * 2).clamp(FIRST_WORK / 8, 1 << 34);
        Ok(())
    }

    /// Runs slices until nothing is left, or until `observer` stops it. It can go on after a stop.
    pub fn run_to_end(&mut self, observer: &mut Observer<'_>) -> Result<()> {
        while !self.is_done() {
            self.run_slice()?;
            self.progress().report(observer)?;
        }
        Ok(())
    }

    /// Does at most about `work` more samples or iterations. The result is the same for any slicing.
    pub fn run(&mut self, work: u64) -> Result<()> {
        self.with_engine(|engine| engine.advance(work)).map(drop)
    }

    /// How far the work has come.
    pub fn progress(&self) -> Progress {
        self.engine.progress()
    }

    /// Whether nothing is left to do.
    pub fn is_done(&self) -> bool {
        let progress = self.progress();
        progress.done >= progress.total
    }

    /// The Field so far.
    pub fn field(&mut self) -> Result<Field> {
        let has_samples = self.resolver.scene.film().has_samples();
        let samples = has_samples.then(|| self.carried + self.progress().done);
        Ok(Field { samples, ..self.read(self.rows.clone())? })
    }

    /// The picture so far, exposed for the samples that it has.
    pub fn picture(&mut self) -> Result<Picture> {
        let mut picture = Picture::empty(self.resolver.scene.size()[0]);
        for rows in self.resolver.strips(self.rows.clone()) {
            picture.append(self.paint(rows, Encoding::Bytes)?);
        }
        Ok(picture)
    }

    pub(super) fn tally(&mut self) -> Result<Tally> {
        self.with_engine(|engine| engine.tally())
    }

    pub(super) fn finished(&mut self) -> Result<Finished> {
        self.with_engine(|engine| engine.finished())
    }

    /// The cells of some rows of pixels.
    pub(crate) fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let side = self.resolver.scene.settings.sampling.supersample;
        self.with_engine(|engine| engine.read(rows.start * side..rows.end * side))
    }

    pub(crate) fn paint(&mut self, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let done = self.carried + self.progress().done;
        let tone = self.tone.take().filter(|(made_at, _)| *made_at == done);
        let (_, tone) = tone.unwrap_or_else(|| (done, self.resolver.tone(Some(done))));
        let mut pixels = if self.resolver.is_filtered() {
            self.paint_on_host(&tone, rows.clone(), encoding)?
        } else {
            self.with_engine(|engine| engine.paint(&tone, rows.clone(), encoding))?
        };
        let background = srgb::light_to_bytes(tone.background);
        let is_unseen = |pixel: [u8; 4]| {
            pixel.iter().zip(background).all(|(level, background)| level.abs_diff(background) <= 2)
        };
        self.looks_blank = Some(self.looks_blank != Some(false) && pixels.bytes().all(is_unseen));
        self.resolver.overlay.draw(&mut pixels, rows);
        self.tone = Some((done, tone));
        Ok(pixels)
    }

    /// From copies of the cells, a strip at a time.
    fn paint_on_host(
        &mut self,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let resolver = self.resolver.clone();
        let mut pixels = encoded(Vec::new(), encoding);
        for strip in resolver.strips(rows) {
            pixels.append(self.with_engine(|engine| {
                resolver.paint(&engine.read(resolver.tile(&strip).rows)?, tone, strip, encoding)
            })?);
        }
        Ok(pixels)
    }

    fn with_engine<T: Send>(&mut self, act: impl FnOnce(&mut dyn Engine) -> T + Send) -> T {
        let engine = &mut *self.engine;
        self.resolver.device.pool.install(|| act(engine))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Backend, Device, Job, Scene};

    /// A slice that nobody waits for seems to take no time, and the next would be twice as long.
    #[test]
    fn a_gpu_reports_only_the_work_that_it_waited_for_and_waits_after_every_look() {
        let device = Device::new(Backend::Gpu).unwrap();
        for preset in ["fern", "zoom-spiral", "flame-julian"] {
            let scene = Scene::preset(preset).unwrap().with("render.size", "400").unwrap();
            let mut renderer = Job::new(&scene, &device).unwrap().renderer().unwrap();
            for _ in 0..2 {
                let has_waited = [(); 3].map(|()| renderer.engine.advance(1 << 16).unwrap() > 0);
                assert_eq!(has_waited, [true, false, true], "{preset}");
                renderer.tally().unwrap();
            }
        }
    }
}
