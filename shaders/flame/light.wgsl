// The first pass of painting: each cell's light after the logarithm, and its kernel.

@group(0) @binding(5) var<storage, read_write> spots: array<Spot>;
// For each block, one more than the reach of its widest kernel, or 0 if it has no light.
@group(0) @binding(6) var<storage, read_write> reaches: array<u32>;
@group(0) @binding(7) var<storage> low: array<u32>;
@group(0) @binding(8) var<storage> middle: array<u32>;
@group(0) @binding(9) var<storage> high: array<u32>;

var<workgroup> block_reach: atomic<u32>;

fn mirrored(place: i32, size: u32) -> u32 {
    let within: u32 = u32(select(place, -1 - place, place < 0)) % (2u * size);
    return select(2u * size - 1u - within, within, within < size);
}

// Returns the first word of the cell at a place in the frame.
fn cell_at(place: vec2i) -> u32 {
    let column: u32 = mirrored(place.x - i32(frame.margin * frame.side), frame.picture.x);
    let row: u32 = mirrored(place.y + frame.top, frame.picture.y) - frame.first_row;
    return (row * frame.picture.x + column) * frame.words;
}

// Returns a cell's alpha, and its hits weighted by their strength.
fn weights(first: u32) -> vec2f {
    if frame.words > 2u {
        return sums(first + 2u) / 255.0;
    }
    return sums(first + 1u).yy;
}

fn kernel_at(place: vec2i) -> u32 {
    let half: i32 = select(i32(frame.side / 2u), 0, frame.kernels == 1u);
    var hits: f32 = 0.0;
    for (var y: i32 = -half; y <= half; y++) {
        for (var x: i32 = -half; x <= half; x++) {
            hits += weights(cell_at(place + vec2i(x, y))).y;
        }
    }
    let scale: f32 = f32(frame.side) / f32(2 * half + 1);
    hits *= scale * scale;
    var range: vec2u = vec2u(0u, frame.kernels - 1u);
    while range.x < range.y {
        let probe: u32 = (range.x + range.y) / 2u;
        range = select(vec2u(range.x, probe), vec2u(probe + 1u, range.y), kernels[probe].max_hits < hits);
    }
    return range.x;
}

// Returns the alpha whose logarithm a cell takes: its own, or else the mean of its pool.
fn typical_alpha(place: vec2i, own: vec2f) -> f32 {
    if frame.curve.is_pooled == 0u {
        return own.x;
    }
    let side: i32 = i32(frame.side);
    var hits: f32 = 0.0;
    for (var y: i32 = 0; y < side; y++) {
        for (var x: i32 = 0; x < side; x++) {
            hits += weights(cell_at(place + vec2i(x, y) - side / 2)).y;
        }
    }
    return own.x * max(hits, 1e-3) / (f32(side * side) * max(own.x, own.y));
}

// Returns ln(1 + x). The sum alone would lose a small x.
fn ln_1p(x: f32) -> f32 {
    return select(log(1.0 + x), x * (1.0 - x * (0.5 - x * (1.0 / 3.0 - 0.25 * x))), x < 0.05);
}

@compute @workgroup_size(BLOCK, BLOCK)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) block: vec3u, @builtin(local_invocation_index) lane: u32) {
    if all(id.xy < frame.size) {
        let first: u32 = cell_at(vec2i(id.xy));
        let own: vec2f = weights(first);
        var spot: Spot = Spot(array<f32, 4>(), UNLIT);
        if own.x > 0.0 {
            let typical: f32 = typical_alpha(vec2i(id.xy), own);
            let level: f32 = frame.curve.brightness * ln_1p(typical * frame.curve.density) + frame.curve.glow / (typical + 1.0);
            let light: vec4f = vec4f(vec3f(sums(first), sums(first + 1u).x) / 255.0, own.x) * (level / typical);
            spot = Spot(array(light.r, light.g, light.b, light.a), kernel_at(vec2i(id.xy)));
            atomicMax(&block_reach, kernels[spot.kernel].reach + 1u);
        }
        spots[id.y * frame.size.x + id.x] = spot;
    }
    workgroupBarrier();
    if lane == 0u {
        reaches[block.y * blocks_across() + block.x] = atomicLoad(&block_reach);
        atomicAdd(&tally, 1u);
    }
}
