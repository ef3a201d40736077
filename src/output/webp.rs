//! Lossless WebP. The lossy kind halves the resolution of colour.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};

use image_webp::{ColorType, EncodingError, WebPDecoder, WebPEncoder};

use super::pulled::Pulled;
use super::raster::Raster;
use super::tags;

pub fn writer(file: File, raster: &Raster) -> io::Result<Pulled> {
    Pulled::whole(raster, |raster, samples| {
        let [width, height] = raster.size;
        let mut stream = BufWriter::new(file);
        let color = if raster.has_alpha { ColorType::Rgba8 } else { ColorType::Rgb8 };
        let mut encoder = WebPEncoder::new(&mut stream);
        encoder.set_exif_metadata(tags::exif(raster)?);
        encoder.encode(samples, width, height, color).map_err(|error| match error {
            EncodingError::IoError(cause) => cause,
            error => io::Error::other(error),
        })?;
        stream.flush()
    })
}

/// The digest in a file's last chunk, which only a whole one has.
pub fn digest(file: File) -> Option<String> {
    tags::digest(&WebPDecoder::new(BufReader::new(file)).ok()?.exif_metadata().ok()??)
}
