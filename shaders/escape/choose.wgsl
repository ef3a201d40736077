// Lists the pixels that differ from their neighbours by more than interpolation can follow. The Field
// has a cell for each pixel. src/figures/escape/adaptive/contrast.rs is the twin.
//
// The order of the list depends on the device's timing, but a pixel's samples do not depend on its
// place there. A workgroup's pixels stay together, and neighbours mostly take the same steps.

struct ChooseParams {
    // The rows that are judged, counted from the Field's first.
    top: u32,
    rows: u32,
    tolerance: f32,
    skips_inside: u32,
}

@group(0) @binding(0) var<uniform> batch: ChooseParams;
// How many pixels are chosen, and how many were judged.
@group(0) @binding(1) var<storage, read_write> tally: array<atomic<u32>, 2>;
// The chosen pixels, counted from the first that is judged.
@group(0) @binding(6) var<storage, read_write> chosen: array<u32>;
// One more than each pixel's place in that list, or 0.
@group(0) @binding(7) var<storage, read_write> slots: array<u32>;

// A workgroup judges a square of this side, and looks at one more pixel all round.
const SIDE: u32 = 16u;
const PITCH: u32 = SIDE + 2u;

// The place on a wheel of hues, the root of the brightness, and 1 where the point escaped.
var<workgroup> looks: array<vec4f, PITCH * PITCH>;
var<workgroup> distances: array<f32, PITCH * PITCH>;
var<workgroup> group_count: atomic<u32>;
var<workgroup> group_start: u32;

fn is_even(own: u32, step: u32) -> bool {
    let bend: vec4f = looks[own - step] + looks[own + step] - 2.0 * looks[own];
    return dot(bend, bend) <= batch.tolerance;
}

@compute @workgroup_size(SIDE, SIDE)
fn main(
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_id) local: vec3u,
    @builtin(local_invocation_index) lane: u32,
) {
    let last: vec2u = vec2u(look.width, look.cells / look.width) - 1u;
    let corner: vec2u = group.xy * SIDE + vec2u(0u, batch.top);
    for (var index: u32 = lane; index < PITCH * PITCH; index += SIDE * SIDE) {
        let place: vec2u = clamp(corner + vec2u(index % PITCH, index / PITCH), vec2u(1u), last + 1u) - 1u;
        let cell: u32 = place.y * look.width + place.x;
        let shade: Shade = shade_at(cell);
        let hue: vec2f = vec2f(cos_of_phase(shade.place - 0.5), sin_of_phase(shade.place - 0.5));
        looks[index] = vec4f(hue * shade.dim, sqrt(shade.dim * shade.gain * shade.strength), f32(field[cell] != 0u));
        distances[index] = shade.distance;
    }
    workgroupBarrier();

    let pixel: vec2u = corner + local.xy;
    let own: u32 = (local.y + 1u) * PITCH + local.x + 1u;
    let is_on_rim: bool = any(pixel == vec2u()) | any(pixel == last);
    let is_smooth: bool = is_even(own, 1u) & is_even(own, PITCH - 1u) & is_even(own, PITCH) & is_even(own, PITCH + 1u);
    let escapes: f32 = looks[own].w + looks[own - 1u].w + looks[own - PITCH].w + looks[own - PITCH - 1u].w;
    let is_skipped: bool = (batch.skips_inside != 0u) & (escapes == 0.0);
    let differs: bool = !is_skipped & (!is_smooth | (distances[own] < NEAR));
    let end: vec2u = vec2u(look.width, batch.top + batch.rows);
    let is_chosen: bool = all(pixel < end) & (is_on_rim | differs);
    var rank: u32 = 0u;
    if is_chosen {
        rank = atomicAdd(&group_count, 1u);
    }
    workgroupBarrier();
    if lane == 0u {
        let judged: vec2u = min(end - corner, vec2u(SIDE));
        group_start = atomicAdd(&tally[0], atomicLoad(&group_count));
        atomicAdd(&tally[1], judged.x * judged.y);
    }
    workgroupBarrier();
    if is_chosen {
        let index: u32 = (pixel.y - batch.top) * look.width + pixel.x;
        chosen[group_start + rank] = index;
        slots[index] = group_start + rank + 1u;
    }
}
