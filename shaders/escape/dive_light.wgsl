// The light of a dive's cell, which holds a finished colour. src/math/srgb.rs has the twin.

@group(0) @binding(3) var<storage> colors: array<u32>;

fn cell_light(cell: u32) -> vec4f {
    let color: vec4f = unpack4x8unorm(colors[cell]);
    let levels: vec3f = color.rgb * color.a;
    let curved: vec3f = pow((levels + 0.055) / 1.055, vec3f(2.4));
    return vec4f(select(curved, levels / 12.92, levels <= vec3f(0.04045)), color.a);
}
