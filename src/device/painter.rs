//! The host side of `shaders/film/paint.wgsl`: painting into a texture, and reading it back.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{BindingResource, TextureFormat, TextureUsages as Usages};

use super::gpu::{Gpu, bind};
use super::shader::Shader;
use crate::error::Result;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::chunks;
use crate::film::tone::Tone;

/// The side of a texture that every device allows.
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
    let format = if encoding == Encoding::Bytes { "rgba8unorm" } else { "rgba32float" };
    let shader =
        shader.declare(format_args!("alias Target = texture_storage_2d<{format}, write>;"));
    shader.flag("BYTES", encoding == Encoding::Bytes)
}

/// A kernel that supplies the light of each cell, and the cells that it reads.
pub struct Painter<'a> {
    pub gpu: &'a Gpu,
    pub shader: Shader,
    /// From binding 3 on.
    pub bindings: Vec<(u32, BindingResource<'a>)>,
    pub width: u32,
    pub top: u32,
}

impl Painter<'_> {
    pub fn paint(&self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        Ok(match encoding {
            Encoding::Bytes => Pixels::Bytes(self.read_back(tone, rows, encoding)?),
            Encoding::Light => Pixels::Light(self.read_back(tone, rows, encoding)?),
            Encoding::Texture => {
                let (texture, encoder) =
                    self.record(tone, &(0..self.width / tone.supersample), &rows, Encoding::Bytes);
                self.gpu.submit(encoder)?;
                Pixels::Texture(texture)
            }
        })
    }

    /// A texture, and the commands that paint these pixels into it.
    fn record(
        &self,
        tone: &Tone,
        columns: &Range<u32>,
        rows: &Range<u32>,
        encoding: Encoding,
    ) -> (wgpu::Texture, wgpu::CommandEncoder) {
        let gpu = self.gpu;
        let size = [columns.len() as u32, rows.len() as u32];
        let canvas = gpu.uniform(
            "canvas",
            &Canvas {
                background: tone.background.to_array(),
                corner: [columns.start, rows.start],
                size,
                width: self.width,
                top: self.top,
                supersample: tone.supersample,
                padding: 0,
            },
        );
        let texture = texture(gpu, size, encoding);
        let ramp = gpu.storage("ramp", &tone.ramp);
        let view = texture.create_view(&Default::default());
        let target = vec![(1, BindingResource::TextureView(&view))];
        let bindings =
            [bind(0, &[&canvas]), target, bind(2, &[&ramp]), self.bindings.clone()].concat();
        let mut encoder = gpu.encoder("paint");
        gpu.dispatch(
            &mut encoder,
            with_target(self.shader.clone(), encoding),
            &bindings,
            size.map(|side| side.div_ceil(8)),
        );
        (texture, encoder)
    }

    fn read_back<P: Pod>(
        &self,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Vec<P>> {
        let gpu = self.gpu;
        let width = self.width / tone.supersample;
        let mut pixels = vec![P::zeroed(); width as usize * rows.len()];
        for (columns, band) in chunks(rows.clone(), SIDE)
            .flat_map(|band| chunks(0..width, SIDE).map(move |columns| (columns, band.clone())))
        {
            let (texture, encoder) = self.record(tone, &columns, &band, encoding);
            let first =
                (band.start - rows.start) as usize * width as usize + columns.start as usize;
            fetch(gpu, encoder, &texture, &mut pixels[first..], width as usize)?;
        }
        Ok(pixels)
    }
}

/// Submits `encoder`, and copies `texture` into `pixels`, whose rows are `width` apart.
pub fn fetch<P: Pod>(
    gpu: &Gpu,
    encoder: wgpu::CommandEncoder,
    texture: &wgpu::Texture,
    pixels: &mut [P],
    width: usize,
) -> Result<()> {
    let columns = texture.width() as usize;
    let pitch =
        ((columns * size_of::<P>()) as u32).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let download =
        gpu.download_with(encoder, (pitch * texture.height()).into(), |encoder, buffer| {
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(pitch),
                rows_per_image: None,
            };
            encoder.copy_texture_to_buffer(
                texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo { buffer, layout },
                texture.size(),
            );
        })?;
    let padded = gpu.receive::<P>(download)?;
    for (row, padded) in
        pixels.chunks_mut(width).zip(padded.chunks(pitch as usize / size_of::<P>()))
    {
        row[..columns].copy_from_slice(&padded[..columns]);
    }
    Ok(())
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
