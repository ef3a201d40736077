//! The counts that users get, which an automatic supersample leaves at one cell for each pixel.
//!
//! They are exactly those of a supersample of 1. Samples add up to them, and a figure that tests a
//! point for each cell has one in each pixel's centre. Any other figure is drawn a second time.

use std::ops::Range;

use super::job::Job;
use super::resolver::Resolver;
use crate::error::{Error, Result};
use crate::film::Field;
use crate::progress::unobserved;

/// About this many pixels are drawn again at once, which is a 4K picture.
const REDRAWN_PIXELS: u32 = 1 << 23;

/// Turns strips of the Field that a picture is painted from into those that its scene asks for.
pub struct Counts<'a> {
    resolver: &'a Resolver,
    /// The rows of pixels that the strips come from.
    rows: Range<u32>,
    /// The plan with one cell for each pixel, and the last rows that it drew.
    job: Option<Job>,
    redrawn: Field,
}

impl<'a> Counts<'a> {
    pub fn new(resolver: &'a Resolver, rows: Range<u32>) -> Self {
        Self { resolver, rows, job: None, redrawn: Field::new(0, 0..0) }
    }

    /// Returns the counts of the same rows as `fine`, which they keep so that they can be painted.
    pub async fn of(&mut self, fine: Field) -> Result<Field> {
        let scene = &self.resolver.scene;
        let side = scene.settings.sampling.refinement();
        if side == 1 {
            return Ok(fine);
        }
        let counts = if scene.is_reducible() {
            scene.figure.per_pixel(&fine, side)
        } else {
            let rows = &fine.region.rows;
            self.redraw(rows.start / side..rows.end / side).await?
        };
        Ok(Field { samples: fine.samples, finer: Some(Box::new(fine)), ..counts })
    }

    /// Returns some `rows` as a supersample of 1 draws them. Strips come in order, and each drawing
    /// walks through the whole figure, so it draws the next rows too.
    async fn redraw(&mut self, rows: Range<u32>) -> Result<Field> {
        let Resolver { scene, device, .. } = self.resolver;
        let job = match self.job.take() {
            Some(job) => job,
            None => Job::plan(&scene.for_counts()?, device, &mut unobserved).await?,
        };
        let job = self.job.insert(job);
        if rows.end > self.redrawn.region.rows.end {
            let end =
                (rows.start + REDRAWN_PIXELS / scene.size()[0]).clamp(rows.end, self.rows.end);
            self.redrawn = job.draw_field(rows.start..end, &mut unobserved).await?.0;
        }
        let strip = self.redrawn.strip(&scene.film(), rows);
        strip.ok_or_else(|| Error::input("this figure has other planes at a supersample of 1"))
    }
}
