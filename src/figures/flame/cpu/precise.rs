//! Fills a flame's histogram in f64, for a view too deep for f32 and for an attractor's one orbit.
//!
//! The samples come in segments, which are runs or else blocks of the orbit. Each thread takes
//! whole segments, and plays one point at a time.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use glam::{DVec2, dvec2};

use super::bins::Splatter;
use super::plot::Hits;
use super::pool::Tapes;
use crate::figures::flame::genome::SHADES;
use crate::figures::flame::plan::FlamePlan;
use crate::figures::flame::plan::orbit::Orbit;
use crate::figures::flame::plan::rules::{INPUTS, Rules};
use crate::figures::flame::plan::runs::SHADING;
use crate::figures::flame::plan::walker::Walker;
use crate::film::Tile;
use crate::formula::tape::POINTS;
use crate::math::stream::mix;

/// Plays one thread's segments into the histogram.
pub struct PrecisePlotter<'a> {
    plan: &'a FlamePlan,
    tile: &'a Tile,
    splatter: Splatter<'a>,
    hits: Box<Hits>,
    /// The hits so far in the tile's core.
    pub landed: u64,
}

impl<'a> PrecisePlotter<'a> {
    pub fn new(plan: &'a FlamePlan, tile: &'a Tile, splatter: Splatter<'a>) -> Self {
        Self { plan, tile, splatter, hits: Hits::none(), landed: 0 }
    }

    /// Plots some `steps` of a segment, with the `rules` and the `tapes` of its subframe.
    pub fn play(
        &mut self,
        rules: &Rules,
        tapes: &Tapes,
        level: Level,
        segment: u64,
        steps: Range<u32>,
    ) {
        match &self.plan.orbit {
            Some(orbit) => self.block(orbit, tapes, level, segment, steps),
            None => self.run(rules, tapes, segment, steps),
        }
        self.flush(tapes);
    }

    /// Plots some `samples` of a run.
    fn run(&mut self, rules: &Rules, tapes: &Tapes, run: u64, samples: Range<u32>) {
        let FlamePlan { play, stream, .. } = self.plan;
        let mut walker = Walker::new(rules, play, *stream);
        walker.begin(run);
        for step in 0..play.fuse + samples.end {
            walker.step(step);
            if step >= play.fuse + samples.start && walker.strength > 0.0 {
                let [x, y, shade] = walker.project(step);
                let state = walker.key ^ stream.salt(step, SHADING);
                self.plot(tapes, dvec2(x, y), shade as f32, walker.strength as f32, state);
            }
        }
    }

    /// Plots some `steps` of a block. A colour depends only on one step, so f32 serves for it, and
    /// many can be found at once.
    fn block(&mut self, orbit: &Orbit, tapes: &Tapes, level: Level, block: u64, steps: Range<u32>) {
        let FlamePlan { subframes, stream, .. } = self.plan;
        let camera = subframes[block as usize % subframes.len()].grid.world_to_cells();
        let mut walker = orbit.walker_at(block);
        let mut registers = tapes.registers();
        (0..steps.start).for_each(|step| walker.step(step));
        let mut places = Vec::with_capacity(POINTS);
        for first in steps.clone().step_by(POINTS) {
            let (states, mut inputs) = registers.inputs::<INPUTS>();
            places.clear();
            for (index, step) in (0..POINTS).zip(first..steps.end) {
                states[index] = walker.key ^ stream.salt(step, 0);
                for (input, part) in inputs.iter_mut().zip(walker.point) {
                    input[index] = part as f32;
                }
                walker.step(step);
                places.push(camera.transform_point2(dvec2(walker.point[0], walker.point[1])));
            }
            let tape = &tapes.xforms[0];
            dispatch!(level, simd => tape.run(simd, &mut registers, places.len(), || {}));
            for ((step, place), color) in (first..).zip(&places).zip(registers.output(tape, 2)) {
                let shade = (color * SHADES as f32).min((SHADES - 1) as f32);
                self.plot(tapes, *place, shade, 1.0, walker.key ^ stream.salt(step, SHADING));
            }
        }
    }

    /// Adds a hit at `place`, in the camera's coordinates. `state` gives the random numbers for its
    /// `shade`.
    #[inline]
    fn plot(&mut self, tapes: &Tapes, place: DVec2, shade: f32, strength: f32, state: u32) {
        let plan = self.plan;
        let tile = self.tile;
        let Some(cell) = plan.subframes[0].grid.owner(place) else { return };
        if !tile.rows.contains(&cell.y) {
            return;
        }
        self.landed += u64::from(tile.core.contains(&cell.y));
        let cell = (cell.y - tile.rows.start) * tile.width + cell.x;
        if self.hits.push(plan, cell, shade, strength, mix(state)) {
            self.flush(tapes);
        }
    }

    fn flush(&mut self, tapes: &Tapes) {
        self.hits.splat(tapes, self.plan.is_translucent, &mut self.splatter);
    }
}
