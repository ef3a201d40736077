//! Painted rows, in the forms that files and the window take.

use crate::math::srgb;

/// How painted pixels are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// sRGB bytes with straight alpha.
    Bytes,
    /// Premultiplied linear light.
    Light,
    /// Bytes that stay on the GPU, if that is where they are painted.
    Texture,
}

/// Painted rows, in one [`Encoding`].
#[derive(Clone, Debug)]
pub enum Pixels {
    Bytes(Vec<[u8; 4]>),
    Light(Vec<glam::Vec4>),
    Texture(wgpu::Texture),
}

impl Pixels {
    /// Adds the rows that come next, which are on the host in the same encoding.
    pub fn append(&mut self, below: Self) {
        match (self, below) {
            (Self::Bytes(pixels), Self::Bytes(more)) => pixels.extend(more),
            (Self::Light(pixels), Self::Light(more)) => pixels.extend(more),
            _ => unreachable!("strips of one picture are encoded alike"),
        }
    }

    /// Returns each pixel that is on the host, as sRGB bytes.
    pub fn bytes(&self) -> impl Iterator<Item = [u8; 4]> + '_ {
        let (bytes, light) = match self {
            Self::Bytes(pixels) => (pixels.as_slice(), &[][..]),
            Self::Light(pixels) => (&[][..], pixels.as_slice()),
            Self::Texture(_) => (&[][..], &[][..]),
        };
        bytes.iter().copied().chain(light.iter().map(|light| srgb::light_to_bytes(*light)))
    }
}
