// Draws a dot around each hit cell. Scattering costs nothing where the film is empty, and dots
// are for films that mostly are.

struct DotParams {
    // The rows of the film to read, and those that `marks` holds.
    sources: vec2u,
    marked: vec2u,
}

@group(0) @binding(0) var<uniform> dots: DotParams;
@group(0) @binding(8) var<storage, read_write> marks: array<atomic<u32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let place: vec2u = vec2u(id.x, dots.sources.x + id.y);
    if place.x >= tone.size.x {
        return;
    }
    let sums: vec2f = pooled(place.y * tone.size.x + place.x);
    if sums.x == 0.0 {
        return;
    }
    let level: f32 = level_of(sums.x);
    let mark: u32 = (u32(level * FULL_LEVEL + 0.5) << LEVEL_BIT) | tint_of(sums, level);
    // A dot's cells lie a pixel apart, so that each of the shifted pictures has whole dots.
    let reach: i32 = i32(tone.curve.reach);
    let side: i32 = i32(tone.curve.side);
    for (var y: i32 = -reach; y <= reach; y++) {
        let row: u32 = place.y + u32(y * side);
        if row < dots.marked.x || row >= dots.marked.y {
            continue;
        }
        for (var x: i32 = -reach; x <= reach; x++) {
            let column: u32 = place.x + u32(x * side);
            let coverage: f32 = saturate(tone.curve.radius + 0.5 - length(vec2f(vec2i(x, y))));
            let covered: u32 = u32(coverage * FULL_COVERAGE + 0.5) << COVERAGE_BIT;
            if covered != 0u && column < tone.size.x {
                atomicMax(&marks[(row - dots.marked.x) * tone.size.x + column], covered | mark);
            }
        }
    }
}
