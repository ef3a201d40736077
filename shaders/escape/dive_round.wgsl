// Rounds the sums of dive_resample.wgsl to bytes, and notes whether any two cells differ.

@group(0) @binding(0) var<storage> sums: array<vec2u>;
@group(0) @binding(1) var<storage, read_write> colors: array<u32>;
// The first is set once the last cell is done, and the second if any cell is unlike the first.
@group(0) @binding(2) var<storage, read_write> notes: array<atomic<u32>, 2>;

fn bytes_of(cell: u32) -> u32 {
    let halves: vec2u = sums[cell] + 0x800080u;
    return ((halves.x >> 8u) & 0xff00ffu) | (halves.y & 0xff00ff00u);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let cell: u32 = id.y * ROW_INVOCATIONS + id.x;
    if cell >= arrayLength(&colors) {
        return;
    }
    let color: u32 = bytes_of(cell);
    colors[cell] = color;
    if cell + 1u == arrayLength(&colors) {
        atomicStore(&notes[0], 1u);
    }
    // Stores to one address run in turn, so only the first few cells make one.
    if color != bytes_of(0u) && atomicLoad(&notes[1]) == 0u {
        atomicStore(&notes[1], 1u);
    }
}
