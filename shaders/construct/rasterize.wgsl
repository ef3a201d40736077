// Marks the samples of each cell that a patch covers. src/figures/construct/patches.rs explains the
// patches, and cpu.rs beside it is the twin.
//
// A cell has 32 samples, one bit each. OR-ing them is an exact union in any order, so copies that
// abut leave no seam and those that overlap count once.

struct RasterPatch {
    a: vec4f,
    b: vec4f,
    c: vec4f,
    cell: u32,
    size: u32,
    skipped: u32,
    key: u32,
}

// The cells in a row, those along a pixel, and the number of patches.
@group(0) @binding(0) var<uniform> sizes: vec4u;
@group(0) @binding(1) var<storage> patches: array<RasterPatch>;
@group(0) @binding(2) var<storage, read_write> masks: array<atomic<u32>>;
@group(0) @binding(3) var<storage, read_write> keys: array<atomic<u32>>;
// The patches done, and whether any covered a sample.
@group(0) @binding(4) var<storage, read_write> tally: array<atomic<u32>, 2>;

const NEARNESS_BIT: u32 = 20u;

// Returns how far inside the patch a point is.
fn depth(part: RasterPatch, point: vec2f) -> f32 {
    if part.size >> 16u != 0u {
        return part.c.x - distance(point, vec2f(part.a.x, part.b.x));
    }
    let depths: vec4f = part.a * point.x + part.b * point.y + part.c;
    return min(min(depths.x, depths.y), min(depths.z, depths.w));
}

// Returns the mask of the covered samples in a square of that side.
fn covered(part: RasterPatch, corner: vec2f, side: f32) -> u32 {
    let middle: f32 = depth(part, corner + 0.5 * side);
    if abs(middle) > 0.71 * side {
        return select(0u, 0xffffffffu, middle > 0.0);
    }
    var mask: u32 = 0u;
    for (var bit: u32 = 0u; bit < 32u; bit++) {
        let place: vec2f = (vec2f(vec2u(bit, bit * 13u % 32u)) + 0.5) / 32.0;
        mask |= u32(depth(part, corner + place * side) >= 0.0) << bit;
    }
    return mask;
}

// Returns the samples that it covered in any cell.
fn rasterize(part: RasterPatch) -> u32 {
    let size: vec2u = vec2u(part.size, part.size >> 8u) & vec2u(0xffu);
    var any_mask: u32 = 0u;
    for (var index: u32 = 0u; index < size.x * size.y; index++) {
        let place: vec2u = vec2u(index % size.x, index / size.x);
        let corner: vec2f = vec2f(place + vec2u(0u, part.skipped));
        let mask: u32 = covered(part, corner, 1.0);
        if mask != 0u {
            let cell: u32 = part.cell + place.y * sizes.x + place.x;
            atomicOr(&masks[cell], mask);
            var around: u32 = mask;
            if sizes.y > 1u {
                around = covered(part, corner - f32(sizes.y - 1u) / 2.0, f32(sizes.y));
            }
            let rank: u32 = countOneBits(around) << NEARNESS_BIT;
            atomicMax(&keys[cell], part.key | select(0u, rank, part.key >> NEARNESS_BIT == 0u));
        }
        any_mask |= mask;
    }
    return any_mask;
}

// Most patches are a few cells, so a GPU would spend longer queueing at `tally` than on them.
var<workgroup> group_mask: atomic<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    if id.x < sizes.z {
        atomicOr(&group_mask, rasterize(patches[id.x]));
    }
    workgroupBarrier();
    if lane == 0u {
        atomicAdd(&tally[0], min(64u, sizes.z - id.x));
        atomicOr(&tally[1], atomicLoad(&group_mask));
    }
}
