//! The tags that tell a picture's resolution and its scene. JPEG and WebP hold them as Exif, which
//! is a TIFF without pixels.

use std::io::{self, Cursor, Seek, Write};

use tiff::TiffResult;
use tiff::encoder::{DirectoryEncoder, Rational, TiffEncoder, TiffKind};
use tiff::tags::{ResolutionUnit, Tag};

use super::raster::Raster;

/// Stands before the digest. It is not in the description, which galleries show as a caption.
const SOFTWARE: &str = "frond scene ";

pub fn write<W: Write + Seek, K: TiffKind>(
    directory: &mut DirectoryEncoder<'_, W, K>,
    raster: &Raster,
) -> TiffResult<()> {
    let resolution = match raster.dpi {
        Some(dpi) if dpi.fract() == 0.0 => Rational { n: dpi as u32, d: 1 },
        Some(dpi) => Rational { n: (dpi * 1e4).round() as u32, d: 10_000 },
        // What readers assume of a file that does not say.
        None => Rational { n: 72, d: 1 },
    };
    directory.write_tag(Tag::XResolution, resolution.clone())?;
    directory.write_tag(Tag::YResolution, resolution)?;
    directory.write_tag(Tag::ResolutionUnit, ResolutionUnit::Inch.to_u16())?;
    let software = raster.scene.as_ref().map(|scene| format!("{SOFTWARE}{}", scene.digest()));
    directory.write_tag(Tag::Software, software.as_deref().unwrap_or("frond"))
}

pub fn exif(raster: &Raster) -> io::Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    let written = TiffEncoder::new(&mut bytes).and_then(|mut encoder| {
        let mut directory = encoder.image_directory()?;
        write(&mut directory, raster)?;
        directory.finish()
    });
    written.map(|()| bytes.into_inner()).map_err(io::Error::other)
}

/// The digest in the software's tag, or in Exif that holds that.
pub fn digest(tags: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(tags);
    Some(text.split_once(SOFTWARE)?.1.chars().take_while(char::is_ascii_hexdigit).collect())
}
