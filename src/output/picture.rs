//! The formats of sRGB pixels, and what each can hold.
//!
//! JPEG and WebP are written here, since their encoders take a whole picture in one call. PNG and
//! TIFF take it in strips, and have files of their own.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use image::codecs::jpeg::{JpegDecoder, JpegEncoder, PixelDensity};
use image::{ExtendedColorType, ImageDecoder, ImageEncoder};
use image_webp::{ColorType, EncodingError, WebPDecoder, WebPEncoder};

use super::pulled::Pulled;
use super::raster::{Raster, exif, tagged_digest};
use super::writer::Writer;
use super::{png, tiff};
use crate::error::{Error, Result};
use crate::limits;

/// A lower quality leaves a visible haze round fine dots on a flat background.
const JPEG_QUALITY: u8 = 95;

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
    /// Refuses a picture that this format cannot hold.
    pub fn check(self, raster: &Raster, path: &Path) -> Result<()> {
        let (name, max) = match self {
            Self::Jpeg => ("JPEG", limits::JPEG_SIDE),
            Self::Webp => ("WebP", limits::WEBP_SIDE),
            Self::Png | Self::Tiff => return Ok(()),
        };
        let [width, height] = raster.size;
        let path = path.display();
        if width.max(height) > max {
            let message = format!(
                "{path} would be {width}x{height}, past {name}'s limit of {max} pixels a side"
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
            Self::Jpeg => Box::new(jpeg_writer(file, raster)?),
            Self::Webp => Box::new(webp_writer(file, raster)?),
            Self::Tiff => Box::new(tiff::writer(file, raster)),
        })
    }

    /// Returns the digest of the scene that a file is from, if the file is whole.
    pub fn digest(self, file: File) -> Option<String> {
        match self {
            Self::Png => png::digest(file),
            Self::Jpeg => jpeg_digest(file),
            Self::Webp => webp_digest(file),
            Self::Tiff => tiff::digest(file),
        }
    }
}

/// Keeps colour at full resolution, since a fractal's detail is a pixel wide.
fn jpeg_writer(file: File, raster: &Raster) -> io::Result<Pulled> {
    Pulled::whole(&Raster { has_alpha: false, ..raster.clone() }, |raster, samples| {
        let [width, height] = raster.size;
        let mut stream = BufWriter::new(file);
        let mut encoder = JpegEncoder::new_with_quality(&mut stream, JPEG_QUALITY);
        if let Some(dpi) = raster.dpi {
            encoder.set_pixel_density(PixelDensity::dpi(dpi.round() as u16));
        }
        encoder.set_exif_metadata(exif(raster)?).map_err(io::Error::other)?;
        let color = ExtendedColorType::Rgb8;
        encoder.write_image(samples, width, height, color).map_err(io::Error::other)?;
        stream.flush()
    })
}

/// Returns the digest in a file that ends as it should.
fn jpeg_digest(mut file: File) -> Option<String> {
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
    let mut end = [0; 2];
    file.seek(SeekFrom::End(-2)).and_then(|_| file.read_exact(&mut end)).ok()?;
    if end != END_OF_IMAGE {
        return None;
    }
    file.rewind().ok()?;
    tagged_digest(&JpegDecoder::new(BufReader::new(file)).ok()?.exif_metadata().ok()??)
}

/// Writes lossless WebP. The lossy kind halves the resolution of colour.
fn webp_writer(file: File, raster: &Raster) -> io::Result<Pulled> {
    Pulled::whole(raster, |raster, samples| {
        let [width, height] = raster.size;
        let mut stream = BufWriter::new(file);
        let color = if raster.has_alpha { ColorType::Rgba8 } else { ColorType::Rgb8 };
        let mut encoder = WebPEncoder::new(&mut stream);
        encoder.set_exif_metadata(exif(raster)?);
        encoder.encode(samples, width, height, color).map_err(|error| match error {
            EncodingError::IoError(cause) => cause,
            error => io::Error::other(error),
        })?;
        stream.flush()
    })
}

/// Returns the digest in a file's last chunk, which only a whole one has.
fn webp_digest(file: File) -> Option<String> {
    tagged_digest(&WebPDecoder::new(BufReader::new(file)).ok()?.exif_metadata().ok()??)
}
