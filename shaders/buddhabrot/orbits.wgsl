// Each invocation takes samples from a queue, CHUNK at a time. It runs each orbit to see whether it
// escapes, and then again to plot it. src/figures/buddhabrot/cpu.rs is the twin.

struct Batch {
    to_image: vec4f,
    // The rising limits, and the shortest count.
    limits: vec4u,
    origin: vec2f,
    // The tile's columns and rows. Its first row is `top`.
    size: vec2u,
    seed: vec2u,
    // The queue ends before this sample.
    end: vec2u,
    // The rows of the tile's core, counted from the tile's first.
    core: vec2u,
    top: u32,
    // Whether walkers go on when the queue is empty.
    is_draining: u32,
}

// It is all zero at first.
struct Walker {
    c: vec2f,
    z: vec2f,
    // z at the last count that was a power of two.
    earlier: vec2f,
    // The sample under way.
    index: vec2u,
    counter: Counter,
    // The samples of its chunk that are not finished.
    left: u32,
    count: u32,
    // It is 0 during the first run.
    escape_count: u32,
}

// src/figures/buddhabrot/gpu.rs explains these.
struct Ledger {
    runs: atomic<u32>,
    landed: atomic<u32>,
    busy: atomic<u32>,
    next: atomic<u32>,
    finished: atomic<u32>,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage, read_write> walkers: array<Walker>;
@group(0) @binding(2) var<storage, read_write> ledger: Ledger;
// The two words of each count, for one class after another.
@group(0) @binding(3) var<storage, read_write> low: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> high: array<atomic<u32>>;

// A walker looks for an empty queue after every this many steps.
const LOOK_INTERVAL: u32 = 128u;

var<private> walker: Walker;
var<private> landed: u32;
var<private> finished: u32;

// A workgroup adds to the ledger once, since every invocation would queue for it.
var<workgroup> own: Ledger;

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
        let index: u32 = (kind * batch.size.y + cell.y) * batch.size.x + cell.x;
        if atomicAdd(&low[index], 1u) == 0xffffffffu {
            atomicAdd(&high[index], 1u);
        }
        landed += u32((cell.y >= batch.core.x) & (cell.y < batch.core.y));
    }
}

// Returns how many samples the queue has from this one on, of which `next` is the low word.
fn queued(next: u32) -> i32 {
    return bitcast<i32>(batch.end.x - next);
}

// Returns whether there was a chunk to take.
fn take_chunk() -> bool {
    let rest: i32 = queued(atomicAdd(&ledger.next, CHUNK));
    if rest <= 0 {
        // No chunk is left for another to miss meanwhile, and the next slice begins here.
        atomicSub(&ledger.next, CHUNK);
        return false;
    }
    walker.index = index_before(batch.end, u32(rest));
    walker.left = min(u32(rest), CHUNK);
    return true;
}

// Takes one step of the orbit, and returns whether its sample is finished.
fn advance() -> bool {
    let c: vec2f = walker.c;
    let last: vec2f = walker.z;
    let z: vec2f = vec2f(last.x * last.x - last.y * last.y, 2.0 * last.x * last.y) + c;
    walker.z = z;
    walker.count++;
    if walker.escape_count != 0u {
        if walker.count > 1u {
            let kind: u32 = u32(walker.escape_count > batch.limits.x)
                + u32(walker.escape_count > batch.limits.y);
            hit(z, kind);
            hit(vec2f(z.x, -z.y), kind);
        }
        return walker.count + 1u == walker.escape_count;
    }
    if dot(z, z) > 4.0 {
        walker.escape_count = walker.count;
        walker.z = vec2f();
        walker.count = 0u;
        // Neither the first point nor the last is plotted.
        return walker.escape_count < max(batch.limits.w, 3u);
    }
    let repeats: bool = all(z == walker.earlier);
    walker.earlier = select(walker.earlier, z, (walker.count & (walker.count - 1u)) == 0u);
    return repeats || walker.count == batch.limits.z || (walker.count == 1u && in_main_body(c));
}

fn parameter() -> vec2f {
    let state: u32 = walker.counter.state;
    return vec2f(4.0 * unit(mix_bits(state)) - 2.0, 2.0 * unit(aim_bits(state)));
}

// Returns whether the walker may have more to do.
fn run() -> bool {
    for (var step: u32 = 0u; step < STEPS; step++) {
        let looks: bool = (step % LOOK_INTERVAL == 0u) & (batch.is_draining == 0u);
        if looks && queued(atomicLoad(&ledger.next)) <= 0 {
            break;
        }
        if (walker.count | walker.escape_count) == 0u {
            let needs_chunk: bool = walker.left == 0u;
            if needs_chunk && !take_chunk() {
                return false;
            }
            // A counter holds only to the end of its block.
            if needs_chunk | (walker.index.x % (1u << BLOCK_BITS) == 0u) {
                walker.counter = counter_at(batch.seed, walker.index);
            }
            walker.c = parameter();
        }
        if advance() {
            walker.counter.state += walker.counter.stride;
            let index: vec2u = index_after(walker.index, 1u);
            walker = Walker(vec2f(), vec2f(), vec2f(), index, walker.counter, walker.left - 1u, 0u, 0u);
            finished++;
        }
    }
    return true;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    walker = walkers[id.x];
    atomicAdd(&own.busy, u32(run()));
    walkers[id.x] = walker;
    atomicAdd(&own.runs, 1u);
    atomicAdd(&own.landed, landed);
    atomicAdd(&own.finished, finished);
    workgroupBarrier();
    if lane == 0u {
        atomicAdd(&ledger.runs, atomicLoad(&own.runs));
        atomicAdd(&ledger.landed, atomicLoad(&own.landed));
        atomicAdd(&ledger.busy, atomicLoad(&own.busy));
        atomicAdd(&ledger.finished, atomicLoad(&own.finished));
    }
}
