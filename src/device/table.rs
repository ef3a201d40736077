//! Read-only data for a shader's inner loop, as a texture. `shaders/common/table.wgsl` reads it.
//!
//! Hardware reads a texture about as fast as a storage buffer, and lavapipe several times faster.

use bytemuck::Pod;
use wgpu::{BindingResource, Extent3d, TextureUsages};

use super::gpu::Gpu;

/// The widest texture of WebGPU's baseline. As many rows make 1 GiB.
const WIDTH: usize = 8192;

/// Rows written at once, so that no staging buffer is too large.
const ROWS: usize = 256;

pub type Texel = [u32; 4];

pub struct Table(wgpu::TextureView);

impl Table {
    /// Uploads a table. Each item takes a whole number of texels.
    pub fn new<T: Pod>(gpu: &Gpu, label: &str, items: &[T]) -> Self {
        let texels: &[Texel] = bytemuck::cast_slice(items);
        let extent = |count: usize| Extent3d {
            width: count.clamp(1, WIDTH) as u32,
            height: count.div_ceil(WIDTH).max(1) as u32,
            depth_or_array_layers: 1,
        };
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: extent(texels.len()),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba32Uint,
            usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
            view_formats: &[],
        });
        let (whole_rows, rest) = texels.split_at(texels.len() - texels.len() % WIDTH);
        let mut target = texture.as_image_copy();
        for piece in whole_rows.chunks(ROWS * WIDTH).chain(rest.chunks(WIDTH)) {
            let size = extent(piece.len());
            let bytes_per_row = Some(size.width * size_of::<Texel>() as u32);
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
            gpu.queue.write_texture(target, bytemuck::cast_slice(piece), layout, size);
            target.origin.y += size.height;
        }
        Self(texture.create_view(&Default::default()))
    }
}

/// Binds tables, in order, from binding `first` on.
pub fn bind_tables(first: u32, tables: &[Table]) -> Vec<(u32, BindingResource<'_>)> {
    (first..).zip(tables.iter().map(|table| BindingResource::TextureView(&table.0))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::gpu::bind;
    use crate::device::shader::shader;
    use crate::platform::threads::block_on;
    use crate::{Backend, Device};

    #[test]
    fn a_shader_finds_each_texel_of_a_table_of_many_pieces() {
        let shader = shader!("common/table").declare(
            "@group(0) @binding(0) var<storage, read_write> places: array<u32>;
            @group(0) @binding(1) var table: texture_2d<u32>;
            @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
                places[id.x] = texel(table, places[id.x]).w;
            }",
        );
        let gpu = Device::new(Backend::Gpu).unwrap().gpu.unwrap();
        let count = ((ROWS + 1) * WIDTH + 5) as u32;
        let texels: Vec<Texel> = (0..count).map(|index| [0, 0, 0, !index]).collect();
        let places = [0, WIDTH as u32 - 1, WIDTH as u32, count - 6, count - 5, count - 1];
        let buffer = gpu.storage("places", &places);
        let tables = [Table::new(&gpu, "all", &texels)];
        let mut encoder = gpu.encoder("read");
        let bindings = [bind(0, &[&buffer]), bind_tables(1, &tables)].concat();
        gpu.dispatch(&mut encoder, shader, &bindings, [6, 1]);
        gpu.submit(encoder).unwrap();
        assert_eq!(block_on(gpu.read::<u32>(&buffer, 0..6)).unwrap(), places.map(|place| !place));
    }
}
