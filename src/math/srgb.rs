//! The sRGB transfer curve, and pixels as files store them. `shaders/film/finish.wgsl` is the twin.

use std::sync::LazyLock;

use glam::Vec4;

/// Converts an encoded level to linear light.
pub fn decode(level: f32) -> f32 {
    if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }
}

/// Converts linear light to an encoded level.
pub fn encode(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

/// Converts encoded levels with straight alpha to premultiplied linear light.
pub fn to_light(pixel: Vec4) -> Vec4 {
    (pixel.truncate() * pixel.w).map(decode).extend(pixel.w)
}

/// The inverse of [`to_light`].
///
/// Browsers and editors blend encoded levels, so alpha is divided out after encoding: laid over
/// black, the pixel then equals the opaque one. Alpha rises where the colour would pass white.
#[inline]
pub fn to_levels(light: Vec4) -> Vec4 {
    let levels = light.truncate().map(|channel| encode(channel.clamp(0.0, 1.0)));
    let alpha = light.w.max(levels.max_element()).min(1.0);
    if alpha > 0.0 { (levels / alpha).extend(alpha) } else { Vec4::ZERO }
}

/// Converts levels from 0 to 1 to bytes.
#[inline]
pub fn to_bytes(levels: Vec4) -> [u8; 4] {
    (levels * 255.0 + 0.5).to_array().map(|level| level as u8)
}

/// Converts premultiplied linear light to the bytes of a file's pixel.
pub fn light_to_bytes(light: Vec4) -> [u8; 4] {
    to_bytes(to_levels(light))
}

/// Does what [`light_to_bytes`] does, from a table.
#[derive(Clone, Copy)]
pub struct ByteEncoder(&'static [f32; Self::STEPS + 1]);

impl ByteEncoder {
    const STEPS: usize = 8191;

    /// Below this light the table is too coarse for a colour that a small alpha is divided out of.
    const DIM: f32 = 0.003;

    pub fn new() -> Self {
        /// The sRGB curve against the root of the light, along which it is nearly straight.
        static CURVE: LazyLock<[f32; ByteEncoder::STEPS + 1]> = LazyLock::new(|| {
            std::array::from_fn(|root| encode((root as f32 / ByteEncoder::STEPS as f32).powi(2)))
        });
        Self(&CURVE)
    }

    #[inline(always)]
    pub fn encode(self, light: Vec4) -> [u8; 4] {
        /// Adding this to a small number leaves the nearest whole one in the lowest bits.
        const ROUNDER: f32 = (1 << 23) as f32;
        let light = light.max(Vec4::ZERO).min(Vec4::ONE);
        let places = (light.sqrt() * Self::STEPS as f32 + ROUNDER).to_array();
        let level = |channel: usize| self.0[places[channel].to_bits() as usize & Self::STEPS];
        let curved = Vec4::new(level(0), level(1), level(2), 0.0);
        let levels = Vec4::select(light.cmplt(Vec4::splat(Self::DIM)), light * 12.92, curved);
        let levels = levels.with_w(light.w);
        let alpha = levels.max_element();
        let straight = (levels / alpha.max(f32::MIN_POSITIVE)).with_w(alpha);
        (straight * 255.0 + ROUNDER).to_array().map(|level| level.to_bits() as u8)
    }
}

/// Writes red, green and blue as `#rrggbb`.
pub fn to_hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Converts bytes to levels from 0 to 1.
pub fn from_bytes(bytes: [u8; 4]) -> Vec4 {
    Vec4::from_array(bytes.map(f32::from)) / 255.0
}

/// Writes sRGB levels as CSS. A colour that lies between whole levels keeps its fractions.
pub fn to_text(levels: Vec4) -> String {
    let [red, green, blue, alpha] = to_bytes(levels);
    if alpha == 255 && from_bytes([red, green, blue, alpha]).abs_diff_eq(levels, 1e-5) {
        return to_hex([red, green, blue]);
    }
    let [red, green, blue, _] = (levels * 255.0).to_array();
    format!("rgb({red:.2} {green:.2} {blue:.2} / {:.4})", levels.w).replace(" / 1.0000", "")
}
