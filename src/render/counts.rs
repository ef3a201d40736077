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

/// Turns strips of the Field that a picture is painted from into those that its scene asks for.
pub struct Counts<'a> {
    resolver: &'a Resolver,
    /// The rows of pixels that the strips come from.
    rows: Range<u32>,
    redrawn: Option<Field>,
}

impl<'a> Counts<'a> {
    pub fn new(resolver: &'a Resolver, rows: Range<u32>) -> Self {
        Self { resolver, rows, redrawn: None }
    }

    /// Returns the counts of the same rows as `fine`, which they keep so that they can be painted.
    pub async fn of(&mut self, fine: Field) -> Result<Field> {
        let scene = &self.resolver.scene;
        let side = scene.settings.sampling.refinement();
        if side == 1 {
            return Ok(fine);
        }
        let counts = if scene.film().has_samples() || scene.figure.description().is_pointwise {
            scene.figure.per_pixel(&fine, side)
        } else {
            let rows = &fine.region.rows;
            let strip =
                self.redrawn().await?.strip(&scene.film(), rows.start / side..rows.end / side);
            strip
                .ok_or_else(|| Error::input("this figure has other planes at a supersample of 1"))?
        };
        Ok(Field { samples: fine.samples, finer: Some(Box::new(fine)), ..counts })
    }

    async fn redrawn(&mut self) -> Result<&Field> {
        let field = match self.redrawn.take() {
            Some(field) => field,
            None => {
                let Resolver { scene, device, .. } = self.resolver;
                let job = Job::plan(&scene.for_counts()?, device, &mut unobserved).await?;
                job.draw_field(self.rows.clone(), &mut unobserved).await?.0
            }
        };
        Ok(self.redrawn.insert(field))
    }
}
