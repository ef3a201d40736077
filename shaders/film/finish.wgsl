// The last pass of the resolve stage. It filters along a row, lays the result over the background
// and under the overlay, and encodes it. The host sets BYTES and the matching type of Target.

// src/film/overlay.rs makes these, in reading order.
struct Mark {
    light: vec4f,
    row: u32,
    column: u32,
    kept: f32,
}

@group(0) @binding(1) var picture: Target;
@group(0) @binding(4) var<storage> marks: array<Mark>;

fn marked(light: vec4f, pixel: vec2u) -> vec4f {
    var low: u32 = 0u;
    var high: u32 = piece.mark_count;
    while low < high {
        let middle: u32 = (low + high) / 2u;
        let mark: Mark = marks[middle];
        if all(vec2u(mark.column, mark.row) == pixel) {
            return mark.light + light * mark.kept;
        }
        if mark.row < pixel.y || (mark.row == pixel.y && mark.column < pixel.x) {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return light;
}

// src/math/srgb.rs is the twin, and says why alpha is divided out after encoding.
fn to_levels(light: vec4f) -> vec4f {
    let color: vec3f = saturate(light.rgb);
    let curved: vec3f = 1.055 * pow(max(color, vec3f(0.003)), vec3f(1.0 / 2.4)) - 0.055;
    let levels: vec3f = select(curved, color * 12.92, color <= vec3f(0.0031308));
    let alpha: f32 = min(max(max(light.a, levels.r), max(levels.g, levels.b)), 1.0);
    return vec4f(levels / max(alpha, 1e-20), alpha);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= piece.size) {
        return;
    }
    let figure: vec4f = filtered(id.y * piece.pitch + id.x * piece.side, 1u);
    let light: vec4f = marked(figure + piece.background * (1.0 - figure.a), piece.corner + id.xy);
    textureStore(picture, id.xy, select(light, to_levels(light), BYTES));
}
