//! The host side of `shaders/film/fading.wgsl`.

use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::gpu::{Gpu, bind};
use super::shader::Shader;
use crate::error::Result;
use crate::film::{Fading, Region};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct FadePass {
    pub kept: f32,
    pub salt: u32,
    pub width: u32,
    pub words: u32,
}

/// Runs `shader` on each cell of a `film` that has so many `words` for one.
pub fn fade(
    gpu: &Gpu,
    shader: Shader,
    Fading { kept, salt }: Fading,
    (region, words): (&Region, u32),
    film: &[&Buffer],
) -> Result<()> {
    let pass = gpu.uniform("fading", &FadePass { kept, salt, width: region.width, words });
    let bindings = [bind(0, &[&pass]), bind(1, film)].concat();
    let mut encoder = gpu.encoder("fade");
    let groups = [region.width.div_ceil(64), region.rows.len() as u32];
    gpu.dispatch(&mut encoder, shader, &bindings, groups);
    gpu.submit(encoder).map(drop)
}
