// Loops that do one thing each, to find how fast a device can do it. The host sets STEPS, and ATOMICS
// to choose between atomic additions and arithmetic.

@group(0) @binding(0) var<storage, read_write> cells: array<atomic<u32>>;

// The cells are spread over a square of about the fern's area, in a picture 1920 cells wide.
fn scatter(seed: u32) {
    var state: u32 = seed * 0x9e3779b9u;
    for (var step: u32 = 0u; step < STEPS; step++) {
        state = state * 1664525u + 1013904223u;
        atomicAdd(&cells[(state >> 23u) * 1920u + ((state >> 14u) & 511u)], 1u);
    }
}

// Each of these is sixteen multiply-adds that do not wait for one another.
fn squared(z: mat4x4f, c: vec4f) -> mat4x4f {
    return mat4x4f(fma(z[0], z[0], c), fma(z[1], z[1], c), fma(z[2], z[2], c), fma(z[3], z[3], c));
}

fn multiply_add(seed: u32) {
    let c: vec4f = vec4f(-1.9, -1.8, -1.7, -1.6) + f32(seed % 1024u) * 1e-5;
    var z: mat4x4f = mat4x4f(0.1 * c, 0.2 * c, 0.3 * c, 0.4 * c);
    for (var step: u32 = 0u; step < STEPS; step++) {
        z = squared(squared(squared(squared(z, c), c), c), c);
    }
    // The result must be used, or the compiler would drop the loop.
    atomicStore(&cells[seed % 262144u], bitcast<u32>(dot(z * vec4f(1.0), vec4f(1.0))));
}

@compute @workgroup_size(256)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if ATOMICS {
        scatter(id.x);
    } else {
        multiply_add(id.x);
    }
}
