// From the samples that rasterize.wgsl marked to light.

@group(0) @binding(3) var<storage> masks: array<u32>;
@group(0) @binding(4) var<storage> keys: array<u32>;

fn cell_light(cell: u32) -> vec4f {
    let shade: f32 = f32((keys[cell] >> 12u) & 0xffu) / 255.0;
    let light: vec4f = ramp[keys[cell] & 0xfffu] * vec4f(vec3f(shade * shade), 1.0);
    return light * (f32(countOneBits(masks[cell])) / 32.0);
}
