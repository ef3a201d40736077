//! What the formats of sRGB pixels share: a picture's description, its samples and its tags.

use std::io::{self, Cursor, Seek, Write};

use tiff::TiffResult;
use tiff::encoder::{DirectoryEncoder, Rational, TiffEncoder, TiffKind};
use tiff::tags::{ResolutionUnit, Tag};

use super::writer::wrong_strip;
use crate::document::scene::Scene;
use crate::film::{Encoding, Pixels};
use crate::math::srgb;

/// The software's tag has this before the scene's digest. The description would not do, since
/// galleries show it as a caption.
const SOFTWARE: &str = "frond scene ";

#[derive(Clone, Debug)]
pub struct Raster {
    pub size: [u32; 2],
    pub has_alpha: bool,
    /// Whether it has 16 bits a channel.
    pub is_deep: bool,
    pub dpi: Option<f64>,
    /// This is `None` for a picture of several scenes.
    pub scene: Option<Scene>,
}

impl Raster {
    pub fn of(scene: &Scene) -> Self {
        Self {
            size: scene.size(),
            has_alpha: scene.settings.style.background.w < 1.0,
            is_deep: scene.settings.sampling.is_deep,
            dpi: scene.dpi(),
            scene: Some(scene.clone()),
        }
    }

    pub fn channels(&self) -> usize {
        if self.has_alpha { 4 } else { 3 }
    }

    pub fn row_bytes(&self) -> usize {
        self.size[0] as usize * self.channels() * if self.is_deep { 2 } else { 1 }
    }

    /// Says how [`Self::samples`] wants its pixels.
    pub fn encoding(&self) -> Encoding {
        if self.is_deep { Encoding::Light } else { Encoding::Bytes }
    }

    /// Returns each pixel's channels in turn. `order` gives the bytes of a 16-bit one.
    pub fn samples(&self, pixels: Pixels, order: impl Fn(u16) -> [u8; 2]) -> io::Result<Vec<u8>> {
        Ok(match pixels {
            Pixels::Bytes(pixels) if self.has_alpha => pixels.into_flattened(),
            Pixels::Bytes(pixels) => {
                Vec::from_iter(pixels.iter().map(|[r, g, b, _]| [*r, *g, *b])).into_flattened()
            }
            Pixels::Light(pixels) => {
                let levels =
                    |light: &glam::Vec4| (srgb::to_levels(*light) * 65535.0 + 0.5).to_array();
                let channels =
                    pixels.iter().flat_map(|light| levels(light).into_iter().take(self.channels()));
                channels.flat_map(|level| order(level as u16)).collect()
            }
            Pixels::Texture(_) => return Err(wrong_strip()),
        })
    }
}

/// Writes the tags that tell a picture's resolution and its scene.
pub fn write_tags<W: Write + Seek, K: TiffKind>(
    directory: &mut DirectoryEncoder<'_, W, K>,
    raster: &Raster,
) -> TiffResult<()> {
    let resolution = match raster.dpi {
        Some(dpi) if dpi.fract() == 0.0 => Rational { n: dpi as u32, d: 1 },
        Some(dpi) => Rational { n: (dpi * 1e4).round() as u32, d: 10_000 },
        // Readers assume this of a file that does not say.
        None => Rational { n: 72, d: 1 },
    };
    directory.write_tag(Tag::XResolution, resolution.clone())?;
    directory.write_tag(Tag::YResolution, resolution)?;
    directory.write_tag(Tag::ResolutionUnit, ResolutionUnit::Inch.to_u16())?;
    let software = raster.scene.as_ref().map(|scene| format!("{SOFTWARE}{}", scene.digest()));
    directory.write_tag(Tag::Software, software.as_deref().unwrap_or("frond"))
}

/// Makes the same tags as Exif, which is a TIFF without pixels. JPEG and WebP hold that.
pub fn exif(raster: &Raster) -> io::Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    let written = TiffEncoder::new(&mut bytes).and_then(|mut encoder| {
        let mut directory = encoder.image_directory()?;
        write_tags(&mut directory, raster)?;
        directory.finish()
    });
    written.map(|()| bytes.into_inner()).map_err(io::Error::other)
}

/// Finds the digest in the software's tag, or in Exif that holds that tag.
pub fn tagged_digest(tags: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(tags);
    Some(text.split_once(SOFTWARE)?.1.chars().take_while(char::is_ascii_hexdigit).collect())
}
