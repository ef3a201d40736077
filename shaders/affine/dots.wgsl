// Draws a dot around each hit cell. Scattering costs nothing where the film is empty, and dots
// are for films that mostly are.

struct DotParams {
    // The rows of the film to read, and those that `marks` holds.
    sources: vec2u,
    marked: vec2u,
    width: u32,
}

@group(0) @binding(0) var<uniform> dots: DotParams;
@group(0) @binding(8) var<storage, read_write> marks: array<atomic<u32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let place: vec2u = vec2u(id.x, dots.sources.x + id.y);
    if place.x >= dots.width {
        return;
    }
    let cell: u32 = place.y * dots.width + place.x;
    let hits: f32 = hits_in(cell);
    if hits == 0.0 {
        return;
    }
    let level: f32 = level_of(hits);
    let mark: u32 = (u32(level * FULL_LEVEL + 0.5) << LEVEL_BIT) | tint_of(cell, hits, level);
    let first: vec2u = max(place, vec2u(0u, dots.marked.x) + curve.reach) - curve.reach;
    let end: vec2u = min(place + curve.reach + 1u, vec2u(dots.width, dots.marked.y));
    for (var y: u32 = first.y; y < end.y; y++) {
        for (var x: u32 = first.x; x < end.x; x++) {
            let coverage: f32 =
                saturate(curve.radius + 0.5 - distance(vec2f(vec2u(x, y)), vec2f(place)));
            let covered: u32 = u32(coverage * FULL_COVERAGE + 0.5) << COVERAGE_BIT;
            if covered != 0u {
                atomicMax(&marks[(y - dots.marked.x) * dots.width + x], covered | mark);
            }
        }
    }
}
