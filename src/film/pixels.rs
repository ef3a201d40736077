//! Painted rows, in the forms that files and the window take.

use crate::math::srgb::ByteEncoder;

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
    /// Returns each pixel that is on the host, as sRGB bytes.
    pub fn bytes(&self) -> impl Iterator<Item = [u8; 4]> + '_ {
        let (bytes, light) = match self {
            Self::Bytes(pixels) => (pixels.as_slice(), &[][..]),
            Self::Light(pixels) => (&[][..], pixels.as_slice()),
            Self::Texture(_) => (&[][..], &[][..]),
        };
        let encoder = ByteEncoder::new();
        bytes.iter().copied().chain(light.iter().map(move |light| encoder.encode(*light)))
    }
}
