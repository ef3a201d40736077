//! The resolve stage on a GPU: the host side of the shaders in `shaders/film/`.
//!
//! A picture is painted in pieces, each in three passes. The family's shader finds the light of every
//! cell that the piece takes in, the second pass filters down the columns, and the third finishes
//! the pixels. Only those leave the device.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use wgpu::{BindingResource, TextureFormat, TextureUsages as Usages};

use super::gpu::{Encoder, Gpu, bind};
use super::shader::{Shader, shader};
use crate::error::Result;
use crate::film::tile::chunks;
use crate::film::{Encoding, Pixels, Tone};

/// Every device allows a texture with this side.
pub const SIDE: u32 = 8192;

/// A piece has the light of about this many cells, which takes 64 MB.
const PIECE_CELLS: u32 = 1 << 22;

/// The workgroups of `paint.wgsl` and `blend_rows.wgsl` have this shape.
const WORKGROUP: [u32; 2] = [16, 4];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Canvas {
    pub first: [i32; 2],
    pub size: [u32; 2],
    pub cells: [u32; 2],
    pub top: u32,
    padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct FilterPass {
    background: [f32; 4],
    corner: [u32; 2],
    size: [u32; 2],
    pitch: u32,
    side: u32,
    lobe: u32,
    mark_count: u32,
}

/// Completes a shader that writes the pixels of a [`Target`].
pub fn with_target(shader: Shader, encoding: Encoding) -> Shader {
    let is_bytes = encoding != Encoding::Light;
    let format = if is_bytes { "rgba8unorm" } else { "rgba32float" };
    let shader =
        shader.declare(format_args!("alias Target = texture_storage_2d<{format}, write>;"));
    shader.flag("BYTES", is_bytes)
}

fn blend_rows_variant() -> Shader {
    shader!("film/blend_rows", "film/filter")
}

fn finish_variant(encoding: Encoding) -> Shader {
    with_target(shader!("film/finish", "film/filter"), encoding)
}

/// A shader that includes `paint.wgsl` and supplies the light of each cell, and the film that it
/// reads.
pub struct Painter<'a> {
    pub gpu: &'a Gpu,
    /// It must read `ramp` unless the tone has none.
    pub shader: Shader,
    /// These begin at binding 3.
    pub bindings: Vec<(u32, BindingResource<'a>)>,
    /// The film's cells in a row, and its first row.
    pub width: u32,
    pub top: u32,
}

impl Painter<'_> {
    /// Paints `rows` of pixels. The film must have the light of [`Tone::cells_for`] them.
    pub async fn paint(&self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let gpu = self.gpu;
        let kernel = &tone.kernel;
        let width = self.width / kernel.side;
        let ramp = gpu.storage("ramp", &tone.ramp);
        let mut family = self.bindings.clone();
        if !tone.ramp.is_empty() {
            family.extend(bind(2, &[&ramp]));
        }
        let weights = gpu.storage("filter weights", &kernel.weights);
        let cells_of = |pixels: u32| (pixels - 1) * kernel.side + kernel.weights.len() as u32;
        let groups = |size: [u32; 2]| [0, 1].map(|axis| size[axis].div_ceil(WORKGROUP[axis]));

        let widest = cells_of(width.min(SIDE));
        let band = (PIECE_CELLS / widest / kernel.side).clamp(1, SIDE).min(rows.len() as u32);
        let lights = gpu.scratch::<Vec4>((widest * cells_of(band)) as usize);
        let blended_cells = if kernel.is_identity() { 0 } else { widest * band };
        let blended = gpu.scratch::<Vec4>(blended_cells as usize);
        let mut target = Target::new(gpu, width, &rows, encoding);
        for band in chunks(rows, band) {
            let marks = tone.overlay.marks(&band);
            let mark_count = marks.len() as u32;
            let marks = gpu.storage("marks", &marks);
            for columns in chunks(0..width, SIDE) {
                let corner = [columns.start, band.start];
                let size = [columns.len() as u32, band.len() as u32];
                let canvas = Canvas {
                    first: corner.map(|pixel| kernel.taps(pixel).start as i32),
                    size: size.map(cells_of),
                    cells: [self.width, tone.height],
                    top: self.top,
                    padding: 0,
                };
                let mut encoder = gpu.encoder("paint");
                let uniform = gpu.uniform("canvas", &canvas);
                let bindings = [&bind(0, &[&uniform, &lights]), &family[..]].concat();
                gpu.dispatch(&mut encoder, self.shader.clone(), &bindings, groups(canvas.size));

                let piece = FilterPass {
                    background: tone.background.to_array(),
                    corner,
                    size,
                    pitch: canvas.size[0],
                    side: kernel.side,
                    lobe: kernel.lobe as u32,
                    mark_count,
                };
                let uniform = gpu.uniform("piece", &piece);
                let mut source = &lights;
                if !kernel.is_identity() {
                    let bindings = bind(0, &[&uniform, &blended, &lights, &weights]);
                    let groups = groups([piece.pitch, size[1]]);
                    gpu.dispatch(&mut encoder, blend_rows_variant(), &bindings, groups);
                    source = &blended;
                }
                let bindings =
                    [bind(0, &[&uniform]), bind(2, &[source, &weights, &marks])].concat();
                target.paint(encoder, finish_variant(encoding), &bindings, corner, size).await?;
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

    /// Submits `encoder`, and then runs `shader` on the piece of this `size` at this `corner`. It
    /// writes the texture at binding 1.
    pub async fn paint(
        &mut self,
        mut encoder: Encoder,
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::assert_layout;
    use crate::film::overlay::Mark;

    #[test]
    fn the_shaders_are_valid_and_the_structs_agree() {
        let finishing = [Encoding::Bytes, Encoding::Light].map(finish_variant);
        assert_layout!(finishing[0], Mark { light, row, column, kept });
        for shader in [&finishing[1], &blend_rows_variant()] {
            assert_layout!(
                shader,
                FilterPass { background, corner, size, pitch, side, lobe, mark_count }
            );
        }
    }
}
