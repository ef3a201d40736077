//! PNG, with the scene inside.

use std::fs::File;
use std::io::{self, Write};

use super::raster::Raster;
use super::writer::{Stream, Strip, Watched, Writer, wrong_strip};
use crate::document::scene::Scene;
use crate::film::Encoding;
use crate::import::png::{SCENE_KEYWORD, scene_text};
use crate::scene::size::MILLIMETRES_IN_AN_INCH;
use crate::scene::tree::is_version_1;

pub struct PngWriter {
    stream: png::StreamWriter<'static, Watched>,
    watched: Watched,
    raster: Raster,
}

impl PngWriter {
    pub fn new(file: impl Stream, raster: &Raster) -> io::Result<Self> {
        let Raster { size: [width, height], has_alpha, is_deep, .. } = *raster;
        let watched = Watched::new(file);
        let mut encoder = png::Encoder::new(watched.clone(), width, height);
        encoder.set_color(if has_alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
        encoder.set_depth(if is_deep { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        encoder.set_pixel_dims(raster.dpi.map(|dpi| {
            let in_a_metre = (dpi / MILLIMETRES_IN_AN_INCH * 1000.0).round() as u32;
            png::PixelDimensions { xppu: in_a_metre, yppu: in_a_metre, unit: png::Unit::Meter }
        }));
        // The next level takes longer than drawing a typical picture does.
        encoder.set_compression(png::Compression::Fast);
        if let Some(scene) = &raster.scene {
            encoder.add_itxt_chunk(SCENE_KEYWORD.to_owned(), scene.to_toml())?;
        }
        let stream = encoder.write_header()?.into_stream_writer_with_size(1 << 20)?;
        Ok(Self { stream, watched, raster: raster.clone() })
    }
}

impl Writer for PngWriter {
    fn encoding(&self) -> Option<Encoding> {
        Some(self.raster.encoding())
    }

    fn write(&mut self, strip: Strip) -> io::Result<()> {
        let Strip::Pixels(pixels) = strip else { return Err(wrong_strip()) };
        self.stream.write_all(&self.raster.samples(pixels, u16::to_be_bytes)?)?;
        self.watched.check()
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.stream.finish()?;
        self.watched.check()
    }
}

/// Returns the digest of the scene in a PNG, if every chunk is whole.
pub fn digest(file: File) -> Option<String> {
    let text = scene_text("", io::BufReader::new(file), true).ok()?;
    let scene = Scene::from_toml(&text).ok()?;
    // A frame that may have been corrected since would not match those beside it.
    let is_outdated =
        is_version_1(&text) && scene.frames().is_some() && scene.figure.description().has_formulas;
    (!is_outdated).then(|| scene.digest())
}
