//! The pixels that adaptive sampling has chosen, as a list on the device.

use glam::{UVec2, uvec2};
use wgpu::Buffer;

use crate::figures::escape::adaptive::pattern::Pattern;
use crate::film::Tile;

#[derive(Clone)]
pub struct Listed {
    /// The first `count` words are the pixels, counted in rows of `width` from row `top` on.
    pub pixels: Buffer,
    pub count: u32,
    pub width: u32,
    pub top: u32,
    pub pattern: Pattern,
}

impl Listed {
    /// Returns their samples as a tile, which has a row for each pixel.
    pub fn tile(&self) -> Tile {
        Tile { width: self.pattern.samples(), core: 0..self.count, rows: 0..self.count }
    }

    /// Returns the column and the row that an `entry` of the list stands for.
    pub fn pixel(&self, entry: u32) -> UVec2 {
        uvec2(entry % self.width, self.top + entry / self.width)
    }
}
