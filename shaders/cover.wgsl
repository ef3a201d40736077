// Marks the samples of each cell that a stamp covers. src/plan/stamps.rs explains the stamps.
//
// A cell has 32 samples, one bit each. OR-ing them is an exact union in any order, so copies that
// abut leave no seam and those that overlap count once.

struct Stamp {
    a: vec4f,
    b: vec4f,
    c: vec4f,
    cell: u32,
    size: u32,
    skipped: u32,
    key: u32,
}

@group(0) @binding(0) var<uniform> width: vec4u;
@group(0) @binding(1) var<storage> stamps: array<Stamp>;
@group(0) @binding(2) var<storage, read_write> masks: array<atomic<u32>>;
@group(0) @binding(3) var<storage, read_write> keys: array<atomic<u32>>;
// The stamps done, and whether any covered a sample.
@group(0) @binding(4) var<storage, read_write> tally: array<atomic<u32>, 2>;

const NEARNESS_BIT: u32 = 20u;

// How far inside the stamp a point is.
fn depth(stamp: Stamp, point: vec2f) -> f32 {
    if stamp.size >> 16u != 0u {
        return stamp.c.x - distance(point, vec2f(stamp.a.x, stamp.b.x));
    }
    let depths: vec4f = stamp.a * point.x + stamp.b * point.y + stamp.c;
    return min(min(depths.x, depths.y), min(depths.z, depths.w));
}

fn covered(stamp: Stamp, corner: vec2f) -> u32 {
    let middle: f32 = depth(stamp, corner + 0.5);
    if abs(middle) > 0.71 {
        return select(0u, 0xffffffffu, middle > 0.0);
    }
    var mask: u32 = 0u;
    for (var bit: u32 = 0u; bit < 32u; bit++) {
        let place: vec2f = (vec2f(vec2u(bit, bit * 13u % 32u)) + 0.5) / 32.0;
        mask |= u32(depth(stamp, corner + place) >= 0.0) << bit;
    }
    return mask;
}

// Returns the samples that it covered in any cell.
fn press(stamp: Stamp) -> u32 {
    let size: vec2u = vec2u(stamp.size, stamp.size >> 8u) & vec2u(0xffu);
    var any_mask: u32 = 0u;
    for (var index: u32 = 0u; index < size.x * size.y; index++) {
        let place: vec2u = vec2u(index % size.x, index / size.x);
        let mask: u32 = covered(stamp, vec2f(place + vec2u(0u, stamp.skipped)));
        if mask != 0u {
            let cell: u32 = stamp.cell + place.y * width.x + place.x;
            atomicOr(&masks[cell], mask);
            atomicMax(&keys[cell], stamp.key | select(0u, countOneBits(mask) << NEARNESS_BIT, stamp.key >> NEARNESS_BIT == 0u));
        }
        any_mask |= mask;
    }
    return any_mask;
}

// Most stamps are a few cells, so a GPU would spend longer queueing at `tally` than on them.
var<workgroup> group_mask: atomic<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    if id.x < arrayLength(&stamps) {
        atomicOr(&group_mask, press(stamps[id.x]));
    }
    workgroupBarrier();
    if lane == 0u {
        atomicAdd(&tally[0], min(64u, arrayLength(&stamps) - id.x));
        atomicOr(&tally[1], atomicLoad(&group_mask));
    }
}
