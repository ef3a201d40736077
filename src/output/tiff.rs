//! TIFF, in deflated strips. The crate's own encoder compresses only a picture that it has whole.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};

use flate2::write::ZlibEncoder;
use tiff::TiffResult;
use tiff::decoder::Decoder;
use tiff::encoder::{TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::{CompressionMethod, ExtraSamples, PhotometricInterpretation, Predictor, Tag};

use super::pulled::{Pulled, cut_short};
use super::raster::{Raster, tagged_digest, write_tags};
use crate::film::Pixels;

const STRIP_BYTES: usize = 1 << 18;

/// This many bytes of samples fit 32-bit offsets even if they do not shrink. A larger picture needs
/// BigTIFF, which fewer programs read.
const MAX_STANDARD_BYTES: u64 = 4_000_000_000;

pub fn writer(file: File, raster: &Raster) -> Pulled {
    let raster = raster.clone();
    Pulled::new(raster.encoding(), move |strips| {
        let mut stream = BufWriter::new(file);
        let bytes = raster.row_bytes() as u64 * u64::from(raster.size[1]);
        let encoded = if bytes > MAX_STANDARD_BYTES {
            encode::<TiffKindBig>(&mut stream, &raster, strips)
        } else {
            encode::<TiffKindStandard>(&mut stream, &raster, strips)
        };
        encoded.map_err(io::Error::other).and_then(|()| stream.flush())
    })
}

fn encode<Kind: TiffKind>(
    stream: impl Write + Seek,
    raster: &Raster,
    strips: impl IntoIterator<Item = Pixels>,
) -> TiffResult<()> {
    let mut encoder = TiffEncoder::<_, Kind>::new_generic(stream)?;
    let mut directory = encoder.image_directory()?;
    let [width, height] = raster.size;
    let row_bytes = raster.row_bytes();
    let strip_rows = STRIP_BYTES.div_ceil(row_bytes).min(height as usize);
    let mut strips = strips.into_iter();
    let mut waiting = Vec::new();
    let mut offsets = Vec::new();
    let mut lengths = Vec::new();
    let mut end = 0;
    for top in (0..height as usize).step_by(strip_rows) {
        let length = strip_rows.min(height as usize - top) * row_bytes;
        while waiting.len() < length {
            // The file's byte order is this machine's.
            waiting.extend(raster.samples(strips.next().ok_or_else(cut_short)?, u16::to_ne_bytes)?);
        }
        let packed = pack(&mut waiting[..length], raster)?;
        waiting.drain(..length);
        let offset = directory.write_data(packed.as_slice())?;
        offsets.push(Kind::convert_offset(offset)?);
        lengths.push(Kind::convert_offset(packed.len() as u64)?);
        end = offset + packed.len() as u64;
    }
    // What follows must begin at an even offset.
    if end % 2 == 1 {
        directory.write_data(0u8)?;
    }

    let bits = vec![if raster.is_deep { 16u16 } else { 8 }; raster.channels()];
    directory.write_tag(Tag::ImageWidth, width)?;
    directory.write_tag(Tag::ImageLength, height)?;
    directory.write_tag(Tag::BitsPerSample, bits.as_slice())?;
    directory.write_tag(Tag::SamplesPerPixel, bits.len() as u16)?;
    directory.write_tag(Tag::PhotometricInterpretation, PhotometricInterpretation::RGB.to_u16())?;
    if raster.has_alpha {
        directory.write_tag(Tag::ExtraSamples, ExtraSamples::UnassociatedAlpha.to_u16())?;
    }
    directory.write_tag(Tag::Compression, CompressionMethod::Deflate.to_u16())?;
    directory.write_tag(Tag::Predictor, Predictor::Horizontal.to_u16())?;
    directory.write_tag(Tag::RowsPerStrip, strip_rows as u32)?;
    directory.write_tag(Tag::StripOffsets, Kind::convert_slice(&offsets))?;
    directory.write_tag(Tag::StripByteCounts, Kind::convert_slice(&lengths))?;
    write_tags(&mut directory, raster)?;
    directory.finish()
}

/// Takes from each sample the one to its left, and deflates what remains.
fn pack(rows: &mut [u8], raster: &Raster) -> io::Result<Vec<u8>> {
    let channels = raster.channels();
    for row in rows.chunks_mut(raster.row_bytes()) {
        if raster.is_deep {
            subtract_left(row.as_chunks_mut().0, channels, |own, left| {
                u16::from_ne_bytes(own).wrapping_sub(u16::from_ne_bytes(left)).to_ne_bytes()
            });
        } else {
            subtract_left(row, channels, u8::wrapping_sub);
        }
    }
    let mut deflater = ZlibEncoder::new(Vec::new(), flate2::Compression::new(3));
    deflater.write_all(rows)?;
    deflater.finish()
}

fn subtract_left<T: Copy>(row: &mut [T], channels: usize, subtract: impl Fn(T, T) -> T) {
    for index in (channels..row.len()).rev() {
        row[index] = subtract(row[index], row[index - channels]);
    }
}

/// Returns the digest in a file, if every strip of it unpacks.
pub fn digest(file: File) -> Option<String> {
    let mut decoder = Decoder::new(BufReader::new(file)).ok()?;
    let digest = tagged_digest(decoder.get_tag_ascii_string(Tag::Software).ok()?.as_bytes())?;
    let mut strips = 0..decoder.strip_count().ok()?;
    strips.all(|strip| decoder.read_chunk(strip).is_ok()).then_some(digest)
}

#[cfg(test)]
mod tests {
    use tiff::decoder::DecodingResult;

    use super::*;

    /// No test can afford a picture that needs it.
    #[test]
    fn a_big_tiff_reads_back() {
        let raster =
            Raster { size: [300, 500], has_alpha: true, is_deep: false, dpi: None, scene: None };
        let pixels: Vec<[u8; 4]> =
            (0..150_000u32).map(|index| index.wrapping_mul(index).to_le_bytes()).collect();
        let strips = pixels.chunks(300 * 7).map(|rows| Pixels::Bytes(rows.to_vec()));
        let mut file = io::Cursor::new(Vec::new());
        encode::<TiffKindBig>(&mut file, &raster, strips).unwrap();
        assert!(file.get_ref()[2..4].contains(&43));
        file.rewind().unwrap();
        let read = Decoder::new(file).unwrap().read_image().unwrap();
        assert!(matches!(read, DecodingResult::U8(read) if read == pixels.as_flattened()));
    }
}
