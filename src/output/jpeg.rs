//! JPEG, with colour at full resolution, since a fractal's detail is a pixel wide.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};

use image::codecs::jpeg::{JpegDecoder, JpegEncoder, PixelDensity};
use image::{ExtendedColorType, ImageDecoder, ImageEncoder};

use super::pulled::Pulled;
use super::raster::Raster;
use super::tags;

/// Less leaves a visible haze round fine dots on a flat background.
const QUALITY: u8 = 95;

const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

pub fn writer(file: File, raster: &Raster) -> io::Result<Pulled> {
    Pulled::whole(&Raster { has_alpha: false, ..raster.clone() }, |raster, samples| {
        let [width, height] = raster.size;
        let mut stream = BufWriter::new(file);
        let mut encoder = JpegEncoder::new_with_quality(&mut stream, QUALITY);
        if let Some(dpi) = raster.dpi {
            encoder.set_pixel_density(PixelDensity::dpi(dpi.round() as u16));
        }
        encoder.set_exif_metadata(tags::exif(raster)?).map_err(io::Error::other)?;
        encoder
            .write_image(samples, width, height, ExtendedColorType::Rgb8)
            .map_err(io::Error::other)?;
        stream.flush()
    })
}

/// The digest in a file that ends as it should.
pub fn digest(mut file: File) -> Option<String> {
    let mut end = [0; 2];
    file.seek(SeekFrom::End(-2)).and_then(|_| file.read_exact(&mut end)).ok()?;
    file.rewind().ok().filter(|()| end == END_OF_IMAGE)?;
    tags::digest(&JpegDecoder::new(BufReader::new(file)).ok()?.exif_metadata().ok()??)
}
