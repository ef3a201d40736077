// Each invocation takes one sample. It runs the orbit to see whether it escapes, and then again to
// plot it. src/figures/buddhabrot/cpu.rs is the twin.

struct Batch {
    to_image: vec4f,
    // The rising limits, and the shortest count.
    limits: vec4u,
    origin: vec2f,
    // The tile's columns and rows. Its first row is `top`.
    size: vec2u,
    seed: vec2u,
    first: vec2u,
    samples: u32,
    top: u32,
    padding: vec2u,
}

// The state of an orbit between dispatches. It is all zero at first.
struct Walker {
    z: vec2f,
    count: u32,
    // It is 0 during the first run, and DONE once the sample has ended.
    escape_count: u32,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage, read_write> walkers: array<Walker>;
@group(0) @binding(2) var<storage, read_write> finished: atomic<u32>;
// For each cell and class, the low and the high word of its hits.
@group(0) @binding(3) var<storage, read_write> hits: array<atomic<u32>>;

const DONE: u32 = 0xffffffffu;

fn unit(bits: u32) -> f32 {
    return (f32(bits >> 9u) + 0.5) / 8388608.0;
}

fn in_main_body(c: vec2f) -> bool {
    let q: f32 = dot(c - vec2f(0.25, 0.0), c - vec2f(0.25, 0.0));
    return q * (q + c.x - 0.25) < 0.25 * c.y * c.y
        || dot(c + vec2f(1.0, 0.0), c + vec2f(1.0, 0.0)) < 0.0625;
}

fn hit(point: vec2f, kind: u32) {
    let place: vec2f = batch.to_image.xy * point.x + batch.to_image.zw * point.y + batch.origin;
    let cell: vec2u = vec2u(min(place, vec2f(1e9))) - vec2u(0u, batch.top);
    if all(place >= vec2f()) && all(cell < batch.size) {
        let low: u32 = 2u * (3u * (cell.y * batch.size.x + cell.x) + kind);
        if atomicAdd(&hits[low], 1u) == 0xffffffffu {
            atomicAdd(&hits[low + 1u], 1u);
        }
    }
}

// Returns whether the sample was finished in this dispatch.
fn run(sample: u32) -> bool {
    var walker: Walker = walkers[sample];
    if walker.escape_count == DONE {
        return false;
    }
    let state: u32 = counter_at(batch.seed, index_after(batch.first, sample)).state;
    let c: vec2f = vec2f(4.0 * unit(mix_bits(state)) - 2.0, 2.0 * unit(aim_bits(state)));
    walker.escape_count = select(walker.escape_count, DONE, in_main_body(c));
    for (var step: u32 = 0u; step < STEPS && walker.escape_count != DONE; step++) {
        let last: vec2f = walker.z;
        let z: vec2f = vec2f(last.x * last.x - last.y * last.y, 2.0 * last.x * last.y) + c;
        walker = Walker(z, walker.count + 1u, walker.escape_count);
        let is_first_run: bool = walker.escape_count == 0u;
        if is_first_run && dot(z, z) > 4.0 {
            walker = Walker(vec2f(), 0u, select(walker.count, DONE, walker.count < batch.limits.w));
        } else if walker.count == select(walker.escape_count, batch.limits.z, is_first_run) {
            walker.escape_count = DONE;
        } else if !is_first_run && walker.count > 1u {
            let kind: u32 = u32(walker.escape_count > batch.limits.x)
                + u32(walker.escape_count > batch.limits.y);
            hit(z, kind);
            hit(vec2f(z.x, -z.y), kind);
        }
    }
    walkers[sample] = walker;
    return walker.escape_count == DONE;
}

// A workgroup adds to `finished` once, since every invocation would queue for it.
var<workgroup> group_finished: atomic<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    if id.x < batch.samples && run(id.x) {
        atomicAdd(&group_finished, 1u);
    }
    workgroupBarrier();
    if lane == 0u {
        atomicAdd(&finished, atomicLoad(&group_finished));
    }
}
