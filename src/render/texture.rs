//! Painting a render into a texture, for a window or for a program's own wgpu device.

use wgpu::{Texture, TextureFormat, TextureUsages};

use super::renderer::Renderer;
use crate::device::gpu::Gpu;
use crate::device::painter;
use crate::error::{Error, Result};
use crate::film::{Encoding, Pixels};

impl Renderer {
    /// Paints the picture so far into the top left of a program's own texture.
    pub(super) async fn copy_to(&mut self, target: &Texture) -> Result<()> {
        let Some(gpu) = self.resolver.device.gpu.clone() else {
            return Err(Error::input("a renderer on the CPU cannot paint into a texture")
                .help("open the device with Device::on_wgpu"));
        };
        if target.format().remove_srgb_suffix() != TextureFormat::Rgba8Unorm
            || target.dimension() != wgpu::TextureDimension::D2
            || target.sample_count() != 1
            || !target.usage().contains(TextureUsages::COPY_DST)
        {
            let message = "the texture must be Rgba8Unorm or Rgba8UnormSrgb, 2D, not multisampled, and for COPY_DST";
            return Err(Error::input(message));
        }
        let [width, height] = self.resolver.scene.size();
        if target.width() < width || target.height() < height {
            return Err(Error::input(format!(
                "a picture of {width}x{height} does not fit in a texture of {}x{}",
                target.width(),
                target.height()
            )));
        }
        let picture = self.texture(&gpu).await?;
        let mut encoder = gpu.encoder("paint into");
        encoder.copy_texture_to_texture(
            picture.as_image_copy(),
            target.as_image_copy(),
            picture.size(),
        );
        gpu.submit(encoder).map(drop)
    }

    /// Paints the picture so far on `display`. If that drew the Field, it never leaves the device.
    pub(crate) async fn texture(&mut self, display: &Gpu) -> Result<wgpu::Texture> {
        let size = self.resolver.scene.size();
        let pixels = match self.paint(0..size[1], Encoding::Texture).await? {
            Pixels::Texture(texture) => return Ok(texture),
            Pixels::Bytes(pixels) => pixels,
            other => other.bytes().collect(),
        };
        let texture = painter::texture(display, size, Encoding::Bytes);
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * size[0]),
            rows_per_image: None,
        };
        display.queue.write_texture(
            texture.as_image_copy(),
            pixels.as_flattened(),
            layout,
            texture.size(),
        );
        display.check().map(|()| texture)
    }
}
