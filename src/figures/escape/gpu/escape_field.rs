//! A Field of escape counts on the device, as `shaders/escape/planes.wgsl` lays it out.

use std::ops::Range;

use bytemuck::Pod;
use wgpu::Buffer;

use crate::device::gpu::{Gpu, bind};
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::escape::film::{DISTANCES, ESCAPES, FRACTIONS, LAP, LONG_ESCAPES};
use crate::figures::escape::film::{Planes, TINTS};
use crate::film::{Field, Region};

/// A list of work is laid out in rows of this many invocations, in workgroups of 64.
const ROW_INVOCATIONS: u32 = 1 << 16;

/// Completes a shader that has one invocation for each item of a list.
pub fn over_list(shader: Shader) -> Shader {
    shader.number("ROW_INVOCATIONS", ROW_INVOCATIONS)
}

/// Returns the workgroups of such a shader.
pub fn list_groups(items: usize) -> [u32; 2] {
    let items = items as u32;
    [items.min(ROW_INVOCATIONS).div_ceil(64), items.div_ceil(ROW_INVOCATIONS)]
}

/// Completes a shader that includes `planes.wgsl`.
pub fn with_planes(shader: Shader, planes: Planes) -> Shader {
    shader
        .flag("SHADED", planes.has_distance)
        .flag("TINTED", planes.has_tint)
        .flag("LONG", planes.is_long)
}

pub fn amend_variant() -> Shader {
    over_list(shader!("escape/amend"))
}

pub struct EscapeField {
    pub region: Region,
    pub planes: Planes,
    /// The planes share a buffer because a shader may bind only eight.
    pub buffer: Recycled<Buffer>,
}

impl EscapeField {
    pub fn zeroed(gpu: &Gpu, recycler: &Recycler, region: Region, planes: Planes) -> Self {
        let words = planes.words() * region.cells();
        Self { planes, buffer: recycler.buffer::<u32>(gpu, "escapes", words), region }
    }

    pub fn upload(gpu: &Gpu, field: &Field) -> Self {
        let long = field.get(LONG_ESCAPES);
        let reals = [FRACTIONS, DISTANCES, TINTS].map(|plane| field.get(plane));
        let planes = Planes {
            has_distance: !reals[1].is_empty(),
            has_tint: !reals[2].is_empty(),
            is_long: !long.is_empty(),
        };
        let mut words: Vec<u32> = Vec::with_capacity(planes.words() * field.region.cells());
        words.extend(field.get(ESCAPES).iter().map(|count| count.wrapping_add(1) as u32));
        words.extend(long.iter().map(|count| (count % LAP as i64 + 1) as u32));
        reals.iter().for_each(|plane| words.extend_from_slice(bytemuck::cast_slice(plane)));
        words.extend(long.iter().map(|count| ((count / LAP as i64) as f32).to_bits()));
        Self { region: field.region.clone(), planes, buffer: gpu.storage("escapes", &words).into() }
    }

    pub async fn read(&self, gpu: &Gpu, rows: Range<u32>) -> Result<Field> {
        let cells = self.region.span(&rows);
        let stored: Vec<i32> = self.words(gpu, 0, cells.clone()).await?;
        let counts = stored.into_iter().map(|stored| stored - 1).collect();
        let mut reals = Vec::new();
        for plane in 1..self.planes.words() {
            reals.push(self.words(gpu, plane, cells.clone()).await?);
        }
        Ok(self.planes.field(self.region.width, rows, counts, reals))
    }

    /// Returns the `cells` of one plane, as they are stored.
    async fn words<T: Pod>(&self, gpu: &Gpu, plane: usize, cells: Range<usize>) -> Result<Vec<T>> {
        let first = plane * self.region.cells();
        gpu.read(&self.buffer, first + cells.start..first + cells.end).await
    }

    /// Replaces single words of the buffer. Each amendment is an index and a value.
    pub fn amend(&self, gpu: &Gpu, amendments: &[[u32; 2]]) -> Result<()> {
        for amendments in amendments.chunks(1 << 22) {
            let list = gpu.storage("amendments", amendments);
            let bindings = bind(0, &[&list, &self.buffer]);
            let mut encoder = gpu.encoder("amend");
            gpu.dispatch(&mut encoder, amend_variant(), &bindings, list_groups(amendments.len()));
            gpu.submit(encoder)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::validated;

    #[test]
    fn the_shader_is_valid() {
        validated(&amend_variant());
    }
}
