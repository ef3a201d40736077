// The first pass of the resolve stage: the light of each cell that some pixels take in. A family
// supplies `cell_light`, and its own bindings from 3 on.

struct Canvas {
    // The first cell to light, which may lie outside the picture, and how many there are.
    first: vec2i,
    size: vec2u,
    // The whole picture's cells.
    cells: vec2u,
    // The first row that the family's film holds.
    top: u32,
}

@group(0) @binding(0) var<uniform> canvas: Canvas;
@group(0) @binding(1) var<storage, read_write> lights: array<vec4f>;
@group(0) @binding(2) var<storage> ramp: array<vec4f>;

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= canvas.size) {
        return;
    }
    // Past the picture's edges, the last cells stand in.
    let cell: vec2u = min(vec2u(max(canvas.first + vec2i(id.xy), vec2i())), canvas.cells - 1u);
    lights[id.y * canvas.size.x + id.x] = cell_light((cell.y - canvas.top) * canvas.cells.x + cell.x);
}
