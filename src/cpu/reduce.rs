//! Each segment as one map: the twin of `shaders/reduce.wgsl`, and the general case beside it.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, i32x4, prelude::*};
use glam::DAffine2;
use rayon::prelude::*;

use crate::error::Result;
use crate::math::choice::{Chooser, signed};
use crate::math::stream::{BLOCK, Counter};
use crate::plan::scan::{Reducer, Segments};

/// With more maps than this, a search beats comparing each word with every boundary.
const FEW: usize = 24;

pub struct CpuReducer {
    pub segments: Arc<Segments>,
    pub level: Level,
}

impl Reducer for CpuReducer {
    fn reduce(&mut self, wanted: Range<u64>) -> Result<Vec<DAffine2>> {
        const CHUNK: usize = 64;
        let mut maps = vec![DAffine2::IDENTITY; (wanted.end - wanted.start) as usize];
        maps.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, maps)| {
            let first = wanted.start + (chunk * CHUNK) as u64;
            dispatch!(self.level, simd => reduce(simd, &self.segments, first, maps));
        });
        Ok(maps)
    }
}

#[inline(always)]
fn reduce<S: Simd>(simd: S, segments: &Segments, first: u64, maps: &mut [DAffine2]) {
    let chain = &segments.chain;
    let mut slots = [0; BLOCK as usize];
    for (segment, map) in (first..).zip(maps) {
        let index = segment * u64::from(segments.length);
        if segment == first || index % BLOCK == 0 {
            choose(&chain.chooser, Counter::at(chain.seed, index - index % BLOCK), &mut slots);
            if segments.offsets.is_some() {
                // From slots to places among the terms, while that is still vector work.
                let (width, last) = (chain.maps.len() as u32, segments.length - 1);
                (0..BLOCK as u32)
                    .zip(&mut slots)
                    .for_each(|(step, slot)| *slot += (step & last) * width);
            }
        }
        let slots = &slots[(index % BLOCK) as usize..][..segments.length as usize];
        *map = match &segments.offsets {
            Some(offsets) => {
                let (mut sum, terms) = (i32x4::splat(simd, 0), offsets.terms.as_slice());
                let mut add =
                    |term: &u32| sum += i32x4::load_array_ref(simd, &terms[*term as usize]);
                let (eights, rest) = slots.as_chunks::<8>();
                for eight in eights {
                    eight.iter().for_each(&mut add);
                }
                rest.iter().for_each(add);
                offsets.map(sum.into())
            }
            None => {
                slots.iter().fold(DAffine2::IDENTITY, |map, slot| chain.maps[*slot as usize] * map)
            }
        };
    }
}

/// A whole block's slots, in loops that the compiler turns into vector code.
#[inline(always)]
fn choose(chooser: &Chooser, counter: Counter, slots: &mut [u32; BLOCK as usize]) {
    const WIDTH: usize = 64;
    let lasts = chooser.lasts();
    for (chunk, slots) in slots.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
        let mut words = [0; WIDTH];
        for (step, word) in words.iter_mut().enumerate() {
            *word = counter.skip((chunk * WIDTH + step) as u32).word();
        }
        let mut chosen = [0; WIDTH];
        if lasts.len() <= FEW {
            for last in &lasts[..lasts.len() - 1] {
                chosen
                    .iter_mut()
                    .zip(&words)
                    .for_each(|(slot, word)| *slot += u32::from(signed(*word) > signed(*last)));
            }
        } else {
            chooser.slots(&words, &mut chosen);
        }
        *slots = chosen;
    }
}
