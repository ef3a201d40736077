//! The formats of sRGB pixels, and what each can hold.

use std::fs::File;
use std::io;
use std::path::Path;

use super::raster::Raster;
use super::writer::Writer;
use super::{jpeg, png, tiff, webp};
use crate::error::{Error, Result};
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PictureFormat {
    Png,
    Jpeg,
    Webp,
    Tiff,
}

pub const PICTURE_FORMATS: [(&str, PictureFormat); 6] = [
    ("png", PictureFormat::Png),
    ("jpg", PictureFormat::Jpeg),
    ("jpeg", PictureFormat::Jpeg),
    ("webp", PictureFormat::Webp),
    ("tif", PictureFormat::Tiff),
    ("tiff", PictureFormat::Tiff),
];

impl PictureFormat {
    pub fn check(self, raster: &Raster, path: &Path) -> Result<()> {
        let (name, most) = match self {
            Self::Jpeg => ("JPEG", limits::JPEG_SIDE),
            Self::Webp => ("WebP", limits::WEBP_SIDE),
            Self::Png | Self::Tiff => return Ok(()),
        };
        let [width, height] = raster.size;
        let path = path.display();
        if width.max(height) > most {
            let message = format!(
                "{path} would be {width}x{height}, past {name}'s limit of {most} pixels a side"
            );
            return Err(Error::input(message).help("write a .png or a .tif, or lower the size"));
        }
        if self == Self::Jpeg && raster.has_alpha {
            let message = format!("{path} cannot hold a transparent background: JPEG has no alpha");
            return Err(Error::input(message)
                .help("write a .png, a .webp or a .tif, or set color.background=white"));
        }
        Ok(())
    }

    pub fn open(self, file: File, raster: &Raster) -> io::Result<Box<dyn Writer>> {
        Ok(match self {
            Self::Png => Box::new(png::PngWriter::new(file, raster)?),
            Self::Jpeg => Box::new(jpeg::writer(file, raster)?),
            Self::Webp => Box::new(webp::writer(file, raster)?),
            Self::Tiff => Box::new(tiff::writer(file, raster)),
        })
    }

    /// The digest of the scene that a file is from, if the file is whole.
    pub fn digest(self, file: File) -> Option<String> {
        match self {
            Self::Png => png::digest(file),
            Self::Jpeg => jpeg::digest(file),
            Self::Webp => webp::digest(file),
            Self::Tiff => tiff::digest(file),
        }
    }
}
