// Adds what one strip of a dive's map gives to each cell of a frame. A cell reads two rows in each of
// one or two levels, and those may lie in different strips. src/figures/escape/dive/resample.rs is
// the twin, and geometry.rs explains the map.

struct ResampleParams {
    // The frame's middle, and the first cell and the size of the box that the strip can reach.
    middle: vec2f,
    corner: vec2u,
    size: vec2u,
    // The cells in a row, and the first row that `sums` holds.
    width: u32,
    top: u32,
    radius: f32,
    rotation: f32,
    // This is -1 in a mirrored view, and else 1.
    handedness: f32,
    // How many octaves the frame's rim is inside the strip's outer circle.
    rim: f32,
    // The strip's levels, the rows in the first of them, and the map's last level.
    first_level: u32,
    levels: u32,
    rows: u32,
    last_level: f32,
}

@group(0) @binding(0) var<uniform> frame: ResampleParams;
// The even bytes of each cell and the odd ones, with 8 more bits each. Whole numbers add up alike in
// any order.
@group(0) @binding(1) var<storage, read_write> sums: array<vec2u>;
@group(0) @binding(2) var strip: texture_2d<u32>;

fn color_at(index: u32) -> vec4f {
    return unpack4x8unorm(texel(strip, index / 4u)[index % 4u]);
}

// Samples a level bilinearly, as if it were black above and below the strip. Its texels begin at
// `first`, and each row ends with its first texel again.
fn level_color(first: u32, rows: u32, turns: f32, octaves: f32) -> vec4f {
    let columns: u32 = TURN * rows;
    let x: f32 = fract(turns - 0.5 / f32(columns)) * f32(columns);
    let left: u32 = min(u32(x), columns - 1u);
    let y: f32 = octaves * f32(rows) - 0.5;
    var color: vec4f = vec4f();
    for (var step: i32 = 0; step < 2; step++) {
        let row: i32 = i32(floor(y)) + step;
        if row >= 0 && row < i32(rows) {
            let index: u32 = first + u32(row) * (columns + 1u) + left;
            color += mix(color_at(index), color_at(index + 1u), x - f32(left)) * (1.0 - abs(y - f32(row)));
        }
    }
    return color;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let cell: vec2u = frame.corner + id.xy;
    let place: vec2f = vec2f(cell) + 0.5 - frame.middle;
    let depth: f32 = log2(frame.radius / max(length(place), 0.5));
    let octaves: f32 = depth + frame.rim;
    if any(id.xy >= frame.size) || abs(octaves - 0.5) > 1.0 {
        return;
    }
    let turns: f32 = angle_of(-place.y, place.x) * (0.5 / PI) * frame.handedness + frame.rotation;
    // Levels are blended only over half of each octave.
    let suited: f32 = clamp(depth - LAG, 0.0, frame.last_level);
    let blend: f32 = floor(suited) + saturate(fract(suited) * 2.0 - 0.5);
    var color: vec4f = vec4f();
    var first: u32 = 0u;
    for (var level: u32 = 0u; level < frame.levels; level++) {
        let rows: u32 = frame.rows >> level;
        let weight: f32 = 1.0 - abs(blend - f32(frame.first_level + level));
        if weight > 0.0 {
            color += weight * level_color(first, rows, turns, octaves);
        }
        first += (TURN * rows + 1u) * rows;
    }
    let finer: vec4u = vec4u(round(color * (255.0 * 256.0)));
    sums[(cell.y - frame.top) * frame.width + cell.x] += finer.xy | (finer.zw << vec2u(16u));
}
