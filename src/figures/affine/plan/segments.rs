//! An orbit cut into segments, and the reduction of each segment to one map.
//!
//! In general, the host composes a segment's maps. But where all the maps share a linear part L, a
//! segment of n steps is p -> L^n p + Σ L^(n-i) t_i, so a sum is enough. The host makes the terms
//! in f64, and a device adds up the chosen ones. Fixed point makes that sum exact, with twice the
//! digits of f32, so both back ends find the very same starts.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use glam::{DAffine2, DMat2, DVec2, dvec2};

use crate::error::Result;
use crate::figures::affine::analysis::chain::Chain;
use crate::math::affine;

/// The longest segment of a scan. [`Offsets`] has room for no more.
pub const MAX_SEGMENT_LENGTH: u32 = 256;

/// The segments of a *scan block*, which are reduced at once. This bounds the memory of a scan.
pub const SCAN_BLOCK_SEGMENTS: u64 = 1 << 17;

/// An orbit cut on a grid of absolute steps.
#[derive(Debug)]
pub struct Segments {
    pub chain: Arc<Chain>,
    /// The steps of a segment: a power of two that divides a block of the random stream.
    pub length: u32,
    /// Without these, the host composes each segment's maps.
    pub offsets: Option<Offsets>,
}

impl Segments {
    /// Returns segments of this `length`, which are reduced by sums if the maps allow it.
    pub fn summed(chain: &Arc<Chain>, length: u32) -> Arc<Self> {
        Arc::new(Self { chain: chain.clone(), length, offsets: Offsets::new(chain, length) })
    }

    /// Returns the longest segments. No view changes them, so one scan serves survey and drawing.
    pub fn longest(chain: &Arc<Chain>) -> Arc<Self> {
        Self::summed(chain, Self::lengths(chain).next().unwrap_or(1))
    }

    /// Returns the longest segments, to be reduced in the full precision of f64.
    pub fn composed(chain: &Arc<Chain>) -> Arc<Self> {
        let length = Self::lengths(chain).next().unwrap_or(1);
        Arc::new(Self { chain: chain.clone(), length, offsets: None })
    }

    /// Returns the lengths, longest first, at which a segment's map neither overflows nor cancels.
    pub fn lengths(chain: &Chain) -> impl Iterator<Item = u32> + '_ {
        let steepest = chain.maps.iter().map(|map| affine::norm(&map.matrix2)).fold(1.0, f64::max);
        (0..=MAX_SEGMENT_LENGTH.ilog2()).rev().map(|power| 1 << power).filter(
            move |length: &u32| {
                let is_tame =
                    chain.growth.after(*length) < 1e6 && steepest.powi(*length as i32) < 1e150;
                *length == 1 || is_tame && *length as usize * chain.maps.len() <= 1 << 20
            },
        )
    }

    /// Returns how many segments hold any of the first `steps`.
    pub fn within(&self, steps: u64) -> u64 {
        steps.div_ceil(self.length.into())
    }

    pub fn scan_block_steps(&self) -> u64 {
        SCAN_BLOCK_SEGMENTS * u64::from(self.length)
    }
}

/// Each segment of a range, as one map.
#[derive(Clone, Copy)]
pub enum Reduced<'a> {
    Sums(&'a Offsets, &'a [Term]),
    Maps(&'a [DAffine2]),
}

impl Reduced<'_> {
    pub fn count(self) -> usize {
        match self {
            Self::Sums(_, sums) => sums.len(),
            Self::Maps(maps) => maps.len(),
        }
    }

    /// Returns the segments of one of its scan blocks, counted from 0.
    pub fn scan_block(self, index: usize) -> Self {
        let first = index * SCAN_BLOCK_SEGMENTS as usize;
        let own = first..self.count().min(first + SCAN_BLOCK_SEGMENTS as usize);
        match self {
            Self::Sums(offsets, sums) => Self::Sums(offsets, &sums[own]),
            Self::Maps(maps) => Self::Maps(&maps[own]),
        }
    }

    #[inline(always)]
    pub fn map(self, index: usize) -> DAffine2 {
        match self {
            Self::Sums(offsets, sums) => offsets.map(sums[index]),
            Self::Maps(maps) => maps[index],
        }
    }
}

/// A callback that borrows the maps of some segments.
pub type OnReduced<'a> = dyn FnMut(Reduced<'_>) + Send + 'a;

#[async_trait]
pub trait Reducer: Send {
    /// Returns the most scan blocks that it should be asked for at once.
    fn scan_blocks_at_once(&self) -> u64 {
        1
    }

    /// Lends `take` the maps of the `wanted` segments, which begin with a scan block.
    /// Meanwhile a device may go on with the segments after them, up to `end`.
    async fn reduce(
        &mut self,
        wanted: Range<u64>,
        end: u64,
        take: &mut OnReduced<'_>,
    ) -> Result<()>;
}

/// Makes the reducer of some back end.
pub type MakeReducer<'a> = dyn Fn(&Arc<Segments>) -> Box<dyn Reducer> + Sync + 'a;

/// Each half of a term has this many bits, so 256 of them add up within an `i32` with no carry.
const HALF_BITS: i32 = 22;

/// An offset in fixed point: the high halves of x and y, and then the low ones.
pub type Term = [i32; 4];

/// The terms that a segment's offset is the sum of.
#[derive(Clone, Debug)]
pub struct Offsets {
    /// One row for each step of a segment, one column for each slot.
    pub terms: Vec<Term>,
    /// L^n, the linear part of every segment.
    power: DMat2,
    /// The value of a term's lowest bit.
    unit: DVec2,
}

impl Offsets {
    /// Returns `None` unless the maps share a linear part and every term is finite.
    pub fn new(chain: &Chain, segment: u32) -> Option<Self> {
        let linear = chain.shared_linear()?;
        let mut power = DMat2::IDENTITY;
        let mut exact = vec![DVec2::ZERO; segment as usize * chain.maps.len()];
        for row in exact.chunks_mut(chain.maps.len()).rev() {
            for (term, map) in row.iter_mut().zip(&chain.maps) {
                *term = power * map.translation;
            }
            power = linear * power;
        }
        let largest = exact.iter().fold(DVec2::ZERO, |largest, term| largest.max(term.abs()));
        // A power of two leaves round numbers exact.
        let unit =
            largest.map(|size| libm::scalbn(1.0, (libm::frexp(size).1 - 2 * HALF_BITS).max(-1074)));
        let term = |exact: &DVec2| {
            let whole = (*exact / unit).round().as_i64vec2();
            let high = whole >> HALF_BITS;
            let low = whole & ((1 << HALF_BITS) - 1);
            [high.x, high.y, low.x, low.y].map(|half| half as i32)
        };
        largest.is_finite().then(|| Self { terms: exact.iter().map(term).collect(), power, unit })
    }

    /// Returns the map of a segment whose terms add up to `sum`.
    #[inline(always)]
    pub fn map(&self, sum: Term) -> DAffine2 {
        let [high_x, high_y, low_x, low_y] = sum.map(f64::from);
        let whole = dvec2(high_x, high_y) * f64::from(1 << HALF_BITS) + dvec2(low_x, low_y);
        DAffine2 { matrix2: self.power, translation: whole * self.unit }
    }
}
