// Writes single words into a Field.

// Each is a word's index and its value.
@group(0) @binding(0) var<storage> amendments: array<vec2u>;
@group(0) @binding(1) var<storage, read_write> field: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let index: u32 = id.y * ROW_INVOCATIONS + id.x;
    if index < arrayLength(&amendments) {
        field[amendments[index].x] = amendments[index].y;
    }
}
