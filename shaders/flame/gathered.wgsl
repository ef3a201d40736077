// Gives the resolve stage the pixels that gather.wgsl made, as its cells.

@group(0) @binding(3) var<storage> pixels: array<vec4f>;

fn cell_light(cell: u32) -> vec4f {
    return pixels[cell];
}
