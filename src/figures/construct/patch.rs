//! What both rasterisers take: a small square of cells, with the edges of a piece that cross it.

use bytemuck::{Pod, Zeroable};

/// A key packs nearness above shade above tint, so that the nearest piece colours a cell. Where
/// there is no nearness, the samples covered in the grain around the cell take its place.
pub const NEARNESS_BIT: u32 = 20;
pub const SHADE_BIT: u32 = 12;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct RasterPatch {
    /// A sample (x, y) from the patch's corner is inside while a x + b y + c is not negative for
    /// any of the four. For a disc, the first holds its centre and its radius instead.
    pub a: [f32; 4],
    pub b: [f32; 4],
    pub c: [f32; 4],
    /// The patch's first cell in the tile.
    pub cell: u32,
    /// Its columns, and its rows times 2^8, and 2^16 for a disc.
    pub size: u32,
    /// The rows of the patch above the tile, which are left out.
    pub skipped: u32,
    pub key: u32,
}

impl RasterPatch {
    pub fn columns(&self) -> u32 {
        self.size & 0xff
    }

    pub fn rows(&self) -> u32 {
        self.size >> 8 & 0xff
    }

    pub fn is_disc(&self) -> bool {
        self.size >> 16 != 0
    }
}
