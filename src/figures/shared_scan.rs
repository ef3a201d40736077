//! A pass over all of a figure's work that a farm's tasks share, so that no part repeats it.

use std::ops::Range;

use async_trait::async_trait;

use crate::device::Device;
use crate::error::Result;
use crate::progress::Observer;

/// One of the passes that go before the parts of a non-hyperbolic orbit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScanPass {
    /// Reduces each range of the orbit to maps, which tell every part where it starts.
    Maps,
    /// Finds each range's bounds and density, for the view and the exposure. It needs all the maps.
    Bounds,
}

/// The shares of each pass, in order, or none. Only the figure knows what they mean.
#[derive(Default)]
pub struct SharedScan {
    pub maps: Vec<Vec<u8>>,
    pub bounds: Vec<Vec<u8>>,
}

/// Maps the number of blocks in a pass to the range of them that one task owns.
pub type Share<'a> = dyn Fn(u64) -> Range<u64> + Sync + 'a;

/// A figure's side of a shared scan.
#[async_trait]
pub trait Scanner: Sync {
    /// Returns the passes that it needs, in order.
    fn passes(&self) -> &'static [ScanPass];

    /// Returns bytes that differ whenever the shares of `pass` would.
    fn identity(&self, pass: ScanPass) -> Vec<u8>;

    /// Runs this task's part of a pass, and returns its share.
    async fn scan(
        &self,
        pass: ScanPass,
        share: &Share<'_>,
        earlier: &SharedScan,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Vec<u8>>;
}
