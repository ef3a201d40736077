// The second pass of the resolve stage: one row of lights for each row of pixels.

@group(0) @binding(1) var<storage, read_write> blended: array<vec4f>;

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x < piece.pitch && id.y < piece.size.y {
        let first: u32 = id.y * piece.side * piece.pitch + id.x;
        blended[id.y * piece.pitch + id.x] = filtered(first, piece.pitch);
    }
}
