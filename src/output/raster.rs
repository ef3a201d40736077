//! What the formats of sRGB pixels share: a description of the picture, and its rows as samples.

use std::io;

use super::writer::wrong_strip;
use crate::document::scene::Scene;
use crate::film::pixels::{Encoding, Pixels};
use crate::math::srgb;

#[derive(Clone, Debug)]
pub struct Raster {
    pub size: [u32; 2],
    pub has_alpha: bool,
    /// Whether it has 16 bits a channel.
    pub is_deep: bool,
    pub dpi: Option<f64>,
    /// `None` for a picture of several scenes.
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

    /// How [`Self::samples`] wants its pixels.
    pub fn encoding(&self) -> Encoding {
        if self.is_deep { Encoding::Light } else { Encoding::Bytes }
    }

    /// Each pixel's channels in turn. `order` spells those of 16 bits.
    pub fn samples(&self, pixels: Pixels, order: impl Fn(u16) -> [u8; 2]) -> io::Result<Vec<u8>> {
        Ok(match pixels {
            Pixels::Bytes(pixels) if self.has_alpha => pixels.into_flattened(),
            Pixels::Bytes(pixels) => pixels
                .iter()
                .map(|[r, g, b, _]| [*r, *g, *b])
                .collect::<Vec<[u8; 3]>>()
                .into_flattened(),
            Pixels::Light(pixels) => {
                let levels = |light: &glam::Vec4| {
                    (srgb::to_levels(*light, srgb::encode) * 65535.0 + 0.5).to_array()
                };
                let channels =
                    pixels.iter().flat_map(|light| levels(light).into_iter().take(self.channels()));
                channels.flat_map(|level| order(level as u16)).collect()
            }
            Pixels::Texture(_) => return Err(wrong_strip()),
        })
    }
}
