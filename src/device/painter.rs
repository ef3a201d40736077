//! The host side of `shaders/film/paint.wgsl`: painting into a texture, and reading it back.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{BindingResource, TextureFormat, TextureUsages as Usages};

use super::gpu::{Encoder, Gpu, bind};
use super::shader::Shader;
use crate::error::Result;
use crate::film::tile::chunks;
use crate::film::{Encoding, Pixels, Tone};

/// Every device allows a texture with this side.
pub const SIDE: u32 = 2048;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Canvas {
    pub background: [f32; 4],
    pub corner: [u32; 2],
    pub size: [u32; 2],
    pub width: u32,
    pub top: u32,
    pub supersample: u32,
    padding: u32,
}

/// Completes a shader that includes `paint.wgsl`.
pub fn with_target(shader: Shader, encoding: Encoding) -> Shader {
    let is_bytes = encoding != Encoding::Light;
    let format = if is_bytes { "rgba8unorm" } else { "rgba32float" };
    let shader =
        shader.declare(format_args!("alias Target = texture_storage_2d<{format}, write>;"));
    shader.flag("BYTES", is_bytes)
}

/// A kernel that supplies the light of each cell, and the cells that it reads.
pub struct Painter<'a> {
    pub gpu: &'a Gpu,
    pub shader: Shader,
    /// These begin at binding 3.
    pub bindings: Vec<(u32, BindingResource<'a>)>,
    pub width: u32,
    pub top: u32,
}

impl Painter<'_> {
    pub async fn paint(&self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let gpu = self.gpu;
        let width = self.width / tone.supersample;
        let shader = with_target(self.shader.clone(), encoding);
        let ramp = gpu.storage("ramp", &tone.ramp);
        let mut target = Target::new(gpu, width, &rows, encoding);
        // A texture of the whole picture must fit the device anyway.
        let side = if encoding == Encoding::Texture { width.max(rows.end) } else { SIDE };
        for band in chunks(rows, side) {
            for columns in chunks(0..width, side) {
                let corner = [columns.start, band.start];
                let size = [columns.len() as u32, band.len() as u32];
                let canvas = Canvas {
                    background: tone.background.to_array(),
                    corner,
                    size,
                    width: self.width,
                    top: self.top,
                    supersample: tone.supersample,
                    padding: 0,
                };
                let canvas = gpu.uniform("canvas", &canvas);
                let bindings = [bind(0, &[&canvas]), bind(2, &[&ramp]), self.bindings.clone()];
                target.paint(shader.clone(), &bindings.concat(), corner, size).await?;
            }
        }
        Ok(target.pixels)
    }
}

/// Some rows of a picture, which shaders paint a piece at a time.
pub struct Target<'a> {
    gpu: &'a Gpu,
    width: u32,
    top: u32,
    encoding: Encoding,
    pub pixels: Pixels,
}

impl<'a> Target<'a> {
    pub fn new(gpu: &'a Gpu, width: u32, rows: &Range<u32>, encoding: Encoding) -> Self {
        let count = width as usize * rows.len();
        let pixels = match encoding {
            Encoding::Bytes => Pixels::Bytes(bytemuck::zeroed_vec(count)),
            Encoding::Light => Pixels::Light(bytemuck::zeroed_vec(count)),
            Encoding::Texture => {
                Pixels::Texture(texture(gpu, [width, rows.len() as u32], encoding))
            }
        };
        Self { gpu, width, top: rows.start, encoding, pixels }
    }

    /// Runs `shader` on the piece of this `size` at this `corner`. It writes the texture at binding
    /// 1.
    pub async fn paint(
        &mut self,
        shader: Shader,
        bindings: &[(u32, BindingResource<'_>)],
        corner: [u32; 2],
        size: [u32; 2],
    ) -> Result<()> {
        let gpu = self.gpu;
        let piece = match &self.pixels {
            Pixels::Texture(whole) if [whole.width(), whole.height()] == size => whole.clone(),
            _ => texture(gpu, size, self.encoding),
        };
        let view = piece.create_view(&Default::default());
        let bindings = [bindings, &[(1, BindingResource::TextureView(&view))]].concat();
        let mut encoder = gpu.encoder("paint");
        gpu.dispatch(&mut encoder, shader, &bindings, size.map(|side| side.div_ceil(8)));

        let origin = wgpu::Origin3d { x: corner[0], y: corner[1] - self.top, z: 0 };
        let width = self.width as usize;
        let first = origin.y as usize * width + origin.x as usize;
        match &mut self.pixels {
            Pixels::Bytes(pixels) => fetch(gpu, encoder, &piece, &mut pixels[first..], width).await,
            Pixels::Light(pixels) => fetch(gpu, encoder, &piece, &mut pixels[first..], width).await,
            Pixels::Texture(whole) => {
                if *whole != piece {
                    let place = wgpu::TexelCopyTextureInfo { origin, ..whole.as_image_copy() };
                    encoder.copy_texture_to_texture(piece.as_image_copy(), place, piece.size());
                }
                gpu.submit(encoder).map(drop)
            }
        }
    }
}

/// Submits `encoder`, and copies `texture` into `pixels`, whose rows are `width` apart.
async fn fetch<P: Pod>(
    gpu: &Gpu,
    mut encoder: Encoder,
    texture: &wgpu::Texture,
    pixels: &mut [P],
    width: usize,
) -> Result<()> {
    let row_bytes = texture.width() as usize * size_of::<P>();
    let pitch = (row_bytes as u32).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let staging = gpu.staging((pitch * texture.height()).into());
    let layout =
        wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(pitch), rows_per_image: None };
    let place = wgpu::TexelCopyBufferInfo { buffer: &staging, layout };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), place, texture.size());
    let copy = |padded: &[u8]| {
        for (row, padded) in pixels.chunks_mut(width).zip(padded.chunks(pitch as usize)) {
            bytemuck::cast_slice_mut(row)[..row_bytes].copy_from_slice(&padded[..row_bytes]);
        }
    };
    gpu.receive(gpu.download(encoder, staging)?, copy).await.map(drop)
}

pub fn texture(gpu: &Gpu, [width, height]: [u32; 2], encoding: Encoding) -> wgpu::Texture {
    gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("picture"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: if encoding == Encoding::Light {
            TextureFormat::Rgba32Float
        } else {
            TextureFormat::Rgba8Unorm
        },
        usage: Usages::STORAGE_BINDING
            | Usages::TEXTURE_BINDING
            | Usages::COPY_SRC
            | Usages::COPY_DST,
        view_formats: &[],
    })
}
