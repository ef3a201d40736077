//! Painting through `render.filter`. The figure paints each cell as if it were a pixel, and the
//! filter then makes pixels of those.
//!
//! The cell of a figure that is made of samples shows the hits in a whole pixel's square around it.
//! Its picture is thus an average of shifted pictures that have no supersampling, and weighs what
//! each of those does.

use std::ops::Range;

use glam::{Vec4, uvec2};
use rayon::prelude::*;

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::family::Figure;
use crate::film::paint::encoded;
use crate::film::tile::with_halo;
use crate::film::{Encoding, Field, Kernel, Pixels, Pool, Region, Tone};
use crate::scene::{Levels, Settings};

#[derive(Debug)]
pub struct Filtering {
    kernel: Kernel,
    /// Cells along a pixel.
    side: u32,
    is_pooled: bool,
    /// What the figure paints by.
    settings: Settings,
}

impl Filtering {
    /// Returns `None` if the scene has no filter.
    pub fn of(scene: &Scene) -> Option<Self> {
        let filter = scene.settings.sampling.filter?;
        let side = scene.settings.sampling.supersample;
        let is_pooled = scene.film().has_samples() && side > 1;
        let kernel = Kernel::new(filter, side, if is_pooled { Pool::lag(side) } else { 0.0 });
        let settings = if is_pooled { scene.settings.pooled() } else { scene.settings.clone() };
        Some(Self { kernel, side, is_pooled, settings })
    }

    pub fn tone(&self, figure: &dyn Figure, levels: Option<&Levels>, samples: u64) -> Tone {
        let mut tone = figure.tone(&self.settings, levels, samples);
        tone.supersample = 1;
        tone
    }

    /// Returns how many cells around its own it takes to paint a cell.
    pub fn halo(&self, figure: &dyn Figure, levels: Option<&Levels>) -> u32 {
        let own = figure.halo(&self.settings, levels);
        self.kernel.reach() * self.side + if self.is_pooled { (own + 1) * self.side } else { own }
    }

    /// Paints `rows` of pixels from the `cells` of their tile, on the CPU.
    pub fn paint(
        &self,
        figure: &dyn Figure,
        levels: Option<&Levels>,
        cells: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let lit = self.around(&rows, self.kernel.reach());
        let region =
            Region { width: cells.width(), rows: lit.start * self.side..lit.end * self.side };
        let lights = if self.is_pooled {
            let pool = Pool::new(
                cells,
                self.side,
                &self.around(&lit, figure.halo(&self.settings, levels)),
            );
            let shifted = |place: u32| {
                let field = pool.shifted(uvec2(place % self.side, place / self.side));
                lights(figure, &field, tone, lit.clone())
            };
            let pictures = (0..self.side.pow(2)).into_par_iter().map(shifted);
            self.interleaved(&pictures.collect::<Result<Vec<_>>>()?, &region)
        } else {
            lights(figure, cells, tone, region.rows.clone())?
        };
        Ok(encoded(self.kernel.apply(&region, &lights, rows), encoding))
    }

    /// Returns some rows of pixels, and those of the picture that are within `reach` of them.
    fn around(&self, rows: &Range<u32>, reach: u32) -> Range<u32> {
        with_halo(rows.clone(), reach, &(0..self.settings.sampling.size[1]))
    }

    /// Returns the cells of `region`, from one picture for each place within a pixel.
    fn interleaved(&self, pictures: &[Vec<Vec4>], region: &Region) -> Vec<Vec4> {
        let side = self.side as usize;
        let width = region.width as usize;
        let mut cells = vec![Vec4::ZERO; region.cells()];
        cells.par_chunks_mut(width).enumerate().for_each(|(row, cells)| {
            for (column, picture) in pictures[row % side * side..][..side].iter().enumerate() {
                let pixels = &picture[row / side * (width / side)..];
                cells[column..]
                    .iter_mut()
                    .step_by(side)
                    .zip(pixels)
                    .for_each(|(to, from)| *to = *from);
            }
        });
        cells
    }
}

fn lights(figure: &dyn Figure, field: &Field, tone: &Tone, rows: Range<u32>) -> Result<Vec<Vec4>> {
    match figure.paint(field, tone, rows, Encoding::Light)? {
        Pixels::Light(lights) => Ok(lights),
        _ => Err(Error::input("this figure gives no light for a filter to weigh")),
    }
}
