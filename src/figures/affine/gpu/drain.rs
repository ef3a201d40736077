//! The host side of `shaders/affine/drain.wgsl`.

use super::histogram::{Counts, LOW_BITS};
use crate::device::gpu::{Encoder, Gpu, bind};
use crate::device::shader::{Shader, shader};

/// Hits that one cell can take after a drain.
pub const ROOM: u64 = (1 << 32) - (1 << LOW_BITS);

fn variant() -> Shader {
    shader!("affine/drain", "affine/count")
}

pub fn record(gpu: &Gpu, encoder: &mut Encoder, counts: &Counts) {
    const ROW: u32 = 1024;
    let groups = (counts.low.size() / 4).div_ceil(256) as u32;
    gpu.dispatch(
        encoder,
        variant(),
        &bind(0, &[&counts.low, &counts.high]),
        [groups.min(ROW), groups.div_ceil(ROW)],
    );
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shader_is_valid() {
        let module = crate::device::shader::checks::validated(&super::variant());
        assert_eq!(module.entry_points[0].workgroup_size, [256, 1, 1]);
    }
}
