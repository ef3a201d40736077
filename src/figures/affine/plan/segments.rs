//! An orbit cut into segments, and a device's way to reduce each to one map.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use glam::DAffine2;

use super::offsets::{Offsets, Term};
use crate::error::Result;
use crate::figures::affine::analysis::chain::Chain;
use crate::math::affine;

/// The longest segment of a scan. [`Offsets`] has room for no more.
pub const LONGEST: u32 = 256;

/// The segments of a block: the most that are reduced at once, which bounds the memory of a scan.
pub const BLOCK_SEGMENTS: u64 = 1 << 17;

/// An orbit cut on a grid of absolute steps.
#[derive(Debug)]
pub struct Segments {
    pub chain: Arc<Chain>,
    /// A power of two that divides a block of the random stream.
    pub length: u32,
    /// Without these, the host composes each segment's maps.
    pub offsets: Option<Offsets>,
}

impl Segments {
    pub fn summed(chain: &Arc<Chain>, length: u32) -> Arc<Self> {
        Arc::new(Self { chain: chain.clone(), length, offsets: Offsets::new(chain, length) })
    }

    /// Those of a scan. No view changes them, so a scan for the view also serves the drawing.
    pub fn longest(chain: &Arc<Chain>) -> Arc<Self> {
        Self::summed(chain, Self::lengths(chain).next().unwrap_or(1))
    }

    /// The same, in the full precision of f64.
    pub fn composed(chain: &Arc<Chain>) -> Arc<Self> {
        let length = Self::lengths(chain).next().unwrap_or(1);
        Arc::new(Self { chain: chain.clone(), length, offsets: None })
    }

    /// The lengths, longest first, at which a segment's map neither overflows nor cancels.
    pub fn lengths(chain: &Chain) -> impl Iterator<Item = u32> + '_ {
        let steepest = chain.maps.iter().map(|map| affine::norm(&map.matrix2)).fold(1.0, f64::max);
        (0..=LONGEST.ilog2()).rev().map(|power| 1 << power).filter(move |length: &u32| {
            let is_tame =
                chain.growth.after(*length) < 1e6 && steepest.powi(*length as i32) < 1e150;
            *length == 1 || is_tame && *length as usize * chain.maps.len() <= 1 << 20
        })
    }

    /// How many hold any of the first `steps`.
    pub fn within(&self, steps: u64) -> u64 {
        steps.div_ceil(self.length.into())
    }

    pub fn block_steps(&self) -> u64 {
        BLOCK_SEGMENTS * u64::from(self.length)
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

    #[inline(always)]
    pub fn map(self, index: usize) -> DAffine2 {
        match self {
            Self::Sums(offsets, sums) => offsets.map(sums[index]),
            Self::Maps(maps) => maps[index],
        }
    }
}

/// Is lent the maps of some segments.
pub type Take<'a> = dyn FnMut(Reduced<'_>) + Send + 'a;

#[async_trait]
pub trait Reducer: Send {
    /// Lends `take` the maps of `wanted`, which are a block or the beginning of one. A device may go on
    /// meanwhile with those after them, up to the segment `end`.
    async fn reduce(&mut self, wanted: Range<u64>, end: u64, take: &mut Take<'_>) -> Result<()>;
}

/// Makes the reducer of some back end.
pub type MakeReducer<'a> = dyn Fn(&Arc<Segments>) -> Box<dyn Reducer> + Sync + 'a;
