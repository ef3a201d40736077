//! A finished picture in memory.

use crate::film::Pixels;

/// sRGB pixels with straight alpha, top row first.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    width: u32,
    pixels: Vec<[u8; 4]>,
}

impl Picture {
    pub(super) fn empty(width: u32) -> Self {
        Self { width, pixels: Vec::new() }
    }

    pub(super) fn append(&mut self, rows: Pixels) {
        self.pixels.extend(rows.bytes());
    }

    /// Pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows of pixels.
    pub fn height(&self) -> u32 {
        (self.pixels.len() / self.width as usize) as u32
    }

    /// Returns each pixel's red, green, blue and alpha.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// Returns the same pixels for the `image` crate, to resize them or save them in another
    /// format.
    pub fn into_image(self) -> image::RgbaImage {
        let width = self.width;
        let height = self.height();
        image::RgbaImage::from_raw(width, height, self.pixels.into_flattened()).unwrap_or_default()
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Picture({}x{})", self.width, self.height())
    }
}
